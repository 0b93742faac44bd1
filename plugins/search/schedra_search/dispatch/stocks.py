"""Levels that are no plain capacities, as the dispatcher sees them."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from attrs import frozen

from schedra.model import FOREVER, LIMIT, StepFunction
from schedra.plugin import END, EXTENT, INFINITY, START, Ints, LevelTable
from schedra_search.dispatch.roster import Roster


@frozen(eq=False)
class Stock:
    """What a level has above its minimum, or the room below its maximum."""

    times: Ints
    """The first is before all others."""
    spare: Ints
    """From each of the times on, if no task runs."""
    taken: Counter[int]
    """By task, when it starts. What it takes at its end counts here too, so nothing can be gone by then."""
    given: Counter[int]
    """By task, when it ends."""

    @property
    def is_borrowed(self) -> bool:
        """Whether each task gives back what it took, as from a capacity."""
        return self.taken == self.given

    def deliveries(self) -> Iterator[tuple[int, int]]:
        """The times and amounts by which it grows for good. The first amount may be negative."""
        lasting = np.minimum.accumulate(self.spare[::-1])[::-1]
        amounts = np.diff(lasting, prepend=0)
        return zip(self.times[amounts != 0].tolist(), amounts[amounts != 0].tolist(), strict=True)


def stocks_of(level: LevelTable, roster: Roster) -> Iterator[Stock]:
    """Bounds that hold during an interval, or that are expressions, are left out."""
    bounds, fixed = level.bounds, Counter[int]()
    for start, end, amount in level.fixed.tolist():
        fixed[start] += amount
        fixed[end] -= amount
    timed = [bound for bound in bounds if bound.during is None or isinstance(bound.during, tuple)]
    steps = [
        time
        for bound in timed
        for end in (bound.low, bound.high)
        if isinstance(end, StepFunction)
        for time in end.times
    ]
    times = sorted({-LIMIT, *fixed, *steps, *(time for bound in timed for time in bound.window())} - {FOREVER})
    base = np.cumsum([fixed[time] for time in times])
    for side in (1, -1):
        spare = base.copy() if side > 0 else np.full(len(times), INFINITY)
        for timed_bound in timed:
            limit, within = (
                timed_bound.low if side > 0 else timed_bound.high,
                slice(*np.searchsorted(times, timed_bound.window())),
            )
            if isinstance(limit, int | StepFunction):
                limits = limit if isinstance(limit, int) else np.array(list(map(limit, times[within])), np.int64)
                spare[within] = np.minimum(spare[within], side * (base[within] - limits))
        taken, given = _moves(level, side, roster)
        if (spare < INFINITY).any() and any(amount > 0 for amount in taken.values()):
            yield Stock(np.array(times), np.minimum(spare, LIMIT), taken, given)


def _moves(level: LevelTable, side: int, roster: Roster) -> tuple[Counter[int], Counter[int]]:
    changes = {START: Counter[int](), END: Counter[int]()}
    for task, point, amount in np.column_stack(
        [roster.of_task[level.tasks], level.point, side * level.amount]
    ).tolist():
        for at, way in () if task < 0 else ((START, 1), (END, -1)) if point == EXTENT else ((point, 1),):
            changes[at][roster.closer.get(task, task) if at == END else task] += way * amount
    taken = -changes[END]
    taken.subtract(changes[START])
    return taken, +changes[END]
