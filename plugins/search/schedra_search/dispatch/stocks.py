"""Levels that are no plain capacities, as the dispatcher sees them."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from attrs import frozen

from schedra.model import LIMIT
from schedra.plugin import END, EXTENT, INFINITY, START, Ints, LevelTable
from schedra_search.dispatch.roster import Roster
from schedra_search.levels import deliveries, spares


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
        return deliveries(self.times, self.spare)


def stocks_of(level: LevelTable, roster: Roster) -> Iterator[Stock]:
    for side, times, spare in spares(level):
        taken, given = _moves(level, side, roster)
        if (spare < INFINITY).any() and any(amount > 0 for amount in taken.values()):
            yield Stock(times, np.minimum(spare, LIMIT), taken, given)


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
