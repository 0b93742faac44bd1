"""Removes needless interruptions from the schedule of one machine.

The fewest interruptions are NP-hard to find. This joins two parts of a job wherever a short search finds a new order
for them and the parts around them. It tries near pairs first, and its effort is linear in the number of parts.
"""

from collections.abc import Sequence
from typing import NamedTuple

from schedra.model import LIMIT, StepFunction

Part = tuple[int, int]
REACHES = (4, 16, 256)  # how many places apart two parts may be, in each round
MARGIN = 4  # parts on either side that may move too
DETOURS = 30  # steps that one search may take beyond one for each part
EFFORT, EFFORT_PER_PART = 20_000, 150


class Work(NamedTuple):
    start: int
    end: int
    size: int
    calendar: StepFunction | None
    pinned: bool
    """Whether it must work in the first and in the last unit of its window."""


class _Block(NamedTuple):
    """A part, with the first and the last start that its job's window and pins allow."""

    start: int
    size: int
    owner: int
    first: int
    last: int


def joined(works: Sequence[Work], parts: list[list[Part]]) -> list[list[Part]]:
    if all(len(own) <= 1 + work.pinned for work, own in zip(works, parts, strict=True)):
        return parts
    line = _Line(works, parts)
    for reach in REACHES:
        while line.sweep(reach):
            pass
    fewer: list[list[Part]] = [[] for _ in works]
    for block in line.blocks:
        fewer[block.owner].append((block.start, block.start + block.size))
    return fewer


class _Line:
    def __init__(self, works: Sequence[Work], parts: list[list[Part]]) -> None:
        self._works = works
        self.blocks = sorted(self._block(owner, [part]) for owner, own in enumerate(parts) for part in own)
        self._effort, self._steps = EFFORT + EFFORT_PER_PART * len(self.blocks), 0
        self._in_vain: set[tuple[_Block, ...]] = set()

    def _block(self, owner: int, parts: list[Part]) -> _Block:
        """One block for all these parts. It has no possible start if they hold both pins, and are apart."""
        work, size = self._works[owner], sum(end - start for start, end in parts)
        first = work.end - size if work.pinned and parts[-1][1] == work.end else work.start
        last = work.start if work.pinned and parts[0][0] == work.start else work.end - size
        return _Block(parts[0][0], size, owner, first, last)

    def sweep(self, reach: int) -> bool:
        """Try to join each part to the next of its job. Returns whether any were."""
        blocks, count, left = self.blocks, len(self.blocks), 0
        interrupted = self._interrupted()
        while left < len(blocks) and self._effort > 0:
            owner = blocks[left].owner
            ahead = range(left + 1, min(left + reach + 1, len(blocks))) if owner in interrupted else ()
            right = next((place for place in ahead if blocks[place].owner == owner), None)
            if right is None or not self._join(left, right):
                left += 1
        return len(blocks) < count

    def _interrupted(self) -> set[int]:
        return {block.owner for block in self.blocks if block.size < self._works[block.owner].size}

    def _join(self, left: int, right: int) -> bool:
        blocks = self.blocks
        pair = blocks[left], blocks[right]
        whole = self._block(pair[0].owner, [(block.start, block.start + block.size) for block in pair])
        low, high = max(left - MARGIN, 0), min(right + 1 + MARGIN, len(blocks))
        attempt = (*pair, *blocks[max(low - 1, 0) : high + 1])
        if whole.first > whole.last or attempt in self._in_vain:
            return False
        self._in_vain.add(attempt)
        begin = blocks[low - 1].start + blocks[low - 1].size if low else -LIMIT
        end = blocks[high].start if high < len(blocks) else LIMIT
        moving = [whole, *(block for block in blocks[low:high] if block not in pair)]
        moving = [block._replace(last=min(block.last, end - block.size)) for block in moving]
        self._steps = len(moving) + DETOURS
        order = self._order(sorted(moving, key=lambda block: block.last + block.size), begin)
        if order is not None:
            blocks[low:high] = [self._block(block.owner, [(block.start, block.start + block.size)]) for block in order]
        return order is not None

    def _order(self, blocks: list[_Block], now: int) -> list[_Block] | None:
        """A search of the active schedules from `now` on, the most urgent block first."""
        if not blocks:
            return []
        self._steps, self._effort = self._steps - 1, self._effort - len(blocks)
        starts, soonest_end, busy_until = [], LIMIT + 1, now
        for block in blocks:
            start = self._earliest(block, max(now, block.first))
            if start > block.last or busy_until > block.last:
                return None
            starts.append(start)
            soonest_end, busy_until = min(soonest_end, start + block.size), busy_until + block.size
        for place, (block, start) in enumerate(zip(blocks, starts, strict=True)):
            if start < soonest_end and self._steps > 0:
                rest = self._order(blocks[:place] + blocks[place + 1 :], start + block.size)
                if rest is not None:
                    return [block._replace(start=start), *rest]
        return None

    def _earliest(self, block: _Block, now: int) -> int:
        """The first start from `now` on at which it meets no pause, or one that is too late."""
        calendar = self._works[block.owner].calendar
        if calendar is None:
            return now
        for start, end, is_open in calendar.pieces(now, block.last + block.size):
            self._effort -= 1
            if is_open and end - start >= block.size:
                return start
        return block.last + 1
