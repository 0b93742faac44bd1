"""One sequence of which some best schedule is a subsequence (Dauzère-Pérès and Sevaux 2004)."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from schedra.plugin import Ints, Native, native

BITS = 60
MOST_POSITIONS = 400_000


class Job(NamedTuple):
    release: int
    due: int
    size: int
    weight: int


def tails_of(jobs: Sequence[Job]) -> list[list[int]] | None:
    """For each of the jobs, which are sorted: the earlier ones that may run after it. None if they are too many."""
    tails, waiting, count = [], list[int](), 0
    for k, job in enumerate(jobs):
        waiting = [j for j in waiting if jobs[j].due - jobs[j].size >= job.release]
        fitting = [j for j in waiting if jobs[j].due - jobs[j].size >= job.release + job.size]
        tails.append(sorted((j for j in fitting if jobs[j].due > job.due), key=lambda j: jobs[j].due))
        waiting.append(k)
        count += 1 + len(tails[-1]) + len(waiting) // 20
        if count > MOST_POSITIONS:
            return None
    return tails


@native
class Master(Native):
    """A stage for each job, by release date. It holds that job, then by due date the earlier ones due later.

    Jobs that are all released can run by due date, so any schedule can be reordered to take some stages in turn: of
    each the first job, and some of the others.
    """

    count: int
    release: Ints  # per job
    due: Ints
    size: Ints
    weight: Ints
    horizon: Ints  # the latest due date up to this job
    last: Ints  # its last position
    slot: Ints  # its bit, from its first position to its last
    words: int
    first: Ints  # per stage, its first position
    job: Ints  # per position

    def __init__(self, jobs: Sequence[Job], tails: list[list[int]]) -> None:
        self.count = len(jobs)
        self.release, self.due, self.size, self.weight = np.array(jobs, np.int64).reshape(-1, 4).T
        self.horizon = np.maximum.accumulate(self.due)
        order = [job for stage, tail in enumerate(tails) for job in (stage, *tail)]
        self.job, self.first = np.array(order), np.cumsum([0, *(1 + len(tail) for tail in tails)])
        last = {job: position for position, job in enumerate(order)}
        slots, in_use, most = [], list[tuple[int, int]](), 0
        for job, position in enumerate(self.first[:-1].tolist()):
            reusable = bool(in_use) and in_use[0][0] < position
            slots.append(heappop(in_use)[1] if reusable else most)
            most += not reusable
            heappush(in_use, (last[job], slots[-1]))
        self.last, self.slot = np.array([last[job] for job in range(self.count)]), np.array(slots)
        self.words = most // BITS + 1
