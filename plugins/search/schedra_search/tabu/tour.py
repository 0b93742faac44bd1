"""Iterated local search for the asymmetric travelling salesman."""

import numpy as np

from schedra.plugin import INFINITY, Ints, Native, Stack, grouped, ints, native
from schedra.toolkit import Random

NEAR = 10  # how many kinds are tried as the successor of each
KICK_REACH = 30
PATIENCE = 5  # kicks in vain for each node, before a worse tour is accepted


@native
class Tour(Native):
    """A ring of nodes, whose steps cost by the kinds at their ends.

    It descends by 3-opt without reversal, which swaps two neighbouring stretches and so includes or-opt. Then it
    kicks the ring with a double bridge, descends again from the nodes that this touched, and undoes it all if worse.
    """

    size: int
    kind: Ints
    kinds: int
    costs: Ints
    locked: Ints  # whether a node must keep its successor
    near: Ints
    first_member: Ints
    members: Ints
    random: Random

    ring: Ints
    position: Ints
    spare: Ints
    awake: Stack  # the nodes whose step is yet to be looked at
    is_awake: Ints
    journal: Stack  # the swaps since the last kick
    value: int
    accepted: int  # the value before the last kick
    stale: int
    best: int
    best_ring: Ints
    work: int

    _entries = ("begin", "run")

    def __init__(self, kind: Ints, costs: Ints, locked: Ints, seed: int) -> None:
        self.size, self.kind, self.kinds, self.costs = len(kind), kind, len(costs), costs.ravel()
        self.locked, self.random = locked, Random(seed)
        self.members, self.first_member = grouped(kind, len(costs))
        used = np.unique(kind)
        self.near = used[np.argsort(costs[:, used], axis=1, kind="stable")[:, :NEAR]].ravel()
        self.ring, self.position, self.spare, self.is_awake, self.best_ring = (ints(len(kind)) for _ in range(5))
        self.awake, self.journal = Stack(len(kind)), Stack()

    def begin(self) -> None:
        """Start from the nodes in `ring`."""
        self.value = self.stale = self.journal.size = 0
        for place in range(self.size):
            self.position[self.ring[place]] = place
            self.value += self.cost(self.ring[place], self.at(place + 1))
            self.wake(self.ring[place])
        self.accepted = self.best = INFINITY
        self.keep()

    def run(self, work: int) -> None:
        stop = self.work + work
        while self.work < stop:
            if self.awake.size > 0:
                node = self.awake.pop()
                self.is_awake[node] = 0
                self.improve(node)
            else:
                self.judge()
                self.kick()
        self.keep()

    def keep(self) -> None:
        if self.value < self.best:
            self.best = self.value
            for place in range(self.size):
                self.best_ring[place] = self.ring[place]
            self.work += self.size // 4

    def judge(self) -> None:
        journal = self.journal
        self.keep()
        self.stale = 0 if self.value < self.accepted else self.stale + 1
        if self.value > self.accepted and self.stale > PATIENCE * self.size:
            self.stale = 0
        elif self.value > self.accepted:
            self.value = self.accepted
            while journal.size > 0:
                second, first = journal.pop(), journal.pop()
                self.swap(journal.pop(), second, first)
        self.accepted, journal.size = self.value, 0

    def kick(self) -> None:
        """Three neighbouring stretches take the opposite order."""
        by_runs = self.random.below(2) == 0
        p = self.next_cut(self.random.below(self.size), by_runs)
        q = self.next_cut(p, by_runs)
        r = self.next_cut(q, by_runs)
        s = self.next_cut(r, by_runs)
        if s < p + self.size:
            a, b, c, d = self.at(p), self.at(q), self.at(r), self.at(s)
            self.exchange(a, b, d)
            self.exchange(a, c, d)

    def next_cut(self, place: int, by_runs: bool) -> int:
        """A little further on, where the step is not locked and, if `by_runs`, leads to another kind."""
        stop = place + self.size
        place += 1 + self.random.below(min(KICK_REACH, self.size // 4))
        self.work += 1
        while place < stop:
            node = self.at(place)
            if not self.locked[node] and not (by_runs and self.kind[node] == self.kind[self.at(place + 1)]):
                break
            place += 1
            self.work += 1
        return place

    def improve(self, a: int) -> None:
        """Look for a cheaper successor of `a`, from which a gainful swap follows."""
        self.work += 1
        if self.locked[a]:
            return
        for kind in self.near_kinds(a):
            gain = self.cost(a, self.after(a)) - self.costs[self.kind[a] * self.kinds + kind]
            if gain <= 0:
                return
            inner = 0  # nodes within a run of one kind are much alike, so only a few are tried
            for successor in self.members_of(kind):
                b = self.before(successor)
                inner += self.kind[b] == kind
                if successor == a or self.locked[b] or (self.kind[b] == kind and inner > 2):
                    continue
                if self.complete(a, b, gain + self.cost(b, successor)):
                    return

    def complete(self, a: int, b: int, gain: int) -> bool:
        """Look for a new successor of `b`, now that `a` takes its old one."""
        if self.close(a, b, self.after(b), gain):
            return True
        for kind in self.near_kinds(b):
            if self.costs[self.kind[b] * self.kinds + kind] >= gain:
                break
            for successor in self.members_of(kind):
                if self.close(a, b, self.before(successor), gain):
                    return True
        return False

    def close(self, a: int, b: int, c: int, gain: int) -> bool:
        if self.locked[c] or self.distance(a, c) <= self.distance(a, b):
            return False
        if gain + self.cost(c, self.after(c)) <= self.cost(b, self.after(c)) + self.cost(c, self.after(a)):
            return False
        self.exchange(a, b, c)
        return True

    def exchange(self, a: int, b: int, c: int) -> None:
        """Three nodes in the ring's order: each takes the successor of the next. The longest stretch stays put."""
        x, y, z = self.after(a), self.after(b), self.after(c)
        self.value += self.cost(a, y) + self.cost(b, z) + self.cost(c, x)
        self.value -= self.cost(a, x) + self.cost(b, y) + self.cost(c, z)
        self.wake(a)
        self.wake(b)
        self.wake(c)
        while self.distance(c, a) < max(self.distance(a, b), self.distance(b, c)):
            a, b, c = b, c, a
        place, first, second = self.position[a] + 1, self.distance(a, b), self.distance(b, c)
        self.journal.push(place)
        self.journal.push(first)
        self.journal.push(second)
        self.swap(place, first, second)

    def swap(self, place: int, first: int, second: int) -> None:
        """The two stretches of these lengths that begin at `place`."""
        for k in range(first + second):
            self.spare[k + second if k < first else k - first] = self.at(place + k)
        for k in range(first + second):
            position = self.wrapped(place + k)
            self.ring[position], self.position[self.spare[k]] = self.spare[k], position
        self.work += 4 + (first + second) // 2

    def wake(self, node: int) -> None:
        if not self.is_awake[node]:
            self.is_awake[node] = 1
            self.awake.push(node)

    def near_kinds(self, node: int) -> Ints:
        count = len(self.near) // self.kinds
        return self.near[self.kind[node] * count : (self.kind[node] + 1) * count]

    def members_of(self, kind: int) -> Ints:
        self.work += self.first_member[kind + 1] - self.first_member[kind]
        return self.members[self.first_member[kind] : self.first_member[kind + 1]]

    def cost(self, a: int, b: int) -> int:
        return self.costs[self.kind[a] * self.kinds + self.kind[b]]

    def distance(self, a: int, b: int) -> int:
        return self.wrapped(self.position[b] - self.position[a] + self.size)

    def after(self, node: int) -> int:
        return self.at(self.position[node] + 1)

    def before(self, node: int) -> int:
        return self.at(self.position[node] + self.size - 1)

    def at(self, place: int) -> int:
        return self.ring[self.wrapped(place)]

    def wrapped(self, place: int) -> int:
        while place >= self.size:
            place -= self.size
        return place
