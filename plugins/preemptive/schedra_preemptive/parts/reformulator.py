"""Turns a model's `Preemption` into shared machines and pieces, and finds the parts of a solution."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import reduce

from schedra import length_of, size_of
from schedra.model import (
    LIMIT,
    Alternative,
    Expression,
    ForbidExtent,
    IntervalValue,
    IntervalVar,
    LevelBound,
    NoOverlap,
    Preemption,
    Pulse,
    Solution,
    StepFunction,
    Sum,
)
from schedra.plugin import Arc, Job, Problem, Reformulator, ScheduleView, SharedMachine, at_most, value_of, view_of
from schedra_preemptive.parts.layout import merged
from schedra_preemptive.parts.open_shop import OpenShop
from schedra_preemptive.parts.pieces import Pieces
from schedra_preemptive.parts.postsolve import Postsolve
from schedra_preemptive.parts.windows import shrinkable


class Preemptions(Reformulator):
    """The head of an alternative hands its machine and calendars down to its options.

    An option that then holds one machine at most is a job of that machine. Any other work is cut into pieces.
    """

    def __init__(self, view: ScheduleView, preemption: Preemption, optimizing: bool) -> None:
        self._view, self._preemption, self._loose = view, preemption, shrinkable(view) if optimizing else set()
        self.windows = self._loose.difference(view.intervals[option] for option in view.alternatives.member.tolist())
        self._alternatives = [
            alternative for alternative in preemption.constraints if isinstance(alternative, Alternative)
        ]
        self._options = {alternative.head: alternative.members for alternative in self._alternatives}
        self._calendars = {
            interval: [interval.intensity] if interval.intensity else [] for interval in preemption.intervals
        }
        for constraint in preemption.constraints:
            if isinstance(constraint, ForbidExtent):
                self._calendars[constraint.interval].append(constraint.function)
        self._head_of = {
            option: alternative.head for alternative in self._alternatives for option in alternative.members
        }
        self._combined: dict[tuple[int, ...], StepFunction] = {}
        self._open_shop = OpenShop.of(view, self._loose)
        self._machines: list[list[Job]] = []

    def post(self, problem: Problem) -> None:
        self._problem, self._pieces, intervals = problem, Pieces(problem), self._preemption.intervals
        for interval in intervals:
            self._tie_size(interval)
        for alternative in self._alternatives:
            for option in alternative.members:
                sizes, presence = (problem.size(alternative.head), problem.size(option)), problem.task(option).presence
                problem.require(Arc(sizes[0], sizes[1], 0, presence))
                problem.require(Arc(sizes[1], sizes[0], 0, presence))
        if self._open_shop:
            self._share_one_window(list(self._open_shop.operations))
        else:
            self._cut(self._intricate())
        for constraint in self._preemption.constraints:
            if isinstance(constraint, LevelBound):
                problem.require(self._pieces.bound(constraint))
            elif isinstance(constraint, NoOverlap):
                self._post_machine(
                    [leaf for interval in constraint.intervals for leaf in self._leaves(interval)], constraint.name
                )
        placed = {job.interval for jobs in self._machines for job in jobs}
        for interval in intervals:
            if interval not in placed and interval not in self._options and interval not in self._pieces.of:
                self._post_machine([interval], None)

    def _tie_size(self, interval: IntervalVar) -> None:
        """The work fits between the start and the end, and less than two units of it leave no room for a pause."""
        task, size = self._problem.task(interval), self._problem.size(interval)
        self._problem.require(Arc(task.start, task.end, stretch=size))
        for units in range(interval.size[0], 2):
            self._problem.require(Arc(task.end, task.start, -units, at_most(size, units)))

    def _share_one_window(self, intervals: list[IntervalVar]) -> None:
        tasks = list(map(self._problem.task, intervals))
        for task, other in zip(tasks, (*tasks[1:], tasks[0]), strict=True):
            self._problem.require(Arc(task.start, other.start))
            self._problem.require(Arc(task.end, other.end))

    def _lineage(self, interval: IntervalVar) -> list[IntervalVar]:
        """It, its head, and so on."""
        lineage = [interval]
        while lineage[-1] in self._head_of and self._head_of[lineage[-1]] not in lineage:
            lineage.append(self._head_of[lineage[-1]])
        return lineage

    def _intricate(self) -> set[IntervalVar]:
        """Those that must be cut into pieces, and all that alternatives tie to them."""
        load, roles = Counter[IntervalVar](), Counter[tuple[IntervalVar, bool]]()
        tied = defaultdict[IntervalVar, list[IntervalVar]](list)
        for constraint in self._preemption.constraints:
            if isinstance(constraint, NoOverlap):
                load.update(constraint.intervals)
            elif isinstance(constraint, LevelBound):
                load.update({part.interval: 2 for _, part in constraint.level.parts() if isinstance(part, Pulse)})
        for alternative in self._alternatives:
            roles.update([(alternative.head, True), *((option, False) for option in alternative.members)])
            tied[alternative.head] += alternative.members
            for option in alternative.members:
                tied[option].append(alternative.head)
        found = {interval for (interval, _), count in roles.items() if count > 1}
        for interval in self._preemption.intervals:
            lineage = self._lineage(interval)
            if sum(load[interval] for interval in lineage) > 1 or lineage[-1] in self._head_of:
                found.add(interval)
        stack = list(found)
        while stack:
            fresh = set(tied[stack.pop()]) - found
            stack += fresh
            found |= fresh
        return found

    def _cut(self, intricate: set[IntervalVar]) -> None:
        problem = self._problem
        most = {interval: problem.store.declared(problem.size(interval))[1] for interval in self._preemption.intervals}
        alternatives, changed = (
            [alternative for alternative in self._alternatives if alternative.head in intricate],
            True,
        )
        while changed:
            before = dict(most)
            for group in alternatives:
                most[group.head] = min(most[group.head], max((most[option] for option in group.members), default=0))
                most |= {option: min(most[option], most[group.head]) for option in group.members}
            changed = most != before
        for interval in self._preemption.intervals:
            if interval in intricate:
                self._pieces.cut(interval, most[interval], self._calendars[interval])
        for alternative in alternatives:
            self._pieces.tie(alternative)

    def _leaves(self, interval: IntervalVar) -> Iterator[IntervalVar]:
        stack = [interval]
        while stack:
            task = stack.pop()
            if task in self._pieces.of:
                yield from self._pieces.of[task]
            elif task in self._options:
                stack += reversed(self._options[task])
            else:
                yield task

    def _post_machine(self, intervals: list[IntervalVar], name: str | None) -> None:
        problem, jobs = self._problem, list(map(self._job, intervals))
        self._machines.append(jobs)
        ordinary = [interval for interval in intervals if not interval.preemptive]
        own = tuple(interval for interval in ordinary if interval.owner is not None)  # not pieces
        if len(own) > 1 and any(interval.windows()[2][0] == 0 for interval in own):
            problem.require(NoOverlap(own, name))  # it has no work, yet keeps out of the other ordinary intervals
        elif len(ordinary) > 1:
            problem.suggest(NoOverlap(tuple(ordinary), name))
        if len(jobs) > 1 or any(job.calendar for job in jobs):
            problem.require(SharedMachine(tuple(jobs), name))

    def _job(self, interval: IntervalVar) -> Job:
        task = self._problem.task(interval)
        if not interval.preemptive:
            return Job(interval, task, None, False)
        calendars = [calendar for task in self._lineage(interval) for calendar in self._calendars[task]]
        key = tuple(map(id, calendars))
        if calendars and key not in self._combined:
            self._combined[key] = reduce(_both_open, calendars, StepFunction([(-LIMIT, 1)]))
        work = task._replace(length=self._problem.size(interval))
        return Job(interval, work, self._combined.get(key), interval not in self._loose)

    def blemishes(self, solution: Solution) -> int:
        """Its interruptions."""
        return sum(len(value.parts[1:]) for value in solution.intervals.values())

    def tie_break(self, solution: Solution) -> Expression | None:
        """It is for the intervals whose first and last unit of work the search places, so that no layout moves them."""
        leaves = (interval for interval in self._preemption.intervals if interval not in self._options)
        fixed = [leaf for leaf in leaves if leaf.size[1] > 1 and (leaf in self._pieces.of or leaf not in self._loose)]
        if all(len(solution[leaf].parts) < 2 for leaf in fixed):
            return None
        return Sum(tuple((1, length_of(leaf) > size_of(leaf)) for leaf in fixed))

    def postsolve(self, values: dict[IntervalVar, IntervalValue], value: Callable[[int], int]) -> None:
        def holds(literal: int) -> bool:
            return value(view_of(literal)) >= value_of(literal)

        for interval, pieces in self._pieces.of.items():
            tasks = [task for task in map(self._problem.task, pieces) if holds(task.presence)]
            parts = merged([(value(task.start), value(task.end)) for task in tasks])
            values[interval] = values[interval].with_parts(parts)
        postsolve = Postsolve(self._view, values, self._loose, self._lineage)
        if self._open_shop:
            for interval, parts in self._open_shop.parts().items():
                postsolve.give(interval, parts)
        else:
            postsolve.lay_out([[job for job in jobs if holds(job.task.presence)] for jobs in self._machines], value)


def _both_open(first: StepFunction, second: StepFunction) -> StepFunction:
    times = sorted({*first.times, *second.times})
    return StepFunction((time, int(bool(first(time) and second(time)))) for time in times)
