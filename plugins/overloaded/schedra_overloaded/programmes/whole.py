"""A model that is one overloaded machine, solved by a programme."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count

from schedra.model import IntervalVar
from schedra.plugin import INFINITY, Worker, at_least, at_most, entry, negation
from schedra_overloaded.dominance.rule import dominance_of
from schedra_overloaded.packing.master import Job
from schedra_overloaded.programmes.programme import Programme
from schedra_overloaded.structure import Tally, structure_of

SLICE = 4_000_000  # steps
STEPS_PER_DEDUCTION = 1000

Spans = dict[int, tuple[int, int]]


def jackson(jobs: Sequence[Job], chosen: Sequence[int]) -> Spans:
    """When each chosen job starts and ends, if the one that is due first always runs."""
    coming, left = sorted(chosen, key=jobs.__getitem__, reverse=True), {job: jobs[job].size for job in chosen}
    spans, ready, time = Spans(), list[tuple[int, int]](), -INFINITY
    while coming or ready:
        time = time if ready else jobs[coming[-1]].release
        while coming and jobs[coming[-1]].release <= time:
            heappush(ready, (jobs[coming[-1]].due, coming.pop()))
        job = ready[0][1]
        until = min(time + left[job], jobs[coming[-1]].release if coming else INFINITY)
        spans[job] = spans[job][0] if job in spans else time, until
        left[job], time = left[job] - (until - time), until
        if not left[job]:
            heappop(ready)
    return spans


def in_order(jobs: Sequence[Job], chosen: Sequence[int]) -> Spans:
    spans, time = Spans(), -INFINITY
    for job in chosen:
        start = max(time, jobs[job].release)
        time = start + jobs[job].size
        spans[job] = start, time
    return spans


class WholeModel:
    """`jobs` are those worth placing, by due date. A mandatory one weighs more than all the optional ones."""

    def __init__(self, worker: Worker, tally: Tally) -> None:
        self._worker, self._overload, self._sure_cost = worker, tally.overloads[0], tally.least_rest
        heavy, jobs = sum(self._overload.weights) + max(self._overload.weights), dict[IntervalVar, Job]()
        for interval, weight in zip(self._overload.intervals, self._overload.weights, strict=True):
            (first, _), (_, due), _ = windows = interval.windows()
            size, most = interval.sizes()
            if size > most or any(low > high for low, high in windows):
                self._sure_cost += weight
            elif weight or not interval.optional:
                jobs[interval] = Job(first, due, size, weight or heavy)
        self.preemptive = {interval.preemptive for interval in jobs}
        self.sizes = {job.size for job in jobs.values()}
        self._instants = {interval: (job.release, job.release) for interval, job in jobs.items() if not job.size}
        self._intervals = sorted(
            (interval for interval, job in jobs.items() if job.size), key=lambda interval: jobs[interval].due
        )
        self.jobs = [jobs[interval] for interval in self._intervals]

    @classmethod
    def of(cls, worker: Worker) -> "WholeModel | None":
        tally = structure_of(worker.problem).objective
        return cls(worker, tally) if tally and tally.overloads[0].is_whole_model else None

    def slices(self, programme: Programme, unit: int = 1) -> Iterator[int]:
        """Run a programme whose weights are in `unit`s, rounded down, until it is done or full. Yields the work."""
        advance = entry(programme, "advance")
        for turn in count(1):
            is_over = advance(SLICE) or programme.is_full
            if is_over or turn.bit_count() == 1:
                self.propose(programme.sets.members(programme.best_set))
            self._worker.raise_bound(self._worker.capped(self._sure_cost + programme.lost * unit))
            if is_over:
                self._worker.is_possible(())  # if a mandatory job is late, this proves that there is no schedule
            yield programme.work // STEPS_PER_DEDUCTION
            if is_over:
                return

    def propose(self, chosen: Sequence[int]) -> None:
        placed = (jackson if True in self.preemptive else in_order)(self.jobs, chosen)
        spans, literals = self._instants | {self._intervals[job]: span for job, span in placed.items()}, []
        if dominance := dominance_of(self._worker.problem):
            spans = dominance.conform(spans)
        for interval in self._overload.intervals:
            task = self._worker.problem.task(interval)
            literals.append(task.presence if interval in spans else negation(task.presence))
            for term, time in zip((task.start, task.end), spans.get(interval, ()), strict=False):
                literals += at_least(term, time), at_most(term, time)
        self._worker.propose(literals)
