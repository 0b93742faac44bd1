"""The eight precedences between the ends of two intervals. Each holds trivially unless both are present."""

from collections.abc import Iterable
from typing import SupportsIndex

from attrs import frozen

from schedra.model.constraint import Constraint, Room
from schedra.model.intervals import IntervalVar, one_interval
from schedra.model.solution import Solution
from schedra.model.values import whole


@frozen(eq=False, repr=False)
class Precedence(Constraint):
    """The `first_point` ("start" or "end") of `first`, plus `delay`, is at or before the `second_point` of `second`."""

    first: IntervalVar
    first_point: str
    second: IntervalVar
    second_point: str
    delay: int
    exact: bool

    def scope(self) -> Iterable[IntervalVar]:
        return self.first, self.second

    def violation(self, solution: Solution) -> str | None:
        first = getattr(solution[self.first], self.first_point)
        second = getattr(solution[self.second], self.second_point)
        if first is None or second is None:
            return None
        if first + self.delay == second or (first + self.delay < second and not self.exact):
            return None
        return (
            f"{self!r} does not hold: {self.first.name} {self.first_point}s at {first} "
            f"and {self.second.name} {self.second_point}s at {second}"
        )

    def room(self) -> Room:
        return Room(units=abs(self.delay) if self.exact else max(self.delay, 0))

    def __repr__(self) -> str:
        name = f"{self.first_point}_{'at' if self.exact else 'before'}_{self.second_point}"
        return f"{name}({self.first.name}, {self.second.name}{f', {self.delay}' if self.delay else ''})"


def _precedence(name: str, a: IntervalVar, b: IntervalVar, delay: SupportsIndex) -> Precedence:
    first_point, relation, second_point = name.split("_")
    a, b = one_interval(a, name), one_interval(b, name)
    lag = whole(delay, f"the delay of {name}({a.name}, {b.name})")
    return Precedence(a, first_point, b, second_point, lag, exact=relation == "at")


def end_before_start(a: IntervalVar, b: IntervalVar, delay: SupportsIndex = 0) -> Constraint:
    """`b` starts at least `delay` after `a` ends."""
    return _precedence("end_before_start", a, b, delay)


def end_before_end(a: IntervalVar, b: IntervalVar, delay: SupportsIndex = 0) -> Constraint:
    """`b` ends at least `delay` after `a` ends."""
    return _precedence("end_before_end", a, b, delay)


def start_before_start(a: IntervalVar, b: IntervalVar, delay: SupportsIndex = 0) -> Constraint:
    """`b` starts at least `delay` after `a` starts."""
    return _precedence("start_before_start", a, b, delay)


def start_before_end(a: IntervalVar, b: IntervalVar, delay: SupportsIndex = 0) -> Constraint:
    """`b` ends at least `delay` after `a` starts."""
    return _precedence("start_before_end", a, b, delay)


def end_at_start(a: IntervalVar, b: IntervalVar, delay: SupportsIndex = 0) -> Constraint:
    """`b` starts exactly `delay` after `a` ends."""
    return _precedence("end_at_start", a, b, delay)


def end_at_end(a: IntervalVar, b: IntervalVar, delay: SupportsIndex = 0) -> Constraint:
    """`b` ends exactly `delay` after `a` ends."""
    return _precedence("end_at_end", a, b, delay)


def start_at_start(a: IntervalVar, b: IntervalVar, delay: SupportsIndex = 0) -> Constraint:
    """`b` starts exactly `delay` after `a` starts."""
    return _precedence("start_at_start", a, b, delay)


def start_at_end(a: IntervalVar, b: IntervalVar, delay: SupportsIndex = 0) -> Constraint:
    """`b` ends exactly `delay` after `a` starts."""
    return _precedence("start_at_end", a, b, delay)
