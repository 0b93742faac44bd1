"""Turns the schedule view into the flat arrays of a `Plant`."""
