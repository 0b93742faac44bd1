"""The transitive closure of the order on one machine or sequence."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from schedra.algorithms.structures.bits import BitRows
from schedra.kernel.literals import FALSE, view_of
from schedra.kernel.native import Ints, native
from schedra.kernel.propagator import Cost, Propagator
from schedra.kernel.store import Store


def order_matrix(intervals: Sequence[Any], literal: Callable[[Any, Any], int]) -> Ints:
    """`literal(a, b)` for each two intervals, row after row, with FALSE on the diagonal."""
    return np.array([FALSE if a is b else literal(a, b) for a in intervals for b in intervals], np.int64)


@native
class PrecedenceGraph(Propagator):
    """If A precedes B, B precedes C and B is present, then A precedes C. A cycle makes one of its vertices absent.

    A subclass may define `linked` and `bridged`, and use tags and notes from `size * (size + 1)` and `size ** 3` on.
    A new arc costs O(n / word), and O(1) for each pair that it bridges; a presence costs the pairs around it.
    """

    size: int
    order: Ints  # at a * size + b: the literal that a precedes b, if both are present
    presence: Ints
    successors: BitRows
    predecessors: BitRows

    cost = Cost.CONSTANT

    def __init__(self, store: Store, order: Ints, presences: Sequence[int]) -> None:
        self.size, self.order, self.presence = len(presences), order, np.array(presences, np.int64)
        self.successors, self.predecessors = (BitRows(store, self.size, self.size) for _ in range(2))

    def followed(self) -> Iterable[tuple[int, int]]:
        literals = [*self.order.tolist(), *self.presence.tolist()]
        return [(literal, tag) for tag, literal in enumerate(literals) if view_of(literal) > 1]

    def propagate(self) -> bool:
        return self.close_all()

    def react(self, tag: int) -> bool:
        return self.close(tag)

    def explain(self, literal: int, note: int, event: int) -> None:
        self.because_of_path(note)

    def linked(self, a: int, b: int) -> bool:
        """Called when the arc from `a` to `b` has been added."""
        return True

    def bridged(self, a: int, middle: int, b: int) -> bool:
        """Called when a present vertex is found to lie between two. It must at least deduce their order."""
        return self.deduce(self.order[a * self.size + b], self.path(a, middle, b))

    def known_bridges(self, vertex: int, index: int, forward: bool) -> int:
        """A word of the successors of `vertex`, or its predecessors, for which `bridged` has nothing left to do."""
        return self.successors.word(vertex, index) if forward else self.predecessors.word(vertex, index)

    def close_all(self) -> bool:
        for tag in range(self.size * self.size):
            if not self.close(tag):
                return False
        return True

    def close(self, tag: int) -> bool:
        size, store = self.size, self.store
        if tag >= size * size:
            return self.close_around(tag - size * size)
        a, b = tag // size, tag % size
        if not store.holds(self.order[tag]) or self.successors.has(a, b) or self.is_absent(a) or self.is_absent(b):
            return True
        self.successors.add(a, b)
        self.predecessors.add(b, a)
        if self.is_present(a) and not self.bridge_into(a, b):
            return False
        return (not self.is_present(b) or self.bridge_from(a, b)) and self.linked(a, b)

    def close_around(self, middle: int) -> bool:
        a = self.predecessors.next(middle, 0) if self.is_present(middle) else -1
        while a >= 0:
            if not self.bridge_from(a, middle):
                return False
            a = self.predecessors.next(middle, a + 1)
        return True

    def bridge_from(self, a: int, middle: int) -> bool:
        for index in range(self.successors.words):
            bits = self.successors.word(middle, index) & ~self.known_bridges(a, index, True)
            while bits:
                b = self.successors.lowest(index, bits)
                if b != a and not self.bridged(a, middle, b):
                    return False
                bits &= bits - 1
        return True

    def bridge_into(self, middle: int, b: int) -> bool:
        for index in range(self.predecessors.words):
            bits = self.predecessors.word(middle, index) & ~self.known_bridges(b, index, False)
            while bits:
                a = self.predecessors.lowest(index, bits)
                if a != b and not self.bridged(a, middle, b):
                    return False
                bits &= bits - 1
        return True

    def is_present(self, vertex: int) -> bool:
        return self.store.holds(self.presence[vertex])

    def is_absent(self, vertex: int) -> bool:
        return self.store.refuted(self.presence[vertex])

    def path(self, a: int, middle: int, b: int) -> int:
        """The note for what follows from these two arcs."""
        return (a * self.size + middle) * self.size + b

    def because_of_path(self, note: int) -> None:
        size = self.size
        self.store.because(self.order[note // size])
        self.store.because(self.order[note % (size * size)])
        self.store.because(self.presence[note // size % size])
