"""The functions that make levels, and the expressions that read them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, Literal, SupportsIndex

from attrs import evolve, frozen

from schedra.errors import ModelError
from schedra.language.cases import Cases
from schedra.language.constraint import Constraint
from schedra.language.constraints.levels import FOREVER, FixedPart, Level, Part, Pulse, Step, level_in
from schedra.language.constraints.states import StateFunction, state_in
from schedra.language.expressions import Constant, Expression, Hidden, Sum
from schedra.language.forms import Record, by_name, record, saved_form
from schedra.language.functions import length_of, presence_of
from schedra.language.intervals import IntervalVar, interval_or_window, one_interval
from schedra.language.values import LIMIT, RangeLike, instance, is_sequence, whole, whole_range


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
    if type(given) is int and 0 <= given <= LIMIT:
        return given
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
        terms = [(sign, Constant(part.height) if isinstance(part.height, int) else part.height) for sign, part in parts]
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


def always_in(
    f: Level | StateFunction | Literal[0],
    a: IntervalVar | Iterable[SupportsIndex],
    min: SupportsIndex,
    max: SupportsIndex,
) -> Constraint:
    """`f` lies from `min` to `max` all through `a`: an interval, if it is present, or a fixed `(from, to)`.

    A state function may also have no state, for all or part of `a`.
    """
    if isinstance(f, StateFunction):
        return state_in(f, interval_or_window(a, "always_in"), min, max)
    return level_in(instance(level_or_zero(f), Level, "always_in", "a level or a state function"), a, min, max)


def _saved_part(part: Pulse | Step | FixedPart) -> Record:
    if isinstance(part, Step):
        return {"type": f"step_at_{part.point}", "interval": part.interval, "height": part.height}
    if isinstance(part, FixedPart) and part.end == FOREVER:
        return {"type": "step_at", "time": part.start, "height": part.height}
    return {
        "type": "pulse",
        "during": part.interval if isinstance(part, Pulse) else (part.start, part.end),
        "height": part.height,
    }


def _loaded_part(make: Any, node: Any) -> Level:
    place, height = node.during() if make is pulse else node.interval(), node.number_or("height", Hidden)
    if isinstance(height, int):
        return make(place, height)
    if not isinstance(place, IntervalVar):
        raise ModelError("only a height on an interval may be a variable")
    return evolve(make(place, height.min), height=height)


saved_form(
    *(Pulse, Step, FixedPart),
    save=_saved_part,
    load=by_name(_loaded_part, pulse, step_at_start, step_at_end)
    | {"step_at": lambda node: step_at(node.plain("time", int), node.plain("height", int))},
)
saved_form(
    HeightAt,
    save=lambda e: record(
        f"height_at_{e.point}", {"interval": e.interval, "level": e.level}, absent_value=e.absent_value
    ),
    load=by_name(
        lambda make, node: make(node.interval(), node.level(), node.absent_value()), height_at_start, height_at_end
    ),
)
