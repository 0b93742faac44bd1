"""The demands that surely count, indexed by time."""

import numpy as np

from schedra.plugin import INFINITY, Ints, Native, ints, native
from schedra.toolkit import Order
from schedra_state.demands import Demands

STATE_STRIDE = 1 << 41  # more than any difference of times


@native
class Reaches(Native):
    """A time for each position, under a tree of maxima."""

    leaves: int
    nodes: Ints

    def __init__(self, count: int) -> None:
        self.leaves = 1 << count.bit_length()
        self.nodes = ints(2 * self.leaves, -INFINITY)

    def set(self, position: int, time: int) -> None:
        nodes, node = self.nodes, self.leaves + position
        while node > 0 and nodes[node] != time:
            nodes[node], time, node = time, max(time, nodes[node ^ 1]), node >> 1

    def next_beyond(self, position: int, time: int) -> int:
        """The first position from this one on whose time is later than `time`, or one past all. O(log n)."""
        nodes, node = self.nodes, self.leaves + position
        while nodes[node] <= time:
            while node & 1:
                node >>= 1
            if node == 0:
                return self.leaves - 1
            node += 1
        while node < self.leaves:
            node = 2 * node + int(nodes[2 * node] <= time)
        return node - self.leaves


@native
class Anchors(Native):
    """The demands that are present and last, by latest start. Each *reaches* to the earliest end of its *partner*.

    A holder's partner has the same state and cannot lie in a later segment, since it starts too soon for the
    transition from that state to itself. Of those it is the one that ends last, by default the holder itself.
    """

    demands: Demands
    item: Ints  # per position
    latest_start: Ints  # per position, then INFINITY
    every: Reaches
    fresh: Reaches  # only those that changed
    first_fresh: int
    changed: Ints  # per demand: whether it did since the last refresh on this branch of the search
    partner: Ints

    seen: int  # the first of one cell for each demand
    keys: Ints
    by_start: Order
    pauses: bool  # whether some state has a transition to itself
    by_state: Order
    leader: Ints  # per position in that order: the holder of its state, up to there, that ends last

    def __init__(self, demands: Demands) -> None:
        count = demands.count
        self.demands, self.every, self.fresh = demands, Reaches(count), Reaches(count)
        self.by_start, self.by_state = Order(count), Order(count)
        self.item, self.partner = np.arange(count), np.arange(count)
        self.changed, self.keys, self.leader = ints(count), ints(count), ints(count)
        self.latest_start = ints(self.every.leaves, INFINITY)
        self.seen = demands.store.new_cells(count, -INFINITY)
        self.pauses = bool(demands.transitions[:: demands.states + 1].any())

    def refresh(self) -> None:
        demands, store = self.demands, self.demands.store
        if self.pauses:
            self.find_partners()
        for demand in range(demands.count):
            progress = demands.progress(demand) + self.reach(demand)
            self.changed[demand] = progress != store.cell(self.seen + demand)
            store.set_cell(self.seen + demand, progress)
            self.keys[demand] = store.upper(demands.start[demand]) if demands.is_active(demand) else INFINITY
        order, self.first_fresh = self.by_start.by(self.keys), demands.count
        for position in range(demands.count):
            demand = order[position]
            self.item[position], self.latest_start[position] = demand, self.keys[demand]
            reach = self.reach(demand) if self.keys[demand] < INFINITY else -INFINITY
            self.every.set(position, reach)
            self.fresh.set(position, reach if self.changed[demand] else -INFINITY)
            if self.changed[demand]:
                self.first_fresh = min(self.first_fresh, position)

    def reach(self, demand: int) -> int:
        return self.demands.store.lower(self.demands.end[self.partner[demand]])

    def find_partners(self) -> None:
        demands, store, keys = self.demands, self.demands.store, self.keys
        for demand in range(demands.count):
            state = store.lower(demands.low[demand])
            is_known = demands.holds[demand] > 0 and state == store.upper(demands.high[demand])
            self.partner[demand], keys[demand] = demand, INFINITY
            if is_known and demands.is_active(demand):
                keys[demand] = state * STATE_STRIDE + store.upper(demands.start[demand])
        order, known = self.by_state.by(keys), 0
        while known < demands.count and keys[order[known]] < INFINITY:
            self.leader[known] = order[known]
            if known > 0 and keys[order[known]] - keys[order[known - 1]] < STATE_STRIDE // 2:
                self.leader[known] = self.ending_last(order[known], self.leader[known - 1])
            known += 1
        for demand in order[:known]:
            state = store.lower(demands.low[demand])
            too_soon = store.lower(demands.end[demand]) + demands.transitions[state * (demands.states + 1)]
            position = self.count_below(order, state * STATE_STRIDE + too_soon) - 1
            if position >= 0 and store.lower(demands.low[order[position]]) == state:
                self.partner[demand] = self.ending_last(demand, self.leader[position])

    def ending_last(self, a: int, b: int) -> int:
        store, end = self.demands.store, self.demands.end
        return b if store.lower(end[b]) > store.lower(end[a]) else a

    def count_below(self, order: Ints, key: int) -> int:
        low, high = 0, len(order)
        while low < high:
            middle = (low + high) >> 1
            if self.keys[order[middle]] < key:
                low = middle + 1
            else:
                high = middle
        return low
