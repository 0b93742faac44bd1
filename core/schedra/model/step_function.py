"""Known functions of time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import Any

from attrs import frozen

from schedra.errors import ModelError
from schedra.model.values import brief, is_sequence, whole


@frozen(init=False, repr=False)
class StepFunction:
    """`StepFunction([(time, value), ...])` is 0 before its first step, and then the value of the latest step.

    `f(time)` is its value. `times` and `values` list the steps in order, without those that change nothing.
    """

    times: tuple[int, ...]
    values: tuple[int, ...]

    def __init__(self, steps: Iterable[Any] = ()) -> None:
        if not is_sequence(steps):
            raise ModelError(f"StepFunction needs a list of (time, value) pairs, not {brief(steps)}")
        given: dict[int, int] = {}
        for step in steps:
            pair = tuple(step) if is_sequence(step) else ()
            if len(pair) != 2:
                raise ModelError(f"a step of a StepFunction must be (time, value), not {brief(step)}")
            time, value = whole(pair[0], "the time of a step"), whole(pair[1], f"the value of the step at {pair[0]}")
            if given.setdefault(time, value) != value:
                raise ModelError(f"a StepFunction has two values at time {time}: {given[time]} and {value}")
        times, values = [], [0]
        for time in sorted(given):
            if given[time] != values[-1]:
                times.append(time)
                values.append(given[time])
        self.__attrs_init__(tuple(times), tuple(values[1:]))

    @property
    def steps(self) -> list[tuple[int, int]]:
        return list(zip(self.times, self.values, strict=True))

    def __call__(self, time: int) -> int:
        passed = bisect_right(self.times, time)
        return self.values[passed - 1] if passed else 0

    def pieces(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """The `(from, to, value)` stretches of constant value that make up `[start, end)`."""
        step = bisect_right(self.times, start)
        while start < end:
            stop = min(self.times[step], end) if step < len(self.times) else end
            yield start, stop, self.values[step - 1] if step else 0
            start, step = stop, step + 1

    def __repr__(self) -> str:
        return f"StepFunction({self.steps})"
