"""`Model.explain`: why a model has no schedule."""
