"""Baptiste's depth-first search for projects (C.3), with its dominance rules at each node."""
