"""The formats of projects."""
