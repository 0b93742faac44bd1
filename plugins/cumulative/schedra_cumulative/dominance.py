"""Immediate scheduling, single incompatibility and incompatible set decomposition (Baptiste, C.3.3).

They run before the search. Each step turns any schedule that obeys the earlier steps into one that obeys this step too
and ends no later, so one best schedule obeys them all. Intervals of length 0 only pass precedences and releases on.
Among those best schedules, `ImmediateScheduling` then keeps the one with the least starts throughout the search.
"""

from collections.abc import Iterator
from itertools import pairwise

from sortedcontainers import SortedDict

from schedra.model import IntervalVar, Model
from schedra.plugin import TRUE, Arc, Problem, Task, at_most, constant
from schedra_cumulative.immediate import ImmediateScheduling
from schedra_cumulative.incompatibility import MOST_ACTIVITIES, Incompatibilities, activities_of, lowest, members
from schedra_cumulative.plain_project import is_plain_project

NAME = "cumulative.dominance"
MOST_STEPS = 300_000
"""On a large project the rules stop short of their fixpoint."""


class Dominance:
    """Fixes `starts`, and finds `cuts`: two sets, of which the first ends before the second starts.

    The rules work on the `stage`: the activities that are not fixed and come before every cut that is still ahead.
    """

    def __init__(self, graph: Incompatibilities) -> None:
        self.starts: dict[int, int] = {}
        self.cuts: list[tuple[int, int]] = []
        self._graph, self._steps = graph, 0
        self._stage, self._next_stages = graph.everything, list[int]()
        self._index = {activity: k for k, activity in enumerate(graph.activities)}
        self._lengths = {interval: interval.windows()[2][0] for interval in graph.network.order}

        releases = graph.network.releases()
        self._releases = [releases[activity] for activity in graph.activities]
        self._earliest = self._releases[:]
        self._all_releases = releases
        self._busy_until = origin = min(self._releases)

        self._uses: list[list[tuple[_Usage, int]]] = [[] for _ in graph.activities]
        for resource in graph.resources:
            usage = _Usage(resource.heights, resource.capacity, origin)
            for k, height in resource.heights.items():
                self._uses[k].append((usage, height))

    def run(self) -> None:
        while self._steps < MOST_STEPS and (self._stage or self._open_next_stage()):
            self._update_earliest_starts()
            available = [k for k in members(self._stage) if not self._graph.earlier[k] & self._stage]
            now = min(self._earliest[k] for k in available)
            is_quiet = self._busy_until <= now
            if is_quiet and (self._single_incompatibility(available, now) or self._decomposition(now)):
                continue
            if not self._immediate_scheduling(available):
                break

    def _immediate_scheduling(self, available: list[int]) -> bool:
        """An activity starts at once if it fits beside all that could run before its earliest end."""
        before = self._stage
        for k in available:
            start, end = self._earliest[k], self._earliest[k] + self._graph.lengths[k]
            if self._steps < MOST_STEPS and all(self._all_fit(usage, start, end) for usage, _ in self._uses[k]):
                self._fix(k)
        return self._stage != before

    def _all_fit(self, usage: "_Usage", start: int, end: int) -> bool:
        self._steps += len(usage.heights)
        asked = sum(height for k, height in usage.heights.items() if self._earliest[k] < end and self._stage >> k & 1)
        return usage.first_room(start, end - start, asked) == start

    def _single_incompatibility(self, available: list[int], now: int) -> bool:
        """While nothing runs, an activity that can overlap no other starts at once."""
        for k in available:
            if self._earliest[k] == now and self._stage & ~self._graph.by_any[k] == 1 << k:
                self._fix(k)
                return True
        return False

    def _decomposition(self, now: int) -> bool:
        """While nothing runs, the components go one after another, as far as all their activities are released."""
        stages, rest = [], self._stage
        for component in _components(self._graph, self._stage):
            if component == rest or any(self._releases[k] > now for k in members(component)):
                break
            stages.append(component)
            rest &= ~component
        stages.append(rest)
        self.cuts += pairwise(stages)
        self._stage = stages[0]
        self._next_stages += reversed(stages[1:])
        return len(stages) > 1

    def _fix(self, k: int) -> None:
        start = self.starts[k] = self._earliest[k]
        end = start + self._graph.lengths[k]
        self._stage &= ~(1 << k)
        self._busy_until = max(self._busy_until, end)
        for usage, height in self._uses[k]:
            usage.add(start, end, height)

    def _open_next_stage(self) -> bool:
        self._stage = self._next_stages.pop() if self._next_stages else 0
        for k in members(self._stage):
            self._earliest[k] = max(self._earliest[k], self._busy_until)
        return bool(self._stage)

    def _update_earliest_starts(self) -> None:
        """By precedences, and by the room that the fixed activities leave."""
        network, ends = self._graph.network, dict[IntervalVar, int]()
        for interval in network.order:
            self._steps += 1 + len(network.predecessors[interval])
            start = max([self._all_releases[interval], *(ends[other] for other in network.predecessors[interval])])
            if (k := self._index.get(interval)) is not None:
                start = max(start, self._earliest[k])
                start = self._earliest[k] = self._first_room(k, start) if self._stage >> k & 1 else start
            ends[interval] = start + self._lengths[interval]

    def _first_room(self, k: int, start: int) -> int:
        while start < self._busy_until:
            self._steps += len(self._uses[k])
            rooms = (usage.first_room(start, self._graph.lengths[k], height) for usage, height in self._uses[k])
            if (later := max(rooms, default=start)) == start:
                break
            start = later
        return start


class _Usage:
    """What the fixed activities take of one resource, from each time on."""

    def __init__(self, heights: dict[int, int], capacity: int, origin: int) -> None:
        self.heights, self._capacity = heights, capacity
        self._levels = SortedDict({origin: 0})

    def add(self, start: int, end: int, height: int) -> None:
        levels = self._levels
        for time in (start, end):
            levels[time] = levels[self._step_at(time)]
        for time in list(levels.irange(start, end - 1)):
            levels[time] += height

    def first_room(self, start: int, length: int, height: int) -> int:
        """`start` if `height` more fits from there for `length`. Otherwise a later time, before which it does not."""
        for time in self._levels.irange(self._step_at(start), start + length - 1, reverse=True):
            if self._levels[time] + height > self._capacity:
                return next(self._levels.irange(time + 1), start + length)
        return start

    def _step_at(self, time: int) -> int:
        return next(self._levels.irange(maximum=time, reverse=True))


def _components(graph: Incompatibilities, stage: int) -> Iterator[int]:
    """The strong components in topological order, where an arc means "can overlap, or precedes". Kosaraju's method."""
    finished, unseen = [], stage
    while unseen:
        path = [lowest(unseen)]
        while path:
            unseen &= ~(1 << path[-1])
            if ahead := unseen & (~graph.by_any[path[-1]] | graph.later[path[-1]]):
                path.append(lowest(ahead))
            else:
                finished.append(path.pop())
    for root in reversed(finished):
        component = frontier = stage & 1 << root
        while frontier:
            k = lowest(frontier)
            fresh = stage & ~component & (~graph.by_any[k] | graph.earlier[k])
            component, frontier = component | fresh, frontier & ~(1 << k) | fresh
        if component:
            stage &= ~component
            yield component


def post_dominance(problem: Problem, model: Model) -> None:
    activities = activities_of(problem.view) if problem.optimizing and is_plain_project(problem.view) else []
    if not activities:
        return
    if len(activities) > MOST_ACTIVITIES and not problem.is_named:
        problem.hold_back(f"off: unless it is named, it runs on up to {MOST_ACTIVITIES:,} activities")
        return
    graph = Incompatibilities(problem.view, activities)
    dominance = Dominance(graph)
    dominance.run()

    index = {interval: k for k, interval in enumerate(dict.fromkeys([*activities, *model.intervals]))}
    tasks = [problem.task(interval) for interval in index]
    predecessors = [[index[other] for other in graph.network.predecessors[interval]] for interval in index]
    for k, start in dominance.starts.items():
        problem.add_clause([at_most(tasks[k].start, start)])
    for first, second in dominance.cuts:
        if any(second & ~graph.later[k] for k in members(first)):
            for k in members(second):
                predecessors[k].append(len(tasks))
            predecessors.append(list(members(first)))
            tasks.append(_milestone(problem, [tasks[k] for k in members(first)], [tasks[k] for k in members(second)]))
    problem.add(ImmediateScheduling(tasks, predecessors, graph.resources))


def _milestone(problem: Problem, first: list[Task], second: list[Task]) -> Task:
    """A point in time between two sets of tasks."""
    ends = [problem.store.declared(task.end) for task in first]
    time = problem.new_variable(max(low for low, _ in ends), max(high for _, high in ends))
    for task in first:
        problem.require(Arc(task.end, time, credit=NAME))
    for task in second:
        problem.require(Arc(time, task.start, credit=NAME))
    return Task(time, time, constant(0), TRUE)
