"""Chronological decisions."""

import numpy as np

from schedra.plugin import TRUE, Brancher, Ints, Worker, at_most, native
from schedra.toolkit import Heap


@native
class EarliestStart(Brancher):
    """Takes the task that can start first, or of those the one that must start first, and starts it then."""

    start: Ints
    end: Ints
    presence: Ints
    heap: Heap  # a key is brought up to date when it reaches the top
    is_current: bool  # whether it has decided since the last backtrack
    first: int  # all starts lie within `span` of this
    span: float

    def __init__(self, worker: Worker) -> None:
        self.store = worker.store
        tasks = [worker.problem.task(interval) for interval in worker.problem.model.intervals]
        self.start, self.end, _, self.presence = np.array(tasks, np.int64).reshape(-1, 4).T
        self.heap = Heap(len(tasks))
        times = [time for task in tasks for time in self.store.declared(task.start)] or [0]
        self.first, self.span = min(times), max(times) - min(times) + 1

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
                return at_most(self.start[task], store.lower(self.start[task]))
            elif store.is_open(self.end[task]):
                return at_most(self.end[task], store.lower(self.end[task]))
            else:
                heap.pop()
        return TRUE

    def urgency(self, task: int) -> float:
        """Minus the earliest start, less a fraction that grows with the latest start."""
        start = self.start[task]
        return -self.store.lower(start) - (self.store.upper(start) - self.first) / self.span

    def undo(self, level: int) -> None:
        self.is_current = False
