"""Forbidden starts, ends and extents. A start or an end is the extent of the one unit of time next to it."""

from collections.abc import Iterable, Sequence
from functools import cache

from schedra.model import Forbid, ForbidEnd, ForbidStart
from schedra.plugin import (
    Cost,
    Problem,
    Propagator,
    Task,
    at_least,
    at_most,
    bound_in,
    constant,
    minus,
    native,
    plus,
    view_of,
)
from schedra_calendar.stretches import Stretches
from schedra_calendar.work import mirror_image

BY_LENGTH, BY_END = 0, 1


@native
class StretchRule(Propagator):
    """A rule on a task that must lie within one stretch. Its terms share one presence, so no reason has to cite it."""

    start: int
    end: int
    length: int
    stretches: Stretches

    cost = Cost.CONSTANT

    def __init__(self, task: Task, stretches: Stretches) -> None:
        self.start, self.end, self.length, self.stretches = task.start, task.end, task.length, stretches

    def watched(self) -> Iterable[int]:
        return self.start, self.end, self.length


@native
class FirstStretch(StretchRule):
    """The task starts no earlier than the first stretch that reaches its earliest end and can hold its least length."""

    def wakers(self) -> Iterable[int]:
        return self.start, self.end, self.length

    def propagate(self) -> bool:
        store, stretches, length = self.store, self.stretches, self.store.lower(self.length)
        if view_of(self.length):
            reaching = stretches.first_closing_from(store.lower(self.end))
            if not self.raise_lower(self.start, stretches.opens[reaching], BY_END):
                return False
        holding = stretches.next_holding(stretches.first_closing_from(store.lower(self.start) + length), length)
        return self.raise_lower(self.start, stretches.opens[holding], BY_LENGTH)

    def explain(self, literal: int, note: int, event: int) -> None:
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

    def wakers(self) -> Iterable[int]:
        return self.start, minus(self.end)

    def propagate(self) -> bool:
        stretches, start, end = self.stretches, self.store.lower(self.start), self.store.upper(self.end)
        first, last = stretches.first_closing_from(start), stretches.first_opening_from(end + 1) - 1
        if first >= last:
            return True  # within one stretch, the window itself is the bound
        head = stretches.closes[first] - max(start, stretches.opens[first])
        tail = min(end, stretches.closes[last]) - stretches.opens[last]
        return self.lower_upper(self.length, max(head, tail, stretches.longest(first + 1, last)))

    def explain(self, literal: int, note: int, event: int) -> None:
        """The window may grow on each side until it takes in a longer part."""
        store, stretches, excess = self.store, self.stretches, 1 - bound_in(literal, minus(self.length))
        second = stretches.first_closing_from(store.lower_at(self.start, event)) + 1
        store.because(at_least(self.start, stretches.closes[stretches.previous_holding(second, excess)] - excess + 1))
        store.because(at_most(self.end, stretches.opens[stretches.next_holding(second, excess)] + excess - 1))


def post_forbid(problem: Problem, constraints: Sequence[Forbid]) -> None:
    stretches = cache(Stretches)
    for constraint in constraints:
        task, function = problem.task(constraint.interval), constraint.function
        if isinstance(constraint, ForbidStart):
            task = Task(task.start, plus(task.start, 1), constant(1), task.presence)
        elif isinstance(constraint, ForbidEnd):
            task = Task(plus(task.end, -1), task.end, constant(1), task.presence)
        problem.add(FirstStretch(task, stretches(function, False)))
        problem.add(FirstStretch(mirror_image(task), stretches(function, True)))
        if view_of(task.length):
            problem.add(LongestStretch(task, stretches(function, False)))
