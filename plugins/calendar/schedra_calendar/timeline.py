"""A step function as arrays, in either direction of time."""

from typing import Self

import numpy as np

from schedra.model import LIMIT, StepFunction
from schedra.plugin import Ints, Native, native

FAR = 8 * LIMIT
"""Stands for infinity: beyond any time plus any length, yet small enough to multiply by an intensity."""


def pieces_of(function: StepFunction, mirrored: bool) -> tuple[Ints, Ints]:
    """The edges of the constant pieces, from `-FAR` to `FAR`, and the value between each two."""
    edges, values = np.array([-FAR, *function.times, FAR], np.int64), np.array([0, *function.values], np.int64)
    return (-edges[::-1], values[::-1]) if mirrored else (edges, values)


def count_below(ascending: Ints, value: int) -> int:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@native
class Timeline(Native):
    """An intensity with its prefix sums. Work is counted in percent of a unit of size."""

    edge: Ints  # piece k is [edge[k], edge[k + 1])
    rate: Ints
    done: Ints  # per edge: the work before it

    def __init__(self, function: StepFunction, mirrored: bool) -> None:
        self.edge, self.rate = pieces_of(function, mirrored)
        self.done = np.concatenate([[0], np.cumsum(np.diff(self.edge) * self.rate)])

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self  # it never changes, so workers share it

    def piece_at(self, time: int) -> int:
        return max(0, min(count_below(self.edge, time + 1), len(self.rate)) - 1)

    def work_before(self, time: int) -> int:
        piece = self.piece_at(time)
        return self.done[piece] + self.rate[piece] * (time - self.edge[piece])

    def time_of(self, work: int) -> int:
        """The first time before which there is so much work."""
        piece = count_below(self.done, work) - 1
        if piece < 0:
            return -FAR
        if piece == len(self.rate):
            return FAR
        return self.edge[piece] + (work - self.done[piece] - 1) // self.rate[piece] + 1

    def first_end(self, start: int, work: int) -> int:
        """The first end that leaves at least `work` after `start`."""
        return self.time_of(self.work_before(start) + work)

    def first_start(self, end: int, work: int) -> int:
        """The first start that leaves less than `work` before `end`."""
        return self.time_of(self.work_before(end) - work + 1)

    def first_fit(self, start: int, last: int, length: int, work: int, sign: int) -> int:
        """The first start from `start` at which `length` holds at least `work`, or at most if `sign` is -1.

        It is `last + 1` if there is none until `last`. The work changes linearly until either end meets a step.
        """
        lack = sign * (work - self.work_before(start + length) + self.work_before(start))
        if lack <= 0:
            return start
        tail, head = self.piece_at(start), self.piece_at(start + length)
        while lack > 0 and start <= last:
            gain = sign * (self.rate[head] - self.rate[tail])
            run = min(self.edge[tail + 1] - start, self.edge[head + 1] - start - length)
            if gain > 0:
                run = min(run, (lack - 1) // gain + 1)
            start, lack = start + run, lack - gain * run
            tail += self.edge[tail + 1] == start
            head += self.edge[head + 1] == start + length
        return min(start, last + 1)
