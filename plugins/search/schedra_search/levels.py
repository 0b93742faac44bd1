"""What the bounds of a level leave to its tasks."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from schedra.model import FOREVER, LIMIT, StepFunction
from schedra.plugin import INFINITY, Ints, LevelTable


def spares(level: LevelTable) -> Iterator[tuple[int, Ints, Ints]]:
    """For its minimum (1) and its maximum (-1): some times, and the room from each on if no task runs, or `INFINITY`.

    Bounds that hold during an interval, or that are expressions, are left out.
    """
    fixed = Counter[int]()
    for start, end, amount in level.fixed.tolist():
        fixed[start] += amount
        fixed[end] -= amount
    timed = [bound for bound in level.bounds if bound.during is None or isinstance(bound.during, tuple)]
    limits = [limit for bound in timed for limit in (bound.low, bound.high)]
    steps = [time for limit in limits if isinstance(limit, StepFunction) for time in limit.times]
    times = sorted({-LIMIT, *fixed, *steps, *(time for bound in timed for time in bound.window())} - {FOREVER})
    base = np.cumsum([fixed[time] for time in times])
    for side in (1, -1):
        spare = base.copy() if side > 0 else np.full(len(times), INFINITY)
        for bound in timed:
            limit, within = bound.low if side > 0 else bound.high, slice(*np.searchsorted(times, bound.window()))
            if isinstance(limit, int | StepFunction):
                values = limit if isinstance(limit, int) else np.array(list(map(limit, times[within])), np.int64)
                spare[within] = np.minimum(spare[within], side * (base[within] - values))
        yield side, np.array(times), spare


def deliveries(times: Ints, spare: Ints) -> Iterator[tuple[int, int]]:
    """The times and amounts by which the room grows for good. The first amount may be negative."""
    amounts = np.diff(np.minimum.accumulate(spare[::-1])[::-1], prepend=0)
    return zip(times[amounts != 0].tolist(), amounts[amounts != 0].tolist(), strict=True)
