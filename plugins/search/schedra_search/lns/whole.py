"""Neighbourhoods of a model that is small enough to be propagated whole in each try."""

import numpy as np

from schedra.plugin import INFINITY, Ints, Problem, Worker, at_most, view_of
from schedra_search.branchers.earliest import EarliestStart
from schedra_search.lns.improver import ADOPTION_CONFLICTS, Improver
from schedra_search.values import all_at_least

SLICE = 20_000  # work
MOST_REFUSALS = 20


class Whole:
    """The subsolver numbers the model's own variables as the worker does, so a schedule passes as their bounds."""

    def __init__(self, worker: Worker) -> None:
        problem, model = worker.problem, worker.problem.model
        self._worker, self._improver, self._refusals = worker, Improver(worker), 0
        self._improver.confine(np.ones(len(model.intervals), bool))
        terms = [term for interval in model.intervals for term in (*problem.task(interval), problem.size(interval))]
        terms += map(problem.integer, (*model.integers, *model.hidden_variables()))
        self._views = np.arange(2, (max(map(view_of, terms)) | 1) + 1)
        self._greedy = worker.adopt(EarliestStart(worker))

    def step(self) -> int | None:
        worker, improver, stop = self._worker, self._improver, self._worker.work + SLICE
        best, bounds = worker.best, worker.best_bounds
        assert best is not None and bounds is not None
        if best < improver.record and not improver.adopt(self._literals(improver.subsolver.problem, bounds, best)):
            self._refusals += 1
        else:
            while worker.active and worker.work < stop and worker.best == best <= improver.record:
                improver.try_one(worker.bound)
            if worker.best is not None and improver.record < worker.best:
                self._propose()
        return 0 if self._refusals < MOST_REFUSALS else None

    def _propose(self) -> None:
        worker, literals = (
            self._worker,
            self._literals(self._worker.problem, self._improver.best, self._improver.record),
        )
        if not worker.propose(literals):
            worker.search(self._greedy, ADOPTION_CONFLICTS, literals)
        if worker.best is not None and worker.best > self._improver.record:
            self._refusals += 1
            self._improver.record = INFINITY

    def _literals(self, receiver: Problem, bounds: Ints, value: int) -> Ints:
        """With the value, since the objective's variable need only be above the schedule's."""
        assert receiver.objective is not None
        return np.append(all_at_least(self._views, bounds[self._views]), at_most(receiver.objective, value))
