"""Levels, such as the use of a crew or the content of a tank, and their bounds. Each bound also keeps them >= 0."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from numbers import Integral
from typing import Any, NoReturn, SupportsIndex

from attrs import evolve, field, frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description, Excerpt, Room
from schedra.language.data.step_function import StepFunction
from schedra.language.expressions import Expression, Hidden, Operand
from schedra.language.forms import Record, saved_form
from schedra.language.intervals import IntervalVar, Window, interval_or_window
from schedra.language.solution import Solution, derived
from schedra.language.values import LIMIT, brief, show_range, whole, whole_range

FOREVER = LIMIT + 1
Bound = int | Expression | StepFunction


class Level:
    """A function of time: pulses and steps, added and subtracted."""

    __slots__ = ()
    __array_ufunc__ = None
    compares_with_expressions = True

    def parts(self) -> list[tuple[int, Part]]:
        """Its pulses and steps, each with its sign."""
        found, stack = [], [(1, self)]
        while stack:
            sign, level = stack.pop()
            if isinstance(level, Part):
                found.append((sign, level))
            elif isinstance(level, LevelSum):
                stack += [(sign * inner, term) for inner, term in reversed(level.terms)]
        return found

    def scope(self) -> list[IntervalVar | Expression]:
        """The intervals and the variable heights of its parts."""
        return [item for _, part in self.parts() for item in part.scope()]

    def changes(self, solution: Solution) -> Counter[int]:
        """By how much it changes at each time."""
        changes: Counter[int] = Counter()
        for sign, part in self.parts():
            height = sign * (part.height if isinstance(part.height, int) else solution[part.height])
            for start, end in part.stretches(solution):
                changes[start] += height
                changes[end] -= height
        del changes[FOREVER]
        return changes

    def _profile(self, solution: Solution) -> tuple[list[int], list[int], list[int]]:
        """The times of its changes, its value before them and after each, and the first time when it is negative."""
        changes = self.changes(solution)
        times = sorted(changes)
        levels = list(accumulate(map(changes.__getitem__, times), initial=0))
        return times, levels, [time for time, level in zip(times, levels[1:], strict=True) if level < 0][:1]

    def _near(self, excerpt: Excerpt) -> Level:
        """The parts that matter within the excerpt's window. Steps that are over by then become one."""
        (begin, end), (fixed, own, intervals) = excerpt.window, self._by_kind()
        over = [own[k] for k in excerpt.past(intervals)] if any(isinstance(part, Step) for _, part in own) else []
        base = sum(sign * part.least_height for sign, part in over if isinstance(part, Step))
        base += sum(sign * part.least_height for sign, part in fixed if part.start < begin and part.end == FOREVER)
        parts = [own[k] for k in excerpt.near(intervals)]
        parts += [
            (s, part)
            for s, part in fixed
            if part.start <= end and begin <= (part.start if part.end == FOREVER else part.end)
        ]
        parts += [(1 if base > 0 else -1, FixedPart(-LIMIT, FOREVER, height=abs(base)))] * bool(base)
        return LevelSum(tuple(parts))

    def _by_kind(self) -> tuple[list[tuple[int, FixedPart]], list[tuple[int, Part]], tuple[IntervalVar, ...]]:
        """Its fixed parts, those on intervals, and these intervals."""
        own = [(sign, part) for sign, part in self.parts() if isinstance(part, Pulse | Step)]
        fixed = [(sign, part) for sign, part in self.parts() if isinstance(part, FixedPart)]
        return fixed, list(own), tuple(part.interval for _, part in own)

    def value_in(self, solution: Solution) -> StepFunction:
        times, levels, _ = self._profile(solution)
        return StepFunction(zip(times, levels[1:], strict=True))

    def __add__(self, other: Any) -> Level:
        return self._joined(1, 1, other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Level:
        return self._joined(1, -1, other)

    def __rsub__(self, other: Any) -> Level:
        return self._joined(-1, 1, other)

    def __neg__(self) -> Level:
        return LevelSum(((-1, self),))

    def _joined(self, sign: int, other_sign: int, other: Any) -> Level:
        if isinstance(other, Level):
            return LevelSum(((sign, self), (other_sign, other)))
        if hasattr(other, "takes_levels"):
            return NotImplemented
        if isinstance(other, Integral) and other == 0:  # where `sum` begins
            return self if sign > 0 else -self
        raise ModelError(f"only another level can be added to {brief(self)}, not {brief(other)}: see step_at")

    def __le__(self, capacity: Operand | StepFunction) -> Constraint:
        return _at_most(self, capacity)

    def __ge__(self, minimum: Operand | StepFunction) -> Constraint:
        return _at_least(self, minimum)

    def _unsupported(self, *_: object) -> NoReturn:
        raise ModelError(f"{brief(self)} is a level: it takes + and - with other levels, <=, >= and always_in")

    __lt__ = __gt__ = __mul__ = __rmul__ = _unsupported

    def __eq__(self, other: object) -> bool:
        return self._unsupported() if isinstance(other, Integral | Expression) else self is other

    __hash__ = object.__hash__


@frozen(eq=False, repr=False)
class LevelSum(Level):
    """Remembers its parts, because hundreds of `always_in` may each ask for them."""

    terms: tuple[tuple[int, Level], ...]

    def parts(self) -> list[tuple[int, Part]]:
        return list(self._parts)

    def scope(self) -> list[IntervalVar | Expression]:
        return list(self._scope)

    def _by_kind(self) -> Any:
        return self._sorted

    @cached_property
    def _sorted(self) -> Any:
        return Level._by_kind(self)

    @cached_property
    def _parts(self) -> list[tuple[int, Part]]:
        return Level.parts(self)

    @cached_property
    def _scope(self) -> list[IntervalVar | Expression]:
        return Level.scope(self)

    def __repr__(self) -> str:
        text = "".join(f" {'+' if sign > 0 else '-'} {part!r}" for sign, part in self.parts())
        return text[3:] if text.startswith(" +") else f"-{text[3:]}"


@frozen(eq=False, repr=False)
class Part(Level):
    """A `height`, which the solver chooses if it is a variable, over some stretch of time."""

    height: int | Hidden = field(kw_only=True)

    @property
    def least_height(self) -> int:
        return self.height if isinstance(self.height, int) else self.height.min

    def scope(self) -> list[IntervalVar | Expression]:
        return [
            item for item in (getattr(self, "interval", None), self.height) if isinstance(item, IntervalVar | Hidden)
        ]

    def stretches(self, solution: Solution) -> list[Window]:
        raise NotImplementedError

    def _shown_height(self) -> str:
        return str(self.height) if isinstance(self.height, int) else show_range((self.height.min, self.height.max))


@frozen(eq=False, repr=False)
class Pulse(Part):
    interval: IntervalVar

    def stretches(self, solution: Solution) -> list[Window]:
        return solution[self.interval].parts

    def __repr__(self) -> str:
        return f"pulse({self.interval.name}, {self._shown_height()})"


@frozen(eq=False, repr=False)
class Step(Part):
    """From the `point` ("start" or "end") of an interval, for ever."""

    interval: IntervalVar
    point: str

    def stretches(self, solution: Solution) -> list[Window]:
        time = getattr(solution[self.interval], self.point)
        return [] if time is None else [(time, FOREVER)]

    def __repr__(self) -> str:
        return f"step_at_{self.point}({self.interval.name}, {self._shown_height()})"


@frozen(eq=False, repr=False)
class FixedPart(Part):
    """Over `[start, end)`. A step at a fixed time ends `FOREVER`."""

    start: int
    end: int

    def stretches(self, solution: Solution) -> list[Window]:
        return [(self.start, self.end)]

    def __repr__(self) -> str:
        if self.end == FOREVER:
            return f"step_at({self.start}, {self.height})"
        return f"pulse(({self.start}, {self.end}), {self.height})"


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
        yield from (
            limit for limit in (self.low, self.high, self.during) if isinstance(limit, IntervalVar | Expression)
        )

    def violation(self, solution: Solution) -> str | None:
        start, end = solution.placed(self.during) or (0, 0) if isinstance(self.during, IntervalVar) else self.window()
        low, high = (solution[limit] if isinstance(limit, Expression) else limit for limit in (self.low, self.high))
        times, levels, negative = derived(solution, self.level, lambda: self.level._profile(solution))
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

    def describe_to(self, description: Description) -> None:
        description.stock(self)

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        """It is kept only for the times at which the part is complete."""
        if excerpt.schedule is None:
            return (self,)
        part = excerpt.shared(self.level, lambda: self.level._near(excerpt))
        if isinstance(self.during, IntervalVar):
            return [LevelBound(part, self.low, self.high, self.during) for _ in excerpt.near((self.during,))]
        if (
            self.during is None
            and self.high is not None
            and not any(isinstance(p, Step) for _, p in self.level.parts())
        ):
            return (part <= self.high,)
        start, end = max(self.window()[0], excerpt.window[0]), min(self.window()[1], excerpt.window[1])
        return [LevelBound(part, self.low, self.high, (start, end))] * (start < end)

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

    def describe_to(self, description: Description) -> None:
        description.capacity(self)

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        if excerpt.schedule is not None:
            return (self.level._near(excerpt) <= self.capacity,)
        parts = [
            term for term in self.level.parts() if not isinstance(term[1], Pulse) or term[1].interval in excerpt.tasks
        ]
        pulses = tuple(part for _, part in parts if isinstance(part, Pulse))
        return (self if len(pulses) == len(self.pulses) else evolve(self, level=LevelSum(tuple(parts)), pulses=pulses),)


def _bound(given: Any, what: str) -> Bound:
    if isinstance(given, Level):
        raise ModelError(f"{brief(given)} is a level, and cannot bound another: require their difference to be >= 0")
    return given if isinstance(given, Expression | StepFunction) else whole(given, what)


def _at_most(level: Level, given: Any) -> LevelBound:
    capacity, parts = _bound(given, "a capacity"), level.parts()
    if all(sign > 0 and isinstance(part, Pulse | FixedPart) for sign, part in parts):
        return Capacity(
            level, 0, capacity, None, tuple(pulse for _, pulse in parts if isinstance(pulse, Pulse)), capacity
        )
    return LevelBound(level, 0, capacity, None)


def _at_least(level: Level, given: Any) -> LevelBound:
    return LevelBound(level, _bound(given, "the minimum of a level"), None, None)


def _saved(bound: LevelBound) -> Record:
    if bound.during is None and bound.high is None:
        return {"type": "level_at_least", "level": bound.level, "bound": bound.low}
    if bound.during is None and isinstance(bound.low, int) and bound.low == 0:
        return {"type": "level_at_most", "level": bound.level, "bound": bound.high}
    if bound.during is not None and isinstance(bound.low, int) and isinstance(bound.high, int):
        return {"type": "level_in", "level": bound.level, "during": bound.during, "min": bound.low, "max": bound.high}
    raise ModelError(f"{brief(bound)} cannot be saved: it was not made by <=, >= or always_in")


def level_in(level: Level, given: Any, low: SupportsIndex, high: SupportsIndex) -> LevelBound:
    during = interval_or_window(given, "always_in")
    return LevelBound(level, *whole_range((low, high), f"the range of always_in during {during}"), during)


saved_form(
    *(LevelBound, Capacity),
    save=_saved,
    load={
        "level_at_most": lambda node: node.level() <= node.number_or("bound", Expression, StepFunction),
        "level_at_least": lambda node: node.level() >= node.number_or("bound", Expression, StepFunction),
        "level_in": lambda node: level_in(node.level(), node.during(), *node.extremes()),
    },
)
