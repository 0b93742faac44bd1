"""The cumulative family."""
