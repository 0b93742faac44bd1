"""Places a workload with maximal lags, such as a shop whose jobs cannot wait between their steps."""

import heapq
from collections import defaultdict

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Ints, ints, native
from schedra.toolkit import strong_components
from schedra_search.dispatch.placer import Placer
from schedra_search.dispatch.timelines import Timelines
from schedra_search.dispatch.workload import NONE, Workload

LARGEST_CLUSTER = 200
LOOK_BACK = 200
"""No gap is tried that lies before the starts of so many recent clusters, which keeps the time linear."""
VISITS, VISITS_PER_TASK = 10_000_000, 10_000
"""It gives up after this much work, as it must if a cluster cannot fit anywhere."""


@native
class Inserter(Placer):
    """Takes one cluster after another, and gives it the earliest times at which all of its tasks fit.

    A cluster is a cycle of lags. Its tasks are not kept apart from each other. A task holds its machine for its longest
    setup too. Nothing is left out, and stocks and states are not understood.
    """

    order: Ints  # the tasks, cluster by cluster
    first_member: Ints
    cluster: Ints
    padding: Ints  # per demand
    cursor: Ints  # per demand: a step that is not after the task's release
    front: Ints  # per resource: the step from which gaps are tried
    timelines: Timelines
    visits: int

    def __init__(self, workload: Workload, due: Ints, arcs: Ints, clusters: list[list[int]]) -> None:
        super().__init__(workload, due, arcs)
        self.cluster = ints(self.count)
        self.cluster[np.concatenate(clusters)] = np.repeat(np.arange(len(clusters)), list(map(len, clusters)))
        clusters = self._by_priority(clusters, arcs)
        self.order, self.first_member = np.concatenate(clusters), np.cumsum([0, *map(len, clusters)])
        longest = [np.maximum(setups.direct, setups.always).max(axis=1, initial=0) for setups in workload.setups]
        self.padding = np.concatenate([*longest, ints(1)])[self.slot]
        self.cursor, self.timelines = ints(len(self.slot)), Timelines(workload)
        self.front = self.timelines.first.copy()

    @classmethod
    def of(cls, workload: Workload, due: Ints) -> "Inserter | None":
        arcs, successors = np.concatenate([workload.arcs, workload.backward]), defaultdict(list)
        for source, target in arcs[:, :2].tolist():
            successors[source].append(target)
        clusters = list(strong_components(range(len(workload.length)), successors))
        return cls(workload, due, arcs, clusters) if max(map(len, clusters)) <= LARGEST_CLUSTER else None

    def _by_priority(self, clusters: list[list[int]], arcs: Ints) -> list[list[int]]:
        """Each after its predecessors; otherwise by release, and then by urgency."""
        release, urgency = self.release.tolist(), self.urgency.tolist()
        keys = [
            (min(release[k] for k in cluster), min(urgency[k] for k in cluster), at)
            for at, cluster in enumerate(clusters)
        ]
        successors, waiting = defaultdict(list), [0] * len(clusters)
        for source, target in self.cluster[arcs[:, :2]].tolist():
            if source != target:
                successors[source].append(target)
                waiting[target] += 1
        ready, ordered = sorted(key for key in keys if not waiting[key[2]]), []
        while ready:
            source = heapq.heappop(ready)[2]
            ordered.append(sorted(clusters[source], key=release.__getitem__))
            for target in successors[source]:
                waiting[target] -= 1
                if not waiting[target]:
                    heapq.heappush(ready, keys[target])
        return ordered

    def place_all(self) -> None:
        floor, recent = -LIMIT, LIMIT
        for cluster in range(len(self.first_member) - 1):
            first, stop = self.first_member[cluster], self.first_member[cluster + 1]
            for member in range(first, stop):
                self.begin(self.order[member], floor)
            if self.is_endless(first, stop) or not self.settle(first, stop):
                return
            for member in range(first, stop):
                self.place(self.order[member])
                recent = min(recent, self.placed_at[self.order[member]])
            if cluster % LOOK_BACK == LOOK_BACK - 1:
                floor, recent = max(floor, recent), LIMIT

    def begin(self, task: int, floor: int) -> None:
        """A task that must start before `floor` may look at all gaps."""
        lines, is_late = self.timelines, self.latest[task] >= floor
        if is_late:
            self.release[task] = max(self.release[task], floor)
        for demand in range(self.first_demand[task], self.first_demand[task + 1]):
            resource = self.resource[demand]
            self.front[resource] = lines.step_at(self.front[resource], floor)
            self.cursor[demand] = self.front[resource] if is_late else lines.first[resource]

    def is_endless(self, first: int, stop: int) -> bool:
        """Whether the lags of a cluster push it on for ever, as they do if a task must be longer than its least."""
        for member in range(first, stop):
            if self.intensity[self.order[member]] != NONE:  # its length depends on when it starts
                return False
        for _ in range(first, stop):
            is_moving = False
            for member in range(first, stop):
                is_moving |= self.push_successors(self.order[member], True)
            if not is_moving:
                return False
        return True

    def settle(self, first: int, stop: int) -> bool:
        """Raise the releases of a cluster until its tasks fit at them."""
        is_moving = True
        while is_moving:
            is_moving = False
            for member in range(first, stop):
                task = self.order[member]
                start = self.next_fit(task)
                self.visits += 1
                if start > LIMIT or self.visits + self.timelines.visits > VISITS + VISITS_PER_TASK * self.count:
                    return False
                is_moving |= start > self.release[task]
                self.release[task] = start
                is_moving |= self.push_successors(task, True)
        return True

    def next_fit(self, task: int) -> int:
        """The release of `task` if it fits then, or else a later time before which it does not."""
        lines, start = self.timelines, self.allowed_from(task, self.release[task])
        for demand in range(self.first_demand[task], self.first_demand[task + 1]):
            if start <= LIMIT and self.amount[demand] > 0:
                step = self.cursor[demand] = lines.step_at(self.cursor[demand], start)
                start = lines.clear_from(
                    step, start, self.held_until(demand, self.end_if(task, start)), self.amount[demand]
                )
        return start

    def held_until(self, demand: int, end: int) -> int:
        return min(end + self.padding[demand], LIMIT)

    def push_successors(self, task: int, is_inside: bool) -> bool:
        """Those in its own cluster, or the others. Returns whether any has moved."""
        start, has_moved = self.release[task], False
        end = min(self.end_if(task, start), LIMIT)
        for arc in range(self.first_successor[task], self.first_successor[task + 1]):
            successor, earliest = self.successor[arc], (end if self.from_end[arc] else start) + self.lag[arc]
            if (self.cluster[successor] == self.cluster[task]) == is_inside and earliest > self.release[successor]:
                self.release[successor], has_moved = earliest, True
        return has_moved

    def place(self, task: int) -> None:
        start = self.release[task]
        end = self.end_if(task, start)
        for demand in range(self.first_demand[task], self.first_demand[task + 1]):
            if self.amount[demand] > 0:
                self.timelines.take(self.cursor[demand], start, self.held_until(demand, end), self.amount[demand])
        self.record(task, start, end)
        self.push_successors(task, False)
