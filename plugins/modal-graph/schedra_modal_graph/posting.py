"""Gives a resource or a sequence its modal graph, and ties that to the model (Laborie 1999, 3.2 and 3.3)."""

from collections.abc import Iterator, Sequence
from math import comb
from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

import numpy as np

from schedra.model import IntervalVar, NoOverlap, Sequencing
from schedra.plugin import FALSE, TRUE, Arc, Problem, ints, negation
from schedra.toolkit import order_matrix
from schedra_modal_graph.closure import Closure, Edges
from schedra_modal_graph.journal import Journal
from schedra_modal_graph.lags import Lags
from schedra_modal_graph.neighbours import has_neighbours, post_neighbours
from schedra_modal_graph.resources import Resource, Users, users_of

CLOSURE = "modal-graph.closure"
MOST_PAIRS, MOST_NAMED_PAIRS = 200_000, 1_500_000
"""Of all graphs together. The literals of more than the second might not fit a kernel."""


class Posted(NamedTuple):
    intervals: tuple[IntervalVar, ...]
    closure: Closure


class Graphs:
    """The graphs of one problem, and what they share."""

    def __init__(self, problem: Problem) -> None:
        sequencings = problem.view.sequencings
        self.posted: list[Posted] = []
        self.pairs, self.lags = 0, Lags(proxy(problem))  # or the problem would never leave `GRAPHS`
        self.journal, self.levels = Journal(problem.store), set[tuple[IntervalVar, ...]]()
        self._sequenced = {sequencing.sequence.intervals for sequencing in sequencings if sequencing.machines}
        self._ranked = {interval for sequencing in sequencings if sequencing.machines for interval in sequencing.ranks}

    def suit(self, resource: Resource, users: Users) -> bool:
        """A sequence's own machine needs no second graph. Sequences that break ties on a machine need not agree."""
        if isinstance(resource, NoOverlap):
            is_whole = len(users.intervals) == len(resource.intervals) and users.intervals not in self._sequenced
            return is_whole and len(self._ranked.intersection(users.intervals)) < 2
        return isinstance(resource, Sequencing) or users.has_gaps or users.intervals not in self.levels


GRAPHS = WeakKeyDictionary[Problem, Graphs]()


def post_closure(problem: Problem, resource: Resource) -> None:
    if problem not in GRAPHS:
        GRAPHS[problem] = Graphs(problem)
    graphs, users = GRAPHS[problem], users_of(problem, resource)
    pairs, most = comb(len(users.intervals), 2), MOST_NAMED_PAIRS if problem.is_named else MOST_PAIRS
    if not users.intervals or not graphs.suit(resource, users):
        if problem.is_alone and isinstance(resource, NoOverlap):
            order_matrix(resource.intervals, problem.order)
    elif graphs.pairs + pairs > most and not problem.is_alone:
        limit = f"{most:,} pairs in all" + f", or if it is named, {MOST_NAMED_PAIRS:,}" * (most < MOST_NAMED_PAIRS)
        problem.hold_back(f"off for some resources: its graphs have up to {limit}")
    else:
        graphs.pairs += pairs
        _post_graph(problem, graphs, resource, users)


def _post_graph(problem: Problem, graphs: Graphs, resource: Resource, users: Users) -> None:
    intervals, edges = users.intervals, _edges(problem, resource, users)
    facts = list(_related(problem, resource, edges)) if isinstance(resource, Sequencing) else []
    if not isinstance(resource, Sequencing) or resource.machines:
        facts += _timed(problem, graphs.lags, users, edges)
    tasks = [problem.task(interval) for interval in intervals]
    closure = Closure(problem.store, edges, tasks, facts, graphs.journal)
    problem.add(closure)
    graphs.posted.append(Posted(intervals, closure))
    if isinstance(resource, Sequencing) and problem.is_alone:
        post_neighbours(problem, resource, CLOSURE)
    if not edges.is_total:
        graphs.levels.add(intervals)


def _edges(problem: Problem, resource: Resource, users: Users) -> Edges:
    """A sequence has literals for adjacency, unless the graph is alone with it and nothing asks for them."""
    intervals, adjacent = users.intervals, ints(0)
    if isinstance(resource, Sequencing):
        order = order_matrix(intervals, lambda a, b: problem.precedes(resource.sequence, a, b))
        if not problem.is_alone or has_neighbours(problem, resource):
            adjacent = order_matrix(intervals, lambda a, b: problem.adjacent(resource.sequence, a, b))
    else:
        literal = [problem.before, problem.order]
        rows = zip(intervals, users.clashes().tolist(), strict=True)
        pairs = ((a, b, clash) for a, row in rows for b, clash in zip(intervals, row, strict=True))
        order = np.array([FALSE if a is b else literal[clash](a, b) for a, b, clash in pairs], np.int64)
    presences = [problem.task(interval).presence for interval in intervals]
    apart = np.full(len(order), FALSE)
    if any(presence != TRUE for presence in presences):
        apart = np.array([negation(problem.both(p, q)) for p in presences for q in presences], np.int64)
        apart[:: len(intervals) + 1] = FALSE
    link = adjacent.copy() if len(adjacent) else np.full(len(order), FALSE)
    return Edges(order, link, adjacent, apart, isinstance(resource, NoOverlap | Sequencing))


def _related(problem: Problem, sequencing: Sequencing, edges: Edges) -> Iterator[int]:
    """The literals that the relations make true. `previous` sets a link instead."""
    intervals: Sequence[IntervalVar] = sequencing.sequence.intervals
    size, vertex = len(intervals), {interval: v for v, interval in enumerate(intervals)}
    for relation in sequencing.relations:
        v, w = vertex[relation.intervals[0]], vertex[relation.intervals[-1]]
        if relation.kind == "first":
            yield from (edges.order[v * size + other] for other in range(size) if other != v)
        elif relation.kind == "last":
            yield from (edges.order[other * size + v] for other in range(size) if other != v)
        elif v == w:
            yield negation(problem.task(intervals[v]).presence)
        elif relation.kind == "before":
            yield edges.order[v * size + w]
        else:
            edges.link[v * size + w] = TRUE


def _timed(problem: Problem, lags: Lags, users: Users, edges: Edges) -> list[int]:
    """Have each order keep its transition. Returns the orders that the precedences give (table 3.1)."""
    intervals, size, gaps = users.intervals, len(users.intervals), users.gaps(np.arange(len(users.intervals)))
    order, tasks = edges.order.reshape(size, size), [problem.task(interval) for interval in intervals]
    for v, w in np.argwhere((gaps > 0) & (order != TRUE) & (order != FALSE)).tolist():
        problem.require(Arc(tasks[v].end, tasks[w].start, int(gaps[v, w]), int(order[v, w]), credit=CLOSURE))
    starts, ends = ([(interval, point) for interval in intervals] for point in ("start", "end"))
    is_ordered = users.clashes() & (lags.between(starts, ends) + gaps.T > 0)
    if not edges.is_total:
        is_ordered |= lags.between(ends, starts) >= 0
    np.fill_diagonal(is_ordered, False)
    return list(order[is_ordered].tolist())
