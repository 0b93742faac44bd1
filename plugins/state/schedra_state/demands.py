"""The constraints on one state function, in the kernel's terms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from schedra.model import IntervalVar, StateUse, Timeline
from schedra.plugin import INFINITY, TRUE, Ints, Native, Problem, Store, Task, constant, minus, native

MAX_ENTRIES = 64
"""The most entries of the matrix that are searched for the least transition between two undecided states."""


class Demand(NamedTuple):
    """A *holder* lies within a segment whose state is from `low` to `high`. Any other demand only limits the state."""

    task: Task
    low: int  # terms
    high: int
    holds: bool
    align_start: bool
    align_end: bool
    use: StateUse

    def mirrored(self) -> "Demand":
        task = self.task._replace(start=minus(self.task.end), end=minus(self.task.start))
        return self._replace(task=task, align_start=self.align_end, align_end=self.align_start)


def demands_of(problem: Problem, timeline: Timeline) -> list[Demand]:
    """One for each use whose length can be more than 0."""
    demands = []
    for use in timeline.uses:
        if isinstance(use.during, IntervalVar):
            task = problem.task(use.during)
        else:
            start, end = use.during
            task = Task(constant(start), constant(end), constant(end - start), TRUE)
        low, high = map(constant, use.values) if use.choice is None else [problem.integer(use.choice)] * 2
        if problem.store.declared(task.length)[1] > 0:
            demands.append(Demand(task, low, high, use.holds, use.align_start, use.align_end, use))
    return demands


@native
class Demands(Native):
    """Each demand's terms, and the transitions, in one direction of time."""

    store: Store
    count: int
    start: Ints
    end: Ints
    length: Ints
    presence: Ints
    low: Ints
    high: Ints
    holds: Ints
    align_start: Ints
    align_end: Ints
    states: int  # 0 without transitions
    transitions: Ints  # row after row
    longest_transition: int

    def __init__(self, store: Store, demands: Sequence[Demand], transitions: Sequence[Sequence[int]]) -> None:
        self.store, self.count = store, len(demands)
        columns = np.array([(*demand.task, *demand[1:6]) for demand in demands], np.int64).T
        self.start, self.end, self.length, self.presence, self.low, self.high = columns[:6]
        self.holds, self.align_start, self.align_end = columns[6:]
        self.states, self.transitions = len(transitions), np.array(transitions, np.int64).ravel()
        self.longest_transition = int(self.transitions.max(initial=0))

    def terms(self) -> list[int]:
        return [*np.concatenate([self.start, self.end, self.length, self.presence, self.low, self.high]).tolist()]

    def lasts(self, demand: int) -> bool:
        return self.store.lower(self.length[demand]) > 0

    def is_active(self, demand: int) -> bool:
        return self.store.holds(self.presence[demand]) and self.lasts(demand)

    def is_aligned(self, demand: int) -> bool:
        """Whether it is the whole of its segment."""
        return self.align_start[demand] + self.align_end[demand] == 2

    def transition(self, first: int, second: int, event: int) -> int:
        """The least time from `first` to `second` in different segments, by what was known before `event`."""
        if self.states == 0 or not self.holds[first] or not self.holds[second]:
            return 0
        store, source, target = self.store, self.low[first], self.low[second]
        top, bottom = store.lower_at(source, event), store.upper_at(source, event) + 1
        left, right = store.lower_at(target, event), store.upper_at(target, event) + 1
        if (bottom - top) * (right - left) > MAX_ENTRIES:
            return 0
        least = INFINITY
        for row in range(top, bottom):
            for column in range(left, right):
                least = min(least, self.transitions[row * self.states + column])
        return least

    def progress(self, demand: int) -> int:
        """A number that rises whenever anything is learned about `demand`."""
        store, start, end, length = self.store, self.start[demand], self.end[demand], self.length[demand]
        lowers = store.lower(start) + store.lower(end) + store.lower(length) + store.lower(self.low[demand])
        uppers = store.upper(start) + store.upper(end) + store.upper(length) + store.upper(self.high[demand])
        return lowers - uppers + int(store.holds(self.presence[demand]))
