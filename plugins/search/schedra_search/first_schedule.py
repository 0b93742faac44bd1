"""Proposes the dispatcher's schedules."""

import numpy as np

from schedra.model import LIMIT, IntervalVar
from schedra.plugin import Worker, entry
from schedra_search.assignment import Assignment, first_assignment
from schedra_search.dispatch import UNPLACED, Dispatcher
from schedra_search.ties import rank_literals
from schedra_search.values import all_at_most, all_equal, negations, tasks_of
from schedra_search.workload import Workload


class FirstSchedule:
    """One with every optional task that fits before its latest end, and one with none that can be left out."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def propose(self) -> None:
        worker = self._worker
        if not worker.is_possible([]) or not worker.active:
            return
        self._chosen = first_assignment(worker.problem.model, self._is_possible)
        self._propose(self._chosen)
        needed = {head: one for head, one in self._chosen.items() if self._is_needed(head)}
        if worker.best is None and len(needed) < len(self._chosen) and worker.is_possible([]):
            self._propose(needed)

    def _is_needed(self, interval: IntervalVar) -> bool:
        return self._worker.store.holds(self._worker.problem.task(interval).presence)

    def _is_possible(self, interval: IntervalVar) -> bool:
        return not self._worker.store.refuted(self._worker.problem.task(interval).presence)

    def _propose(self, chosen: Assignment) -> None:
        problem, store = self._worker.problem, self._worker.store
        workload = Workload(problem, store, chosen)
        if not self._worker.active:
            return
        dispatcher = Dispatcher(problem, store, list(chosen), workload)
        entry(dispatcher, "dispatch")()
        tasks = tasks_of(problem, workload.intervals)
        placed, out = dispatcher.placed_at != UNPLACED, dispatcher.is_left_out > 0
        ends = np.where(dispatcher.intensity >= 0, dispatcher.ends_at, LIMIT)
        others = [problem.task(head).presence for head in self._chosen if head not in chosen]
        literals = [
            negations(np.array(others, np.int64)),
            negations(dispatcher.presence[out]),
            tasks[~out, 3],
            all_equal(tasks[placed, 0], dispatcher.placed_at[placed]),
            all_at_most(tasks[placed, 1], ends[placed]),
        ]
        if (placed | out).all():
            ranks = rank_literals(problem, workload.sequencings, workload.number, dispatcher.turn)
            literals.append(np.fromiter(ranks, np.int64))
        self._worker.propose(np.concatenate(literals))
