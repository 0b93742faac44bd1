"""The jobs of an overloaded machine, as they were at some event."""

from fractions import Fraction

from schedra.plugin import Ints, Native, Problem, Store, at_least, at_most, ints, native, negation
from schedra_overloaded.relaxed.arithmetic import is_less
from schedra_overloaded.structure import Overload

LATE, OPEN, ON_TIME = 0, 1, 2


@native
class Jobs(Native):
    store: Store
    count: int
    start: Ints  # terms
    end: Ints
    work: Ints
    presence: Ints
    weight: Ints

    release: Ints  # the snapshot
    due: Ints
    size: Ints
    status: Ints
    by_density: Ints  # the least weight per unit of work first

    def __init__(self, problem: Problem, overload: Overload) -> None:
        tasks = [problem.task(interval) for interval in overload.intervals]
        work = [
            problem.size(interval) if interval.preemptive else problem.task(interval).length
            for interval in overload.intervals
        ]
        self.store, self.count = problem.store, len(tasks)
        self.start, self.end, self.work, self.presence, self.weight = (ints(self.count) for _ in range(5))
        self.release, self.due, self.size, self.status, self.by_density = (ints(self.count) for _ in range(5))
        self.start[:], self.end[:], _, self.presence[:] = zip(*tasks, strict=True)
        self.work[:], self.weight[:] = work, overload.weights
        sizes = [max(self.store.declared(term)[0], 1) for term in work]
        self.by_density[:] = sorted(range(self.count), key=lambda job: Fraction(overload.weights[job], sizes[job]))

    def terms(self) -> list[int]:
        return [term for terms in (self.start, self.end, self.work, self.presence) for term in terms.tolist()]

    def read(self, event: int) -> None:
        """Take the snapshot. A window too short for its own job is left to other rules, and widened here."""
        store = self.store
        for job in range(self.count):
            self.release[job] = store.lower_at(self.start[job], event)
            self.size[job] = store.lower_at(self.work[job], event)
            self.due[job] = max(store.upper_at(self.end[job], event), self.release[job] + self.size[job])
            if store.held_at(self.presence[job], event):
                self.status[job] = ON_TIME
            else:
                self.status[job] = LATE if store.held_at(negation(self.presence[job]), event) else OPEN
        for place in range(1, self.count):
            job, hole = self.by_density[place], place
            while hole > 0 and self.is_cheaper(job, self.by_density[hole - 1]):
                self.by_density[hole] = self.by_density[hole - 1]
                hole -= 1
            self.by_density[hole] = job

    def is_cheaper(self, job: int, other: int) -> bool:
        return is_less(self.weight[job], max(self.size[job], 1), self.weight[other], max(self.size[other], 1))

    def lies_in(self, job: int, start: int, end: int) -> bool:
        return start <= self.release[job] and self.due[job] <= end

    def because_it_lies_in(self, job: int, start: int, end: int) -> None:
        self.store.because(at_least(self.start[job], start))
        self.store.because(at_most(self.end[job], end))
        self.store.because(at_least(self.work[job], self.size[job]))
