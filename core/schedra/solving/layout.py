"""Parts for the jobs of one machine, once their windows are known to hold them."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from schedra.model import StepFunction

Part = tuple[int, int]


class Work(NamedTuple):
    start: int
    end: int
    size: int
    calendar: StepFunction | None
    pinned: bool
    """Whether it must work in the first and in the last unit of its window."""


def lay_out(works: Sequence[Work]) -> list[list[Part]]:
    """Jackson's preemptive schedule. Work that does not fit runs late, for the checker to refuse."""
    demands = []  # release, deadline, size, owner
    for owner, (start, end, size, _, pinned) in enumerate(works):
        if pinned and size >= 2:
            demands += [(start, start + 1, 1, owner), (start + 1, end - 1, size - 2, owner), (end - 1, end, 1, owner)]
        else:
            demands.append((start, end, size, owner))
    demands = sorted((one for one in demands if one[2]), reverse=True)
    parts: list[list[Part]] = [[] for _ in works]
    ready: list[tuple[int, int, int, int]] = []
    now = demands[-1][0] if demands else 0
    while demands or ready:
        now = now if ready else max(now, demands[-1][0])
        while demands and demands[-1][0] <= now:
            release, deadline, size, owner = demands.pop()
            heappush(ready, (deadline, release, size, owner))
        deadline, release, size, owner = heappop(ready)
        until = min(now + size, demands[-1][0]) if demands else now + size
        parts[owner].append((now, until))
        if until < now + size:
            heappush(ready, (deadline, release, size - (until - now), owner))
        now = until
    return [merged(one) for one in parts]


def merged(parts: Sequence[Part]) -> list[Part]:
    """With those that touch joined."""
    joined: list[Part] = []
    for start, end in sorted(parts):
        joined.append((joined.pop()[0] if joined and joined[-1][1] == start else start, end))
    return joined
