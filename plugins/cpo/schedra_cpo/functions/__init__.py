"""The format's functions, in Schedra's language."""
