"""From a model to a checked result: plugins post propagators, and workers search."""
