"""Calendars as clocks, which count only the time that is open."""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from schedra.model import LIMIT, StepFunction
from schedra.plugin import Ints, Native, native

FAR = 8 * LIMIT
ALWAYS = 0
"""The clock that never stops, and reads the time itself."""


def edges_of(function: StepFunction) -> Ints:
    """The times at which it opens and closes, in turn. Where it is not 0 it is open, however slow."""
    times, is_open = np.array([*function.times, FAR], np.int64), np.array([0, *function.values, 0]) > 0
    return times[is_open[1:] != is_open[:-1]]


def combined(calendars: Iterable[Ints], least: int) -> Ints:
    """Open where at least so many of them are."""
    edges = list(calendars)
    times = reduce(np.union1d, edges)
    is_open = np.sum([np.searchsorted(own, times, "right") & 1 for own in edges], axis=0) >= least
    return times[is_open != np.append(False, is_open[:-1])]


def readings(edges: Ints, times: Ints) -> Ints:
    """What a clock shows at some times."""
    done = np.concatenate([[-FAR], np.cumsum(np.diff(edges, prepend=-FAR) * (np.arange(len(edges)) & 1)) - FAR])
    passed = np.searchsorted(edges, times, "right")
    return done[passed] + (passed & 1) * (times - np.append(0, edges)[passed])


@native
class Clocks(Native):
    """Each lists its open stretches. A look-up is O(1) near the last one, and else logarithmic."""

    first: Ints
    opens: Ints
    closes: Ints
    shown: Ints
    """By stretch, the reading at its start."""
    finger: Ints

    def __init__(self, calendars: list[Ints]) -> None:
        padded = [np.concatenate([[-2 * FAR] * 2, edges, [2 * FAR] * 2]) for edges in calendars]
        self.first = np.cumsum([0, *(len(edges) // 2 for edges in padded)])
        self.opens, self.closes = np.concatenate(padded).reshape(-1, 2).T.copy()
        self.shown = np.concatenate([readings(a, b[::2]) for a, b in zip(calendars, padded, strict=True)])
        self.finger = self.first[:-1].copy()

    def read(self, clock: int, time: int) -> int:
        if clock == ALWAYS:
            return time
        stretch = self.finger[clock]
        if not self.opens[stretch] <= time < self.opens[stretch + 1]:
            stretch = self.finger[clock] = self.last_below(self.opens, clock, time + 1)
        return self.shown[stretch] + min(time, self.closes[stretch]) - self.opens[stretch]

    def finish(self, clock: int, start: int, work: int) -> int:
        """The first time by which so much open time has passed since `start`. It is past `FAR` if there is none."""
        if clock == ALWAYS or work == 0:
            return start + work
        goal = self.read(clock, start) + work
        stretch = self.finger[clock]
        if goal > self.shown[stretch + 1]:
            stretch = self.last_below(self.shown, clock, goal)
        end = self.opens[stretch] + goal - self.shown[stretch]
        return end if end <= self.closes[stretch] else 2 * FAR

    def last_below(self, ascending: Ints, clock: int, value: int) -> int:
        low, high = self.first[clock], self.first[clock + 1] - 1
        near = self.finger[clock] + 1
        if near < high and ascending[near] < value <= ascending[near + 1]:
            return near
        while high - low > 1:
            middle = (low + high) >> 1
            low, high = (middle, high) if ascending[middle] < value else (low, middle)
        return low
