"""Lowers a model to the kernel's terms, and offers it to the rules."""
