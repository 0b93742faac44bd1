"""Gives a machine or a sequence its modal graph, and ties that to the model (Laborie 1999, 3.2 and 3.3)."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import permutations
from math import comb
from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

import numpy as np

from schedra.model import IntervalVar, NoOverlap, Sequencing
from schedra.plugin import FALSE, TRUE, Arc, Problem, ints, negation
from schedra.toolkit import Transitions, order_matrix
from schedra_modal_graph.closure import Closure, Edges
from schedra_modal_graph.lags import Lags

CLOSURE = "modal-graph.closure"
WIDEST, PART = 150, 32
"""A wider machine gets a graph for each part of so many intervals, taken in the order of their earliest starts."""
MOST_PAIRS = 100_000
"""A graph that would bring the problem's pairs past this is left out."""


class Posted(NamedTuple):
    intervals: tuple[IntervalVar, ...]
    closure: Closure


class Graphs:
    """The graphs of one problem, and what they share."""

    def __init__(self, problem: Problem) -> None:
        model = problem.model
        sequencings = [machine.sequencing for machine in problem.view.machines if machine.sequencing is not None]
        self.posted: list[Posted] = []
        self.pairs, self.lags = 0, Lags(proxy(problem))  # or the problem would never leave `GRAPHS`
        self._intervals = set(model.intervals)
        self._sequenced = {sequencing.sequence.intervals for sequencing in sequencings}
        self._ranked = {interval for sequencing in sequencings for interval in sequencing.ranks}

    def suit(self, machine: NoOverlap) -> bool:
        """Not one that stands for a sequence. Nor one where sequences break ties, for they need not agree."""
        if machine.intervals in self._sequenced or not self._intervals.issuperset(machine.intervals):
            return False
        return len(self._ranked.intersection(machine.intervals)) < 2


GRAPHS = WeakKeyDictionary[Problem, Graphs]()


def post_closure(problem: Problem, resource: NoOverlap | Sequencing) -> None:
    if problem not in GRAPHS:
        GRAPHS[problem] = Graphs(problem)
    graphs = GRAPHS[problem]
    if isinstance(resource, NoOverlap) and not graphs.suit(resource):
        return
    intervals = resource.intervals if isinstance(resource, NoOverlap) else resource.sequence.intervals
    setups = Setups(resource)
    for part in _parts(intervals):
        if part and graphs.pairs + comb(len(part), 2) <= MOST_PAIRS:
            graphs.pairs += comb(len(part), 2)
            edges = _edges(problem, resource, part)
            facts = list(_related(problem, resource, part, edges)) if isinstance(resource, Sequencing) else []
            if isinstance(resource, NoOverlap) or resource.machines:
                facts += _timed(problem, graphs.lags, setups, part, edges)
            closure = Closure(problem.store, edges, [problem.task(interval).presence for interval in part], facts)
            problem.add(closure)
            graphs.posted.append(Posted(part, closure))


class Setups:
    """The time that the transitions put between two intervals, whatever comes between them."""

    def __init__(self, resource: NoOverlap | Sequencing) -> None:
        self._types: dict[IntervalVar, int] = {}
        if isinstance(resource, Sequencing) and resource.machines:
            transitions = Transitions.of(resource)
            self._types = dict(zip(resource.sequence.intervals, transitions.types.tolist(), strict=True))
            self._least = transitions.least

    def between(self, a: IntervalVar, b: IntervalVar) -> int:
        types = self._types
        return int(self._least[types[a], types[b]]) if a in types and b in types else 0


def _parts(intervals: tuple[IntervalVar, ...]) -> list[tuple[IntervalVar, ...]]:
    if len(intervals) <= WIDEST:
        return [intervals]
    by_start = sorted(intervals, key=lambda interval: interval.windows()[0][0])
    return [tuple(by_start[first : first + PART]) for first in range(0, len(by_start), PART)]


def _edges(problem: Problem, resource: NoOverlap | Sequencing, part: Sequence[IntervalVar]) -> Edges:
    """Only a whole sequence has literals for adjacency."""
    adjacent = ints(0)
    if isinstance(resource, NoOverlap):
        order = order_matrix(part, problem.order)
    else:
        order = order_matrix(part, partial(problem.precedes, resource.sequence))
        if len(part) == len(resource.sequence.intervals):
            adjacent = order_matrix(part, partial(problem.adjacent, resource.sequence))
    apart = order_matrix(part, lambda a, b: negation(problem.both(problem.task(a).presence, problem.task(b).presence)))
    return Edges(order, adjacent.copy() if len(adjacent) else np.full(len(order), FALSE), adjacent, apart)


def _related(problem: Problem, sequencing: Sequencing, part: Sequence[IntervalVar], edges: Edges) -> Iterator[int]:
    """The literals that the relations make true. `previous` sets a link instead."""
    size, vertex = len(part), {interval: v for v, interval in enumerate(part)}
    for relation in sequencing.relations:
        if all(interval in vertex for interval in relation.intervals):
            v, w = vertex[relation.intervals[0]], vertex[relation.intervals[-1]]
            if relation.kind == "first":
                yield from (edges.order[v * size + other] for other in range(size) if other != v)
            elif relation.kind == "last":
                yield from (edges.order[other * size + v] for other in range(size) if other != v)
            elif v == w:
                yield negation(problem.task(part[v]).presence)
            elif relation.kind == "before":
                yield edges.order[v * size + w]
            else:
                edges.link[v * size + w] = TRUE


def _timed(problem: Problem, lags: Lags, setups: Setups, part: Sequence[IntervalVar], edges: Edges) -> list[int]:
    """Have each order keep its setup time. Returns the orders whose opposite the precedences leave no room for."""
    facts, spans = (
        [],
        lags.between([(interval, "start") for interval in part], [(interval, "end") for interval in part]).tolist(),
    )
    for (v, a), (w, b) in permutations(enumerate(part), 2):
        order = int(edges.order[v * len(part) + w])
        if order != TRUE and (setup := setups.between(a, b)):
            problem.require(Arc(problem.task(a).end, problem.task(b).start, setup, order, credit=CLOSURE))
        if spans[v][w] + setups.between(b, a) > 0:
            facts.append(order)
    return facts
