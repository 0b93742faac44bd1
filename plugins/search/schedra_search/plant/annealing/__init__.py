"""Simulated annealing on the modes of the operations and their order on each resource."""
