"""Schedules without search: the model is read as a workload, dispatched, and judged by the kernel."""

from collections.abc import Callable
from functools import cache

from schedra.plugin import Unsuited, Worker

FEWEST_INTERVALS = 150  # below that, neighbourhoods do as well
BEYOND_SHOPS = {"calendars", "intensities", "spans", "synchronizations", "states", "stocks"}


def prepare_priorities(worker: Worker) -> Callable[[], int | None]:
    """For a sum, or for a makespan that the searches on shops and projects cannot take."""
    problem = worker.problem
    if problem.objective is None or len(problem.view.intervals) < FEWEST_INTERVALS:
        raise Unsuited(f"it needs an objective, and {FEWEST_INTERVALS} intervals")
    if len(problem.costs) < 2 and not problem.view.parts & BEYOND_SHOPS:
        raise Unsuited("the searches on shops and projects do better on this makespan")
    bounds = worker.store.bound.copy()

    @cache
    def built() -> Callable[[], int | None]:
        from schedra_search.dispatch.priorities import PrioritySearch

        return PrioritySearch(worker, bounds).step

    return lambda: 0 if worker.best is None else built()()
