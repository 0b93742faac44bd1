"""The order that the kept part of a schedule has on its resources, as arcs that change with each try."""

from collections.abc import Iterable

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import FALSE, Cost, Ints, Problem, Propagator, at_least, bound_in, ints, minus, native, negation
from schedra_search.lns.intervals import Layout
from schedra_search.lns.pools import STATES, Pools
from schedra_search.values import opposites

NONE = -1
LEAST_PUSHES, PUSHES_PER_ARC = 50_000, 1000


@native
class PartialOrder(Propagator):
    """Chains each pool (Policella et al. 2004): whoever takes from it comes after those who gave what it takes.

    The arcs hold while `guard` does. Each try has a new guard and refutes the last, which retires what was learned.
    A *node* is a point, or for the way back its mirror image, `points` further on.
    """

    points: int
    term: Ints  # per node
    presence: Ints
    counter: int
    guard: int
    pool: Ints  # per event
    point: Ints
    amount: Ints
    initial: Ints
    events: Ints  # those of the schedule, in order
    kept: Ints  # per interval

    first_arc: Ints  # per node
    next_arc: Ints
    source: Ints
    target: Ints
    arcs: int
    giver: Ints  # the lots in the pool at hand, the oldest first
    left: Ints
    patience: int  # pushes until the try is given up, for a cycle through other propagators only creeps

    cost = Cost.CONSTANT
    _entries = ("chain",)

    def __init__(self, problem: Problem, layout: Layout, pools: Pools) -> None:
        terms = np.column_stack([layout.start, layout.end]).ravel()
        self.points, self.term = len(terms), np.concatenate([terms, opposites(terms)])
        self.presence = np.tile(np.repeat(layout.presence, 2), 2)
        self.counter = problem.new_variable(0, LIMIT)
        self.guard = FALSE
        self.pool, self.point, self.amount, self.initial = pools.pool, pools.point, pools.amount, pools.initial
        self.events, self.kept, self.first_arc = ints(0), ints(layout.count), ints(2 * self.points, NONE)
        self.next_arc, self.source, self.target = (ints(4 * len(pools.pool)) for _ in range(3))
        self.giver, self.left = ints(len(pools.pool) + 1), ints(len(pools.pool) + 1)
        self._sources = np.unique((pools.point + self.points * (pools.amount < 0))[~pools.is_ordered[pools.pool]])

    def followed(self) -> Iterable[tuple[int, int]]:
        return [
            (minus(self.counter), NONE),
            *zip(self.term[self._sources].tolist(), self._sources.tolist(), strict=True),
        ]

    def chain(self, loosely: int) -> None:
        """Make the arcs between the `kept` intervals. To take the oldest lots is looser than to take the newest."""
        for source in self.source[: self.arcs]:
            self.first_arc[source] = NONE
        self.arcs = first = 0
        for stop in range(1, len(self.events) + 1):
            pool = self.pool[self.events[first]]
            if stop == len(self.events) or self.pool[self.events[stop]] != pool:
                if self.initial[pool] == STATES:
                    self.chain_states(self.events[first:stop])
                else:
                    self.chain_amounts(self.events[first:stop], self.initial[pool], loosely)
                first = stop
        self.patience = LEAST_PUSHES + PUSHES_PER_ARC * self.arcs

    def chain_amounts(self, events: Ints, initial: int, loosely: int) -> None:
        oldest, stop = 0, 1
        self.giver[0], self.left[0] = NONE, initial
        for event in events:
            point, amount = self.point[event], self.amount[event]
            if self.kept[point >> 1] and amount > 0:
                self.giver[stop], self.left[stop] = point, amount
                stop += 1
            while self.kept[point >> 1] and amount < 0 and oldest < stop:
                lot = oldest if loosely else stop - 1
                taken = min(self.left[lot], -amount)
                self.left[lot], amount = self.left[lot] - taken, amount + taken
                self.link(self.giver[lot], point)
                if self.left[lot] == 0:
                    oldest, stop = oldest + loosely, stop - 1 + loosely

    def chain_states(self, events: Ints) -> None:
        """Each interval follows the last one that ended in another state."""
        last = other = state = NONE
        for event in events:
            point, amount = self.point[event], self.amount[event]
            if self.kept[point >> 1] and amount > 0:
                last, other, state = point, other if amount == state else last, amount
            elif self.kept[point >> 1]:
                self.link(other if -amount == state else last, point)

    def link(self, giver: int, taker: int) -> None:
        if giver == NONE or giver >> 1 == taker >> 1:
            return
        arc = self.first_arc[self.points + taker]
        while arc != NONE:
            if self.target[arc] == self.points + giver:
                return
            arc = self.next_arc[arc]
        self.add_arc(giver, taker)
        self.add_arc(self.points + taker, self.points + giver)

    def add_arc(self, source: int, target: int) -> None:
        arc = self.arcs
        self.source[arc], self.target[arc], self.next_arc[arc] = source, target, self.first_arc[source]
        self.first_arc[source], self.arcs = arc, arc + 1

    def react(self, tag: int) -> bool:
        if not self.store.holds(self.guard):
            return True
        if tag == NONE:
            for arc in range(0, self.arcs, 2):
                if not self.push(arc) or not self.push(self.arcs - 1 - arc):
                    return False
            return True
        arc = self.first_arc[tag]
        while arc != NONE:
            if not self.push(arc):
                return False
            arc = self.next_arc[arc]
        return self.patience > 0 or self.deduce(negation(self.guard), NONE)

    def push(self, arc: int) -> bool:
        store, source, target = self.store, self.source[arc], self.term[self.target[arc]]
        earliest = store.lower(self.term[source])
        if earliest <= store.lower(target) or not store.holds(self.presence[source]):
            return True
        self.patience -= 1
        return self.raise_lower(target, earliest, arc)

    def explain(self, literal: int, note: int, event: int) -> None:
        self.store.because(self.guard)
        if note != NONE:
            source = self.source[note]
            self.store.because(self.presence[source])
            self.store.because(at_least(self.term[source], bound_in(literal, self.term[self.target[note]])))
