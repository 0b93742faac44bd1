"""Working time: how much of it lies before a moment, and when a given unit of it comes."""

from collections.abc import Sequence

import numpy as np

from schedra.model import StepFunction
from schedra.plugin import Ints, Native, ints, native

FAR = 1 << 39  # beyond every bound and every step
FORWARD, BACKWARD = 1, -1


def last_at_most(values: Ints, first: int, stop: int, value: int) -> int:
    """The last place in the ascending `values[first:stop]` that holds at most `value`, or else `first`."""
    while stop - first > 1:
        middle = (first + stop) >> 1
        if values[middle] <= value:
            first = middle
        else:
            stop = middle
    return first


@native
class Clocks(Native):
    """Clocks that each run in some stretches of time, and show 0 at time 0. Going `BACKWARD` mirrors time."""

    first: Ints  # per clock: its first stretch, which is empty
    begin: Ints  # per stretch
    end: Ints
    shown: Ints  # at its beginning

    def __init__(self, stretches: Sequence[tuple[Ints, Ints]]) -> None:
        begins, ends = ([np.append(-FAR, stretch[side]) for stretch in stretches] for side in (0, 1))
        shown = [
            np.cumsum(end - begin) - (end - begin) - (np.minimum(end, 0) - np.minimum(begin, 0)).sum()
            for begin, end in zip(begins, ends, strict=True)
        ]
        self.first = np.cumsum([0, *map(len, begins)])
        self.begin, self.end, self.shown = np.concatenate(begins), np.concatenate(ends), np.concatenate(shown)

    def reading(self, clock: int, time: int, way: int) -> int:
        """What the clock shows at `time`."""
        time *= way
        stretch = last_at_most(self.begin, self.first[clock], self.first[clock + 1], time)
        return way * (self.shown[stretch] + max(min(time, self.end[stretch]) - self.begin[stretch], 0))

    def next_stop(self, clock: int, time: int, way: int) -> int:
        """The end of the stretch in which the clock runs at `time`."""
        unit = time if way == FORWARD else -time - 1
        stretch = last_at_most(self.begin, self.first[clock], self.first[clock + 1], unit)
        return self.end[stretch] if way == FORWARD else -self.begin[stretch]

    def time_of(self, clock: int, unit: int, way: int) -> int:
        """When the clock moves on from showing `unit`. Beyond every bound if it never does."""
        unit = unit if way == FORWARD else -unit - 1
        stretch = last_at_most(self.shown, self.first[clock], self.first[clock + 1], unit)
        time = self.begin[stretch] + unit - self.shown[stretch]
        time = FAR if time >= self.end[stretch] else max(time, -FAR - 1)
        return time if way == FORWARD else -time - 1


@native
class Shifts(Native):
    """The calendars of one machine. A *shift* is all the time in which the same ones are open.

    Clock `s` runs during shift `s`, and clock `count + c` while calendar `c` is open.
    """

    count: int
    clocks: Clocks
    opens: Ints  # per calendar and shift
    change: Ints  # the times at which the shift changes,
    shift_from: Ints  # and the one that begins then

    def __init__(self, calendars: Sequence[StepFunction | None]) -> None:
        self.change = np.unique(
            [-FAR, FAR, *(time for step_function in calendars if step_function for time in step_function.times)]
        )
        begins, ends = self.change[:-1], self.change[1:]
        is_open = np.array([_is_open(step_function, begins) for step_function in calendars])
        patterns, pattern_from = np.unique(is_open, axis=1, return_inverse=True)
        by_crowd = patterns.sum(axis=0).argsort(kind="stable")  # jobs first take the time that few others can use
        self.count, self.shift_from = len(by_crowd), by_crowd.argsort()[pattern_from.ravel()]
        self.opens = patterns[:, by_crowd].ravel().astype(np.int64)
        by_shift = np.split(self.shift_from.argsort(kind="stable"), np.bincount(self.shift_from).cumsum()[:-1])
        self.clocks = Clocks([(begins[runs], ends[runs]) for runs in (*by_shift, *is_open)])

    def is_open(self, calendar: int, shift: int) -> bool:
        return self.opens[calendar * self.count + shift] != 0


def _is_open(calendar: StepFunction | None, times: Ints) -> Ints:
    if calendar is None:
        return ints(len(times), 1) != 0
    return np.array([0, *calendar.values])[np.searchsorted(calendar.times, times, "right")] != 0
