"""Bounds that ignore when work is done: on the loads of the resources, and on the prices of the setups."""
