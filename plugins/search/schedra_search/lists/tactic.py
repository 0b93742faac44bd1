"""List scheduling as one worker runs it: schedules come in from the race, and better ones go out."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import INFINITY, Ints, Worker, entry
from schedra_search.lists.population import Population
from schedra_search.lists.project import Project
from schedra_search.values import all_equal, hold, values

SLICE, VISITS_PER_DEDUCTION = 1_000_000, 40
PROPOSAL_WORK = 20  # for each activity, besides the deductions
MOST_REFUSALS = 10
FEWEST_ACTIVITIES = 40  # smaller projects are proved sooner without it


def prepare_lists(worker: Worker) -> Callable[[], int | None] | None:
    return list_search(worker) if len(worker.problem.model.intervals) >= FEWEST_ACTIVITIES else None


def list_search(worker: Worker) -> Callable[[], int | None] | None:
    """The step of the search, for any model that is a project."""
    project = Project.of(worker.problem)
    if project is None:
        return None
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(project.activities)), ()))
    for source, target, _ in project.arcs.tolist():
        sorter.add(target, source)
    try:
        return _ListSearch(worker, project, list(sorter.static_order())).step
    except CycleError:
        return None


class _ListSearch:
    def __init__(self, worker: Worker, project: Project, order: list[int]) -> None:
        self._worker, self._project, self._population = worker, project, Population(project, worker.seed)
        self._population.child[:], self._depth = order, np.argsort(order)
        self._advance, self._adopt = entry(self._population, "advance"), entry(self._population, "adopt")
        self._starts: Any = np.array([worker.problem.task(one).start for one in project.activities])
        self._presences: Any = np.array([worker.problem.task(one).presence for one in project.modes])
        self._proposed: int | None = None
        self._refusals = 0

    def step(self) -> int | None:
        worker, population = self._worker, self._population
        best, bounds = worker.best, worker.best_bounds
        if best is not None and bounds is not None and best < population.best and population.size:
            self._take_in(bounds)
        work = self._advance(SLICE) // VISITS_PER_DEDUCTION
        if population.best < (INFINITY if worker.best is None else worker.best) and population.best != self._proposed:
            self._proposed, work = population.best, work + PROPOSAL_WORK * population.count
            times = all_equal(self._starts, np.minimum(population.best_start, LIMIT))
            accepted = worker.propose(np.concatenate([self._presences[population.best_choice], times]))
            self._refusals = 0 if accepted else self._refusals + 1
        return None if population.is_too_slow or self._refusals >= MOST_REFUSALS else work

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
