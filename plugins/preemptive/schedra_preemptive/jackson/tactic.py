"""The local search as one worker runs it: schedules come in from the race, and better ones go out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from schedra.plugin import Ints, Worker, at_least, at_most, entry, value_of, view_of
from schedra_preemptive.jackson.annealing import Annealing
from schedra_preemptive.jackson.shop import NotAShopError, Shop, shop_of

SLICE = 40_000  # operations in the steps of one slice, which take some milliseconds
OPERATIONS_PER_DEDUCTION = 4
PROPOSAL_WORK = 30  # for each operation, besides the deductions
MOST_REFUSALS = 30
SMALL_SHOP, MOST_PATIENCE = 120, 20  # the first turn allows one fruitless slice for each so many operations


def prepare_jackson(worker: Worker) -> Callable[[], int | None] | None:
    try:
        return _LocalSearch(worker, shop_of(worker.problem)).step
    except NotAShopError:
        return None


class _LocalSearch:
    def __init__(self, worker: Worker, shop: Shop) -> None:
        problem = worker.problem
        self._worker, self._count, self._search = worker, len(shop.size), Annealing(shop, worker.seed)
        self._search.steps = SLICE // self._count + 1
        self._restart, self._advance = entry(self._search, "restart"), entry(self._search, "advance")
        self._start, self._end, _, _ = np.array([problem.task(one) for one in problem.model.intervals], np.int64).T
        self._seen: int | None = None  # the best value of the race that needs no adopting
        self._proposed: int | None = None
        self._debt = self._refusals = 0
        self._patience = min(self._count // SMALL_SHOP, MOST_PATIENCE)
        self._restart()

    def step(self) -> int | None:
        """The first turn lasts while the schedule improves, which is long in a large shop, and counts as one slice."""
        worker, search, idle = self._worker, self._search, 0
        work = self._slice()
        while idle < self._patience and worker.active and search.best > worker.bound and work is not None:
            earlier, work = search.best, self._slice()
            idle = 0 if search.best < earlier else idle + 1
        self._patience = 0
        return work

    def _slice(self) -> int | None:
        """A proposal waits until the search has worked as much as the last one did, or has stopped improving."""
        worker, search = self._worker, self._search
        if worker.best != self._seen:
            self._adopt()
        earlier = search.best
        self._advance()
        work = search.steps * self._count // OPERATIONS_PER_DEDUCTION
        self._debt -= work * (4 if search.best == earlier else 1)
        if self._debt <= 0 and search.best != self._proposed and (worker.best is None or search.best < worker.best):
            before = worker.work
            self._propose()
            work += PROPOSAL_WORK * self._count
            self._debt = worker.work - before + PROPOSAL_WORK * self._count
        return work if self._refusals < MOST_REFUSALS else None

    def _adopt(self) -> None:
        self._seen, bounds = self._worker.best, self._worker.best_bounds
        if self._seen is not None and bounds is not None and self._seen < self._search.best:
            self._search.forward.priority[:] = -_values(self._end, bounds)
            self._restart()

    def _propose(self) -> None:
        worker, search = self._worker, self._search
        self._proposed = search.best
        terms, times = (
            np.append(self._start, self._end).tolist(),
            np.append(search.best_start, search.best_end).tolist(),
        )
        if worker.propose([*map(at_least, terms, times), *map(at_most, terms, times)]):
            self._refusals = 0
        elif worker.best is None or search.best < worker.best:
            self._refusals += 1


def _values(terms: Any, bounds: Ints) -> Any:
    return bounds[view_of(terms)] + value_of(terms)
