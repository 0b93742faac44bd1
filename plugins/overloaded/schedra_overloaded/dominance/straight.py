"""Straight scheduling during the search (Baptiste, C.4.1.3.2)."""

from collections.abc import Iterable

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import INFINITY, Cost, Ints, Problem, Propagator, at_least, at_most, ints, native, negation
from schedra.toolkit import Heap, Order
from schedra_overloaded.relaxed.jobs import LATE, OPEN, Jobs
from schedra_overloaded.structure import Overload


@native
class StraightScheduling(Propagator):
    """If all the jobs that may still run between two times fit there, each is on time.

    Any schedule without one of them gains by taking that block over, so a reason holds for every best schedule. It
    says why each other job stays out of the block. Algorithm C-1 from each deadline: O(n² log n).
    """

    jobs: Jobs
    earliest: Ints  # per job, as it was declared
    latest: Ints
    by_release: Order
    by_due: Order
    ready: Heap
    block: Ints
    size: int

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, overload: Overload) -> None:
        self.jobs, count = Jobs(problem, overload), len(overload.intervals)
        self.earliest = np.array([problem.store.declared(start)[0] for start in self.jobs.start.tolist()])
        self.latest = np.array([problem.store.declared(end)[1] for end in self.jobs.end.tolist()])
        self.by_release, self.by_due, self.ready = Order(count), Order(count), Heap(count)
        self.block = ints(count)

    def watched(self) -> Iterable[int]:
        return self.jobs.terms()

    def propagate(self) -> bool:
        jobs, since, then = self.jobs, -LIMIT, self.store.events
        self.read(then)
        for job in self.by_due.by(jobs.due):
            if jobs.status[job] != LATE and jobs.due[job] > since:
                until = self.find_block(since)
                for member in self.block[: self.size if until < INFINITY else 0]:
                    gains = jobs.status[member] == OPEN and jobs.weight[member] > 0
                    if gains and not self.deduce(jobs.presence[member], self.remember(since, then)):
                        return False
                since = jobs.due[job]
        return True

    def read(self, event: int) -> None:
        self.jobs.read(event)
        self.by_release.by(self.jobs.release)

    def find_block(self, since: int) -> int:
        """Run by earliest due date until no other job may have begun. Returns that time, or INFINITY if one is late."""
        jobs, ready, order, time, arrived, self.size = self.jobs, self.ready, self.by_release.items, since, 0, 0
        ready.clear()
        while True:
            while arrived < jobs.count:
                job, is_first = order[arrived], self.size == 0 and ready.size == 0
                if jobs.status[job] != LATE and jobs.due[job] > since:
                    if not (is_first or jobs.release[job] < time or (jobs.release[job] == time and ready.size > 0)):
                        break
                    time = max(time, jobs.release[job])
                    ready.set_key(job, -self.latest[job] - job / (2 * jobs.count))  # a reason must find the same block
                    ready.insert(job)
                arrived += 1
            if ready.size == 0:
                return time
            job = ready.pop()
            self.block[self.size], self.size, time = job, self.size + 1, time + jobs.size[job]
            if time > self.latest[job]:
                return INFINITY

    def explain(self, literal: int, note: int, event: int) -> None:
        store, jobs = self.store, self.jobs
        since, then, _, _ = self.recall(note)
        self.read(then)
        until = self.find_block(since)
        for job in range(jobs.count):
            if jobs.status[job] == LATE:
                if self.earliest[job] < until and self.latest[job] > since:
                    store.because(negation(jobs.presence[job]))
            elif jobs.due[job] <= since:
                store.because(at_most(jobs.end[job], since))
            elif jobs.release[job] >= until:
                store.because(at_least(jobs.start[job], until))
