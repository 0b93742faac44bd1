"""Workers and their tactics, and the pool of solutions, bounds and clauses that they share."""
