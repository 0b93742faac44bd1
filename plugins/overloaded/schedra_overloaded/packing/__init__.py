"""The most weight that fits on one machine without preemption, by Lagrangian bounds and dynamic programming."""
