"""Solves each overloaded machine by itself, for a bound on the objective and a schedule to try."""

from collections.abc import Callable, Iterator
from functools import partial

from schedra.model import LIMIT, IntervalVar
from schedra.plugin import Unsuited, Worker, at_least, at_most, negation
from schedra_overloaded.dominance.rule import dominance_of
from schedra_overloaded.packing.master import Job, tails_of
from schedra_overloaded.packing.packer import Packer
from schedra_overloaded.structure import Overload, Tally, structure_of

WHOLE_MODEL_DISCOUNT = 20
"""Where a proof for the machine settles the model, its work counts for so much less."""


def prepare_packing(worker: Worker) -> Callable[[], int | None] | None:
    tally = structure_of(worker.problem).objective
    if tally is None or worker.index != min(1, worker.count - 1):
        raise Unsuited("it needs a machine whose absent jobs cost something, and one worker")
    machines = [machine for overload in tally.overloads if (machine := _Machine.of(overload))]
    if not machines:
        raise Unsuited("its machines have preemptive jobs, or too many ways to pack them")
    return partial(next, _slices(worker, tally, machines), None)


class _Machine:
    """A mandatory interval weighs more than all the optional ones."""

    def __init__(self, overload: Overload, jobs: dict[IntervalVar, Job], tails: list[list[int]]) -> None:
        self.overload, self.jobs, self.packer = overload, jobs, Packer(list(jobs.values()), tails)
        self.total = sum(overload.weights) + sum(job.weight for interval, job in jobs.items() if not interval.optional)

    @classmethod
    def of(cls, overload: Overload) -> "_Machine | None":
        heavy, jobs = sum(overload.weights) + 1, {}
        for interval, weight in zip(overload.intervals, overload.weights, strict=True):
            (first, last), _, (size, _) = windows = interval.windows()
            if all(low <= high for low, high in windows) and (weight or not interval.optional):
                jobs[interval] = Job(first, last + size, size, weight or heavy)
        jobs = dict(sorted(jobs.items(), key=lambda item: item[1]))
        if not jobs or any(job.preemptive for job in jobs) or max(job.weight for job in jobs.values()) > LIMIT:
            return None
        tails = tails_of(list(jobs.values()))
        return None if tails is None else cls(overload, jobs, tails)

    def starts(self) -> dict[IntervalVar, int]:
        intervals, starts, time = list(self.jobs), {}, -LIMIT
        for interval in (intervals[job] for job in self.packer.order):
            starts[interval] = max(time, self.jobs[interval].release)
            time = starts[interval] + self.jobs[interval].size
        return starts


def _slices(worker: Worker, tally: Tally, machines: list[_Machine]) -> Iterator[int]:
    running, proposed, rest = [machine.packer.slices() for machine in machines], 0, tally.least_rest
    discount = WHOLE_MODEL_DISCOUNT if tally.overloads[0].is_whole_model else 1
    while running:
        works = [next(search, None) for search in running]
        running = [search for search, work in zip(running, works, strict=True) if work is not None]
        if (weight := sum(machine.packer.weight for machine in machines)) > proposed:
            proposed = weight
            _propose(worker, machines)
        worker.raise_bound(worker.capped(rest + sum(machine.total - machine.packer.bound for machine in machines)))
        yield sum(filter(None, works)) // discount


def _propose(worker: Worker, machines: list[_Machine]) -> None:
    """If the rest of the model refuses the times, it may still accept the choice of jobs."""
    choice, times = [], []
    for machine in machines:
        starts = machine.starts()
        if dominance := dominance_of(worker.problem):
            spans = dominance.conform(
                {interval: (start, start + machine.jobs[interval].size) for interval, start in starts.items()}
            )
            starts = {interval: start for interval, (start, _) in spans.items()}
        for interval in machine.jobs:
            task = worker.problem.task(interval)
            choice.append(task.presence if interval in starts else negation(task.presence))
            times += [bound(task.start, starts[interval]) for bound in (at_least, at_most) if interval in starts]
    if not worker.propose(choice + times) and not machines[0].overload.is_whole_model:
        worker.propose(choice)
