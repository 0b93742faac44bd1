"""Schedules without search: the model is read as a workload, dispatched, and judged by the kernel."""
