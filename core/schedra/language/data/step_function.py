"""Known functions of time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate, islice, pairwise
from typing import Any

from attrs import frozen

from schedra.errors import ModelError
from schedra.language.values import at_most, brief, is_sequence, whole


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
        for step in at_most(steps, "the steps of a StepFunction"):
            pair = tuple(islice(step, 3)) if is_sequence(step) else ()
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

    @cached_property
    def extremes(self) -> tuple[int, int]:
        """The lowest and the highest value, counting the 0 before the first step."""
        return min((0, *self.values)), max((0, *self.values))

    def time_of(self, value: int) -> int:
        """The time of the first step to `value`."""
        return self.times[self.values.index(value)]

    def integral(self, start: int, end: int) -> int:
        """The sum of the values over `[start, end)`, in O(log steps)."""
        return self._area_before(end) - self._area_before(start)

    def reach(self, start: int, area: int) -> int | None:
        """The first `end >= start` with `integral(start, end) >= area`, if any. No value may be negative."""
        if area <= 0:
            return start
        goal = self._area_before(start) + area
        step = bisect_left(self._areas, goal) - 1
        if not self.times or not self.values[step]:
            return None
        return self.times[step] - (self._areas[step] - goal) // self.values[step]

    @cached_property
    def _areas(self) -> list[int]:
        """The integral up to each step."""
        widths = (end - start for start, end in pairwise(self.times))
        return list(accumulate((width * value for width, value in zip(widths, self.values, strict=False)), initial=0))

    def _area_before(self, time: int) -> int:
        step = bisect_right(self.times, time) - 1
        return self._areas[step] + self.values[step] * (time - self.times[step]) if step >= 0 else 0

    def __hash__(self) -> int:
        return hash((len(self.times), self.times[:4], self.times[-4:], self.values[:4]))  # O(1), however many steps

    def __deepcopy__(self, memo: dict[int, object]) -> "StepFunction":
        return self

    def __repr__(self) -> str:
        return f"StepFunction({self.steps})"
