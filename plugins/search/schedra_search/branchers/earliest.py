"""Chronological decisions."""

import numpy as np

from schedra.model import IntervalVar
from schedra.plugin import TRUE, Brancher, Ints, Problem, Searcher, at_most, native
from schedra.toolkit import Heap
from schedra_search.values import opposites, tasks_of


@native
class EarliestStart(Brancher):
    """Takes the task that can start first, or of those the one that must start first, and starts it then.

    Among the options of an alternative, that is the one that can end first. Heads are left to follow their members.
    """

    start: Ints
    end: Ints
    presence: Ints
    handicap: Ints  # for an option, how much longer it is than the shortest one
    heap: Heap  # a key is brought up to date when it reaches the top
    is_current: bool  # whether it has decided since the last backtrack
    first: int  # all starts lie within `span` of this
    span: float

    def __init__(self, worker: Searcher) -> None:
        self.store = worker.store
        handicaps = _handicaps(worker.problem)
        tasks = tasks_of(worker.problem, handicaps).T
        self.start, self.end, _, self.presence = tasks
        self.handicap, self.heap = np.array(list(handicaps.values())), Heap(len(handicaps))
        first, last = worker.problem.least(tasks[0]), -worker.problem.least(opposites(tasks[0]))
        self.first = int(first.min()) if handicaps else 0
        self.span = int(last.max(initial=self.first)) - self.first + 1

    def decide(self) -> int:
        store, heap = self.store, self.heap
        if not self.is_current:
            self.is_current = True
            for task in range(len(self.start)):
                heap.set_key(task, self.urgency(task))
                heap.insert(task)
        while heap.size > 0:
            task = heap.top()
            if store.refuted(self.presence[task]):
                heap.pop()
            elif self.urgency(task) != heap.key[task]:
                heap.set_key(task, self.urgency(task))
            elif not store.holds(self.presence[task]):
                return self.presence[task]
            elif store.is_open(self.start[task]):
                return store.advised(at_most(self.start[task], store.lower(self.start[task])))
            elif store.is_open(self.end[task]):
                return store.advised(at_most(self.end[task], store.lower(self.end[task])))
            else:
                heap.pop()
        return TRUE

    def urgency(self, task: int) -> float:
        """Minus the earliest start, less a fraction that grows with the latest start."""
        start = self.start[task]
        handicap = 0 if self.store.holds(self.presence[task]) else self.handicap[task]
        return -self.store.lower(start) - handicap - (self.store.upper(start) - self.first) / self.span

    def undo(self, level: int) -> None:
        self.is_current = False


def _handicaps(problem: Problem) -> dict[IntervalVar, int]:
    """For each interval that is not the head of others."""
    handicaps = dict.fromkeys(problem.model.intervals, 0)
    for alternative in problem.view.alternatives:
        lengths = {option: problem.store.declared(problem.task(option).length)[0] for option in alternative.members}
        shortest = min(lengths.values(), default=0)
        handicaps.update({option: length - shortest for option, length in lengths.items()})
    heads = {group.head for group in (*problem.view.alternatives, *problem.view.spans)}
    return {interval: handicap for interval, handicap in handicaps.items() if interval not in heads}
