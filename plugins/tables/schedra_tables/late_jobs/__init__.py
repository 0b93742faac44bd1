"""The table of late jobs on one machine."""
