"""The three rules, which together keep one best schedule whatever the search assumes or learns.

Straight scheduling takes some jobs out. The rest are a smaller problem of the same kind, to which the others apply.
During the search, straight scheduling and decomposition go on in forms that keep every best schedule.
"""

from weakref import WeakKeyDictionary

from schedra.model import IntervalVar, Model
from schedra.plugin import Inequality, Problem, at_least, at_most, minus, negation
from schedra.toolkit import Given
from schedra_overloaded.dominance.decomposition import Decomposition
from schedra_overloaded.dominance.exchange import NoExchange, exchanges
from schedra_overloaded.dominance.jobs import Job, straight_starts, stretches
from schedra_overloaded.dominance.straight import StraightScheduling
from schedra_overloaded.relaxed.rules import RelaxedBound
from schedra_overloaded.structure import WIDEST_BOUNDED, WIDEST_DETECTED, Overload, structure_of

Spans = dict[IntervalVar, tuple[int, int]]


class Dominance:
    """What the rules require of a machine that is the whole model."""

    def __init__(self, problem: Problem, overload: Overload) -> None:
        declared, jobs = problem.store.declared, []
        self._overload, self._worthless = overload, list[IntervalVar]()
        for interval, weight in zip(overload.intervals, overload.weights, strict=True):
            task = problem.task(interval)
            if interval.optional and not (weight and all(low <= high for low, high in interval.windows())):
                self._worthless.append(interval)
            else:
                size = declared(problem.size(interval))[0]
                jobs.append(Job(interval, declared(task.start)[0], declared(task.end)[1], size, weight))
        starts = straight_starts(jobs)
        self._straight = {job.interval: (start, start + job.size) for job, start in starts.items()}
        parts = stretches(job for job in jobs if job not in starts)
        self._stretches = [part for part in parts if any(job.weight for job in part)]
        self._exchanges = [exchange for part in self._stretches for exchange in exchanges(part)]
        self.stretch_of = {job.interval: k for k, part in enumerate(self._stretches) for job in part}
        self.lost: list[int] = []
        """The term for the late weight of each stretch, if there are several."""

    def post(self, problem: Problem) -> None:
        literals = [negation(problem.task(interval).presence) for interval in self._worthless]
        for interval, (start, end) in self._straight.items():
            task = problem.task(interval)
            literals += task.presence, at_least(task.start, start), at_most(task.start, start)
            literals += at_least(task.end, end), at_most(task.end, end)
        problem.add(Given(literals))
        if self._exchanges:
            problem.add(NoExchange(problem, self._exchanges))
        if len(self._stretches) > 1:
            self._split(problem)
        if len(self._overload.intervals) <= WIDEST_DETECTED or problem.is_forced:
            problem.add(Decomposition(problem, self._overload))
            if all(problem.store.declared(problem.size(job))[0] > 0 for job in self._overload.intervals):
                problem.add(StraightScheduling(problem, self._overload))
        else:
            problem.hold_back(
                f"at the root alone: it goes on during the search unasked on up to {WIDEST_DETECTED} jobs"
            )

    def _split(self, problem: Problem) -> None:
        """Each stretch gets a variable for its late weight, and a bound of its own, which is rounded up by itself."""
        structure = structure_of(problem)
        for jobs in self._stretches:
            part = structure.part(problem, {job.interval: job.weight for job in jobs})
            self.lost.append(structure.lost(problem, part))
            if 1 < len(jobs) <= WIDEST_BOUNDED:
                problem.add(RelaxedBound(problem, part))
        overload, worthless = self._overload, set(self._worthless)
        sunk = sum(
            weight
            for interval, weight in zip(overload.intervals, overload.weights, strict=True)
            if interval in worthless
        )
        terms = (*self.lost, minus(structure.lost(problem, overload)))
        problem.require(Inequality((1,) * len(terms), terms, -sunk))

    def conform(self, spans: Spans) -> Spans:
        """From the start and end of each job that is on time, a schedule that the rules accept and that is no worse."""
        spans = spans | self._straight
        for interval in self._worthless:
            spans.pop(interval, None)
        changed = True
        while changed:
            changed = False
            for small, large, first, last in reversed(self._exchanges):
                if (
                    large.interval in spans
                    and small.interval not in spans
                    and first <= spans[large.interval][0] <= last
                ):
                    start, end = spans.pop(large.interval)
                    start, changed = max(start, small.release), True
                    in_parts = large.interval.preemptive and small.size > 1
                    spans[small.interval] = start, min(end, small.due) if in_parts else start + small.size
        return spans


_posted: WeakKeyDictionary[Problem, Dominance] = WeakKeyDictionary()


def dominance_of(problem: Problem) -> Dominance | None:
    """None unless the rules run."""
    return _posted.get(problem)


def post_dominance(problem: Problem, model: Model) -> None:
    if overload := _whole_machine(problem):
        _posted[problem] = Dominance(problem, overload)
        _posted[problem].post(problem)


def dominance_pays(problem: Problem, model: Model) -> bool:
    return problem.strategy == "late-jobs" and _whole_machine(problem) is not None


def _whole_machine(problem: Problem) -> Overload | None:
    tally = structure_of(problem).objective
    return tally.overloads[0] if problem.optimizing and tally and tally.overloads[0].is_whole_model else None
