"""Search in neighbourhoods of the best schedule."""

from functools import cached_property

from schedra.plugin import Brancher, Outcome, Worker
from schedra_search.neighbourhoods import Neighbourhoods
from schedra_search.objective import leap

CONFLICTS = 50
STRIDE_DECAY = 0.9
PATIENCE = 100_000  # work


class NearbySearch:
    """Solves one neighbourhood at a time, under assumptions, so that all it learns holds everywhere."""

    def __init__(self, worker: Worker, brancher: Brancher) -> None:
        self._worker, self._brancher = worker, brancher
        self._stride = 1.0
        self._work = self._fruitful_work = 0  # all that it has done, and had done at its last success

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._worker)

    def promise(self) -> float:
        """From 1 down towards 0, as it works in vain for longer than it was of use."""
        if self._worker.best is None or not self._neighbourhoods.useful:
            return 0
        return ((self._fruitful_work + PATIENCE) / (self._work + PATIENCE)) ** 3

    def try_one(self) -> None:
        """Stays in the neighbourhood for as long as it gives better schedules, and asks for more each time."""
        worker, before, best = self._worker, self._worker.work, self._worker.best_bounds
        assert best is not None
        kept = self._neighbourhoods.next(best).tolist()
        outcome = first = worker.search(self._brancher, CONFLICTS, kept + leap(worker, self._stride))
        self._neighbourhoods.adapt(first)
        while outcome is Outcome.SOLVED and worker.best is not None:
            self._stride = min(2 * self._stride, worker.best - worker.bound + 1)
            outcome = worker.search(self._brancher, CONFLICTS, kept + leap(worker, self._stride))
        self._stride = max(1, self._stride * STRIDE_DECAY)
        self._work += worker.work - before
        if first is Outcome.SOLVED:
            self._fruitful_work = self._work
