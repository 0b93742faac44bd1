"""The dynamic programmes of Baptiste 1998: with preemption, and for equal sizes."""
