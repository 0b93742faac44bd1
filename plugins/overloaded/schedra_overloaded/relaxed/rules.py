"""The propagators on the relaxation. Baptiste 1998, B.4.1.2 and B.4.2."""

from schedra.model import Model
from schedra.plugin import Cost, Ints, Problem, Propagator, at_most, bound_in, ints, native, negation
from schedra.toolkit import Backoff
from schedra_overloaded.relaxed.arithmetic import ShareSum
from schedra_overloaded.relaxed.jobs import LATE, ON_TIME, OPEN, Jobs
from schedra_overloaded.relaxed.reasons import NOBODY, Reasons
from schedra_overloaded.relaxed.relaxation import Relaxation
from schedra_overloaded.relaxed.windows import TightWindows
from schedra_overloaded.structure import WIDEST_BOUNDED, WIDEST_DETECTED, WIDEST_PACKED, Overload, structure_of

REWARD = 10


@native
class RelaxedBound(Propagator):
    """The late weight is at least that of the relaxation."""

    lost: int
    jobs: Jobs
    relaxation: Relaxation
    windows: TightWindows
    reasons: Reasons
    backoff: Backoff

    cost = Cost.QUADRATIC

    def __init__(self, problem: Problem, overload: Overload) -> None:
        self.lost, self.jobs = structure_of(problem).lost(problem, overload), Jobs(problem, overload)
        self.relaxation = Relaxation(self.jobs)
        self.windows = TightWindows(self.relaxation)
        self.reasons = Reasons(self.relaxation, self.windows)
        self.backoff = Backoff(problem.store, None if problem.is_forced else REWARD)

    def watched(self) -> list[int]:
        return self.jobs.terms()

    def propagate(self) -> bool:
        if self.backoff.rests():
            return True
        self.jobs.read(self.store.events)
        return self.backoff.after(self.conclude() if self.relaxation.solve() else self.fail(NOBODY))

    def conclude(self) -> bool:
        return self.raise_lower(self.lost, self.relaxation.lost.ceiling(), NOBODY)

    def explain(self, literal: int, note: int, event: int) -> None:
        self.jobs.read(event)
        if self.relaxation.solve():
            self.reasons.cite_bound(NOBODY, self.relaxation.lost.ceiling() - bound_in(literal, self.lost))
        else:
            self.reasons.cite_overload(NOBODY)


@native
class Detection(RelaxedBound):
    """Estimates in O(n) what the relaxation would lose if one job's status were the other, for each job.

    The estimate is never more than the relaxation under that supposition, which gives the reason.
    """

    estimate: ShareSum
    start: Ints  # per cut job: its shortest tight window
    end: Ints

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, overload: Overload) -> None:
        super().__init__(problem, overload)
        self.estimate, self.start, self.end = ShareSum(), ints(self.jobs.count), ints(self.jobs.count)

    def watched(self) -> list[int]:
        return [*self.jobs.terms(), self.lost]

    def conclude(self) -> bool:
        if self.relaxation.lost.ceiling() > self.store.upper(self.lost):
            return self.fail(NOBODY)
        self.windows.schedule()
        for job in range(self.jobs.count):
            if self.relaxation.is_cut(job):
                self.start[job], self.end[job], _, _ = self.windows.around(job)
        for job in range(self.jobs.count):
            if self.jobs.status[job] == OPEN:
                self.estimate.reset(self.relaxation.lost.units, self.relaxation.lost.inexact)
                if not self.examine(job):
                    return False
        return True

    def examine(self, job: int) -> bool:
        return True

    def shift(self, job: int, work: int) -> None:
        """Let the estimate keep so much more of a job."""
        weight, missing, size = self.jobs.weight[job], self.relaxation.missing(job), self.jobs.size[job]
        self.estimate.add(weight, missing, size, -1)
        self.estimate.add(weight, missing - work, size, 1)

    def is_affordable(self) -> bool:
        return self.estimate.ceiling() <= self.store.upper(self.lost)

    def explain(self, literal: int, note: int, event: int) -> None:
        self.jobs.read(event)
        if note != NOBODY:
            self.jobs.status[note] = LATE if literal == self.jobs.presence[note] else ON_TIME
        if self.relaxation.solve():
            allowed = self.store.upper_at(self.lost, event)
            self.store.because(at_most(self.lost, allowed))
            self.reasons.cite_bound(note, self.relaxation.lost.ceiling() - allowed - 1)
        else:
            self.reasons.cite_overload(note)


@native
class LateDetection(Detection):
    """To be on time, a cut job must displace at least the cheapest kept work of its tight window. Algorithm B-8."""

    def examine(self, job: int) -> bool:
        if not self.relaxation.is_cut(job):
            return True
        jobs, needed = self.jobs, self.relaxation.missing(job)
        self.shift(job, needed)
        for other in jobs.by_density:
            work = min(needed, self.relaxation.kept[other])
            if (
                work
                and other != job
                and jobs.status[other] == OPEN
                and jobs.lies_in(other, self.start[job], self.end[job])
            ):
                self.shift(other, -work)
                needed -= work
                if needed == 0:
                    break
        return (needed == 0 and self.is_affordable()) or self.deduce(negation(jobs.presence[job]), job)


@native
class OnTimeDetection(Detection):
    """The time that a late job frees goes at best to the densest cut jobs whose tight windows hold it."""

    def examine(self, job: int) -> bool:
        jobs, freed = self.jobs, self.relaxation.kept[job]
        if jobs.size[job] == 0:
            self.estimate.add(jobs.weight[job], 1, 1, 1)
        else:
            self.shift(job, -freed)
        for place in range(jobs.count - 1, -1, -1):
            if freed == 0 or self.is_affordable():
                break
            other = jobs.by_density[place]
            if other != job and self.relaxation.is_cut(other) and jobs.lies_in(job, self.start[other], self.end[other]):
                work = min(freed, self.relaxation.missing(other))
                self.shift(other, work)
                freed -= work
        return self.is_affordable() or self.deduce(jobs.presence[job], job)


def post_relaxed_bound(problem: Problem, model: Model) -> None:
    for overload in structure_of(problem).overloads:
        if problem.is_forced or _bound_pays(problem, overload):
            problem.add(RelaxedBound(problem, overload))
        else:
            problem.hold_back(f"off for some machines: it runs unasked on up to {WIDEST_BOUNDED:,} jobs")


def post_late_detection(problem: Problem, model: Model) -> None:
    _post_detection(LateDetection, problem)


def post_on_time_detection(problem: Problem, model: Model) -> None:
    _post_detection(OnTimeDetection, problem)


def relaxed_bound_pays(problem: Problem, model: Model) -> bool:
    return any(_bound_pays(problem, overload) for overload in structure_of(problem).overloads)


def detection_pays(problem: Problem, model: Model) -> bool:
    return any(_detection_pays(problem, overload) for overload in structure_of(problem).overloads)


def _post_detection(kind: type[Detection], problem: Problem) -> None:
    for overload in structure_of(problem).overloads:
        if problem.is_forced or _detection_pays(problem, overload):
            problem.add(kind(problem, overload))
        else:
            problem.hold_back(f"off for some machines: it runs unasked on up to {WIDEST_DETECTED} jobs")


def _bound_pays(problem: Problem, overload: Overload) -> bool:
    is_packed = overload.is_whole_model and not any(interval.preemptive for interval in overload.intervals)
    is_packed &= problem.strategy != "late-jobs"
    return (WIDEST_PACKED if is_packed else 0) < len(overload.intervals) <= WIDEST_BOUNDED


def _detection_pays(problem: Problem, overload: Overload) -> bool:
    return _bound_pays(problem, overload) and len(overload.intervals) <= WIDEST_DETECTED
