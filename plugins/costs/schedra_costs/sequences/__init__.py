"""The Lagrangian relaxation of "each job once": each machine finds its most profitable sequence alone."""
