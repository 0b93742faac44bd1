"""A plan that follows an earlier one: what is kept, what moves, and what that costs."""
