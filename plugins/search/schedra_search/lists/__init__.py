"""List scheduling with forward-backward improvement, for projects."""

from schedra_search.lists.tactic import prepare_lists

__all__ = ["prepare_lists"]
