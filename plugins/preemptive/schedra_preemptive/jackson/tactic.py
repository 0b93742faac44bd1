"""The local search as one worker runs it: schedules come in from the pool, and better ones go out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from schedra.plugin import INFINITY, Ints, Proposer, Worker, at_least, at_most, entry, value_of, view_of
from schedra_preemptive.jackson.annealing import Annealing
from schedra_preemptive.jackson.shop import Shop, shop_of

SLICE = 40_000  # operations in the steps of one slice, which take some milliseconds
OPERATIONS_PER_DEDUCTION = 4
PATIENCE = 30
SMALL_SHOP, MOST_PATIENCE = 120, 20  # the first turn allows one fruitless slice for each so many operations


def local_search(worker: Worker) -> Callable[[], int | None] | None:
    return _LocalSearch(worker, shop_of(worker.problem.view)).step


class _LocalSearch:
    def __init__(self, worker: Worker, shop: Shop) -> None:
        problem = worker.problem
        self._worker, self._count, self._search = worker, len(shop.size), Annealing(shop, worker.seed)
        self._search.steps = SLICE // self._count + 1
        self._restart, self._advance = entry(self._search, "restart"), entry(self._search, "advance")
        tasks = [problem.task(problem.view.intervals[task]) for task in problem.view.operations.tasks.tolist()]
        self._start, self._end, _, _ = np.array(tasks, np.int64).T
        self._seen: int | None = None  # the best value of the pool that needs no adopting
        self._proposer, self._tail = Proposer(worker, self._count, PATIENCE), shop.tail
        self._proposed = self._to_beat = INFINITY
        self._patience = min(self._count // SMALL_SHOP, MOST_PATIENCE)
        self._restart()

    def step(self) -> int:
        """The first turn lasts while the schedule improves, which is long in a large shop, and counts as one slice."""
        worker, search, idle = self._worker, self._search, 0
        work = self._slice()
        while idle < self._patience and worker.active and search.best > worker.bound and work:
            earlier, work = search.best, self._slice()
            idle = 0 if search.best < earlier else idle + 1
        self._patience = 0
        return work

    def _slice(self) -> int:
        worker, search, earlier = self._worker, self._search, self._search.best
        if self._proposer.is_resting:
            return 0
        if worker.best != self._seen:
            self._adopt()
        self._advance()
        work = search.steps * self._count // OPERATIONS_PER_DEDUCTION
        if self._proposer.is_due(work, search.best < earlier) and search.best < min(self._proposed, self._to_beat):
            self._proposed, times = search.best, np.append(search.best_start, search.best_end).tolist()
            terms = np.append(self._start, self._end).tolist()
            self._proposer.propose([*map(at_least, terms, times), *map(at_most, terms, times)])
        return work

    def _adopt(self) -> None:
        self._seen, bounds = self._worker.best, self._worker.best_bounds
        if bounds is not None:
            ends = _values(self._end, bounds)
            self._to_beat = int((ends + self._tail).max())
            if self._to_beat < self._search.best:
                self._search.forward.priority[:] = -ends
                self._restart()


def _values(terms: Any, bounds: Ints) -> Any:
    return bounds[view_of(terms)] + value_of(terms)
