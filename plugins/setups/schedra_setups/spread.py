"""The least time that a whole sequence takes, from its types alone."""

from collections.abc import Iterable

import numpy as np

from schedra.plugin import INFINITY, TRUE, Ints, Propagator, at_least, at_most, minus, native
from schedra_setups.line import Line


@native
class Spread(Propagator):
    """Fail if the tasks lie within less than `needed`. O(n)."""

    starts: Ints
    ends: Ints
    needed: int

    def __init__(self, starts: list[int], ends: list[int], needed: int) -> None:
        self.starts, self.ends, self.needed = np.array(starts), np.array(ends), needed

    def watched(self) -> Iterable[int]:
        return [*self.starts.tolist(), *self.ends.tolist()]

    def wakers(self) -> Iterable[int]:
        return [*self.starts.tolist(), *map(minus, self.ends.tolist())]

    def propagate(self) -> bool:
        first, last = INFINITY, -INFINITY
        for task in range(len(self.starts)):
            first, last = min(first, self.store.lower(self.starts[task])), max(last, self.store.upper(self.ends[task]))
        return last - first >= self.needed or self.fail(first)

    def explain(self, literal: int, note: int, event: int) -> None:
        for task in range(len(self.starts)):
            self.store.because(at_least(self.starts[task], note))
            self.store.because(at_most(self.ends[task], note + self.needed - 1))


def post_spread(line: Line) -> None:
    """Each mandatory task but the first has a setup, and the first of each type has one from another type."""
    mandatory = [vertex for vertex, task in enumerate(line.tasks) if task.presence == TRUE]
    if len(mandatory) < 2:
        return
    tables, tasks = line.transitions, [line.tasks[vertex] for vertex in mandatory]
    kinds, counts = np.unique(tables.types[mandatory], return_counts=True)
    gaps = (tables.direct if len(mandatory) == line.size else tables.least)[np.ix_(kinds, kinds)]
    changes = np.where(np.eye(len(kinds), dtype=bool), gaps.max(), gaps).min(axis=0)
    setups = int(changes.sum() - changes.max() + (counts - 1) @ gaps.min(axis=0))
    work = sum(line.problem.store.declared(task.length)[0] for task in tasks)
    line.problem.add(Spread([task.start for task in tasks], [task.end for task in tasks], work + setups))
