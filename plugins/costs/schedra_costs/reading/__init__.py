"""The schedule view as a relaxation: all that is read here holds in every schedule, and the rest is dropped."""
