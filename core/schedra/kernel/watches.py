"""Which clauses wait for which bounds."""

import numpy as np

from schedra.kernel.literals import INFINITY, value_of, view_of
from schedra.kernel.native import Ints, Native, grown, in_python, ints, native
from schedra.kernel.stack import Stack

VALUE, BLOCKER, CLAUSE, WATCH = 0, 1, 2, 3  # the parts of a watch, and its size
MAX_BUCKETS = 128
LITERALS_PER_BUCKET = 16


@native
class Watches(Native):
    """Lists of watches, each in its own growing segment of one arena.

    A bound moves a little at a time, while clauses wait for values all over its domain. So the watches of a view are
    spread over buckets by value, and an event looks only into those that it passed.
    """

    arena: Stack
    first_bucket: Ints  # per view, and one more
    base: Ints  # per view: the bucket of a value is (value - base) >> shift, or the nearest that exists
    shift: Ints
    highest: Ints  # per view, between `clear` and `arrange`: the largest value expected, and how many
    expected: Ints
    start: Ints  # per bucket: its segment
    end: Ints
    limit: Ints

    def __init__(self, views: int) -> None:
        self.arena = Stack(4096)
        self.first_bucket = np.arange(views + 1)
        self.base, self.shift, self.highest, self.expected = (ints(views) for _ in range(4))
        self.start, self.end, self.limit = (ints(views) for _ in range(3))

    @in_python
    def grow_buckets(self, size: int) -> None:
        self.start, self.end, self.limit = grown(self.start, size), grown(self.end, size), grown(self.limit, size)

    def bucket(self, view: int, value: int) -> int:
        first = self.first_bucket[view]
        return min(first + (max(value - self.base[view], 0) >> self.shift[view]), self.first_bucket[view + 1] - 1)

    def add(self, trigger: int, blocker: int, clause: int) -> None:
        """Visit `clause` when `trigger` becomes true, unless `blocker` is true. May move the arena."""
        bucket = self.bucket(view_of(trigger), value_of(trigger))
        if self.end[bucket] == self.limit[bucket]:
            self.enlarge(bucket)
        items, watch = self.arena.items, self.end[bucket]
        items[watch + VALUE], items[watch + BLOCKER], items[watch + CLAUSE] = value_of(trigger), blocker, clause
        self.end[bucket] = watch + WATCH

    def remove(self, bucket: int, watch: int) -> None:
        """The last watch of the bucket takes the place of `watch`."""
        items, last = self.arena.items, self.end[bucket] - WATCH
        items[watch], items[watch + 1], items[watch + 2] = items[last], items[last + 1], items[last + 2]
        self.end[bucket] = last

    def enlarge(self, bucket: int) -> None:
        size = self.end[bucket] - self.start[bucket]
        moved = self.arena.extend_by(2 * size + 4 * WATCH)
        items = self.arena.items
        for k in range(size):
            items[moved + k] = items[self.start[bucket] + k]
        self.start[bucket], self.end[bucket], self.limit[bucket] = moved, moved + size, self.arena.size

    def clear(self) -> None:
        """Drop every watch. Then `expect` the triggers to come, and `arrange`."""
        self.arena.size = 0
        for view in range(len(self.base)):
            self.base[view], self.highest[view], self.expected[view] = INFINITY, -INFINITY, 0

    def expect(self, trigger: int) -> None:
        view, value = view_of(trigger), value_of(trigger)
        self.base[view], self.highest[view] = min(self.base[view], value), max(self.highest[view], value)
        self.expected[view] += 1

    def arrange(self) -> None:
        buckets = 0
        for view in range(len(self.base)):
            spread, shift = max(self.highest[view] - self.base[view], 0), 0
            while spread >> shift > min(self.expected[view] // LITERALS_PER_BUCKET, MAX_BUCKETS - 1):
                shift += 1
            self.first_bucket[view], self.shift[view] = buckets, shift
            buckets += (spread >> shift) + 1
        self.first_bucket[len(self.base)] = buckets
        if buckets > len(self.start):
            self.grow_buckets(buckets)
        for bucket in range(buckets):
            self.start[bucket] = self.end[bucket] = self.limit[bucket] = 0
