"""Lowers preemption to shared machines and pieces before the search, and finds the parts after it."""
