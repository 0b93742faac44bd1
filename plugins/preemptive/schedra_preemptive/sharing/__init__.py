"""Preemptive work that holds a share of a capacity, or several resources at once. It is seen whole, as on a machine."""
