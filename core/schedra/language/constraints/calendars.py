"""Constraints between an interval and a known function of time."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, TypeVar

from attrs import frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description, Excerpt, Room
from schedra.language.data.step_function import StepFunction
from schedra.language.forms import by_name, saved_form
from schedra.language.intervals import FULL, IntervalVar, one_interval
from schedra.language.solution import Solution
from schedra.language.values import LIMIT, instance


def _room(interval: IntervalVar, function: StepFunction, units: int = 0) -> Room | None:
    """Time can be cut once the function is constant or the interval is over. Steps near the limit give no bound."""
    after = min(function.times[-1] + 1 if function.times else 0, interval.windows()[1][1])
    return Room(after, units) if after + units <= LIMIT // 2 else None


@frozen(eq=False, repr=False)
class Intensity(Constraint):
    """Ties the size of an interval to its start and end. Every interval with an intensity requires it."""

    interval: IntervalVar
    function: StepFunction

    def scope(self) -> Iterable[IntervalVar]:
        return (self.interval,)

    def violation(self, solution: Solution) -> str | None:
        return self.interval.violation(solution[self.interval])

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        return ()  # the interval brings it along

    def room(self) -> Room | None:
        beyond_length = self.interval.final_length(self.interval.size[0]) - self.interval.windows()[2][0]
        return _room(self.interval, self.function, max(beyond_length, 0))

    def __repr__(self) -> str:
        return f"the intensity of {self.interval.name}"


@frozen(eq=False, repr=False)
class Forbid(Constraint):
    """Keeps some part of an interval, if it is present, away from the times at which a function is 0."""

    interval: IntervalVar
    function: StepFunction

    word: ClassVar[str]

    def scope(self) -> Iterable[IntervalVar]:
        return (self.interval,)

    def violation(self, solution: Solution) -> str | None:
        for start, end in self.places(solution):
            if (time := self.forbidden_time(start, end)) is not None:
                return f"{self.interval.name} lies on [{start}, {end}), but the function of {self.word} is 0 at {time}"
        return None

    def places(self, solution: Solution) -> list[tuple[int, int]]:
        return [place] if (place := solution.placed(self.interval)) else []

    def forbidden_time(self, start: int, end: int) -> int | None:
        raise NotImplementedError

    def describe_to(self, description: Description) -> None:
        description.calendar(self)

    def room(self) -> Room | None:
        return _room(self.interval, self.function)

    def __repr__(self) -> str:
        return f"{self.word}({self.interval.name}, {self.function!r})"


class ForbidStart(Forbid):
    __slots__, word = (), "forbid_start"

    def forbidden_time(self, start: int, end: int) -> int | None:
        return None if self.function(start) else start


class ForbidEnd(Forbid):
    __slots__, word = (), "forbid_end"

    def forbidden_time(self, start: int, end: int) -> int | None:
        return None if self.function(end - 1) else end - 1


class ForbidExtent(Forbid):
    __slots__, word = (), "forbid_extent"

    def places(self, solution: Solution) -> list[tuple[int, int]]:
        return [
            (start, end) for start, end in solution[self.interval].parts if start < end or not self.interval.preemptive
        ]

    def forbidden_time(self, start: int, end: int) -> int | None:
        if start == end:
            return None if self.function(start - 1) or self.function(start) else start
        return next((time for time, _, value in self.function.pieces(start, end) if not value), None)


SomeForbid = TypeVar("SomeForbid", bound=Forbid)


def _forbid(kind: type[SomeForbid], a: IntervalVar, f: StepFunction) -> SomeForbid:
    what = f"{kind.word} of {one_interval(a, kind.word).name}"
    lowest = instance(f, StepFunction, what, "a StepFunction").extremes[0]
    if lowest < 0:
        raise ModelError(f"{what} needs a function that is never negative, but it is {lowest} at {f.time_of(lowest)}")
    return kind(a, f)


def forbid_start(a: IntervalVar, f: StepFunction) -> Constraint:
    """If `a` is present, `f` is not 0 at its start."""
    return _forbid(ForbidStart, a, f)


def forbid_end(a: IntervalVar, f: StepFunction) -> Constraint:
    """If `a` is present, `f` is not 0 just before its end, at `end - 1`."""
    return _forbid(ForbidEnd, a, f)


def forbid_extent(a: IntervalVar, f: StepFunction) -> Constraint:
    """If `a` is present, it overlaps no stretch in which `f` is 0. With length 0 it may lie on the edge of one.

    A preemptive interval pauses there.
    """
    return _forbid(ForbidExtent, a, f)


def checked_intensity(intensity: StepFunction, name: str, preemptive: bool) -> StepFunction:
    for value in instance(intensity, StepFunction, f"the intensity of {name}", "a StepFunction").extremes:
        if not 0 <= value <= FULL:
            raise ModelError(f"the intensity of {name} must be 0..100, but is {value} at {intensity.time_of(value)}")
    for time, value in intensity.steps if preemptive else ():
        if 0 < value < FULL:
            raise ModelError(
                f"the preemptive {name} works or pauses, so its intensity must be 0 or 100, but is {value} at {time}"
            )
    return intensity


saved_form(
    *(ForbidStart, ForbidEnd, ForbidExtent),
    save=lambda forbid: {"type": forbid.word, "interval": forbid.interval, "function": forbid.function},
    load=by_name(
        lambda make, node: make(node.interval(), node.node("function", StepFunction)),
        forbid_start,
        forbid_end,
        forbid_extent,
    ),
)
