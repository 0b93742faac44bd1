"""Incremental difference constraints."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.plugin import (
    TRUE,
    Arc,
    Cost,
    Ints,
    Problem,
    Propagator,
    at_least,
    at_most,
    ints,
    native,
    negation,
    value_of,
)
from schedra_temporal.graph import Graph

PUSH, REFUTE, SHORTEN, CYCLE, KINDS = 0, 1, 2, 3, 4  # a note is KINDS * (an arc, or a place in the memo) + its kind
LEAST_PATIENCE = 64


@native
class Network(Propagator):
    """For each arc `guard -> target >= source + lag`: raise the target, or refute the guard if the arc cannot hold.

    A changed bound costs one look at each of its arcs. Every so often the arcs that set the bounds are followed
    back; if they form a cycle it is positive, and fails without the bounds having to climb to the horizon.
    """

    graph: Graph
    causes: Ints  # per arc
    last_cause: int  # its causes run from `cause` to this
    initial_order: Ints
    visited: Ints  # per view, the last walk that passed it
    walks: int
    patience: int  # pushes until the next walk

    cost = Cost.CONSTANT

    def __init__(self, graph: Graph) -> None:
        self.graph, self.initial_order, self.visited = graph, graph.sources_first(), ints(len(graph.first_trigger))

    def followed(self) -> Iterable[tuple[int, int]]:
        return [(view, view) for view in self.graph.active_views()]

    def propagate(self) -> bool:
        for view in self.initial_order:
            if not self.react(view):
                return False
        return True

    def react(self, tag: int) -> bool:
        graph, bound = self.graph, self.store.bound
        for arc in range(graph.first_arc[tag], graph.first_arc[tag + 1]):
            earliest = bound[tag] + graph.lag[arc]
            if earliest > bound[graph.target[arc]] and not self.enforce(arc, earliest):
                return False
        for arc in graph.triggered[graph.first_trigger[tag] : graph.first_trigger[tag + 1]]:
            earliest = bound[graph.source[arc]] + graph.lag[arc] + bound[graph.stretch[arc]]
            if earliest > bound[graph.target[arc]] and not self.enforce(arc, earliest):
                return False
            if graph.stretch[arc] and not self.shorten(arc):
                return False
        return self.patience > 0 or self.reject_cycle(tag)

    def enforce(self, arc: int, earliest: int) -> bool:
        store, graph = self.store, self.graph
        guard, target = graph.guard[arc], graph.target[arc]
        if store.holds(guard):
            if store.holds(graph.to_push[arc]):
                self.patience -= 1
                return store.tighten(at_least(target, earliest), self.causes[arc], KINDS * arc + PUSH)
        elif (
            earliest > -store.bound[target ^ 1]
            and not store.refuted(guard)
            and store.holds(graph.to_refute[2 * arc])
            and store.holds(graph.to_refute[2 * arc + 1])
        ):
            return store.tighten(negation(guard), self.causes[arc], KINDS * arc + REFUTE)
        return True

    def shorten(self, arc: int) -> bool:
        store, graph = self.store, self.graph
        room = store.upper(graph.target[arc]) - store.lower(graph.source[arc]) - graph.lag[arc]
        return self.lower_upper(graph.stretch[arc], room, KINDS * arc + SHORTEN)

    def pusher(self, view: int) -> int:
        """The arc that set the bound of `view`, or -1."""
        store, event = self.store, self.store.latest[view]
        if event < 0 or not self.cause <= store.cause[event] <= self.last_cause or store.note[event] % KINDS != PUSH:
            return -1
        return store.note[event] // KINDS

    def reject_cycle(self, view: int) -> bool:
        """Follow the pushing arcs back from `view`. The time for that is repaid before the next walk."""
        self.walks += 1
        self.patience = LEAST_PATIENCE
        while self.visited[view] != self.walks:
            self.visited[view] = self.walks
            if self.pusher(view) < 0:
                return True
            view = self.graph.source[self.pusher(view)]
            self.patience += 4
        memo, arc = self.store.memo, self.pusher(view)
        note = KINDS * memo.size + CYCLE
        while self.graph.source[arc] != view:
            memo.push(arc)
            arc = self.pusher(self.graph.source[arc])
        memo.push(arc)
        memo.push(-1)
        return self.deduce(negation(self.store.presence[view]), note)

    def explain(self, literal: int, note: int, event: int) -> None:
        store, graph, arc, kind = self.store, self.graph, note // KINDS, note % KINDS
        if kind == CYCLE:
            for member in store.memo.items[arc:]:
                if member < 0:
                    break
                self.because_of_arc(member, event)
            return
        source, target, lag = graph.source[arc], graph.target[arc], graph.lag[arc]
        if kind == PUSH:
            store.because(at_least(source, value_of(literal) - self.because_of_arc(arc, event)))
            return
        if kind == REFUTE:
            store.because(graph.to_refute[2 * arc])
            store.because(graph.to_refute[2 * arc + 1])
        upper = store.upper_at(target, event)
        store.because(at_most(target, upper))
        store.because(at_least(source, upper - lag + (1 if kind == REFUTE else value_of(literal))))

    def because_of_arc(self, arc: int, event: int) -> int:
        """Cite why the arc was in force, and return its whole lag."""
        store, graph = self.store, self.graph
        store.because(graph.guard[arc])
        store.because(graph.to_push[arc])
        if graph.stretch[arc] == 0:
            return graph.lag[arc]
        stretch = store.lower_at(graph.stretch[arc], event)
        store.because(at_least(graph.stretch[arc], stretch))
        return graph.lag[arc] + stretch


def post_network(problem: Problem, arcs: Sequence[Arc]) -> None:
    network = Network(Graph(problem, arcs))
    problem.add(network)
    credits = dict.fromkeys(arc.credit for arc in arcs)
    causes = {credit: problem.extra_cause(credit) if credit else network.cause for credit in credits}
    network.causes = np.array([causes[arc.credit] for arc in arcs])[network.graph.given]
    network.last_cause = max(causes.values())
