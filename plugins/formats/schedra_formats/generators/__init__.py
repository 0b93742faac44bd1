"""Makers of random files."""
