"""Which activities can never overlap, by the model's own data (Baptiste, C.3.2).

A set of activities is an integer with one bit for each.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from operator import or_
from random import Random
from weakref import WeakKeyDictionary

from attrs import frozen

from schedra.model import IntervalVar, Precedence
from schedra.plugin import Problem, ScheduleView

MOST_ACTIVITIES = 4096
"""No graph is larger, since it takes a few bits for each pair."""
SAMPLE = 1024

_ratios: WeakKeyDictionary[Problem, float] = WeakKeyDictionary()


@frozen
class Resource:
    heights: dict[int, int]
    """By activity, the least that it takes."""
    capacity: int
    """The most that there ever is."""


class Incompatibilities:
    """For each of some `activities_of` a model, the others that it cannot overlap if both are present."""

    def __init__(self, view: ScheduleView, activities: Sequence[IntervalVar]) -> None:
        windows = [activity.windows() for activity in activities]
        self.activities, self.everything = activities, (1 << len(activities)) - 1
        self._index = {activity: k for k, activity in enumerate(activities)}
        self.lengths = [length[0] for _, _, length in windows]

        self.resources = list(self._resources(view))
        self.by_capacity = [0] * len(activities)
        for resource in self.resources:
            higher = _Above(resource.heights.items())
            for k, height in resource.heights.items():
                self.by_capacity[k] |= higher.than(resource.capacity - height) & ~(1 << k)

        self.network = Network(view)
        self.earlier = self._closure(self.network.order, self.network.predecessors)
        self.later = self._closure(self.network.order[::-1], self.network.successors)

        released = _Above((k, start[0]) for k, (start, _, _) in enumerate(windows))
        due = _Above((k, -end[1]) for k, (_, end, _) in enumerate(windows))
        by_time = [released.than(end[1] - 1) | due.than(-start[0] - 1) for start, end, _ in windows]
        self.by_any = [
            (self.by_capacity[k] | self.earlier[k] | self.later[k] | by_time[k]) & ~(1 << k)
            for k in range(len(activities))
        ]

    def _resources(self, view: ScheduleView) -> Iterator[Resource]:
        """The head of an alternative takes what the least demanding option does, unless an option is shared."""
        alternatives = view.alternatives.constraints
        uses = Counter(option for alternative in alternatives for option in alternative.members)
        by_first_option = {
            alternative.members[0]: alternative
            for alternative in alternatives
            if {uses[o] for o in alternative.members} == {1}
        }
        for own, capacity in _demands(view):
            heights = own.copy()
            for alternative in (by_first_option[interval] for interval in own if interval in by_first_option):
                heights[alternative.head] += min(own[option] for option in alternative.members)
            yield Resource(
                {self._index[interval]: h for interval, h in heights.items() if h and interval in self._index}, capacity
            )

    def _closure(self, order: Iterable[IntervalVar], neighbours: dict[IntervalVar, list[IntervalVar]]) -> list[int]:
        """A chain of precedences does not pass through an interval that may be absent."""
        reached, passed_on = [0] * len(self.activities), dict[IntervalVar, int]()
        for interval in order:
            behind = 0
            for neighbour in neighbours[interval]:
                behind |= passed_on.get(neighbour, 0)
            passed_on[interval] = 0 if interval.optional else behind
            if interval in self._index:
                reached[self._index[interval]] = behind
                passed_on[interval] |= 1 << self._index[interval]
        return reached


class Network:
    """The pairs in which, by one precedence, the first interval ends by the time the second starts."""

    def __init__(self, view: ScheduleView) -> None:
        intervals = view.intervals
        self.predecessors: dict[IntervalVar, list[IntervalVar]] = {interval: [] for interval in intervals}
        self.successors: dict[IntervalVar, list[IntervalVar]] = {interval: [] for interval in intervals}
        for first, second in (pair for lag in view.lags.constraints for pair in _ordered(lag)):
            self.predecessors[second].append(first)
            self.successors[first].append(second)
        waiting = {interval: len(before) for interval, before in self.predecessors.items()}
        self.order = [interval for interval in intervals if not waiting[interval]]
        """Topological. It lacks whatever lies on a cycle or after one."""
        for interval in self.order:
            for successor in self.successors[interval]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    self.order.append(successor)

    def releases(self) -> dict[IntervalVar, int]:
        """For each interval, the latest release time of itself and of all that precede it."""
        releases: dict[IntervalVar, int] = {}
        for interval in self.order:
            releases[interval] = max(
                [interval.windows()[0][0], *map(releases.__getitem__, self.predecessors[interval])]
            )
        return releases


class _Above:
    """The sets of activities whose key exceeds some value."""

    def __init__(self, keyed: Iterable[tuple[int, int]]) -> None:
        ranked = sorted((key, k) for k, key in keyed)
        self._keys = [key for key, _ in ranked]
        self._sets = list(accumulate((1 << k for _, k in reversed(ranked)), or_, initial=0))[::-1]

    def than(self, value: int) -> int:
        return self._sets[bisect_right(self._keys, value)]


def activities_of(view: ScheduleView) -> list[IntervalVar]:
    """The intervals that surely take time. The head of an alternative stands for its options."""
    options = {option for alternative in view.alternatives for option in alternative.members}
    return [interval for interval in view.intervals if interval not in options and interval.windows()[2][0] > 0]


def members(activities: int) -> Iterator[int]:
    while activities:
        yield lowest(activities)
        activities &= activities - 1


def lowest(activities: int) -> int:
    return (activities & -activities).bit_length() - 1


def disjunction_ratio(problem: Problem) -> float:
    """The share of the pairs of activities that can never overlap. On a large model, a fixed sample gives it."""
    if problem not in _ratios:
        activities = activities_of(problem.view)
        if len(activities) > SAMPLE:
            activities = Random(0).sample(activities, SAMPLE)
        apart = sum(others.bit_count() for others in Incompatibilities(problem.view, activities).by_any)
        _ratios[problem] = apart / max(len(activities) * (len(activities) - 1), 1)
    return _ratios[problem]


def _ordered(precedence: Precedence) -> Iterator[tuple[IntervalVar, IntervalVar]]:
    def slack(first: IntervalVar, first_point: str, second: IntervalVar, second_point: str, delay: int) -> int:
        delay -= first.windows()[2][1] if first_point == "start" else 0
        return delay - (second.windows()[2][1] if second_point == "end" else 0)

    first, second = (precedence.first, precedence.first_point), (precedence.second, precedence.second_point)
    if slack(*first, *second, precedence.delay) >= 0:
        yield precedence.first, precedence.second
    elif precedence.exact and slack(*second, *first, -precedence.delay) >= 0:
        yield precedence.second, precedence.first


def _demands(view: ScheduleView) -> Iterator[tuple[Counter[IntervalVar], int]]:
    yield from ((Counter(machine.intervals), 1) for machine in view.machines if _is_whole(machine.intervals))
    for level in view.capacities:
        heights = Counter[IntervalVar]()
        for task, amount in zip(level.tasks.tolist(), level.amount.tolist(), strict=True):
            heights[view.intervals[task]] += amount
        if _is_whole(heights):
            yield heights, level.highest


def _is_whole(intervals: Iterable[IntervalVar]) -> bool:
    """Preemptive intervals can overlap from start to end, whatever they hold."""
    return not any(interval.preemptive for interval in intervals)
