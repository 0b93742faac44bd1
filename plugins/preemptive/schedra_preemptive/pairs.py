"""The disjunctive constraint for preemptive and mixed machines (Baptiste, B.2.2)."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.plugin import Cost, Ints, Propagator, at_least, at_most, bound_in, native
from schedra.toolkit import Tasks


@native
class MixedPairs(Propagator):
    """The work of two jobs lies between the start of one of them and the end of one of them.

    Only a preemptive job can supply both. So if the other's end comes too soon, a job's own end must serve. O(n²).
    """

    tasks: Tasks
    is_whole: Ints

    cost = Cost.QUADRATIC

    def __init__(self, tasks: Tasks, is_whole: Sequence[bool]) -> None:
        self.tasks, self.is_whole = tasks, np.array(is_whole, np.int64)

    def watched(self) -> Iterable[int]:
        return self.tasks.terms()

    def propagate(self) -> bool:
        tasks = self.tasks
        tasks.refresh()
        for other in range(tasks.count):
            if not tasks.is_present(other) or tasks.duration[other] == 0:
                continue
            for task in range(tasks.count):
                if task == other or tasks.duration[task] == 0 or self.end_if_last(other, task) <= tasks.lct[other]:
                    continue
                end = self.end_if_last(task, other)
                if end > tasks.ect[task] and not self.raise_lower(tasks.end[task], end, self.remember(task, other)):
                    return False
        return True

    def end_if_last(self, last: int, other: int) -> int:
        tasks = self.tasks
        start = tasks.est[other] if self.is_whole[last] else min(tasks.est[other], tasks.est[last])
        return start + tasks.duration[last] + tasks.duration[other]

    def explain(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        task, other, _, _ = self.recall(note)
        work = tasks.because_of_duration(task, event) + tasks.because_of_duration(other, event)
        deadline = store.upper_at(tasks.end[other], event)
        store.because(tasks.presence[other])
        store.because(at_most(tasks.end[other], deadline))
        self.because_if_last(other, task, deadline + 1 - work)
        self.because_if_last(task, other, bound_in(literal, tasks.end[task]) - work)

    def because_if_last(self, last: int, other: int, start: int) -> None:
        """Cite that the work of both begins at `start` or later, if `last` ends it."""
        self.store.because(at_least(self.tasks.start[other], start))
        if not self.is_whole[last]:
            self.store.because(at_least(self.tasks.start[last], start))
