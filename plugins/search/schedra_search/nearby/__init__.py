"""Self-adapting large neighbourhood search on partial-order schedules (Laborie et al. 2009, section 6)."""

from collections.abc import Callable
from functools import cache

from schedra.plugin import Problem, Worker

LARGEST_WHOLE = 1200
"""A model of more mandatory intervals than this is improved region by region."""
FEWEST_FOR_SUMS = 250
"""A sum gains in each region by itself, so from this size on regions compete with tries on the whole model."""
HEAD_START, SUM_HEAD_START = 1_000_000, 30_000
"""The work before the first try: most small makespans are proved by then, but learning says little about a sum."""
HEAD_START_PER_INTERVAL = 200
SMALL = 300
"""Below so many intervals a proof is likelier still, and the head start is up to nine times as long."""

Step = Callable[[], int | None]


def prepare_whole(worker: Worker) -> Step | None:
    def build() -> Step:
        from schedra_search.nearby.whole import Whole

        return Whole(worker).step

    problem = worker.problem
    return _lazily(worker, build) if _size(problem) <= LARGEST_WHOLE or not _can_be_cut(problem) else None


def prepare_regions(worker: Worker) -> Step | None:
    def build() -> Step:
        from schedra_search.nearby.regions import Regions

        return Regions(worker).step

    problem = worker.problem
    pays = _size(problem) > (FEWEST_FOR_SUMS if len(problem.costs) > 1 else LARGEST_WHOLE)
    return _lazily(worker, build) if pays and _can_be_cut(problem) else None


def _size(problem: Problem) -> float:
    return sum(0.25 if one.optional else 1 for one in problem.model.intervals)


def _can_be_cut(problem: Problem) -> bool:
    return not any(one.preemptive for one in problem.model.intervals)


def _lazily(worker: Worker, build: Callable[[], Step]) -> Step | None:
    """Nothing is imported, compiled or built for a model that is solved during the head start."""
    problem, built = worker.problem, cache(build)
    if problem.objective is None or len(problem.model.intervals) < 2:
        return None
    patience = SUM_HEAD_START if len(problem.costs) > 1 else HEAD_START * min(max(SMALL / _size(problem), 1), 3) ** 2
    head_start = patience + HEAD_START_PER_INTERVAL * len(problem.model.intervals)
    return lambda: 0 if worker.best is None or worker.work < head_start else built()()
