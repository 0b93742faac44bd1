"""Decomposition during the search (Baptiste, C.4.1.3.3)."""

from collections.abc import Iterable

from schedra.plugin import INFINITY, Cost, Ints, Problem, Propagator, Stack, ints, native, negation
from schedra.toolkit import Order
from schedra_overloaded.relaxed.arithmetic import ShareSum
from schedra_overloaded.relaxed.jobs import LATE, ON_TIME, Jobs
from schedra_overloaded.relaxed.relaxation import Relaxation
from schedra_overloaded.structure import Overload, structure_of

MOST_SOLVED = 10
"""The jobs of a stretch that is solved exactly, in O(2ᵏ k)."""


@native
class Decomposition(Propagator):
    """Cuts time wherever no window spans it now. The late weight is at least the sum of the stretches' own.

    A small stretch is solved over the subsets of its jobs. A larger one has its relaxed bound, rounded up by itself.
    """

    lost: int
    jobs: Jobs
    relaxation: Relaxation
    share: ShareSum
    is_whole: bool  # whether no job is preemptive
    by_release: Order
    members: Ints
    completion: Ints  # per subset
    cited: Stack  # the jobs of the stretches that lose something

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, overload: Overload) -> None:
        self.lost, self.jobs = structure_of(problem).lost(problem, overload), Jobs(problem, overload)
        self.relaxation, self.share, self.by_release = Relaxation(self.jobs), ShareSum(), Order(self.jobs.count)
        self.is_whole = not any(interval.preemptive for interval in overload.intervals)
        self.members, self.completion, self.cited = ints(self.jobs.count), ints(1 << MOST_SOLVED), Stack()

    def watched(self) -> Iterable[int]:
        return self.jobs.terms()

    def propagate(self) -> bool:
        return self.raise_lower(self.lost, self.bound(self.store.events))

    def bound(self, event: int) -> int:
        jobs, total, count, reach, self.cited.size = self.jobs, 0, 0, -INFINITY, 0
        jobs.read(event)
        if not self.relaxation.solve():
            return 0  # for other rules to refute
        for job in self.by_release.by(jobs.release):
            if jobs.status[job] == LATE:
                total += jobs.weight[job]
            elif jobs.size[job] > 0:
                if jobs.release[job] >= reach:
                    total, count = total + self.loss(count), 0
                self.members[count], count, reach = job, count + 1, max(reach, jobs.due[job])
        return total + self.loss(count)

    def loss(self, count: int) -> int:
        self.share.reset(0, 0)
        for job in self.members[:count]:
            if self.relaxation.is_cut(job):
                self.share.add(self.jobs.weight[job], self.relaxation.missing(job), self.jobs.size[job], 1)
        loss = self.share.ceiling()
        if self.is_whole and 1 < count <= MOST_SOLVED:
            loss = max(loss, self.least_loss(count))
        for job in self.members[: count if loss > 0 else 0]:
            self.cited.push(job)
        return loss

    def least_loss(self, count: int) -> int:
        """If not even the jobs that are on time fit, all the weight: the search will refute that."""
        jobs, completion, required, total, kept = self.jobs, self.completion, 0, 0, 0
        for k in range(count):
            required |= (jobs.status[self.members[k]] == ON_TIME) << k
            total += jobs.weight[self.members[k]]
        completion[0] = -INFINITY
        for subset in range(1, 1 << count):
            completion[subset], weight = INFINITY, 0
            for k in range(count):
                if subset >> k & 1:
                    job = self.members[k]
                    end, weight = (
                        max(completion[subset ^ 1 << k], jobs.release[job]) + jobs.size[job],
                        weight + jobs.weight[job],
                    )
                    if end <= jobs.due[job]:
                        completion[subset] = min(completion[subset], end)
            if completion[subset] < INFINITY and subset & required == required:
                kept = max(kept, weight)
        return total - kept

    def explain(self, literal: int, note: int, event: int) -> None:
        jobs = self.jobs
        self.bound(event)
        for job in range(jobs.count):
            if jobs.status[job] == LATE and jobs.weight[job] > 0:
                self.store.because(negation(jobs.presence[job]))
        for job in self.cited.contents():
            jobs.because_it_lies_in(job, jobs.release[job], jobs.due[job])
            if jobs.status[job] == ON_TIME:
                self.store.because(jobs.presence[job])
