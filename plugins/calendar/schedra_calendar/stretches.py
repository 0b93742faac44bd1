"""The stretches in which a function is not 0."""

from typing import Self

import numpy as np

from schedra.model import StepFunction
from schedra.plugin import Ints, Native, native
from schedra_calendar.timeline import FAR, count_below, pieces_of


@native
class Stretches(Native):
    """Maximal working stretches in order, with a sparse table of their lengths. Every query is O(log steps).

    The first and the last are sentinels, longer than any interval and out of its reach.
    """

    opens: Ints
    closes: Ints
    levels: int
    table: Ints  # per level and stretch: the longest of the 2^level stretches from there

    def __init__(self, function: StepFunction, mirrored: bool) -> None:
        edges, values = pieces_of(function, mirrored)
        changes = edges[np.flatnonzero(np.diff(values != 0, prepend=False, append=False))]
        self.opens = np.concatenate([[-3 * FAR], changes[::2], [2 * FAR]])
        self.closes = np.concatenate([[-2 * FAR], changes[1::2], [3 * FAR]])
        rows, width = [self.closes - self.opens], 1
        while 2 * width <= len(self.opens):
            rows.append(np.maximum(rows[-1], np.pad(rows[-1][width:], (0, width))))
            width *= 2
        self.levels, self.table = len(rows), np.concatenate(rows)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self  # it never changes, so workers share it

    def first_opening_from(self, time: int) -> int:
        return count_below(self.opens, time)

    def first_closing_from(self, time: int) -> int:
        return count_below(self.closes, time)

    def next_holding(self, stretch: int, length: int) -> int:
        """The first stretch from this one on that is at least so long."""
        for level in range(self.levels - 1, -1, -1):
            if self.table[level * len(self.opens) + stretch] < length:
                stretch += 1 << level
        return stretch

    def previous_holding(self, stretch: int, length: int) -> int:
        """The last stretch before this one that is at least so long."""
        for level in range(self.levels - 1, -1, -1):
            earlier = stretch - (1 << level)
            if earlier >= 0 and self.table[level * len(self.opens) + earlier] < length:
                stretch = earlier
        return stretch - 1

    def longest(self, first: int, stop: int) -> int:
        """The greatest length among the stretches in `range(first, stop)`, or -1 if there are none."""
        if first >= stop:
            return -1
        level = 0
        while 2 << level <= stop - first:
            level += 1
        row = level * len(self.opens)
        return max(self.table[row + first], self.table[row + stop - (1 << level)])
