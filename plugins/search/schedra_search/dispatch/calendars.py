"""When the dispatcher's tasks may run."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from schedra.model import FULL, LIMIT, StepFunction
from schedra.plugin import INFINITY, Ints, Native, ints, native

DAWN = -2 * LIMIT


@native
class Calendars(Native):
    """Step functions by number. Each has a first step before all times, and a last one after them."""

    first: Ints  # per function
    time: Ints  # per step
    value: Ints
    area: Ints  # the integral up to it, which means something for an intensity only

    def __init__(self, functions: Iterable[StepFunction]) -> None:
        steps = [np.array([(DAWN, 0), *function.steps, (-DAWN, 0)], np.int64) for function in functions]
        self.first = np.cumsum([0, *map(len, steps)])
        self.time, self.value = np.concatenate([ints(0).reshape(0, 2), *steps]).T.copy()
        areas = [np.cumsum(np.diff(step[:, 0], prepend=DAWN) * np.roll(step[:, 1], 1).clip(0, FULL)) for step in steps]
        self.area = np.concatenate([ints(0), *areas])

    def step_at(self, function: int, keys: Ints, key: int) -> int:
        """The last step, bar the one after all times, whose time or area is at most `key`."""
        low, high = self.first[function], self.first[function + 1] - 2
        while low < high:
            middle = (low + high + 1) >> 1
            if keys[middle] <= key:
                low = middle
            else:
                high = middle - 1
        return low

    def next_change(self, function: int, time: int) -> int:
        return self.time[self.step_at(function, self.time, time) + 1]

    def clear_from(self, function: int, start: int, end: int, least: int) -> int:
        """`start` if the function is at least `least` on `[start, end)`, or else the end of its first lack there."""
        step = self.step_at(function, self.time, start)
        while self.time[step] < end and self.value[step] >= least:
            step += 1
        if self.time[step] >= end:
            return start
        while self.value[step] < least and self.time[step] < -DAWN:
            step += 1
        return self.time[step]

    def reach(self, function: int, start: int, size: int) -> int:
        """When so much work is done, at the intensity `function`."""
        step = self.step_at(function, self.time, start)
        goal = self.area[step] + self.value[step] * (start - self.time[step]) + FULL * size
        step = self.step_at(function, self.area, goal - 1)
        if size == 0 or self.value[step] == 0:
            return INFINITY if size else start
        return self.time[step] - (self.area[step] - goal) // self.value[step]


def remainder(capacity: int | StepFunction, taken: Iterable[tuple[int, int, int]]) -> StepFunction:
    """What is left of a capacity, after each `(start, end, amount)`."""
    changes, before = Counter[int](), 0
    for time, value in [(-LIMIT, capacity)] if isinstance(capacity, int) else capacity.steps:
        changes[time], before = value - before, value
    for start, end, amount in taken:
        changes[max(start, -LIMIT)] -= amount
        changes[end] += amount
    times = sorted(time for time in changes if time <= LIMIT)
    return StepFunction(zip(times, np.cumsum([changes[time] for time in times]).clip(0, LIMIT).tolist(), strict=True))
