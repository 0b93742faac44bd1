"""A plain project, as the search keeps it on its way down."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import Ints, Native, Problem, Store, ints, native
from schedra.toolkit import BitRows, Order, Tasks
from schedra_cumulative.incompatibility import Incompatibilities, activities_of


def _bits(sets: Sequence[int], words: int) -> Ints:
    return np.frombuffer(b"".join(bits.to_bytes(4 * words, "little") for bits in sets), "<u4").astype(np.int64)


@native
class Project(Native):
    """The activities that take time. The other intervals only pass precedences and releases on.

    Besides starts and orders, a branch posts two kinds of constraint: an activity starts after one of its `blockers`
    has ended, and it starts after all those of a lower stage.
    """

    store: Store
    tasks: Tasks
    count: int
    release: Ints
    resources: int
    capacity: Ints
    height: Ints  # per activity and resource
    words: int
    apart: Ints  # bits per activity: those that it cannot overlap,
    later: Ints  # and those that follow it
    blockers: BitRows
    is_postponed: int  # the first of one cell for each activity,
    stage: int  # and of another
    stages: Ints
    by_stage: Order

    def __init__(self, problem: Problem, store: Store) -> None:
        activities = activities_of(problem.view)
        graph, count = Incompatibilities(problem.view, activities), len(activities)
        self.store, self.count, self.tasks = store, count, Tasks(store, list(map(problem.task, activities)))
        self.release = np.array(list(map(graph.network.releases().__getitem__, activities)))
        self.resources, self.words = len(graph.resources), -(-count // 32)
        self.capacity = np.array([resource.capacity for resource in graph.resources])
        self.height = np.array([resource.heights.get(k, 0) for k in range(count) for resource in graph.resources])
        self.apart, self.later = _bits(graph.by_any, self.words), _bits(graph.later, self.words)
        self.blockers, self.stages, self.by_stage = BitRows(store, count, count), ints(count), Order(count)
        self.is_postponed, self.stage = store.new_cells(count), store.new_cells(count)

    def is_fixed(self, a: int) -> bool:
        return self.tasks.est[a] == self.tasks.lst[a]

    def precedes(self, a: int, b: int) -> bool:
        is_posted = self.store.cell(self.stage + a) < self.store.cell(self.stage + b)
        return is_posted or self.later[a * self.words + (b >> 5)] >> (b & 31) & 1 != 0

    def can_overlap(self, a: int, b: int) -> bool:
        tasks = self.tasks
        if tasks.lct[a] <= tasks.est[b] or tasks.lct[b] <= tasks.est[a]:
            return False
        is_apart = self.apart[a * self.words + (b >> 5)] >> (b & 31) & 1 != 0
        return not is_apart and self.store.cell(self.stage + a) == self.store.cell(self.stage + b)

    def may_run(self, a: int, since: int, until: int) -> bool:
        return self.tasks.est[a] < until and self.tasks.lct[a] > since

    def compete(self, a: int, b: int) -> bool:
        for resource in range(self.resources):
            if self.height[a * self.resources + resource] > 0 and self.height[b * self.resources + resource] > 0:
                return True
        return False

    def all_fit(self, a: int, since: int, until: int) -> bool:
        """Whether the resources of `a` hold all that may run in a window."""
        for resource in range(self.resources):
            spare = self.capacity[resource]
            for b in range(self.count if self.height[a * self.resources + resource] > 0 else 0):
                spare -= self.height[b * self.resources + resource] * self.may_run(b, since, until)
            if spare < 0:
                return False
        return True

    def waits(self, a: int) -> bool:
        """Whether it is postponed, and no blocker that is fixed has settled that."""
        return self.store.cell(self.is_postponed + a) != 0

    def is_awaited(self, b: int) -> bool:
        for a in range(self.count):
            if self.waits(a) and self.blockers.has(a, b):
                return True
        return False
