"""The earliest due date rule on the jobs that are on time, and Carlier's decision where it fails (C.4.1.2)."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import INFINITY, TRUE, Ints, Native, Problem, Store, at_least, at_most, ints, native
from schedra.toolkit import NOBODY, Heap, Order, Tasks
from schedra_overloaded.structure import Overload

MACHINE_SHIFT = 41  # no two times are so far apart


@native
class Dispatch(Native):
    """A plan for all the machines, each by itself. O(n log n)."""

    store: Store
    tasks: Tasks
    machine: Ints  # per job
    preemptive: Ints
    arrival: Ints
    arrivals: Order
    ready: Heap
    left: Ints
    begins: Ints
    ends: Ints
    sequence: Ints  # the jobs, as they begin
    planned: int

    def __init__(self, store: Store, problem: Problem, overloads: Sequence[Overload]) -> None:
        intervals = [interval for overload in overloads for interval in overload.intervals]
        tasks = [problem.task(interval) for interval in intervals]
        tasks = [
            task._replace(length=problem.size(interval)) if interval.preemptive else task
            for interval, task in zip(intervals, tasks, strict=True)
        ]
        self.store, self.tasks, self.arrivals, self.ready = (
            store,
            Tasks(store, tasks),
            Order(len(tasks)),
            Heap(len(tasks)),
        )
        self.machine = np.array([k for k, overload in enumerate(overloads) for _ in overload.intervals], np.int64)
        self.preemptive = np.array([interval.preemptive for interval in intervals], np.int64)
        self.arrival, self.left, self.begins, self.ends, self.sequence = (ints(len(tasks)) for _ in range(5))

    def plan(self) -> None:
        tasks, ready = self.tasks, self.ready
        tasks.refresh()
        for job in range(tasks.count):
            self.arrival[job] = (self.machine[job] << MACHINE_SHIFT) + tasks.est[job]
            self.left[job], self.begins[job] = tasks.duration[job], INFINITY
        self.planned, time, machine = 0, -INFINITY, NOBODY
        for job in self.arrivals.by(self.arrival):
            if tasks.is_present(job):
                if self.machine[job] != machine:
                    self.run(time, INFINITY)
                    time, machine = -INFINITY, self.machine[job]
                time = max(self.run(time, tasks.est[job]), tasks.est[job])
                ready.set_key(job, -float(tasks.lct[job]))
                ready.insert(job)
        self.run(time, INFINITY)

    def run(self, time: int, until: int) -> int:
        """Work on the jobs that are ready until the next one arrives, and return the time."""
        while self.ready.size > 0 and time < until:
            job = self.ready.top()
            if self.begins[job] == INFINITY:
                self.begins[job], self.sequence[self.planned] = time, job
                self.planned += 1
            work = min(self.left[job], until - time) if self.preemptive[job] else self.left[job]
            time += work
            self.left[job] -= work
            if self.left[job] == 0:
                self.ends[self.ready.pop()] = time
        return time

    def first_late(self) -> int:
        """Its rank in the sequence."""
        for rank in range(self.planned):
            if self.ends[self.sequence[rank]] > self.tasks.lct[self.sequence[rank]]:
                return rank
        return NOBODY

    def repair(self, rank: int) -> int:
        """A less urgent job delays the run of jobs up to this late one: put it after them all, or else before."""
        tasks, late = self.tasks, self.sequence[rank]
        release, work = tasks.est[late], tasks.duration[late]
        while rank > 0 and self.ends[self.sequence[rank - 1]] == self.begins[self.sequence[rank]]:
            rank -= 1
            job = self.sequence[rank]
            if self.machine[job] != self.machine[late]:
                break
            if tasks.lct[job] > tasks.lct[late]:
                if tasks.est[job] < release + work <= tasks.lst[job]:
                    return at_least(tasks.start[job], release + work)
                if tasks.ect[job] <= tasks.lct[late] - work:
                    return at_most(tasks.end[job], tasks.lct[late] - work)
                break
            release, work = min(release, tasks.est[job]), work + tasks.duration[job]
        return TRUE

    def follow(self) -> int:
        """The next decision towards the plan, or `TRUE` if all its jobs are fixed."""
        for job in self.sequence[: self.planned]:
            if self.store.is_open(self.tasks.start[job]):
                return self.towards(self.tasks.start[job], self.begins[job])
            if self.store.is_open(self.tasks.end[job]):
                return self.towards(self.tasks.end[job], self.ends[job])
        return TRUE

    def towards(self, term: int, value: int) -> int:
        if self.store.lower(term) < value <= self.store.upper(term):
            return at_least(term, value)
        return at_most(term, self.store.lower(term))
