"""Self-adapting large neighbourhood search on partial-order schedules (Laborie et al. 2009, section 6)."""

from collections.abc import Callable
from functools import cache

from schedra.plugin import Problem, Unsuited, Worker
from schedra_search.plant import goes_ahead

LARGEST_WHOLE = 1200
"""A model of more mandatory intervals than this is improved region by region."""
FEWEST_FOR_SUMS = 250
"""A sum gains in each region by itself, so from this size on regions compete with tries on the whole model."""
HEAD_START, SUM_HEAD_START = 1_000_000, 30_000
"""The work before the first try: most small makespans are proved by then, but learning says little about a sum."""
HEAD_START_PER_INTERVAL = 200
BEHIND_PLANT, BEHIND_PLANT_PER_VIEW = 700, 500
"""On top, where the general search has gone ahead, which gains much faster at first: times the size to the power 1.5,
and for what a kernel of its own takes to build.
"""
SMALL = 300
"""Below so many intervals a proof is likelier still, and the head start is up to nine times as long."""
UNCUT = {"preemption", "common orders"}

Step = Callable[[], int | None]


def prepare_whole(worker: Worker) -> Step:
    def build() -> Step:
        from schedra_search.lns.whole import Whole

        return Whole(worker).step

    problem = worker.problem
    if _size(problem) > LARGEST_WHOLE and not problem.view.parts & UNCUT:
        raise Unsuited("so large a model is improved region by region")
    return _lazily(worker, build)


def prepare_regions(worker: Worker) -> Step:
    def build() -> Step:
        from schedra_search.lns.regions import Regions

        return Regions(worker).step

    problem = worker.problem
    if _size(problem) <= (FEWEST_FOR_SUMS if len(problem.costs) > 1 else LARGEST_WHOLE):
        raise Unsuited("so small a model is improved whole")
    if problem.view.parts & UNCUT:
        raise Unsuited("preemptive work and common orders cannot be cut into regions")
    if goes_ahead(worker.scout) and problem.view.costs and problem.view.costs[0].transitions:
        raise Unsuited("prices for setups make a region too slow to cut out, and the general search knows them")
    return _lazily(worker, build)


def _size(problem: Problem) -> float:
    return sum(0.25 if interval.optional else 1 for interval in problem.model.intervals)


def _lazily(worker: Worker, build: Callable[[], Step]) -> Step:
    """Nothing is imported, compiled or built for a model that is solved during the head start."""
    problem, built = worker.problem, cache(build)
    if problem.objective is None or len(problem.model.intervals) < 2:
        raise Unsuited("it needs an objective, and two intervals")
    patience = SUM_HEAD_START if len(problem.costs) > 1 else HEAD_START * min(max(SMALL / _size(problem), 1), 3) ** 2
    head_start = patience + HEAD_START_PER_INTERVAL * len(problem.model.intervals)
    if goes_ahead(worker.scout):
        head_start += BEHIND_PLANT * _size(problem) ** 1.5 + BEHIND_PLANT_PER_VIEW * problem.store.view_count()
    return lambda: 0 if worker.best is None or worker.work < head_start else built()()
