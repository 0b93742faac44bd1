"""Earliest starts from the possible direct predecessors."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.plugin import INFINITY, Cost, Ints, Propagator, Store, at_least, bound_in, native, negation

MOST_PUSHES = 64
"""Useful runs after one decision. Tasks that may follow one another in a ring would raise each other step by step."""


@native
class Entry(Propagator):
    """A task starts no sooner than the best of its possible direct predecessors allows. O(n²)."""

    starts: Ints
    ends: Ints  # the last is the edge's
    direct: Ints  # a row for each task: the literal that it comes right after each vertex,
    gaps: Ints  # and the time between them if so
    pushes: int  # two cells: the level of the last useful run, and how many that level has had

    cost = Cost.QUADRATIC

    def __init__(self, store: Store, starts: Sequence[int], ends: Sequence[int], direct: Ints, gaps: Ints) -> None:
        self.starts, self.ends, self.direct, self.gaps = np.array(starts), np.array(ends), direct.ravel(), gaps.ravel()
        self.pushes = store.new_cells(2)

    def watched(self) -> Iterable[int]:
        return [*self.ends.tolist(), *self.direct.tolist()]

    def wakers(self) -> Iterable[int]:
        return [*self.ends.tolist(), *map(negation, self.direct.tolist())]

    def propagate(self) -> bool:
        store, events = self.store, self.store.events
        pushes = store.cell(self.pushes + 1) if store.cell(self.pushes) == store.level else 0
        if pushes < MOST_PUSHES and not self.push():
            return False
        if store.events > events:
            store.set_cell(self.pushes, store.level)
            store.set_cell(self.pushes + 1, pushes + 1)
        return True

    def push(self) -> bool:
        store, width = self.store, len(self.ends)
        for task in range(len(self.starts)):
            known, earliest = store.lower(self.starts[task]), INFINITY
            for other in range(width - 1, -1, -1):
                if not store.refuted(self.direct[task * width + other]):
                    earliest = min(earliest, store.lower(self.ends[other]) + self.gaps[task * width + other])
                    if earliest <= known:
                        break
            if known < earliest < INFINITY and not self.raise_lower(self.starts[task], earliest, task):
                return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store, width, start = self.store, len(self.ends), bound_in(literal, self.starts[note])
        for other in range(width):
            late = at_least(self.ends[other], start - self.gaps[note * width + other])
            store.because(late if store.held_at(late, event) else negation(self.direct[note * width + other]))
