"""The table W(s, e) of the programmes for equal sizes, and the order in which it is filled."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import INFINITY, Ints, ints, native
from schedra_overloaded.packing.master import Job
from schedra_overloaded.programmes.programme import EMPTY, MOST_NODES, Programme

MOST_CELLS, MOST_TIMES = 1 << 24, 1 << 20


class TooLarge(Exception):
    """The table would pass the limit on memory."""


def times_of(jobs: Sequence[Job]) -> Ints:
    """Θ, between two infinite times: release dates plus multiples of the size, as far as the machine can stay busy."""
    stretches: list[list[Job]] = []
    end, times = -INFINITY, [-INFINITY, INFINITY]
    for job in sorted(jobs):
        if job.release >= end:
            stretches.append([])
        stretches[-1].append(job)
        end = max(end, job.due)
    for stretch in stretches:
        end, reached = max(job.due for job in stretch), dict[int, int]()
        for place, job in enumerate(stretch):
            phase, last = job.release % job.size, min(end, job.release + (len(stretch) - place) * job.size)
            fresh = range(max(job.release, reached.get(phase, -INFINITY)), last + 1, job.size)
            times += fresh
            if fresh:
                reached[phase] = fresh[-1] + job.size
            if len(times) > MOST_TIMES:
                raise TooLarge
    return np.unique(times)


@native
class Table(Programme):
    """A cell holds the heaviest set of the jobs so far that is released and done between two times of Θ.

    It is updated in place: rows upward and columns downward. Row 0 is the answer. Any other row is kept up only while
    a job to come can start at its time, and only as far as the last due date, after which nothing changes.
    The jobs are sorted by due date, fit their windows, and have the same positive size.
    """

    times: Ints
    opens: Ints  # per job: the first time from its release date on,
    closes: Ints  # the first from its due date on,
    needed: Ints  # and the first at which it or a later job can start
    origin: Ints  # per row: where its cell for column 0 would lie,
    depth: Ints  # how many entries a cell has,
    filled: Ints  # and the column that stands for all later ones
    value: Ints
    chosen: Ints
    job: int
    row: int
    column: int  # or 0 before the row is opened
    seen: int
    crowded: int  # so many nodes are worth a sweep

    def lay_out(self, jobs: Sequence[Job], counts_jobs: bool) -> None:
        self.take(jobs)
        self.times = times = times_of(jobs)
        self.opens, self.closes = np.searchsorted(times, self.release), np.searchsorted(times, self.due)
        self.needed = np.minimum.accumulate(np.append(self.opens, len(times))[::-1])[::-1].copy()
        self.filled = rows = np.arange(len(times))
        last_reader = np.searchsorted(self.needed[:-1], rows, side="right") - 1
        widths, self.depth = np.maximum(self.closes[last_reader] - rows, 0) + 1, ints(len(times), 1)
        if counts_jobs:
            room = (self.due[last_reader] - times)[1:] // jobs[0].size
            self.depth[1:] += np.clip(room, 0, last_reader[1:] + 1)
        ends = np.cumsum(widths * self.depth)
        if ends[-1] > MOST_CELLS:
            raise TooLarge
        self.origin = ends - (widths + rows) * self.depth
        self.value, self.chosen, self.crowded = ints(ends[-1]), ints(ends[-1]), int(ends[-1])

    def cell(self, row: int, column: int) -> int:
        return self.origin[row] + min(column, self.filled[row]) * self.depth[row]

    def open_row(self) -> None:
        """Prepare the updates of `row` for `job`."""

    def update(self) -> None:
        """Let `job` into the cell of `row` and `column`."""

    def advance(self, work: int) -> bool:
        self.work = 0
        while self.job < len(self.due) and self.work < work and not self.is_full:
            if self.row > self.opens[self.job]:
                self.finish_job()
            elif self.column == 0:
                self.sweep_sets()
                self.column = self.closes[self.job]
                self.widen_row()
                self.open_row()
            elif self.column > self.opens[self.job]:
                self.update()
                self.column -= 1
            else:
                self.row, self.column = max(self.row + 1, self.needed[self.job + 1]), 0
        answer = self.cell(0, len(self.times))
        self.best, self.best_set = self.value[answer], self.chosen[answer]
        return self.job == len(self.due)

    def widen_row(self) -> None:
        row, depth = self.row, self.depth[self.row]
        first = self.cell(row, self.column) + depth
        self.filled[row] = self.column
        for entry in range(first, self.cell(row, self.column) + depth):
            self.value[entry], self.chosen[entry] = self.value[entry - depth], self.chosen[entry - depth]
            self.work += 1

    def finish_job(self) -> None:
        for row in range(self.needed[self.job], self.needed[self.job + 1]):
            for entry in range(self.cell(row, row), self.cell(row, len(self.times)) + self.depth[row]):
                self.chosen[entry] = EMPTY
        self.seen += self.weight[self.job]
        self.job, self.row, self.lost = self.job + 1, 0, self.seen - self.value[self.cell(0, len(self.times))]

    def sweep_sets(self) -> None:
        if self.sets.count() > min(self.crowded, MOST_NODES):
            self.sets.keep_only(self.chosen)
            self.crowded = max(self.crowded, 2 * self.sets.count())
            self.is_full = 4 * self.sets.count() > 3 * MOST_NODES
