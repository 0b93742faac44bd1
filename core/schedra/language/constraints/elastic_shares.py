"""Whether elastic activities in fixed windows fit, and at which heights (Baptiste 1998, B.3.1.1 and B.3.1.2)."""

from bisect import bisect_right
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from schedra.language.intervals import Window
from schedra.language.values import LIMIT

Stretch = tuple[int, int, int]
"""From one time to another, a height."""
RoomSteps = Sequence[tuple[int, int]]
"""From each time on, what there is to share. The first time is the lowest of all."""


class Work(NamedTuple):
    start: int
    end: int
    energy: int
    pace: int | None

    def released(self, time: int) -> int:
        """The most that it may have spent by `time`."""
        return self.energy if self.pace is None else min(self.pace * (time - self.start), self.energy)

    def next_due(self, left: int) -> tuple[int, int]:
        """With so much left: when its next unit of energy is due, and how many are due then."""
        return (
            (self.end, left) if self.pace is None else (self.end - (left - 1) // self.pace, (left - 1) % self.pace + 1)
        )


def overload(works: Sequence[Work], room: RoomSteps) -> Window | None:
    """A window that holds less than is needed in it, if there is one (proposition B-8)."""
    if not any(work.pace for work in works) and len(shares(works, room)) == len(works):
        return None
    start, end, energy, pace = np.array([(*work[:3], work.pace or LIMIT) for work in works], np.int64).T
    times, heights = np.array(room, np.int64).T
    points = np.unique(np.concatenate([start, end, times.clip(start.min(), end.max())]))
    held = np.append(0, np.cumsum(np.diff(points) * heights[np.searchsorted(times, points[:-1], "right") - 1]))
    longest = -(-energy // pace)
    for first, since in enumerate(points[:-1].tolist()):
        after = energy - pace * (since - start).clip(0, longest)
        own, until = after > 0, points[first + 1 :, None]
        needed = (after[own] - pace[own] * (end[own] - until).clip(0, longest[own])).clip(0).sum(axis=1)
        if len(full := np.flatnonzero(needed > held[first + 1 :] - held[first])):
            return since, int(until[full[0], 0])
    return None


def shares(works: Sequence[Work], room: RoomSteps) -> list[list[Stretch]]:
    """Jackson's elastic schedule, or no list at all if it misses a deadline.

    It takes a step for each unit of time in which a work with a pace is waiting, and otherwise one for each event.
    """
    found, left = [list[Stretch]() for _ in works], [work.energy for work in works]
    coming = sorted(((work.start, k) for k, work in enumerate(works) if work.energy), reverse=True)
    times, ready, time = [time for time, _ in room], list[tuple[int, int]](), -LIMIT
    while coming or ready:
        time = time if ready else max(time, coming[-1][0])
        while coming and coming[-1][0] <= time:
            k = coming.pop()[1]
            heappush(ready, (works[k].next_due(left[k])[0], k))
        step = bisect_right(times, time)
        due, k = ready[0]
        free, change = room[step - 1][1], min([due, *times[step : step + 1], *(start for start, _ in coming[-1:])])
        if due <= time:
            return []
        if free == 0:
            time = change
        elif works[k].pace is None and (length := min((left[k] - 1) // free, change - time)) > 0:
            found[k].append((time, time + length, free))
            left[k], time = left[k] - length * free, time + length
        else:
            _share_one_unit(works, left, ready, found, time, free)
            time += 1
    return found


def _share_one_unit(
    works: Sequence[Work],
    left: list[int],
    ready: list[tuple[int, int]],
    found: list[list[Stretch]],
    time: int,
    free: int,
) -> None:
    ahead = []
    while free and ready:
        entry = heappop(ready)
        k = entry[1]
        amount = min(free, works[k].next_due(left[k])[1], works[k].released(time + 1) - works[k].energy + left[k])
        if amount == 0:
            ahead.append(entry)
            continue
        found[k].append((time, time + 1, amount))
        left[k], free = left[k] - amount, free - amount
        if left[k]:
            heappush(ready, (works[k].next_due(left[k])[0], k))
    for entry in ahead:
        heappush(ready, entry)
