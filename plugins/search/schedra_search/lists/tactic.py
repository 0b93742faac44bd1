"""List scheduling as one worker runs it: schedules come in from the pool, and better ones go out."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import INFINITY, Ints, Proposer, Unsuited, Worker, entry
from schedra_search.lists.population import Population
from schedra_search.lists.project import Project
from schedra_search.values import all_equal, hold, values

SLICE, VISITS_PER_DEDUCTION = 1_000_000, 40
PATIENCE = 4


def list_search(worker: Worker) -> Callable[[], int | None]:
    project = Project.of(worker.problem.view)
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(project.activities)), ()))
    for source, target, _ in project.arcs.tolist():
        sorter.add(target, source)
    try:
        return _ListSearch(worker, project, list(sorter.static_order())).step
    except CycleError:
        raise Unsuited("its precedences form a cycle") from None


class _ListSearch:
    def __init__(self, worker: Worker, project: Project, order: list[int]) -> None:
        self._worker, self._project, self._population = worker, project, Population(project, worker.seed)
        self._population.child[:], self._depth = order, np.argsort(order)
        self._advance, self._adopt = entry(self._population, "advance"), entry(self._population, "adopt")
        self._starts: Any = np.array([worker.problem.task(activity).start for activity in project.activities])
        self._presences: Any = np.array([worker.problem.task(interval).presence for interval in project.modes])
        self._ends: Any = np.array([worker.problem.task(activity).end for activity in project.activities])
        self._proposer, self._proposed = Proposer(worker, len(project.activities), PATIENCE), INFINITY

    def step(self) -> int | None:
        """A list must beat the part of the best schedule's value that the project knows."""
        population, bounds = self._population, self._worker.best_bounds
        if self._proposer.is_resting:
            return 0
        to_beat = INFINITY if bounds is None else int((values(self._ends, bounds) + self._project.final).max())
        if bounds is not None and to_beat < population.best and population.size:
            self._take_in(bounds)
        work = self._advance(SLICE) // VISITS_PER_DEDUCTION
        if self._proposer.is_due(work, False) and population.best < min(to_beat, self._proposed):
            self._proposed, times = population.best, all_equal(self._starts, np.minimum(population.best_start, LIMIT))
            self._proposer.propose(np.concatenate([self._presences[population.best_choice], times]))
        return None if population.is_too_slow else work

    def _take_in(self, bounds: Ints) -> None:
        """Unless it has a mode that fits only at length 0, or a long activity that starts before its predecessor."""
        population, project, chosen = self._population, self._project, np.flatnonzero(hold(self._presences, bounds))
        by_start = np.lexsort((self._depth, values(self._starts, bounds)))
        sources, targets = np.argsort(by_start)[project.arcs[:, :2]].T
        if len(chosen) == population.count and (sources < targets).all():
            population.child[:] = by_start
            population.modes.chosen[:], population.modes.excess[:] = (
                chosen,
                project.use[chosen].sum(axis=0) - project.limits,
            )
            self._adopt()
