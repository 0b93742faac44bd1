"""The closure of a modal precedence graph (Laborie 1999, 2.3.2)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from schedra.plugin import TRUE, Ints, Store, Task, native, negation, view_of
from schedra.toolkit import BitRows, PrecedenceGraph
from schedra_modal_graph.journal import CONTRIBUTION, NOT_NEXT, SUCCESSOR, Journal

WORD, FULL = 32, (1 << 32) - 1
PRESENT, ABSENT = 0, 1  # the rows of `status`
ORDER, PRESENCE, ABSENCE, ADJACENT, NOT_ADJACENT, APART = 0, 1, 2, 3, 4, 5  # a tag is one of these * size² + a place
IMPLIED, NOTHING_BETWEEN = 0, 1  # a note is one of these + 2 * a place


class Edges(NamedTuple):
    """Literals about each two vertices `v` and `w`, at `v * size + w`."""

    order: Ints
    """If both are present, `v` is before `w`."""
    link: Ints
    """If it holds and both are present, `v` is right before `w`. It is `TRUE`, `FALSE` or the adjacency."""
    adjacent: Ints
    """Both are present, and `v` is right before `w`. Empty where nobody has such literals."""
    apart: Ints
    """They are not both present."""
    is_total: bool
    """Whether of each two one is before the other. If not, an order says that one ends by the time the other starts."""


@native
class Closure(PrecedenceGraph):
    """Adds next and not-next edges to the transitive closure. The rules have the paper's names.

    RS1 is the base class. RC1 needs no code: an order that is deduced both ways is absent, and so is one of its ends.
    A next edge that RN1 finds says nothing new about the order, so RS2 starts only from those that have a `link`.
    """

    link: Ints
    adjacent: Ints
    apart: Ints
    facts: Ints  # literals that the model gives
    nexts: BitRows
    previous: BitRows
    not_next: BitRows
    not_previous: BitRows
    incompatible: BitRows
    status: BitRows
    is_total: bool
    lasts: Ints  # per vertex: whether its length is surely more than 0
    journal: Journal
    base: int  # the journal's number for its first vertex

    def __init__(
        self, store: Store, edges: Edges, tasks: Sequence[Task], facts: Sequence[int], journal: Journal
    ) -> None:
        super().__init__(store, edges.order, [task.presence for task in tasks])
        _, self.link, self.adjacent, self.apart, self.is_total = edges
        self.lasts = np.array([store.declared(task.length)[0] > 0 for task in tasks])
        self.journal, self.base, journal.vertices = journal, journal.vertices, journal.vertices + self.size
        self.facts, self.status = np.array(facts, np.int64), BitRows(store, 2, self.size)
        self.nexts, self.previous, self.not_next, self.not_previous, self.incompatible = (
            BitRows(store, self.size, self.size) for _ in range(5)
        )

    def followed(self) -> Iterable[tuple[int, int]]:
        presences, adjacent = self.presence.tolist(), self.adjacent.tolist()
        absences = list(map(negation, presences))
        covered = set(absences)
        apart = [TRUE if literal in covered else literal for literal in self.apart.tolist()]
        kinds = self.order.tolist(), presences, absences, adjacent, map(negation, adjacent), apart
        return [
            (literal, kind * self.size**2 + place)
            for kind, literals in enumerate(kinds)
            for place, literal in enumerate(literals)
            if view_of(literal) > 1
        ]

    def propagate(self) -> bool:
        for literal in self.facts:
            if not self.imply(literal, TRUE, TRUE, TRUE):
                return False
        for v in range(self.size):
            if (self.is_present(v) and not self.contribute(v)) or (self.is_absent(v) and not self.withdraw(v)):
                return False
            for w in range(self.size):
                if self.store.holds(self.link[v * self.size + w]) and not self.add_link(v, w):
                    return False
                if v != w and self.store.holds(self.apart[v * self.size + w]):
                    self.part(v, w)
        return self.close_all() and self.find_all_nexts()

    def react(self, tag: int) -> bool:
        area = self.size * self.size
        if tag < area:
            return self.close(tag)
        kind, place = tag // area, tag % area
        v, w = place // self.size, place % self.size
        if kind == PRESENCE:
            return self.contribute(place)
        if kind == ABSENCE:
            return self.withdraw(place) and self.find_all_nexts()
        if kind == ADJACENT:
            both = self.adjacent[place]
            present = self.imply(self.presence[v], both, TRUE, TRUE) and self.imply(self.presence[w], both, TRUE, TRUE)
            return present and self.add_link(v, w)
        if kind == NOT_ADJACENT:
            return self.separate(v, w, negation(self.adjacent[place]), TRUE, TRUE)
        self.part(v, w)
        return self.find_nexts(v, True) and self.find_nexts(v, False)

    # Changes of a vertex.

    def contribute(self, v: int) -> bool:
        self.settle(PRESENT, v)
        if not self.close_around(v):
            return False
        for w in range(self.size):
            if self.nexts.has(v, w) and not self.use_next(v, w):
                return False
            if self.previous.has(v, w) and not self.use_next(w, v):
                return False
        return True

    def withdraw(self, v: int) -> bool:
        """RN2: a vertex that does not contribute is out of the graph."""
        self.settle(ABSENT, v)
        absence = negation(self.presence[v])
        for w in range(self.size if len(self.adjacent) > 0 else 0):
            if not (self.separate(v, w, absence, TRUE, TRUE) and self.separate(w, v, absence, TRUE, TRUE)):
                return False
        return True

    def settle(self, status: int, v: int) -> None:
        if view_of(self.presence[v]) > 1 and not self.status.has(status, v):
            self.journal.write(CONTRIBUTION, self.base + v, 0)
        self.status.add(status, v)

    def part(self, v: int, w: int) -> None:
        if not self.successors.has(w, v):
            self.announce_not_next(v, w)
        self.incompatible.add(v, w)

    def announce_not_next(self, v: int, w: int) -> None:
        if self.journal.is_kept and v != w and not self.not_next.has(v, w) and not self.incompatible.has(v, w):
            self.journal.write(NOT_NEXT, self.base + v, self.base + w)

    # Successor edges.

    def linked(self, a: int, b: int) -> bool:
        self.journal.write(SUCCESSOR, self.base + a, self.base + b)
        self.announce_not_next(b, a)
        reverse, is_strict = self.order[b * self.size + a], not self.is_total and self.lasts[a] + self.lasts[b] > 0
        if is_strict and not self.imply(negation(reverse), self.order[a * self.size + b], TRUE, TRUE):
            return False
        if len(self.adjacent) > 0 and not self.separate(b, a, self.order[a * self.size + b], TRUE, TRUE):
            return False
        for forward in (True, False):
            pivot, far, rows = (a, b, self.nexts) if forward else (b, a, self.previous)
            near = rows.next(pivot, 0)
            while near >= 0:
                if not self.pass_on(pivot, near, far, forward):
                    return False
                near = rows.next(pivot, near + 1)
        return self.find_next(a, b) and self.find_nexts(b, True) and self.find_nexts(a, False)

    def bridged(self, a: int, middle: int, b: int) -> bool:
        into, out_of = self.order[a * self.size + middle], self.order[middle * self.size + b]
        ordered = self.imply(self.order[a * self.size + b], into, out_of, self.presence[middle])
        return ordered and self.separate(a, b, into, out_of, self.presence[middle])

    def known_bridges(self, vertex: int, index: int, forward: bool) -> int:
        if forward:
            return self.successors.word(vertex, index) & self.not_next.word(vertex, index)
        return self.predecessors.word(vertex, index) & self.not_previous.word(vertex, index)

    def pass_on(self, pivot: int, near: int, far: int, forward: bool) -> bool:
        """RS2L, or RS2R if not `forward`: what is after a present vertex is also after the one next to it."""
        link, order = self.link[self.place(pivot, near, forward)], self.order[self.place(pivot, far, forward)]
        if near == far or not (self.is_present(pivot) and self.store.holds(link) and self.store.holds(order)):
            return True
        return self.imply(self.order[self.place(near, far, forward)], link, order, self.presence[pivot])

    def place(self, v: int, w: int, forward: bool) -> int:
        return v * self.size + w if forward else w * self.size + v

    # Next and not-next edges.

    def add_link(self, v: int, w: int) -> bool:
        place = v * self.size + w
        return self.imply(self.order[place], self.link[place], TRUE, TRUE) and self.add_next(v, w)

    def add_next(self, v: int, w: int) -> bool:
        self.nexts.add(v, w)
        self.previous.add(w, v)
        return self.use_next(v, w)

    def use_next(self, v: int, w: int) -> bool:
        place = v * self.size + w
        link, meet = self.link[place], len(self.adjacent) > 0 and self.is_present(v) and self.is_present(w)
        if not self.store.holds(link):
            return not meet or self.deduce(self.adjacent[place], 2 * place + NOTHING_BETWEEN)
        for other in range(self.size):
            if other in (v, w):
                continue
            if not (self.pass_on(v, w, other, True) and self.pass_on(w, v, other, False)):
                return False
            if self.is_present(w) and not self.separate(v, other, link, self.presence[w], TRUE):
                return False
            if self.is_present(v) and not self.separate(other, w, link, self.presence[v], TRUE):
                return False
        return not meet or self.imply(self.adjacent[place], link, self.presence[v], self.presence[w])

    def separate(self, v: int, w: int, p: int, q: int, r: int) -> bool:
        """By the literals `p`, `q` and `r`, `w` is not right after `v`."""
        place = v * self.size + w
        if self.journal.is_kept and not self.successors.has(w, v):
            self.announce_not_next(v, w)
        self.not_next.add(v, w)
        self.not_previous.add(w, v)
        if self.link[place] == TRUE and not self.imply(self.apart[place], p, q, r):
            return False
        return len(self.adjacent) == 0 or self.imply(negation(self.adjacent[place]), p, q, r)

    def find_all_nexts(self) -> bool:
        v = 0
        while v < self.size and self.find_nexts(v, True):
            v += 1
        return v == self.size

    def find_nexts(self, v: int, forward: bool) -> bool:
        """Try RN1 on the arcs out of `v`, or into it, that are neither next edges yet nor bridged."""
        arcs, found = (self.successors, self.nexts) if forward else (self.predecessors, self.previous)
        for index in range(arcs.words):
            bits = arcs.word(v, index) & ~found.word(v, index) & ~self.status.word(ABSENT, index)
            if len(self.adjacent) == 0:  # otherwise a false literal may be all that separates them, and must be refuted
                bits &= ~self.known_bridges(v, index, forward)
            while bits:
                w = arcs.lowest(index, bits)
                if not (self.find_next(v, w) if forward else self.find_next(w, v)):
                    return False
                bits &= bits - 1
        return True

    def find_next(self, v: int, w: int) -> bool:
        """RN1: a successor is next if no other vertex can come between."""
        for index in range(self.nexts.words):
            outside = self.predecessors.word(v, index) | self.successors.word(w, index)
            outside |= self.status.word(ABSENT, index)
            outside |= self.incompatible.word(v, index) | self.incompatible.word(w, index)
            outside |= (v >> 5 == index) << (v & 31) | (w >> 5 == index) << (w & 31)
            if outside != FULL >> max(WORD * (index + 1) - self.size, 0):
                return True
        return self.nexts.has(v, w) or self.add_next(v, w)

    # Reasons.

    def imply(self, literal: int, p: int, q: int, r: int) -> bool:
        return self.store.holds(literal) or self.deduce(literal, 2 * self.remember(p, q, r) + IMPLIED)

    def explain(self, literal: int, note: int, event: int) -> None:
        store, size, place = self.store, self.size, note >> 1
        if note & 1 == IMPLIED:
            for premise in self.recall(place):
                store.because(premise)
            return
        v, w = place // size, place % size
        for premise in (self.order[place], self.presence[v], self.presence[w]):
            store.because(premise)
        for other in range(size):
            before, after = other * size + v, w * size + other
            absence = negation(self.presence[other])
            for premise in (self.order[before], self.order[after], absence, self.apart[before], self.apart[after]):
                if other != v and other != w and store.held_at(premise, event):
                    store.because(premise)
                    break
