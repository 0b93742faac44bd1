"""A result as reports show it. `schedra.reporting` exports it."""
