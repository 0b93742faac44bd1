"""What the rules on intensities have in common."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from schedra.model import LIMIT, Intensity, StepFunction
from schedra.plugin import Problem, at_least, at_most, native
from schedra_calendar.rows import Row, TaskRule
from schedra_calendar.timeline import Timeline

WIDENING = 8
"""How many steps past a bound a reason looks, to cite a weaker one."""


@native
class WorkRule(TaskRule):
    """A rule on the intervals that have one intensity."""

    ahead: Timeline
    behind: Timeline  # its mirror image

    def __init__(self, ahead: Timeline, behind: Timeline) -> None:
        self.ahead, self.behind = ahead, behind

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


def prepared(problem: Problem, intensities: Iterable[Intensity]) -> Iterator[tuple[list[Row], Timeline, Timeline]]:
    """For each different function, its intervals and its timelines."""
    rows = defaultdict[StepFunction, list[Row]](list)
    for intensity in intensities:
        rows[intensity.function].append((*problem.task(intensity.interval), problem.size(intensity.interval)))
    for function in rows:
        yield rows[function], Timeline(function, False), Timeline(function, True)
