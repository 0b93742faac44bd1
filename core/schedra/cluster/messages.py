"""What passes between the caller and the searches. Variables go by their positions, and values are to be minimised."""

from typing import Any

from attrs import frozen

from schedra.kernel.literals import INFINITY
from schedra.language import IntegerVar, IntervalValue, Model, Solution
from schedra.language.intervals import Window
from schedra.language.model import solution_for
from schedra.search.solution_pool import Incumbent
from schedra.solving.hints import Hint, Place
from schedra.solving.result import Status


def _integers(model: Model) -> list[IntegerVar]:
    return [*model.integers, *model.hidden_variables()]


@frozen
class Schedule:
    places: list[tuple[int | None, int | None, tuple[Window, ...] | None]]
    values: list[int]

    @classmethod
    def of(cls, model: Model, solution: Solution) -> "Schedule":
        places = [(at.start, at.end, at.pieces) for at in map(solution.intervals.__getitem__, model.intervals)]
        return cls(places, [solution.integers[integer] for integer in _integers(model)])

    def solution(self, model: Model) -> Solution:
        intervals = {
            interval: IntervalValue() if start is None else IntervalValue(start, end, interval.intensity, pieces=pieces)
            for interval, (start, end, pieces) in zip(model.intervals, self.places, strict=True)
        }
        integers = dict(zip(_integers(model), self.values, strict=True))
        return solution_for(model, intervals, integers)


@frozen
class Wishes:
    places: dict[int, Place | None]
    values: dict[int, int]

    @classmethod
    def of(cls, model: Model, hint: Hint) -> "Wishes":
        position = {interval: k for k, interval in enumerate(model.intervals)}
        values = {k: hint.values[integer] for k, integer in enumerate(_integers(model)) if integer in hint.values}
        return cls({position[interval]: at for interval, at in hint.places.items()}, values)

    def hint(self, model: Model) -> Hint:
        integers = _integers(model)
        places = {model.intervals[k]: at for k, at in self.places.items()}
        return Hint(places, {integers[k]: value for k, value in self.values.items()})


@frozen
class Orders:
    """What sets one search apart from the others."""

    threads: int
    first_ordinal: int
    seed: int
    time_limit: float | None
    conflict_limit: int | None
    work_limit: int | None


@frozen
class Offer:
    """From the caller."""

    bound: int
    """No schedule at all is below it."""
    incumbents: dict[bytes, Incumbent]
    """The best for each shape of problem. Kernels of one shape number their variables alike."""


@frozen
class Find:
    schedule: Schedule
    shape: bytes = b""
    incumbent: Incumbent | None = None


@frozen
class Standing:
    """How far a search has come."""

    bound: int = -INFINITY
    """No schedule at all is below it."""
    conflicts: int = 0
    work: int = 0
    compile_seconds: float = 0
    compiling: str = ""
    is_preparing: bool = True
    """Whether its problem is not yet built."""
    is_loading: bool = True
    """Whether it is loading or compiling just now, which is off the clock."""


@frozen
class Verdict:
    status: Status
    schedule: Schedule | None
    bound: int
    stats: dict[str, Any]
