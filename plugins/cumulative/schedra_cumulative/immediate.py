"""The immediate scheduling rule during the search (Baptiste, proposition C-2)."""

from collections.abc import Collection, Iterable, Sequence
from itertools import accumulate, chain

import numpy as np

from schedra.plugin import Cost, Ints, Propagator, Task, at_least, at_most, native, value_of
from schedra_cumulative.incompatibility import Resource


def _array(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _rows(rows: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    """Where each row begins, and all rows one after another."""
    return _array(accumulate(map(len, rows), initial=0)), _array(chain.from_iterable(rows))


@native
class ImmediateScheduling(Propagator):
    """Start a task at its earliest if its predecessors have ended, and it fits beside all that could run meanwhile.

    In a schedule that meets a reason but not its deduction, that task alone can move left. So every reason holds for
    the best schedule with the least starts, at any node and in any worker. O(n²) for each resource.
    """

    starts: Ints
    ends: Ints
    lengths: Ints
    first_predecessor: Ints  # per task, into:
    predecessors: Ints
    first_use: Ints  # per task, into:
    used: Ints
    first_user: Ints  # per resource, into:
    users: Ints
    heights: Ints
    capacities: Ints

    cost = Cost.QUADRATIC

    def __init__(
        self, tasks: Sequence[Task], predecessors: Sequence[Sequence[int]], resources: Sequence[Resource]
    ) -> None:
        uses: list[list[int]] = [[] for _ in tasks]
        for number, resource in enumerate(resources):
            for task in resource.heights:
                uses[task].append(number)
        self.starts, self.ends = _array(task.start for task in tasks), _array(task.end for task in tasks)
        self.lengths = _array(value_of(task.length) for task in tasks)
        self.first_predecessor, self.predecessors = _rows(predecessors)
        self.first_use, self.used = _rows(uses)
        self.first_user, self.users = _rows([resource.heights for resource in resources])
        self.heights = _array(height for resource in resources for height in resource.heights.values())
        self.capacities = _array(resource.capacity for resource in resources)

    def watched(self) -> Iterable[int]:
        return list(map(int, self.starts))

    def propagate(self) -> bool:
        store = self.store
        for task in range(len(self.starts)):
            time = store.lower(self.starts[task])
            is_due = time < store.upper(self.starts[task]) and self.is_available(task, time) and self.fits(task, time)
            if is_due and not self.lower_upper(self.starts[task], time, self.remember(task, time)):
                return False
        return True

    def is_available(self, task: int, time: int) -> bool:
        for position in range(self.first_predecessor[task], self.first_predecessor[task + 1]):
            if self.store.upper(self.ends[self.predecessors[position]]) > time:
                return False
        return True

    def fits(self, task: int, time: int) -> bool:
        store, end = self.store, time + self.lengths[task]
        for resource in self.used[self.first_use[task] : self.first_use[task + 1]]:
            spare = self.capacities[resource]
            for position in range(self.first_user[resource], self.first_user[resource + 1]):
                user = self.users[position]
                if store.lower(self.starts[user]) < end and store.upper(self.ends[user]) > time:
                    spare -= self.heights[position]
                    if spare < 0:
                        return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        """The predecessors have ended, and on each resource enough of the others are out of the way."""
        store = self.store
        task, time, _, _ = self.recall(note)
        for predecessor in self.predecessors[self.first_predecessor[task] : self.first_predecessor[task + 1]]:
            store.because(at_most(self.ends[predecessor], time))
        for resource in self.used[self.first_use[task] : self.first_use[task + 1]]:
            self.explain_room(resource, time, time + self.lengths[task], event)

    def explain_room(self, resource: int, since: int, until: int, event: int) -> None:
        store, spare = self.store, self.capacities[resource]
        for position in range(self.first_user[resource], self.first_user[resource + 1]):
            if not store.held_at(self.away(self.users[position], since, until, event), event):
                spare -= self.heights[position]
        for position in range(self.first_user[resource], self.first_user[resource + 1]):
            away = self.away(self.users[position], since, until, event)
            if store.held_at(away, event):
                if self.heights[position] <= spare and store.first_event(away) >= 0:
                    spare -= self.heights[position]
                else:
                    store.because(away)

    def away(self, task: int, since: int, until: int, event: int) -> int:
        """A literal that keeps `task` out of a window: one that held before `event`, if either did."""
        after = at_least(self.starts[task], until)
        return after if self.store.held_at(after, event) else at_most(self.ends[task], since)
