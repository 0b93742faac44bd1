"""Levels: amounts that change over time, such as the use of a crew."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from numbers import Integral
from typing import Any, NoReturn, SupportsIndex

from attrs import frozen

from schedra.errors import ModelError
from schedra.model.constraint import Constraint
from schedra.model.intervals import IntervalVar, one_interval
from schedra.model.solution import Solution
from schedra.model.values import brief, whole


class Level:
    """A function of time: a pulse, or a sum of levels."""

    __slots__ = ()
    __array_ufunc__ = None

    def pulses(self) -> tuple[Pulse, ...]:
        found, stack = [], [self]
        while stack:
            level = stack.pop()
            if isinstance(level, Pulse):
                found.append(level)
            elif isinstance(level, LevelSum):
                stack += level.right, level.left
        return tuple(found)

    def __add__(self, other: Any) -> Level:
        if isinstance(other, Level):
            return LevelSum(self, other)
        if isinstance(other, Integral) and other == 0:  # where `sum` begins
            return self
        raise ModelError(f"only another level can be added to {brief(self)}, not {brief(other)}")

    __radd__ = __add__

    def __le__(self, capacity: SupportsIndex) -> Constraint:
        return Capacity(self.pulses(), whole(capacity, "a capacity"))

    def _unsupported(self, *_: object) -> NoReturn:
        raise ModelError(f"{brief(self)} is a level: it can only be added to other levels, and bounded with <=")

    __lt__ = __gt__ = __ge__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = _unsupported


@frozen(eq=False, repr=False)
class Pulse(Level):
    interval: IntervalVar
    height: int

    def __repr__(self) -> str:
        return f"pulse({self.interval.name}, {self.height})"


@frozen(eq=False, repr=False)
class LevelSum(Level):
    left: Level
    right: Level

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.pulses()))


@frozen(eq=False, repr=False)
class Capacity(Constraint):
    """At no time do the pulses add up to more than `capacity`."""

    pulses: tuple[Pulse, ...]
    capacity: int

    def scope(self) -> Iterable[IntervalVar]:
        return (one.interval for one in self.pulses)

    def violation(self, solution: Solution) -> str | None:
        if self.capacity < 0:
            return f"{brief(self)} does not hold: the capacity is negative"
        changes: Counter[int] = Counter()
        for one in self.pulses:
            for start, end in solution[one.interval].parts:
                changes[start] += one.height
                changes[end] -= one.height
        level = 0
        for time in sorted(changes):
            level += changes[time]
            if level > self.capacity:
                return f"{brief(self)} does not hold: the level is {level} at time {time}"
        return None

    def __repr__(self) -> str:
        return f"{' + '.join(map(repr, self.pulses))} <= {self.capacity}"


def pulse(a: IntervalVar, height: SupportsIndex) -> Level:
    """A level that is `height` while `a` runs, and 0 elsewhere."""
    interval = one_interval(a, "pulse")
    return Pulse(interval, whole(height, f"the height of the pulse of {interval.name}", least=0))
