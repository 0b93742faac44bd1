"""The relaxed preemptive bound, and the two detections that rest on it."""
