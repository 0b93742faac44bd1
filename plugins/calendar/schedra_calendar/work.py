"""What the rules on intensities have in common."""

from collections.abc import Iterable, Iterator
from functools import cache

from schedra.model import LIMIT, Intensity
from schedra.plugin import Cost, Problem, Propagator, Task, at_least, at_most, minus, native
from schedra_calendar.timeline import Timeline

WIDENING = 8
"""How many steps past a bound a reason looks, to cite a weaker one."""


@native
class WorkRule(Propagator):
    """A rule on one interval with an intensity. All its terms share one presence, so no reason has to cite it."""

    start: int
    end: int
    length: int
    size: int
    presence: int
    ahead: Timeline
    behind: Timeline  # its mirror image

    cost = Cost.CONSTANT

    def __init__(self, task: Task, size: int, ahead: Timeline, behind: Timeline) -> None:
        self.start, self.end, self.length, self.presence = task.start, task.end, task.length, task.presence
        self.size, self.ahead, self.behind = size, ahead, behind

    def watched(self) -> Iterable[int]:
        return self.start, self.end, self.length, self.size

    def because_no_earlier_fit(self, start: int, length: int, work: int, sign: int) -> None:
        """Cite that it starts after the last fit before `start`. See `Timeline.first_fit`."""
        first = max(self.ahead.edge[max(self.ahead.piece_at(start) - WIDENING, 0)], min(start, -LIMIT))
        fit = -self.behind.first_fit(-start - length, -first - length, length, work, sign) - length
        self.store.because(at_least(self.start, fit + 1))

    def because_no_later_fit(self, start: int, length: int, work: int) -> None:
        """Cite that it starts before the first fit after `start`."""
        edge = min(self.ahead.piece_at(start) + WIDENING, len(self.ahead.rate))
        last = min(self.ahead.edge[edge], max(start, LIMIT))
        self.store.because(at_most(self.start, self.ahead.first_fit(start, last, length, work, 1) - 1))


def mirror_image(task: Task) -> Task:
    return Task(minus(task.end), minus(task.start), task.length, task.presence)


def prepared(problem: Problem, intensities: Iterable[Intensity]) -> Iterator[tuple[Task, int, Timeline, Timeline]]:
    """The arguments of a `WorkRule` for each interval. Equal functions share their timelines."""
    timeline = cache(Timeline)
    for one in intensities:
        ahead, behind = timeline(one.function, False), timeline(one.function, True)
        yield problem.task(one.interval), problem.size(one.interval), ahead, behind
