"""Proposes the dispatcher's schedules."""

import numpy as np

from schedra.model import LIMIT, IntervalVar
from schedra.plugin import Ints, Problem, Worker, entry
from schedra_search.assignment import first_assignment
from schedra_search.dispatch.dispatcher import Dispatcher
from schedra_search.dispatch.due_dates import due_starts
from schedra_search.dispatch.placer import UNPLACED, Placer
from schedra_search.dispatch.roster import Roster, Wanted
from schedra_search.dispatch.workload import NONE, Workload
from schedra_search.ties import rank_literals
from schedra_search.values import all_at_most, all_equal, negations


class FirstSchedule:
    """One with every optional task that fits before its latest end, and one with none that can be left out."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self.was_inserted = False
        """Whether maximal lags left only the inserter's way, which a greedy search often beats."""

    def propose(self) -> None:
        worker = self._worker
        if not worker.is_possible([]) or not worker.active:
            return
        self._chosen = first_assignment(worker.problem.view, self._is_possible)
        roster = self._roster(self._is_possible)
        self._propose(roster)
        if worker.best is None and not roster.is_needed.all() and worker.is_possible([]):
            self._propose(self._roster(self._is_needed))

    def _is_needed(self, interval: IntervalVar) -> bool:
        return self._worker.store.holds(self._worker.problem.task(interval).presence)

    def _is_possible(self, interval: IntervalVar) -> bool:
        return not self._worker.store.refuted(self._worker.problem.task(interval).presence)

    def _roster(self, wanted: Wanted) -> Roster:
        return Roster(self._worker.problem, self._worker.store.bound, self._chosen, wanted)

    def _propose(self, roster: Roster) -> None:
        worker, workload = self._worker, Workload(self._worker.problem, roster)
        due = due_starts(worker.problem.view, workload)
        if worker.active:
            self._judge(Dispatcher(workload, due), workload)
        if worker.active and worker.best is None and len(workload.backward):
            from schedra_search.dispatch.inserter import Inserter

            if inserter := Inserter.of(workload, due):
                self._judge(inserter, workload)
                self.was_inserted = True

    def _judge(self, placer: Placer, workload: Workload) -> None:
        entry(placer, "place_all")()
        problem = self._worker.problem
        self._worker.propose(literals_of(problem, workload, placer), repair=bool(problem.view.rest))


def literals_of(problem: Problem, workload: Workload, placer: Placer) -> Ints:
    """What `placer` has placed. A span is left to follow its parts."""
    roster = workload.roster
    is_part = ~np.isin(roster.task, list(roster.closer))
    tasks, (start, end, _, presence) = roster.task[is_part], roster.terms[is_part].T
    placed, out = placer.placed_at[tasks] != UNPLACED, placer.is_left_out[tasks] > 0
    is_preemptive = np.array([interval.preemptive for interval in roster.intervals], bool)[is_part]
    ends = np.where(is_preemptive | (placer.intensity[tasks] != NONE), placer.ends_at[tasks], LIMIT)
    others = [problem.task(interval).presence for interval in problem.model.intervals if interval not in roster.number]
    literals = [
        negations(np.array(others, np.int64)),
        negations(presence[out]),
        presence[~out],
        all_equal(start[placed], placer.placed_at[tasks[placed]]),
        all_at_most(end[placed], ends[placed]),
    ]
    if (placed | out).all():
        ranks = rank_literals(problem, workload.sequencings, roster.number, placer.turn)
        literals.append(np.fromiter(ranks, np.int64))
    return np.concatenate(literals)
