"""Forbidden starts, ends and extents. A start or an end is the extent of the one unit of time next to it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from schedra.model import Forbid, ForbidEnd, ForbidStart, StepFunction
from schedra.plugin import Problem, Task, at_least, at_most, bound_in, constant, minus, native, plus, view_of
from schedra_calendar.rows import LENGTH, Row, TaskRule, mirror_images
from schedra_calendar.stretches import Stretches

BY_LENGTH, BY_END = 0, 1


@native
class StretchRule(TaskRule):
    """A rule on tasks that must each lie within one stretch."""

    stretches: Stretches

    def __init__(self, stretches: Stretches) -> None:
        self.stretches = stretches


@native
class FirstStretch(StretchRule):
    """The task starts no earlier than the first stretch that reaches its earliest end and can hold its least length."""

    def wakers_of(self, task: Task, size: int) -> Iterable[int]:
        return task.start, task.end, task.length

    def enforce(self) -> bool:
        store, stretches, length = self.store, self.stretches, self.store.lower(self.length)
        if view_of(self.length):
            reaching = stretches.first_closing_from(store.lower(self.end))
            if not self.raise_lower(self.start, stretches.opens[reaching], BY_END):
                return False
        holding = stretches.next_holding(stretches.first_closing_from(store.lower(self.start) + length), length)
        return self.raise_lower(self.start, stretches.opens[holding], BY_LENGTH)

    def justify(self, literal: int, note: int, event: int) -> None:
        """Rule out every stretch that opens before the bound."""
        store, stretches = self.store, self.stretches
        allowed = stretches.first_opening_from(bound_in(literal, self.start))
        if note == BY_END:
            store.because(at_least(self.end, stretches.closes[allowed - 1] + 1))
            return
        length = store.lower_at(self.length, event)
        missed = stretches.previous_holding(allowed, length)
        if missed == 0:
            store.because(at_least(self.length, stretches.longest(1, allowed) + 1))
        else:
            store.because(at_least(self.length, length))
            store.because(at_least(self.start, stretches.closes[missed] - length + 1))


@native
class LongestStretch(StretchRule):
    """The task is no longer than the longest part of a stretch between its earliest start and its latest end."""

    def wakers_of(self, task: Task, size: int) -> Iterable[int]:
        return task.start, minus(task.end)

    def enforce(self) -> bool:
        stretches, start, end = self.stretches, self.store.lower(self.start), self.store.upper(self.end)
        first, last = stretches.first_closing_from(start), stretches.first_opening_from(end + 1) - 1
        if first >= last:
            return True  # within one stretch, the window itself is the bound
        head = stretches.closes[first] - max(start, stretches.opens[first])
        tail = min(end, stretches.closes[last]) - stretches.opens[last]
        return self.lower_upper(self.length, max(head, tail, stretches.longest(first + 1, last)))

    def justify(self, literal: int, note: int, event: int) -> None:
        """The window may grow on each side until it takes in a longer part."""
        store, stretches, excess = self.store, self.stretches, 1 - bound_in(literal, minus(self.length))
        second = stretches.first_closing_from(store.lower_at(self.start, event)) + 1
        store.because(at_least(self.start, stretches.closes[stretches.previous_holding(second, excess)] - excess + 1))
        store.because(at_most(self.end, stretches.opens[stretches.next_holding(second, excess)] + excess - 1))


def post_forbid(problem: Problem, constraints: Sequence[Forbid]) -> None:
    by_function = defaultdict[StepFunction, list[Row]](list)
    for constraint in constraints:
        start, end, length, presence = problem.task(constraint.interval)
        if isinstance(constraint, ForbidStart):
            end, length = plus(start, 1), constant(1)
        elif isinstance(constraint, ForbidEnd):
            start, length = plus(end, -1), constant(1)
        by_function[constraint.function].append((start, end, length, presence, length))
    for function, rows in by_function.items():
        stretches = Stretches(function, False)
        FirstStretch(stretches).post_for(problem, rows)
        FirstStretch(Stretches(function, True)).post_for(problem, mirror_images(rows))
        LongestStretch(stretches).post_for(problem, [row for row in rows if view_of(row[LENGTH])])
