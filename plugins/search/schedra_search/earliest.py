"""Chronological decisions."""

from schedra.plugin import TRUE, Brancher, Ints, Problem, at_most, native
from schedra.toolkit import Heap

TIE_SHARE = 0.5


@native
class EarliestStart(Brancher):
    """Takes the task that can start first, or of those the one that must start first, and starts it then."""

    start: Ints
    end: Ints
    presence: Ints
    heap: Heap  # keys may be stale, but only too high
    is_current: bool

    def __init__(self, problem: Problem) -> None:
        tasks = [problem.task(interval) for interval in problem.model.intervals]
        self.start, self.end = [task.start for task in tasks], [task.end for task in tasks]
        self.presence, self.heap = [task.presence for task in tasks], Heap(len(tasks))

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
            elif self.urgency(task) < heap.key[task]:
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
        earliest, slack = self.store.lower(self.start[task]), self.store.upper(self.start[task])
        slack -= earliest
        return -earliest - TIE_SHARE * slack / (slack + 1000.0)

    def undo(self, level: int) -> None:
        self.is_current = False
