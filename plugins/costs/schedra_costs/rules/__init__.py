"""The family's propagators. Each works on the objective, and on any sum that a condition or an earlier rank limits."""
