"""Schedules without search: the model is read as a workload, dispatched, and judged by the kernel."""

from collections.abc import Callable
from functools import cache

from schedra.model import Forbid, Intensity, LevelBound, Span, Synchronize, Timeline
from schedra.plugin import Worker

FEWEST_INTERVALS = 150  # below that, neighbourhoods do as well
BEYOND_SHOPS = Forbid, Intensity, Span, Synchronize, Timeline


def prepare_priorities(worker: Worker) -> Callable[[], int | None] | None:
    """For a sum, or for a makespan that the searches on shops and projects cannot take."""
    problem = worker.problem
    if problem.objective is None or len(problem.model.intervals) < FEWEST_INTERVALS:
        return None
    kinds = set(map(type, problem.model.requirements()))
    if len(problem.costs) < 2 and LevelBound not in kinds and not any(issubclass(kind, BEYOND_SHOPS) for kind in kinds):
        return None
    bounds = worker.store.bound.copy()

    @cache
    def built() -> Callable[[], int | None]:
        from schedra_search.dispatch.priorities import PrioritySearch

        return PrioritySearch(worker, bounds).step

    return lambda: 0 if worker.best is None else built()()
