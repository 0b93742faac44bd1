"""The search of Baptiste's C.4.1, and a greedy first schedule."""
