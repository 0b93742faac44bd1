"""What a strategy can ask of the modal graphs (Laborie 1999, 2.2.2 and 2.3.1)."""

from itertools import accumulate

import numpy as np

from schedra.model import IntervalVar
from schedra.plugin import Ints, Native, Problem, Store, Worker, ints, native
from schedra_modal_graph.closure import ABSENT, FULL, PRESENT, WORD
from schedra_modal_graph.posting import GRAPHS

# The sets of a vertex. Each even one has its mirror image after it.
SUCCESSORS, PREDECESSORS = 0, 1
NEXT, PREVIOUS = 2, 3
POSSIBLE_NEXT, POSSIBLE_PREVIOUS = 4, 5
DIRECT_SUCCESSORS, DIRECT_PREDECESSORS = 6, 7
UNRANKED, INCOMPATIBLE = 8, 10

AFTER, NEXT_EDGES, NOT_NEXT_EDGES, APART, STATUS, TABLES = 0, 2, 4, 6, 7, 8  # a graph's bit sets, mirrored in pairs


@native
class ModalGraphs(Native):
    """All the graphs of `modal-graph.closure`, as one worker sees them. It has no vertices where the rule is off.

    A graph's state is in the store's cells, so this reads that of its own worker, at whatever depth the search is.
    Vertices are numbered through all the graphs. A set holds vertices of the same graph, and only `INCOMPATIBLE`
    holds any that cannot be present together with its owner.
    """

    store: Store
    size: int
    graph: Ints  # per vertex
    first_vertex: Ints  # per graph, and one more
    first_order: Ints
    first_cell: Ints  # per graph and table
    orders: Ints
    marked: Ints  # the cells at the last `mark`

    def __init__(self, worker: Worker | Problem) -> None:
        """A propagator gives its problem, and has events in place of a mark."""
        problem = worker if isinstance(worker, Problem) else worker.problem
        posted = GRAPHS[problem].posted if problem in GRAPHS else []
        closures, sizes = [graph.closure for graph in posted], [len(graph.intervals) for graph in posted]
        self.intervals: list[IntervalVar] = [interval for graph in posted for interval in graph.intervals]
        self.store, self.size = worker.store, sum(sizes)
        self.marked = ints(0) if worker is problem else worker.store.cells.copy()
        self.graph, self.first_vertex = np.repeat(np.arange(len(sizes)), sizes), np.array([0, *accumulate(sizes)])
        self.first_order = np.array([0, *accumulate(size * size for size in sizes)])
        self.orders = np.concatenate([ints(0), *(closure.order for closure in closures)])
        names = "successors", "predecessors", "nexts", "previous", "not_next", "not_previous", "incompatible", "status"
        self.first_cell = np.array([getattr(closure, name).first for closure in closures for name in names])

    # Queries.

    def contributes(self, v: int) -> bool:
        return self.has_status(self.store.cells, PRESENT, v)

    def may_contribute(self, v: int) -> bool:
        return not self.has_status(self.store.cells, ABSENT, v)

    def order(self, v: int, w: int) -> int:
        """The literal that `v` is before `w`, which is in the same graph, if both are present."""
        return self.orders[self.first_order[self.graph[v]] + (v - self.base(v)) * self.width(v) + w - self.base(v)]

    def has(self, kind: int, v: int, w: int) -> bool:
        """Whether `w` is in that set of `v`. O(1)."""
        if self.graph[v] != self.graph[w]:
            return False
        column = w - self.base(v)
        return self.word(self.store.cells, kind, v, column >> 5) >> (column & 31) & 1 != 0

    def count(self, kind: int, v: int) -> int:
        members = 0
        for index in range(self.words(v)):
            bits = self.word(self.store.cells, kind, v, index)
            while bits:
                members, bits = members + 1, bits & bits - 1
        return members

    def member(self, kind: int, v: int, least: int) -> int:
        """The first vertex from `least` on in that set of `v`, or -1."""
        return self.scan(self.store.cells, self.store.cells, 0, kind, v, least)

    def members(self, kind: int, v: int) -> list[int]:
        """From Python: the whole set."""
        return [w for w in range(self.base(v), self.base(v) + self.width(v)) if self.has(kind, v, w)]

    # Changes since a mark.

    def mark(self) -> None:
        """Count changes from here on. Backtracking does not move the mark."""
        for cell in range(len(self.marked)):
            self.marked[cell] = self.store.cells[cell]

    def gained(self, kind: int, v: int, least: int) -> int:
        """The first vertex from `least` on that has entered that set of `v` since the mark, or -1."""
        return self.scan(self.store.cells, self.marked, FULL, kind, v, least)

    def lost(self, kind: int, v: int, least: int) -> int:
        """The first vertex from `least` on that has left that set of `v` since the mark, or -1."""
        return self.scan(self.marked, self.store.cells, FULL, kind, v, least)

    def contribution_changed(self, v: int) -> bool:
        was_present, was_absent = self.has_status(self.marked, PRESENT, v), self.has_status(self.marked, ABSENT, v)
        return was_present != self.contributes(v) or was_absent == self.may_contribute(v)

    # Bits.

    def scan(self, cells: Ints, others: Ints, mask: int, kind: int, v: int, least: int) -> int:
        """The first member by `cells` that is none by `others`, of which only the bits in `mask` count."""
        first = max(least - self.base(v), 0)
        for index in range(first >> 5, self.words(v)):
            bits = self.word(cells, kind, v, index) & ~(mask and self.word(others, kind, v, index))
            for bit in range(max(first - WORD * index, 0), WORD if bits else 0):
                if bits >> bit & 1:
                    return self.base(v) + WORD * index + bit
        return -1

    def word(self, cells: Ints, kind: int, v: int, index: int) -> int:
        row, mirror = v - self.base(v), kind & 1
        others = FULL >> max(WORD * (index + 1) - self.width(v), 0) & ~((row >> 5 == index) << (row & 31))
        apart = self.stored(cells, APART, v, row, index) | self.stored(cells, STATUS, v, ABSENT, index)
        if self.has_status(cells, ABSENT, v):
            apart = FULL
        if kind == INCOMPATIBLE:
            return others & apart
        others &= ~apart
        after = others & self.stored(cells, AFTER + mirror, v, row, index)
        unranked = others & ~after & ~self.stored(cells, AFTER + 1 - mirror, v, row, index)
        separated = self.stored(cells, NOT_NEXT_EDGES + mirror, v, row, index)
        if kind - mirror == SUCCESSORS:
            return after
        if kind - mirror == NEXT:
            return after & self.stored(cells, NEXT_EDGES + mirror, v, row, index)
        if kind - mirror == DIRECT_SUCCESSORS:
            return after & ~separated
        return (after | unranked) & ~separated if kind - mirror == POSSIBLE_NEXT else unranked

    def has_status(self, cells: Ints, status: int, v: int) -> bool:
        column = v - self.base(v)
        return self.stored(cells, STATUS, v, status, column >> 5) >> (column & 31) & 1 != 0

    def stored(self, cells: Ints, table: int, v: int, row: int, index: int) -> int:
        return cells[self.first_cell[self.graph[v] * TABLES + table] + row * self.words(v) + index]

    def base(self, v: int) -> int:
        return self.first_vertex[self.graph[v]]

    def width(self, v: int) -> int:
        return self.first_vertex[self.graph[v] + 1] - self.base(v)

    def words(self, v: int) -> int:
        return (self.width(v) + WORD - 1) // WORD
