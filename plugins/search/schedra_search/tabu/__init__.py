"""Local search on the disjunctive graph."""

from schedra_search.tabu.tactic import prepare_tabu

__all__ = ["prepare_tabu"]
