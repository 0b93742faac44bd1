"""Schedules built from a list of the operations, and a search on that list."""
