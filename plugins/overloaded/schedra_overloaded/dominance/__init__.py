"""The dominance rules of Baptiste's C.4.1.3."""
