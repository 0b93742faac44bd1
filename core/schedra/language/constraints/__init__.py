"""The built-in constraints. Each gives its meaning, saved form, lowering, restriction and description."""
