"""A local search for preemptive shops, on the dominance of Baptiste's C.2.1."""

from schedra_preemptive.jackson.tactic import prepare_jackson

__all__ = ["prepare_jackson"]
