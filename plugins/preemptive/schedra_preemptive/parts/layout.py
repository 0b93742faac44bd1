"""Parts for the jobs of one machine, once their windows are known to hold them.

Jackson's rule shares out the time. Where calendars differ it may leave work undone, which augmenting paths then place.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise

from schedra.model import StepFunction
from schedra_preemptive.parts.joins import Part, Work, joined


def lay_out(works: Sequence[Work]) -> list[list[Part]]:
    """Work that does not fit is left out, for the checker to refuse."""
    demands = [
        (owner, demand)
        for owner, work in enumerate(works)
        for demand in _demands(work)
        if demand.size and demand.start < demand.end
    ]
    shares = _Shares([demand for _, demand in demands])
    parts: list[list[Part]] = [[] for _ in works]
    for demand, part in shares.parts():
        parts[demands[demand][0]].append(part)
    return tidied(works, [merged(part) for part in parts])


def tidied(works: Sequence[Work], parts: list[list[Part]]) -> list[list[Part]]:
    """The same work in as few parts as a short search finds."""
    return [merged(own) for own in joined(works, parts)]


def merged(parts: Sequence[Part]) -> list[Part]:
    """With those that touch joined."""
    whole: list[Part] = []
    for start, end in sorted(parts):
        whole.append((whole.pop()[0] if whole and whole[-1][1] == start else start, end))
    return whole


def _demands(work: Work) -> list[Work]:
    """The same work without pins."""
    start, end, size, calendar, pinned = work
    if not pinned or size < 2 or size == end - start:
        return [work]
    windows = (start, start + 1, 1), (start + 1, end - 1, size - 2), (end - 1, end, 1)
    return [Work(*window, calendar, False) for window in windows]


class _Shares:
    """A maximal flow from demands to cells: the stretches in which no window and no calendar changes."""

    def __init__(self, demands: Sequence[Work]) -> None:
        self._demands, self._undone = demands, [demand.size for demand in demands]
        self._times = _cuts(demands)
        self._free = [end - start for start, end in pairwise(self._times)]
        self._shares: list[dict[int, int]] = [{} for _ in self._free]  # by cell, the work of each demand
        self._by_deadline()
        for demand in range(len(demands)):
            while self._undone[demand] and self._augment(demand):
                pass

    def parts(self) -> Iterator[tuple[int, Part]]:
        """In each cell, who has just worked goes first, and who works in the next cell last."""
        running = None
        for now, (shares, following) in zip(self._times, pairwise([*self._shares, {}]), strict=False):
            for _, _, demand in sorted((share != running, share in following, share) for share in shares):
                running, now = demand, now + shares[demand]
                yield demand, (now - shares[demand], now)

    def _by_deadline(self) -> None:
        unreleased = sorted(((demand.start, k) for k, demand in enumerate(self._demands)), reverse=True)
        ready = defaultdict[StepFunction | None, list[tuple[int, int, int]]](list)
        for cell, (now, then) in enumerate(pairwise(self._times)):
            while unreleased and unreleased[-1][0] <= now:
                release, demand = unreleased.pop()
                heappush(ready[self._demands[demand].calendar], (self._demands[demand].end, release, demand))
            queues = [queue for calendar, queue in ready.items() if calendar is None or calendar(now)]
            while self._free[cell] and (
                queue := min(filter(None, queues), key=lambda waiting: waiting[0], default=None)
            ):
                demand = queue[0][2]
                self._give(demand, cell, min(self._undone[demand], self._free[cell]))
                if not self._undone[demand]:
                    heappop(queue)
            for calendar, queue in list(ready.items()):
                while queue and queue[0][0] <= then:
                    heappop(queue)
                if not queue:
                    del ready[calendar]

    def _give(self, demand: int, cell: int, amount: int) -> None:
        self._undone[demand] -= amount
        self._free[cell] -= amount
        if share := self._shares[cell].pop(demand, 0) + amount:
            self._shares[cell][demand] = share

    def _augment(self, source: int) -> bool:
        """Along a shortest path, so that the number of paths does not depend on the unit of time."""
        displaced: dict[int, tuple[int, int]] = {}  # by demand, who takes its place, and in which cell
        queue, skips = deque([source]), defaultdict[StepFunction | None, dict[int, int]](dict)
        while queue:
            demand = queue.popleft()
            for cell in self._cells(demand, skips[self._demands[demand].calendar]):
                if self._free[cell]:
                    self._shift(demand, cell, displaced)
                    return True
                fresh = [other for other in self._shares[cell] if other != source and other not in displaced]
                displaced |= dict.fromkeys(fresh, (demand, cell))
                queue += fresh
        return False

    def _cells(self, demand: int, skip: dict[int, int]) -> Iterator[int]:
        """Those in which it may work, but for those that `skip` leads past as seen already."""
        start, end, _, calendar, _ = self._demands[demand]
        cell, stop, passed = bisect_left(self._times, start), bisect_left(self._times, end), []
        while cell < stop:
            passed.append(cell)
            if cell not in skip and (calendar is None or calendar(self._times[cell])):
                yield cell
            cell = skip.get(cell, cell + 1)
        skip |= dict.fromkeys(passed, cell)

    def _shift(self, last: int, free_cell: int, displaced: dict[int, tuple[int, int]]) -> None:
        moves, demand, amount = [(last, free_cell, 1)], last, self._free[free_cell]
        while demand in displaced:
            taker, cell = displaced[demand]
            moves += (demand, cell, -1), (taker, cell, 1)
            demand, amount = taker, min(amount, self._shares[cell][demand])
        amount = min(amount, self._undone[demand])
        for demand, cell, sign in moves:
            self._give(demand, cell, sign * amount)


def _cuts(demands: Sequence[Work]) -> list[int]:
    times, covered = {time for demand in demands for time in (demand.start, demand.end)}, dict[StepFunction, int]()
    for start, end, _, calendar, _ in sorted(demands, key=lambda demand: demand.start):
        if calendar is not None:
            steps, first = calendar.times, max(start, covered.get(calendar, start))
            times.update(steps[bisect_right(steps, first) : bisect_left(steps, end)])
            covered[calendar] = max(first, end)
    return sorted(times)
