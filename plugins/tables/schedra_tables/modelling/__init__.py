"""From a plan to its model."""
