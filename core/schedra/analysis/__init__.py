"""The schedule view: the one reading of a model, and what follows from it."""
