"""A first schedule of one machine, in O(n log n)."""

from collections.abc import Sequence

import numpy as np

from schedra.model import IntervalVar
from schedra.plugin import INFINITY, Ints, Native, Worker, entry, ints, native
from schedra_overloaded.structure import Overload

SLOTS = 8
LAST, FIRST, ROOMIEST = 0, 1, 2  # which slot a job takes, of those that hold it


@native
class Insertion(Native):
    """Each job has some slots, spread over its window, in one sequence. A tree over it tells the room in each slot.

    A job takes one slot that holds it, pushing its neighbours as far as they allow. A preemptive job may take several.
    """

    release: Ints  # per job
    due: Ints
    size: Ints
    preemptive: Ints
    order: Ints  # the jobs, as they are tried
    placed: Ints
    leaf: Ints  # per slot
    work: Ints  # per node: of the slots below it,
    completion: Ints  # their earliest end,
    latest_start: Ints  # and their latest start

    def __init__(self, jobs: Sequence[tuple[int, int, int, int]]) -> None:
        self.release, self.due, self.size, self.preemptive = np.array(jobs, np.int64).reshape(-1, 4).T
        self.order, self.placed = ints(len(jobs)), ints(len(jobs))
        times = np.outer(self.release, np.arange(SLOTS)[::-1]) + np.outer(self.due, np.arange(SLOTS))
        first_leaf = 1 << times.size.bit_length()
        self.leaf = first_leaf + times.argsort(axis=None, kind="stable").argsort()
        self.work, self.completion, self.latest_start = (ints(2 * first_leaf) for _ in range(3))

    _entries = ("fill", "start_of", "end_of")

    def fill(self, policy: int) -> None:
        for node in range(len(self.work)):
            self.work[node], self.completion[node], self.latest_start[node] = 0, -INFINITY, INFINITY
        for job in self.order:
            self.placed[job] = self.place(job, policy) or (self.preemptive[job] != 0 and self.spread(job))

    def place(self, job: int, policy: int) -> bool:
        chosen, most = -1, self.size[job] - 1
        for k in range(SLOTS):
            slot = SLOTS * job + (k if policy == FIRST else SLOTS - 1 - k)
            earliest, latest = self.window(slot)
            if latest - earliest > most:
                chosen, most = slot, latest - earliest
                if policy != ROOMIEST:
                    break
        if chosen >= 0:
            self.put(chosen, self.size[job], True)
        return chosen >= 0

    def spread(self, job: int) -> bool:
        left = self.size[job]
        for slot in range(SLOTS * job, SLOTS * (job + 1)):
            earliest, latest = self.window(slot)
            if latest > earliest and left > 0:
                self.put(slot, min(left, latest - earliest), True)
                left -= self.work[self.leaf[slot]]
                if left == 0:
                    return True
        for slot in range(SLOTS * job, SLOTS * (job + 1)):
            if self.is_taken(slot):
                self.put(slot, 0, False)
        return False

    def window(self, slot: int) -> tuple[int, int]:
        """What the job's own window and the other slots leave to this one."""
        node, earliest, latest, before, after = (
            self.leaf[slot],
            self.release[slot // SLOTS],
            self.due[slot // SLOTS],
            0,
            0,
        )
        while node > 1:
            if node & 1:
                earliest, before = max(earliest, self.completion[node - 1] + before), before + self.work[node - 1]
            else:
                latest, after = min(latest, self.latest_start[node + 1] - after), after + self.work[node + 1]
            node >>= 1
        return earliest, latest

    def put(self, slot: int, work: int, taken: bool) -> None:
        node = self.leaf[slot]
        self.work[node] = work
        self.completion[node] = self.release[slot // SLOTS] + work if taken else -INFINITY
        self.latest_start[node] = self.due[slot // SLOTS] - work if taken else INFINITY
        while node > 1:
            left, right, node = node & ~1, node | 1, node >> 1
            self.work[node] = self.work[left] + self.work[right]
            self.completion[node] = max(self.completion[right], self.completion[left] + self.work[right])
            self.latest_start[node] = min(self.latest_start[left], self.latest_start[right] - self.work[left])

    def is_taken(self, slot: int) -> bool:
        return self.completion[self.leaf[slot]] > -INFINITY

    def start_of(self, job: int) -> int:
        slot = SLOTS * job
        while not self.is_taken(slot):
            slot += 1
        return self.window(slot)[0]

    def end_of(self, job: int) -> int:
        slot = SLOTS * (job + 1) - 1
        while not self.is_taken(slot):
            slot -= 1
        return self.window(slot)[0] + self.work[self.leaf[slot]]


class Greedy:
    """Tries the mandatory jobs, then the others by weight per unit of work or by weight, and keeps the best result."""

    def __init__(self, worker: Worker, overload: Overload) -> None:
        problem, declared, jobs = worker.problem, worker.store.declared, []
        pairs = zip(overload.intervals, overload.weights, strict=True)
        weights = {interval: weight for interval, weight in pairs if weight or not interval.optional}
        for interval in weights:
            task, whole = problem.task(interval), not interval.preemptive
            (first, last), (soonest, due) = declared(task.start), declared(task.end)
            size = declared(task.length if whole else problem.size(interval))[0]
            if worker.store.refuted(task.presence):
                jobs.append((0, 0, 1, 0))
            else:
                jobs.append(
                    (max(first, soonest - size), min(due, last + size), size, 0) if whole else (first, due, size, 1)
                )
        self.intervals, self._weights, self._insertion = list(weights), np.array([*weights.values()]), Insertion(jobs)
        self._fill, self._start, self._end = (entry(self._insertion, name) for name in ("fill", "start_of", "end_of"))

    def spans(self) -> dict[IntervalVar, tuple[int, int]]:
        """The start and end of each job that is on time."""
        insertion, weights = self._insertion, self._weights
        width, optional = insertion.due - insertion.release, weights > 0
        density = insertion.size / np.maximum(weights, 1)
        orders = [np.lexsort((width, density * optional, optional)), np.lexsort((width, density, -weights, optional))]

        def worth(trial: tuple[int, int]) -> tuple[int, int]:
            insertion.order[:] = orders[trial[0]]
            self._fill(trial[1])
            return int(insertion.placed @ ~optional), int(insertion.placed @ weights)

        worth(max(((order, policy) for order in range(len(orders)) for policy in (LAST, FIRST, ROOMIEST)), key=worth))
        placed = np.flatnonzero(insertion.placed).tolist()
        return {self.intervals[job]: (self._start(job), self._end(job)) for job in placed}
