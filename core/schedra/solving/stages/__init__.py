"""The searches that one solve is made of, besides the first."""
