"""The decisions of the tree search."""
