"""What the bounds of a level leave to its tasks."""

from collections.abc import Iterator

import numpy as np

from schedra.plugin import Ints, LevelTable


def spares(level: LevelTable) -> Iterator[tuple[int, Ints, Ints]]:
    """The `room` toward its minimum (1) and its maximum (-1)."""
    return ((side, *level.room(side)) for side in (1, -1))


def deliveries(times: Ints, spare: Ints) -> Iterator[tuple[int, int]]:
    """The times and amounts by which the room grows for good. The first amount may be negative."""
    amounts = np.diff(np.minimum.accumulate(spare[::-1])[::-1], prepend=0)
    return zip(times[amounts != 0].tolist(), amounts[amounts != 0].tolist(), strict=True)
