"""Self-adapting large neighbourhood search on partial-order schedules (Laborie et al. 2009, section 6)."""

from collections.abc import Callable

from schedra.plugin import Worker

LARGEST_WHOLE = 1200
"""A model of more mandatory intervals than this is improved region by region."""
HEAD_START, SUM_HEAD_START = 1_000_000, 30_000
"""The work before the first try: most small makespans are proved by then, but learning says little about a sum."""
HEAD_START_PER_INTERVAL = 200
SMALL = 100
"""Below so many intervals a proof is likelier still, and the head start is up to nine times as long."""


def prepare_nearby(worker: Worker) -> Callable[[], int | None] | None:
    if worker.problem.objective is None or len(worker.problem.model.intervals) < 2:
        return None
    return _Lazy(worker).step


class _Lazy:
    """Nothing is imported, compiled or built for a model that is solved during the head start."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self._step: Callable[[], int | None] | None = None
        intervals = worker.problem.model.intervals
        self._size = sum(0.25 if one.optional else 1 for one in intervals)
        patience = HEAD_START * min(max(SMALL / self._size, 1), 3) ** 2
        self._head_start = SUM_HEAD_START if len(worker.problem.costs) > 1 else patience
        self._head_start += HEAD_START_PER_INTERVAL * len(intervals)

    def step(self) -> int | None:
        if self._step is None:
            if self._worker.best is None or self._worker.work < self._head_start:
                return 0
            from schedra_search.nearby.regions import Regions
            from schedra_search.nearby.whole import Whole

            intervals = self._worker.problem.model.intervals
            by_regions = self._size > LARGEST_WHOLE and not any(one.preemptive for one in intervals)
            self._step = (Regions if by_regions else Whole)(self._worker).step
        return self._step()
