"""Arithmetic beyond sums of integers: fractions, products, quotients, powers and piecewise-linear functions."""
