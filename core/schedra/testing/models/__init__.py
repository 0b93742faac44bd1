"""Small random models."""
