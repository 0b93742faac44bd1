"""The formats of shops."""
