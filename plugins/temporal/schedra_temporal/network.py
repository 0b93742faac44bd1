"""Incremental difference constraints."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.plugin import Arc, Cost, Ints, Problem, Propagator, at_least, at_most, ints, native, negation, value_of
from schedra_temporal.graph import Graph

PUSH, REFUTE, CYCLE, KINDS = 0, 1, 2, 4  # a note is KINDS * (an arc, or a place in the memo) + its kind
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
        self.graph, self.initial_order, self.visited = (
            graph,
            np.array(graph.sources_first()),
            ints(len(graph.first_trigger)),
        )

    def followed(self) -> Iterable[tuple[int, int]]:
        return [(view, view) for view in self.graph.active_views()]

    def propagate(self) -> bool:
        for view in self.initial_order:
            if not self.react(view):
                return False
        return True

    def react(self, tag: int) -> bool:
        store, graph, bound = self.store, self.graph, self.store.bound
        for arc in range(graph.first_arc[tag], graph.first_arc[tag + 1]):
            earliest, target, guard = bound[tag] + graph.lag[arc], graph.target[arc], graph.guard[arc]
            # Without short circuits: the parts are hard for the processor to predict, but the whole is rarely true.
            pushes = store.holds(guard) & (earliest > bound[target])
            if pushes | ((earliest > -bound[target ^ 1]) > store.refuted(guard)) and not self.enforce(arc, earliest):
                return False
        for arc in graph.triggered[graph.first_trigger[tag] : graph.first_trigger[tag + 1]]:
            earliest = bound[graph.source[arc]] + graph.lag[arc] + bound[graph.stretch[arc]]
            if earliest > bound[graph.target[arc]] and not self.enforce(arc, earliest):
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

    def pusher(self, view: int) -> int:
        """The arc that set the bound of `view`, or -1."""
        store, event = self.store, self.store.latest[view]
        if event < 0 or not self.cause <= store.cause[event] <= self.last_cause or store.note[event] % KINDS != PUSH:
            return -1
        return store.note[event] // KINDS

    def driver(self, arc: int) -> int:
        """Of the arc's source and its stretch, the one that rose last. A cycle may pass through either."""
        source, stretch = self.graph.source[arc], self.graph.stretch[arc]
        return stretch if self.store.latest[stretch] > self.store.latest[source] else source

    def reject_cycle(self, view: int) -> bool:
        """Follow the pushing arcs back from `view`. The time for that is repaid before the next walk."""
        self.walks += 1
        self.patience = LEAST_PATIENCE
        while self.visited[view] != self.walks:
            self.visited[view] = self.walks
            if self.pusher(view) < 0:
                return True
            view = self.driver(self.pusher(view))
            self.patience += 4
        graph, memo, first = self.graph, self.store.memo, self.store.memo.size
        while memo.size == first or view != graph.target[memo.items[first]]:
            arc = self.pusher(view)
            view = self.driver(arc)
            memo.push(arc)
            memo.push(graph.source[arc] + graph.stretch[arc] - view)  # the other of the two counts as part of the lag
        memo.push(-1)
        return self.deduce(negation(self.store.presence[view]), KINDS * first + CYCLE)

    def explain(self, literal: int, note: int, event: int) -> None:
        store, graph, arc, kind = self.store, self.graph, note // KINDS, note % KINDS
        if kind == CYCLE:
            self.because_of_cycle(store.memo.items[arc:], event)
        elif kind == PUSH:
            stretch = store.lower_at(graph.stretch[arc], event)
            store.because(graph.guard[arc])
            store.because(graph.to_push[arc])
            store.because(at_least(graph.stretch[arc], stretch))
            store.because(at_least(graph.source[arc], value_of(literal) - graph.lag[arc] - stretch))
        else:
            upper = store.upper_at(graph.target[arc], event)
            store.because(graph.to_refute[2 * arc])
            store.because(graph.to_refute[2 * arc + 1])
            store.because(at_most(graph.target[arc], upper))
            store.because(at_least(graph.source[arc], upper - graph.lag[arc] + 1))

    def because_of_cycle(self, steps: Ints, event: int) -> None:
        """Each step is an arc and the variable part of its lag. The newest part is cited just high enough."""
        store, graph = self.store, self.graph
        size, spare, newest, newest_event = 0, -1, 0, -1
        while steps[size] >= 0:
            part = store.lower_at(steps[size + 1], event)
            spare += graph.lag[steps[size]] + part
            since = store.first_event(at_least(steps[size + 1], part))
            if since > newest_event:
                newest, newest_event = size, since
            size += 2
        for step in range(0, size, 2):
            arc, part = steps[step], steps[step + 1]
            store.because(graph.guard[arc])
            store.because(graph.to_push[arc])
            store.because(at_least(part, store.lower_at(part, event) - (spare if step == newest else 0)))


def post_network(problem: Problem, arcs: Sequence[Arc]) -> None:
    network = Network(Graph(problem, arcs))
    problem.add(network)
    credits = dict.fromkeys(arc.credit for arc in arcs)
    causes = {credit: problem.extra_cause(credit) if credit else network.cause for credit in credits}
    network.causes = np.array([causes[arc.credit] for arc in arcs])[network.graph.given]
    network.last_cause = max(causes.values())
