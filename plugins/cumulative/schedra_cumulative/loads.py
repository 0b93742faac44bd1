"""Brings every bound on a level to one form: tasks with heights, whose sum never exceeds a capacity."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from attrs import frozen

from schedra import ModelError, StepFunction
from schedra.model import (
    FOREVER,
    LIMIT,
    Capacity,
    Expression,
    FixedPart,
    IntervalVar,
    Level,
    LevelBound,
    Part,
    Pulse,
    Step,
)
from schedra.plugin import INFINITY, TRUE, Problem, Task, constant, minus, plus, value_of, view_of

Ceiling = tuple[int, int, int]
"""From one time to another, at most this much."""


@frozen
class Load:
    tasks: list[Task]
    heights: list[int]
    """Terms, the largest first. None can change its sign."""
    capacity: int


def loads_of(problem: Problem, bounds: Sequence[LevelBound]) -> Iterator[Load]:
    """What some bounds on one level come to, leaving out those that cannot be broken."""
    for sign in (1, -1):
        side = _Side(problem, bounds[0].level, sign)
        ceilings: list[Ceiling] = [] if sign > 0 else [(-LIMIT, FOREVER, 0)]
        for bound in bounds:
            limit = bound.high if sign > 0 else bound.low
            if isinstance(limit, Expression):
                yield side.under_variable(problem.term(limit if sign > 0 else -limit))
            elif isinstance(limit, StepFunction):
                ceilings += [(start, end, sign * value) for start, end, value in limit.pieces(-LIMIT, FOREVER)]
            elif limit is not None and isinstance(bound.during, IntervalVar):
                yield from side.under_during(sign * limit, problem.task(bound.during))
            elif limit is not None:
                ceilings.append((*bound.window(), sign * limit))
        yield from side.under(ceilings)


def whole_load(problem: Problem, resource: Capacity) -> Load:
    """With all of the capacity, also what the pulses cannot use. Each fixed task has its true length."""
    side, capacity = _Side(problem, resource.level, 1), resource.capacity
    if isinstance(capacity, StepFunction):
        load = side.under_all(list(capacity.pieces(-LIMIT, FOREVER)))
    else:
        load = side.under_variable(constant(capacity) if isinstance(capacity, int) else problem.term(capacity))
    entries = []
    for task, height in zip(load.tasks, load.heights, strict=True):
        if view_of(task.start) > 1:
            entries.append((task, height))
            continue
        start, end = value_of(task.start), min(value_of(task.end), LIMIT)
        height = constant(min(value_of(height), max(problem.store.declared(load.capacity)[1], 0) + 1))
        halves = [(a, b) for a, b in ((start, min(end, 0)), (max(start, 0), end)) if a < b]
        entries += [(Task(constant(a), constant(b), constant(b - a), TRUE), height) for a, b in halves]
    return Load([task for task, _ in entries], [height for _, height in entries], load.capacity)


class _Side:
    """A level, or minus a level, which is to stay low."""

    def __init__(self, problem: Problem, level: Level, sign: int) -> None:
        self._problem, self._level, self._sign = problem, level, sign
        self._fixed_changes: Counter[int] = Counter()
        constant_heights: Counter[tuple[IntervalVar, str]] = Counter()
        self._parts: list[tuple[IntervalVar, str, int]] = []
        for part_sign, part in level.parts():
            if isinstance(part, FixedPart) and isinstance(part.height, int):
                self._fixed_changes[part.start] += sign * part_sign * part.height
                self._fixed_changes[part.end] -= sign * part_sign * part.height
            elif isinstance(part.height, int):
                constant_heights[_place(part)] += sign * part_sign * part.height
            else:
                height = problem.integer(part.height)
                self._parts.append((*_place(part), height if sign == part_sign else minus(height)))
        self._parts += [(*place, self._constant(height)) for place, height in constant_heights.items() if height]
        ranges = [problem.store.declared(height) for _, _, height in self._parts]
        self._lowest, self._highest = sum(min(low, 0) for low, _ in ranges), sum(max(high, 0) for _, high in ranges)

    def under(self, ceilings: list[Ceiling]) -> Iterator[Load]:
        """The fixed parts and the ceilings merge into one row of fixed tasks, under the highest room there ever is."""
        rooms = [
            (start, end, max(self._lowest - 1, min(room, self._highest))) for start, end, room in self._rooms(ceilings)
        ]
        if any(room < self._highest for _, _, room in rooms):
            top = max(room for _, _, room in rooms)
            yield self._load(rooms, top, self._constant(top), [])

    def under_all(self, ceilings: list[Ceiling]) -> Load:
        rooms = [(start, end, max(room, -1)) for start, end, room in self._rooms(ceilings)]
        top = max(room for _, _, room in rooms)
        return self._load(rooms, top, self._constant(top), [])

    def under_variable(self, capacity: int) -> Load:
        rooms = list(self._rooms([(-LIMIT, FOREVER, 0)]))
        top = max(room for _, _, room in rooms)
        self._constant(top + value_of(capacity))  # the sum must fit a term
        return self._load(rooms, top, plus(capacity, top), [])

    def under_during(self, ceiling: int, during: Task) -> Iterator[Load]:
        """The interval takes up the room between the ceiling and the most that the level can ever be."""
        rooms = list(self._rooms([(-LIMIT, FOREVER, 0)]))
        top = max(room for _, _, room in rooms)
        most = self._highest - min(room for _, _, room in rooms) if self._sign > 0 else 0
        if ceiling < most:
            yield self._load(rooms, top, self._constant(most + top), [(during, self._constant(most - ceiling))])

    def _rooms(self, ceilings: list[Ceiling]) -> Iterator[Ceiling]:
        """All of time in stretches, each with the lowest ceiling over it less the fixed parts."""
        times = sorted({-LIMIT, FOREVER, *self._fixed_changes, *(time for ceiling in ceilings for time in ceiling[:2])})
        coming, overhead, fixed = sorted(ceilings, reverse=True), [(INFINITY, FOREVER)], 0
        for start, end in pairwise(times):
            while coming and coming[-1][0] <= start:
                _, until, value = coming.pop()
                heapq.heappush(overhead, (value, until))
            while overhead[0][1] <= start:
                heapq.heappop(overhead)
            fixed += self._fixed_changes[start]
            yield start, end, overhead[0][0] - fixed

    def _load(self, rooms: Iterable[Ceiling], top: int, capacity: int, extra: list[tuple[Task, int]]) -> Load:
        store = self._problem.store
        entries = [(self._task(interval, point), height) for interval, point, height in self._parts] + extra
        entries = [(task, height) for task, height in entries if store.declared(task.length)[1] > 0]
        entries.sort(key=lambda entry: -max(map(abs, store.declared(entry[1]))))
        fixed = [
            (Task(constant(start), constant(end), constant(1), TRUE), self._constant(top - room))
            for start, end, room in rooms
            if room < top
        ]
        return Load([task for task, _ in fixed + entries], [height for _, height in fixed + entries], capacity)

    def _task(self, interval: IntervalVar, point: str) -> Task:
        """A step is a task that never ends. That end must be as optional as its start."""
        task = self._problem.task(interval)
        if not point:
            return task
        zero = self._problem.new_variable(0, 0, task.presence) if interval.optional else constant(0)
        return Task(getattr(task, point), plus(zero, FOREVER), constant(1), task.presence)

    def _constant(self, value: int) -> int:
        if abs(value) > LIMIT + 1:
            raise ModelError(f"the level {repr(self._level)[:150]} could pass the limit of ±2^38 ({LIMIT})")
        return constant(value)


def _place(part: Part) -> tuple[IntervalVar, str]:
    assert isinstance(part, Pulse | Step)
    return part.interval, part.point if isinstance(part, Step) else ""
