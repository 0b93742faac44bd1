"""Interval variables and their values."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any, NoReturn

from attrs import evolve, field, frozen

from schedra.errors import ModelError
from schedra.language.data.step_function import StepFunction
from schedra.language.values import LIMIT, Range, brief, instance, is_sequence, show_range, whole_range

Window = tuple[int, int]
"""A fixed stretch of time, `[from, to)`."""
FAR = 1 << 26
DEFAULTS = {"start": (0, LIMIT), "end": (-LIMIT, LIMIT), "length": (0, LIMIT), "size": (0, LIMIT)}
FULL = 100
"""The intensity at which one unit of time does one unit of work."""
NOWHERE = (0, -1), (0, -1), (0, -1)


def _size(start: int, end: int, intensity: StepFunction | None) -> int:
    return end - start if intensity is None else intensity.integral(start, end) // FULL


@frozen
class IntervalValue:
    """Where an interval lies in a schedule: `[start, end)`, or nowhere if it is absent."""

    start: int | None = None
    end: int | None = None
    intensity: StepFunction | None = field(default=None, eq=False, repr=False)
    pieces: tuple[Window, ...] | None = field(default=None, kw_only=True, repr=False)
    """The parts of a preemptive interval. None stands for one part from start to end."""

    def with_parts(self, parts: Iterable[Window]) -> "IntervalValue":
        return evolve(self, pieces=tuple((start, end) for start, end in parts)) if self.present else self

    @property
    def present(self) -> bool:
        return self.start is not None

    @property
    def size(self) -> int | None:
        """The work that it does: its length, its parts' lengths, or the whole part of what its intensity adds up to."""
        if self.pieces is not None:
            return sum(end - start for start, end in self.pieces)
        return None if self.start is None or self.end is None else _size(self.start, self.end, self.intensity)

    @property
    def parts(self) -> list[tuple[int, int]]:
        """The `(start, end)` stretches in which it works."""
        if self.pieces is not None:
            return list(self.pieces)
        return [] if self.start is None or self.end is None else [(self.start, self.end)]


@frozen(eq=False, repr=False)
class IntervalVar:
    """A stretch of time for the solver to place. Made by `Model.interval_var`; the ranges are inclusive."""

    name: str
    start: Range
    end: Range
    length: Range
    size: Range
    optional: bool
    owner: object = field(kw_only=True)
    intensity: StepFunction | None = field(default=None, kw_only=True)
    preemptive: bool = field(default=False, kw_only=True)

    def __repr__(self) -> str:
        return self.name

    def declaration(self) -> str:
        """The call that makes this variable."""
        given = [f"{key}={show_range(getattr(self, key))}" for key in DEFAULTS if getattr(self, key) != DEFAULTS[key]]
        given += [] if self.intensity is None else [f"intensity={self.intensity!r}"]
        given += ["preemptive=True"] * self.preemptive
        return f"interval_var({', '.join([*given, *['optional=True'] * self.optional, f'name={self.name!r}'])})"

    def windows(self, horizon: int = LIMIT) -> tuple[Range, Range, Range]:
        """The start, end and length that its own bounds leave. One has min > max if it fits nowhere."""
        return self._own_windows if horizon == LIMIT else self._windows(horizon)

    @cached_property
    def _own_windows(self) -> tuple[Range, Range, Range]:
        return self._windows(LIMIT)

    def _windows(self, horizon: int) -> tuple[Range, Range, Range]:
        (first_start, last_start), (first_end, last_end) = self.start, (self.end[0], min(self.end[1], horizon))
        shortest, longest = self.size
        if self.preemptive:
            done = self.intensity.reach(first_start, FULL * shortest) if self.intensity else first_end
            if done is None:
                return NOWHERE
            first_end, longest = max(first_end, done), longest if longest < 2 else LIMIT
        elif self.intensity is not None:
            done = self.intensity.reach(first_start, FULL * self.size[0])
            overdone = self.intensity.reach(last_start, FULL * (self.size[1] + 1))
            if done is None:
                return NOWHERE
            first_end, last_end = max(first_end, done), last_end if overdone is None else min(last_end, overdone - 1)
            shortest, longest = -(-FULL * self.size[0] // max(self.intensity.extremes[1], 1)), LIMIT
        shortest = max(self.length[0], shortest, first_end - last_start)
        longest = min(self.length[1], longest, last_end - first_start)
        return (
            (max(first_start, first_end - longest), min(last_start, last_end - shortest)),
            (max(first_end, first_start + shortest), min(last_end, last_start + longest)),
            (shortest, longest),
        )

    def sizes(self, horizon: int = LIMIT) -> Range:
        """The sizes that its own bounds leave."""
        lengths = self.windows(horizon)[2]
        if self.preemptive:
            return self.size[0], min(self.size[1], lengths[1])
        if self.intensity is None:
            return lengths
        return self.size[0], min(self.size[1], lengths[1] * self.intensity.extremes[1] // FULL)

    def size_on(self, start: int, end: int) -> int:
        """The size that it has if it lies on `[start, end)`."""
        return _size(start, end, self.intensity)

    def size_in(self, value: IntervalValue) -> int:
        """The size that it has with this value, or 0 if that is absent."""
        if self.preemptive or value.start is None or value.end is None:
            return sum(end - start for start, end in value.parts)
        return self.size_on(value.start, value.end)

    def final_length(self, size: int) -> int:
        """The time that so much work takes after the last step of the intensity, or 0 if none is done there."""
        rate = FULL if self.intensity is None else self.intensity(LIMIT)
        return -(-FULL * size // rate) if rate else 0

    @property
    def open_ended(self) -> bool:
        """Whether nothing but the limit of all values bounds its end."""
        return self.windows()[1][1] >= LIMIT

    @property
    def is_far_ended(self) -> bool:
        """Whether it is open-ended, or its latest end is so far off that a horizon had better replace it."""
        first, last = self.windows()[1]
        return last >= LIMIT or last - first >= FAR

    def violation(self, value: IntervalValue) -> str | None:
        """What is wrong with `value` by this variable's own bounds, if anything."""
        if value.start is None or value.end is None:
            return None if self.optional else f"{self.name} is absent but not optional"
        is_plain = value.pieces is None and not self.preemptive
        if not is_plain and (fault := self._fault_in_parts(value)):
            return fault
        length = value.end - value.start
        size = length if is_plain and self.intensity is None else self.size_in(value)
        for key, number in (("start", value.start), ("end", value.end), ("length", length), ("size", size)):
            low, high = getattr(self, key)
            if not low <= number <= high:
                return f"the {key} of {self.name} is {number}, but must be {show_range((low, high))}"
        return None

    def _fault_in_parts(self, value: IntervalValue) -> str | None:
        parts, whole = value.parts, [(value.start, value.end)]
        if not self.preemptive:
            return None if parts == whole else f"{self.name} is not preemptive, but has the parts {brief(parts)}"
        if value.start == value.end:
            return None if parts in ([], whole) else f"{self.name} has length 0, but the parts {brief(parts)}"
        if not parts or [(parts[0][0], parts[-1][1])] != whole:
            return f"{self.name} lies on [{value.start}, {value.end}), but its parts are {brief(parts)}"
        if any(start >= end for start, end in parts) or any(part[1] > other[0] for part, other in pairwise(parts)):
            return f"the parts of {self.name} are empty, overlap or are out of order: {brief(parts)}"
        for start, end in parts:
            if self.size_on(start, end) < end - start:
                return f"{self.name} works on [{start}, {end}), but its intensity is 0 in some of that time"
        return None

    def _no_arithmetic(self, _: object) -> NoReturn:
        raise ModelError(f"{self.name} is an interval, not a number: use start_of, end_of or length_of")

    __lt__ = __le__ = __gt__ = __ge__ = _no_arithmetic
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _no_arithmetic


def one_interval(value: Any, what: str) -> IntervalVar:
    return value if type(value) is IntervalVar else instance(value, IntervalVar, what, "an interval variable")


def interval_or_window(value: Any, what: str) -> IntervalVar | Window:
    if type(value) is IntervalVar:
        return value
    if is_sequence(value):
        return whole_range(value, f"the (from, to) of {what}")
    return instance(value, IntervalVar, what, "an interval variable or a (from, to)")


def distinct_intervals(values: Iterable[IntervalVar], what: str) -> tuple[IntervalVar, ...]:
    if not is_sequence(values):
        raise ModelError(f"{what} needs a list of interval variables, not {brief(values)}")
    seen: dict[IntervalVar, None] = {}
    for value in values:
        if one_interval(value, what) in seen:
            raise ModelError(f"{what} lists {value.name} twice")
        seen[value] = None
    return tuple(seen)
