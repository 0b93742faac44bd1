"""Turns a model's `Preemption` into shared machines, pools and pieces, and finds the parts of a solution."""

from collections.abc import Callable, Iterator
from functools import reduce

from schedra import length_of, size_of
from schedra.model import (
    LIMIT,
    Capacity,
    Elastic,
    ElasticCapacity,
    Expression,
    FixedPart,
    ForbidExtent,
    IntervalValue,
    IntervalVar,
    LevelBound,
    NoOverlap,
    Preemption,
    Solution,
    StepFunction,
    Sum,
)
from schedra.plugin import Arc, Job, Problem, Reformulator, ScheduleView, SharedMachine, at_most, value_of, view_of
from schedra_preemptive.parts.division import Division
from schedra_preemptive.parts.layout import merged
from schedra_preemptive.parts.open_shop import OpenShop
from schedra_preemptive.parts.pieces import Pieces
from schedra_preemptive.parts.postsolve import Postsolve
from schedra_preemptive.parts.windows import shrinkable
from schedra_preemptive.sharing.grouping import lane_of, linked, pool_of
from schedra_preemptive.sharing.pool import Pool


class Preemptions(Reformulator):
    """The head of an alternative hands its machine and calendars down to its options.

    An option that then holds one machine at most is a job of that machine, and any other a job of a pool. `Division`
    says which work is cut into pieces instead.
    """

    def __init__(self, view: ScheduleView, preemption: Preemption, optimizing: bool) -> None:
        self._view, self._preemption, self._division = view, preemption, Division(preemption)
        self._loose = shrinkable(view, self._division.pooled) if optimizing else set()
        self.windows = self._loose.difference(view.intervals[option] for option in view.alternatives.member.tolist())
        self._alternatives, self._lineage = self._division.alternatives, self._division.lineage
        self._options = {alternative.head: alternative.members for alternative in self._alternatives}
        self._calendars = {
            interval: [interval.intensity] if interval.intensity else [] for interval in preemption.intervals
        }
        for constraint in preemption.constraints:
            if isinstance(constraint, ForbidExtent):
                self._calendars[constraint.interval].append(constraint.function)
        self._combined: dict[tuple[int, ...], StepFunction] = {}
        self._open_shop = OpenShop.of(view, self._loose)
        self._machines: list[list[Job]] = []
        self._pools: list[tuple[Pool, int]] = []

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
            self._cut(self._division.cut)
            self._post_pools()
        for constraint in self._preemption.constraints:
            if isinstance(constraint, LevelBound):
                self._post_level(constraint)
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

    def _post_pools(self) -> None:
        constraints = self._preemption.constraints if self._division.pooled else ()
        for resources in linked([item for item in constraints if isinstance(item, NoOverlap | Capacity)], self._leaves):
            pool = pool_of(self._problem, resources, self._leaves, self._job)
            self._pools.append((pool, lane_of(self._problem.store, pool)))
            self._problem.require(pool)

    def _post_level(self, bound: LevelBound) -> None:
        """Beside a pool, the elastic rule sees each preemptive job as a partially elastic activity."""
        problem, bound = self._problem, self._pieces.bound(bound)
        if not isinstance(bound, Capacity) or not any(pulse.interval.preemptive for pulse in bound.pulses):
            problem.require(bound)
            return
        fixed = sum((part for _, part in bound.level.parts() if isinstance(part, FixedPart)), FixedPart(0, 0, height=0))
        problem.require(fixed <= bound.capacity)
        base = sum((pulse for pulse in bound.pulses if not pulse.interval.preemptive), fixed) <= bound.capacity
        assert isinstance(base, Capacity)
        activities = tuple(
            Elastic(leaf, energy, pulse.least_height)
            for pulse in bound.pulses
            for leaf in self._leaves(pulse.interval)
            if leaf.preemptive and 0 < (energy := leaf.size[0] * pulse.least_height) <= LIMIT
        )
        relaxed = ElasticCapacity(activities, base)
        problem.suggest(relaxed if activities and relaxed.is_within_limits else base)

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
            return
        for pool, lane in self._pools:
            from schedra_preemptive.sharing.layout import lay_out_pool

            for interval, parts in lay_out_pool(pool, lane, value).items():
                postsolve.give(interval, parts)
        pooled = {job.interval for pool, _ in self._pools for job in pool.jobs if job.interval.preemptive}
        machines = [jobs for jobs in self._machines if not any(job.interval in pooled for job in jobs)]
        postsolve.lay_out([[job for job in jobs if holds(job.task.presence)] for jobs in machines], value)


def _both_open(first: StepFunction, second: StepFunction) -> StepFunction:
    times = sorted({*first.times, *second.times})
    return StepFunction((time, int(bool(first(time) and second(time)))) for time in times)
