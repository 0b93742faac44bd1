"""For the rules that go through many windows of time: the best bound for each task, and a limit on their work."""

from schedra.plugin import INFINITY, Ints, Native, ints, native
from schedra.toolkit import Tasks

MOST_STEPS = 1 << 24
"""About so many steps are taken in one call, since the time limit is only seen between calls."""


@native
class Pushes(Native):
    """Per task, the latest start that any window has asked for, and that window. Only these reach the trail."""

    start: Ints
    since: Ints
    until: Ints

    def __init__(self, count: int) -> None:
        self.start, self.since, self.until = ints(count), ints(count), ints(count)

    def clear(self) -> None:
        for task in range(len(self.start)):
            self.start[task] = -INFINITY

    def offer(self, task: int, start: int, since: int, until: int) -> None:
        if start > self.start[task]:
            self.start[task], self.since[task], self.until[task] = start, since, until

    def has(self, task: int) -> bool:
        return self.start[task] > -INFINITY


@native
class Turns(Native):
    """Where a call would take too many steps, it looks at every `stride`-th row of windows, from `first` on."""

    first: int
    stride: int

    def plan(self, steps: int) -> None:
        self.stride = steps // MOST_STEPS + 1
        self.first = self.first + 1 if self.first + 1 < self.stride else 0


def overlap(start: int, end: int, since: int, until: int) -> int:
    return max(min(end, until) - max(start, since), 0)


def fix_lengths(tasks: Tasks) -> None:
    """Change the snapshot to tasks of exactly the least length, which need no more in any window than the real ones."""
    for task in range(tasks.count):
        tasks.lct[task] = tasks.lst[task] + tasks.duration[task]
        tasks.ect[task] = min(tasks.ect[task], tasks.lct[task])
        tasks.est[task] = tasks.ect[task] - tasks.duration[task]
