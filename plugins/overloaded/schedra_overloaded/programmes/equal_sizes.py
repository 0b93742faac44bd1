"""The most weight on time where all jobs have the same size."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import Ints, ints, native
from schedra_overloaded.packing.master import Job
from schedra_overloaded.programmes.programme import NO_JOB
from schedra_overloaded.programmes.table import Table

NONE = -1


@native
class EqualSizes(Table):
    """Without preemption, the job that is due last can wait until all that is released has run, so its start splits
    the others in two. A row's time is the start of the job before. O(n⁷), Baptiste's appendix 3.
    """

    def __init__(self, jobs: Sequence[Job]) -> None:
        self.lay_out(jobs, counts_jobs=False)

    def steps(self) -> float:
        """About how much work it takes in all."""
        rows = np.maximum(self.opens - self.needed[1:] + 1, 0) + 1.0
        return float(rows @ (self.closes - self.opens) ** 2) / 2

    def update(self) -> None:
        job, row, column, times, value = self.job, self.row, self.column, self.times, self.value
        earliest, latest = times[row] + self.size[job], min(self.due[job], times[column]) - self.size[job]
        target, start, split = self.cell(row, column), self.opens[job], NONE
        best = value[target] - self.weight[job]
        while times[start] <= latest:
            if times[start] >= earliest:
                weight = value[self.cell(row, start)] + value[self.cell(start, column)]
                if weight > best:
                    best, split = weight, start
            start += 1
        self.work += start - self.opens[job] + 1
        if split != NONE:
            before, after = self.chosen[self.cell(row, split)], self.chosen[self.cell(split, column)]
            value[target], self.chosen[target] = best + self.weight[job], self.sets.join(before, job, after)


@native
class EqualSizesPreemptive(Table):
    """With preemption, the start and the end of the job that is due last split the others in three, and the middle
    part has just so many jobs as leave room for it. Baptiste's appendix 2.

    Entry `m` of a cell is for at most `m` jobs; row 0 does not count them. The first two parts are joined once for a
    whole row, which takes O(n⁹) where the thesis takes O(n¹⁰).
    """

    previous: Ints  # per time: the one that is one size earlier, or 0
    head: Ints  # per end of the job, and number of jobs: the most weight up to there, or NONE
    head_set: Ints

    def __init__(self, jobs: Sequence[Job]) -> None:
        self.lay_out(jobs, counts_jobs=True)
        places = {time: place for place, time in enumerate(self.times.tolist())}
        self.previous = np.array([places.get(time - jobs[0].size, 0) for time in places])
        widest = max(
            (close - first + 1) * self.depth[min(needed, first) : first + 1].max()
            for first, close, needed in zip(self.opens, self.closes, self.needed[1:], strict=True)
        )
        self.head, self.head_set = ints(widest), ints(widest)

    def open_row(self) -> None:
        job, row, value, depth = self.job, self.row, self.value, self.depth[self.row]
        for end in range(self.opens[job] + 1, self.closes[job] + 1):
            for count in range(depth):
                best, left, middle = NONE, 0, 0
                start, inside = self.previous[end] if self.times[end] <= self.due[job] else 0, 0
                while start >= self.opens[job] and (row == 0 or inside < count):
                    before = self.cell(row, start) + (count - inside - 1 if row else 0)
                    between = self.cell(start, end) + min(inside, self.depth[start] - 1)
                    if value[before] + value[between] > best:
                        best, left, middle = value[before] + value[between], before, between
                    start, inside = self.previous[start], inside + 1
                self.work += inside + 1
                entry = (end - self.opens[job]) * depth + count
                self.head[entry] = NONE
                if best != NONE and best + self.weight[job] > value[self.cell(row, end) + count]:
                    self.head[entry] = best + self.weight[job]
                    self.head_set[entry] = self.sets.join(self.chosen[left], job, self.chosen[middle])

    def update(self) -> None:
        row, column, value, depth = self.row, self.column, self.value, self.depth[self.row]
        first, target = self.opens[self.job], self.cell(row, column)
        for count in range(depth):
            best, head, tail = value[target + count], NONE, 0
            for end in range(first + 1, column + 1):
                after, most = self.cell(end, column), self.depth[end] - 1
                for rest in range(min(count, most) + 1):
                    entry, last = (end - first) * depth + count - rest, after + (rest if row else most)
                    if self.head[entry] != NONE and self.head[entry] + value[last] > best:
                        best, head, tail = self.head[entry] + value[last], entry, last
                self.work += min(count, most) + 2
            if head != NONE:
                value[target + count] = best
                self.chosen[target + count] = self.sets.join(self.head_set[head], NO_JOB, self.chosen[tail])
