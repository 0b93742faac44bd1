"""Levels: amounts that change over time, such as the use of a crew or the content of a tank."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, NoReturn, SupportsIndex

from attrs import field, frozen

from schedra.errors import ModelError
from schedra.model.cases import Cases
from schedra.model.constraint import Constraint
from schedra.model.expressions import Constant, Expression, Hidden, Operand, Sum
from schedra.model.functions import length_of, presence_of
from schedra.model.intervals import IntervalVar, Window, interval_or_window, one_interval
from schedra.model.step_function import StepFunction
from schedra.model.values import LIMIT, RangeLike, brief, instance, is_sequence, show_range, whole, whole_range

if TYPE_CHECKING:
    from schedra.model.solution import Solution

FOREVER = LIMIT + 1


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
        return [one for _, part in self.parts() for one in part.scope()]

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
        if self not in solution._derived:
            changes = self.changes(solution)
            times = sorted(changes)
            levels = list(accumulate(map(changes.__getitem__, times), initial=0))
            negative = [time for time, level in zip(times, levels[1:], strict=True) if level < 0]
            solution._derived[self] = times, levels, negative[:1]
        return solution._derived[self]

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
        if isinstance(other, Integral) and other == 0:  # where `sum` begins
            return self if sign > 0 else -self
        raise ModelError(f"only another level can be added to {brief(self)}, not {brief(other)}: see step_at")

    def __le__(self, capacity: Operand | StepFunction) -> Constraint:
        from schedra.model.level_bounds import at_most

        return at_most(self, capacity)

    def __ge__(self, minimum: Operand | StepFunction) -> Constraint:
        from schedra.model.level_bounds import at_least

        return at_least(self, minimum)

    def _unsupported(self, *_: object) -> NoReturn:
        raise ModelError(f"{brief(self)} is a level: it takes + and - with other levels, <=, >= and always_in")

    __lt__ = __gt__ = __mul__ = __rmul__ = _unsupported

    def __eq__(self, other: object) -> bool:
        return self._unsupported() if isinstance(other, Integral | Expression) else self is other

    def __hash__(self) -> int:
        return id(self)


@frozen(eq=False, repr=False)
class LevelSum(Level):
    """Remembers its parts, because hundreds of `always_in` may each ask for them."""

    terms: tuple[tuple[int, Level], ...]

    def parts(self) -> list[tuple[int, Part]]:
        return list(self._parts)

    def scope(self) -> list[IntervalVar | Expression]:
        return list(self._scope)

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
        return [one for one in (getattr(self, "interval", None), self.height) if isinstance(one, IntervalVar | Hidden)]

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
class HeightAt(Cases):
    interval: IntervalVar
    point: str
    level: Level
    absent_value: int

    def show(self, operands: Sequence[str]) -> str:
        absent = f", {self.absent_value}" if self.absent_value else ""
        return f"height_at_{self.point}({self.interval.name}, {self.level!r}{absent})"


def level_or_zero(f: Any) -> Any:
    """`f`, unless it is the 0 that a `sum` of no levels comes to."""
    return FixedPart(0, 0, height=0) if isinstance(f, Integral) and f == 0 else f


def _height(given: RangeLike, interval: IntervalVar, what: str) -> int | Hidden:
    name = f"the height of the {what} of {interval.name}"
    low, high = whole_range(given, name, least=0)
    return low if low == high else Hidden(name, low, high, owner=interval.owner)


def pulse(a: IntervalVar | Iterable[SupportsIndex], height: RangeLike) -> Level:
    """A level that is `height` during `a`, which is an interval or a fixed `(from, to)`, and 0 elsewhere.

    On an interval, the height may be a `(min, max)` for the solver to choose from.
    """
    during = interval_or_window(a, "pulse")
    if isinstance(during, IntervalVar):
        return Pulse(during, height=_height(height, during, "pulse"))
    start, end = during
    return FixedPart(start, FOREVER if end == LIMIT else end, height=_fixed_height(height, f"the pulse on {during}"))


def step_at(time: SupportsIndex, height: SupportsIndex) -> Level:
    """A level that is `height` from `time` on."""
    start = whole(time, "the time of step_at")
    return FixedPart(start, FOREVER, height=_fixed_height(height, f"the step at {start}"))


def _fixed_height(given: Any, what: str) -> int:
    if is_sequence(given):
        raise ModelError(f"the height of {what} must be an integer: only a height on an interval may be (min, max)")
    return whole(given, f"the height of {what}", least=0)


def step_at_start(a: IntervalVar, height: RangeLike) -> Level:
    """A level that is `height`, an integer or a `(min, max)`, from the start of `a` on."""
    return Step(one_interval(a, "step_at_start"), "start", height=_height(height, a, "step at the start"))


def step_at_end(a: IntervalVar, height: RangeLike) -> Level:
    """A level that is `height`, an integer or a `(min, max)`, from the end of `a` on."""
    return Step(one_interval(a, "step_at_end"), "end", height=_height(height, a, "step at the end"))


def _height_at(point: str, a: IntervalVar, f: Level | Literal[0], absent_value: SupportsIndex) -> Expression:
    what = f"height_at_{point}"
    a, absent = one_interval(a, what), whole(absent_value, "an absent value")
    level = instance(level_or_zero(f), Level, what, "a level")
    own = [(sign, part) for sign, part in level.parts() if isinstance(part, Pulse | Step) and part.interval is a]

    def total(parts: Iterable[tuple[int, Part]]) -> Expression:
        terms = [(sign, Constant(one.height) if isinstance(one.height, int) else one.height) for sign, one in parts]
        return Sum(tuple(terms)) if terms else Constant(0)

    steps = total((sign, part) for sign, part in own if isinstance(part, Step))
    cases = [(presence_of(a), steps)]
    if point == "start":
        begun = total((sign, part) for sign, part in own if getattr(part, "point", "start") == "start")
        cases = [(length_of(a, -1) == 0, steps), (length_of(a) > 0, begun)]
        if a.windows()[2][0] > 0:
            cases = [(presence_of(a), begun)]
    conditions, values = zip(*cases, *[(~presence_of(a), Constant(absent))] * a.optional, strict=True)
    return HeightAt(conditions, values, a, point, level, absent)


def height_at_start(a: IntervalVar, f: Level | Literal[0], absent_value: SupportsIndex = 0) -> Expression:
    """What the pulses and steps of `a` add to the level `f` at the time when `a` starts."""
    return _height_at("start", a, f, absent_value)


def height_at_end(a: IntervalVar, f: Level | Literal[0], absent_value: SupportsIndex = 0) -> Expression:
    """What the steps of `a` add to the level `f` at the time when `a` ends. Its pulses are over by then."""
    return _height_at("end", a, f, absent_value)
