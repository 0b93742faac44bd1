"""Constraints on levels. Each also keeps its level at 0 or above, at all times."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import Any

from attrs import frozen

from schedra.errors import ModelError
from schedra.model.constraint import Constraint, Room
from schedra.model.expressions import Expression
from schedra.model.intervals import IntervalVar, Window
from schedra.model.levels import FOREVER, FixedPart, Level, Pulse
from schedra.model.solution import Solution
from schedra.model.step_function import StepFunction
from schedra.model.values import LIMIT, brief, whole

Bound = int | Expression | StepFunction


@frozen(eq=False, repr=False)
class LevelBound(Constraint):
    """`low <= level <= high` during an interval if that is present, or a fixed window, or (None) at all times."""

    level: Level
    low: Bound
    high: Bound | None
    during: IntervalVar | Window | None

    def window(self) -> Window:
        """When it applies, unless that is during an interval. A window that reaches the limit goes on for ever."""
        start, end = self.during if isinstance(self.during, tuple) else (-LIMIT, LIMIT)
        return start, FOREVER if end == LIMIT else end

    def scope(self) -> Iterable[IntervalVar | Expression]:
        yield from self.level.scope()
        yield from (one for one in (self.low, self.high, self.during) if isinstance(one, IntervalVar | Expression))

    def violation(self, solution: Solution) -> str | None:
        start, end = solution.placed(self.during) or (0, 0) if isinstance(self.during, IntervalVar) else self.window()
        low, high = (solution[one] if isinstance(one, Expression) else one for one in (self.low, self.high))
        times, levels, negative = self.level._profile(solution)
        edges = [time for bound in (low, high) if isinstance(bound, StepFunction) for time in bound.times]
        inside = times[bisect_left(times, start) : bisect_left(times, end)]
        for time in sorted({start, *inside, *edges, *negative}):
            level = levels[bisect_right(times, time)]
            least, most = (bound(time) if isinstance(bound, StepFunction) else bound for bound in (low, high))
            outside = level < (least or 0) or (most is not None and level > most)
            if level < 0 or (outside and start <= time < end):
                when = "before its first step" if time == -LIMIT else f"at time {time}"
                return f"{brief(self)} does not hold: the level is {level} {when}"
        return None

    def room(self) -> Room | None:
        fixed = [part for _, part in self.level.parts() if isinstance(part, FixedPart)]
        times = [time for part in fixed for time in (part.start, part.end)]
        times += [time for bound in (self.low, self.high) if isinstance(bound, StepFunction) for time in bound.times]
        latest = max(time for time in (0, *times, *self.window()) if time != FOREVER)
        return Room(after=latest) if latest < LIMIT else None

    def __repr__(self) -> str:
        if self.during is not None:
            return f"always_in({self.level!r}, {self.during}, {self.low}, {self.high})"
        bound, relation = (self.low, ">=") if self.high is None else (self.high, "<=")
        return f"{self.level!r} {relation} {f'({bound!r})' if isinstance(bound, Expression) else repr(bound)}"


@frozen(eq=False, repr=False)
class Capacity(LevelBound):
    """The plain kind: a sum of pulses, none subtracted, that never exceeds `capacity`."""

    pulses: tuple[Pulse, ...]
    """Those on intervals. The level may have fixed parts too."""
    capacity: int | Expression | StepFunction


def _bound(given: Any, what: str) -> Bound:
    if isinstance(given, Level):
        raise ModelError(f"{brief(given)} is a level, and cannot bound another: require their difference to be >= 0")
    return given if isinstance(given, Expression | StepFunction) else whole(given, what)


def at_most(level: Level, given: Any) -> LevelBound:
    capacity, parts = _bound(given, "a capacity"), level.parts()
    if all(sign > 0 and isinstance(part, Pulse | FixedPart) for sign, part in parts):
        return Capacity(level, 0, capacity, None, tuple(one for _, one in parts if isinstance(one, Pulse)), capacity)
    return LevelBound(level, 0, capacity, None)


def at_least(level: Level, given: Any) -> LevelBound:
    return LevelBound(level, _bound(given, "the minimum of a level"), None, None)
