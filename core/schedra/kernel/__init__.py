"""Variables, the trail, the event queue, the fixpoint loop and clause learning. Knows nothing of scheduling."""
