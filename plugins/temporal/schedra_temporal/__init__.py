"""The temporal family."""
