"""The double precedence graph (Barták and Čepek), with each arc of either kind a literal."""

from collections.abc import Iterable, Sequence

from schedra.plugin import FALSE, Ints, Store, native, negation
from schedra.toolkit import BitRows, PrecedenceGraph

NOBODY = -1


@native
class DoubleGraph(PrecedenceGraph):
    """Keeps the transitive closure, and removes a direct arc that runs against it or around a present vertex.

    These are the paper's rules /1/ and /2/. A direct arc that is chosen also orders its ends, and glues them together.
    """

    adjacent: Ints  # at a * (size + 1) + b: the literal that b comes right after a; the vertex `size` is the edge
    far_successors: BitRows  # those with a present vertex in between
    far_predecessors: BitRows
    next_of: int  # the first of one cell for each vertex
    previous_of: int
    first_direct_tag: int

    def __init__(self, store: Store, order: Ints, adjacent: Ints, presences: Sequence[int]) -> None:
        super().__init__(store, order, presences)
        self.adjacent, self.first_direct_tag = adjacent, self.size * (self.size + 1)
        self.far_successors, self.far_predecessors = (BitRows(store, self.size, self.size) for _ in range(2))
        self.next_of, self.previous_of = (store.new_cells(self.size + 1, NOBODY) for _ in range(2))

    def followed(self) -> Iterable[tuple[int, int]]:
        direct = enumerate(self.adjacent.tolist(), self.first_direct_tag)
        return [*super().followed(), *((literal, tag) for tag, literal in direct if literal != FALSE)]

    def propagate(self) -> bool:
        for tag in range(self.first_direct_tag + len(self.adjacent)):
            if not self.react(tag):
                return False
        return True

    def react(self, tag: int) -> bool:
        if tag >= self.first_direct_tag:
            arc = tag - self.first_direct_tag
            return not self.store.holds(self.adjacent[arc]) or self.glue(arc // (self.size + 1), arc % (self.size + 1))
        vertex = tag - self.size * self.size
        return self.close(tag) and (vertex < 0 or not self.is_present(vertex) or self.shield(vertex))

    def direct(self, a: int, b: int) -> int:
        return self.adjacent[a * (self.size + 1) + b]

    def before(self, a: int, b: int) -> int:
        return self.order[a * self.size + b]

    def known_bridges(self, vertex: int, index: int, forward: bool) -> int:
        return self.far_successors.word(vertex, index) if forward else self.far_predecessors.word(vertex, index)

    def bridged(self, a: int, middle: int, b: int) -> bool:
        self.far_successors.add(a, b)
        self.far_predecessors.add(b, a)
        note = self.path(a, middle, b)
        return self.deduce(self.before(a, b), note) and self.deduce(negation(self.direct(a, b)), note)

    def linked(self, a: int, b: int) -> bool:
        arc, edge = self.before(a, b), self.size
        following, previous = self.store.cell(self.next_of + a), self.store.cell(self.previous_of + b)
        return (
            self.infer(negation(self.direct(b, a)), arc, arc)
            and (not self.is_present(a) or self.infer(negation(self.direct(edge, b)), arc, self.presence[a]))
            and (not self.is_present(b) or self.infer(negation(self.direct(a, edge)), arc, self.presence[b]))
            and (
                following in (NOBODY, edge, b) or self.infer(self.before(following, b), arc, self.direct(a, following))
            )
            and (previous in (NOBODY, edge, a) or self.infer(self.before(a, previous), arc, self.direct(previous, b)))
        )

    def shield(self, vertex: int) -> bool:
        """The successors of a present vertex are not first, nor its predecessors last."""
        for other in range(self.size):
            if self.successors.has(vertex, other) and not self.linked(vertex, other):
                return False
            if self.predecessors.has(vertex, other) and not self.linked(other, vertex):
                return False
        return True

    def glue(self, a: int, b: int) -> bool:
        store, arc, edge = self.store, self.direct(a, b), self.size
        store.set_cell(self.next_of + a, b)
        store.set_cell(self.previous_of + b, a)
        for other in range(edge + 1):
            if other != b and not self.infer(negation(self.direct(a, other)), arc, arc):
                return False
            if other != a and not self.infer(negation(self.direct(other, b)), arc, arc):
                return False
        for other in range(edge):
            if other not in (a, b) and not self.keep_outside(a, b, other):
                return False
        return edge in (a, b) or self.infer(self.before(a, b), arc, arc)

    def keep_outside(self, a: int, b: int, other: int) -> bool:
        arc, edge = self.direct(a, b), self.size
        if a == edge:
            return self.infer(self.before(b, other), arc, arc)
        if b == edge:
            return self.infer(self.before(other, a), arc, arc)
        if self.successors.has(a, other) and not self.infer(self.before(b, other), self.before(a, other), arc):
            return False
        return not self.successors.has(other, b) or self.infer(self.before(other, a), self.before(other, b), arc)

    def infer(self, literal: int, premise: int, second_premise: int) -> bool:
        return self.store.holds(literal) or self.deduce(literal, ~self.remember(premise, second_premise))

    def explain(self, literal: int, note: int, event: int) -> None:
        if note >= 0:
            self.because_of_path(note)
        else:
            premise, second_premise, _, _ = self.recall(~note)
            self.store.because(premise)
            self.store.because(second_premise)
