"""The Lagrangian relaxation of the capacities: each job finds its cheapest timing alone, and pays for what it uses."""
