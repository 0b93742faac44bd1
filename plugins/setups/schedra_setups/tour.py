"""A limit on the cost of a sequence, by the assignment relaxation."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.plugin import Cost, Inequality, Ints, Propagator, at_least, bound_in, minus, native, negation
from schedra_setups.assignment import Assignment

FORBIDDEN = 1 << 52
DEAREST = 1 << 42
"""No arc may cost more, so that any tour is cheaper than one forbidden arc."""
WHOLE, ARC, TERM = 0, 1, 2


@native
class TourBound(Propagator):
    """The cost of the chosen arcs, plus the sum of an inequality, is within its limit.

    Each vertex has one arc out and one in, so the cheapest such choice is a bound, and an arc whose reduced cost passes
    the slack is out. A reason names only the removed arcs that the prices need. O(n²) for each arc that changes.
    """

    size: int
    arcs: Ints  # literals, row after row; an absent vertex takes its loop
    fixed_cost: Ints
    varying_cost: Ints  # terms
    factors: Ints
    terms: Ints
    limit: int
    assignment: Assignment

    cost = Cost.CUBIC

    def __init__(self, arcs: Ints, fixed_cost: Ints, varying_cost: Ints, rest: Inequality) -> None:
        self.size, self.arcs, self.assignment = len(arcs), arcs.ravel(), Assignment(len(arcs))
        self.fixed_cost, self.varying_cost, self.limit = fixed_cost.ravel(), varying_cost.ravel(), rest.limit
        self.factors, self.terms = np.array(rest.factors, np.int64), np.array(rest.terms, np.int64)

    def watched(self) -> Sequence[int]:
        return [*self.varying_cost.tolist(), *self.terms.tolist(), *map(negation, self.arcs.tolist())]

    def wakers(self) -> Iterable[int]:
        return self.watched()

    def propagate(self) -> bool:
        store, assignment, size = self.store, self.assignment, self.size
        for arc in range(size * size):
            cost = self.fixed_cost[arc] + store.lower(self.varying_cost[arc])
            assignment.cost[arc] = FORBIDDEN if store.refuted(self.arcs[arc]) else cost
        slack = self.limit - assignment.solve()
        for k in range(len(self.terms)):
            slack -= self.factors[k] * store.lower(self.terms[k])
        prices, events = self.save_prices(), store.events
        if slack < 0:
            return self.fail(self.remember(WHOLE, 0, prices))
        for k in range(len(self.terms)):
            most = store.lower(self.terms[k]) + slack // self.factors[k]
            if most < store.upper(self.terms[k]):
                self.lower_upper(self.terms[k], most, self.remember(TERM, k, prices))
        for a in range(size):
            for b in range(size):
                arc = self.arcs[a * size + b]
                if assignment.reduced(a, b) > slack and store.is_open(arc):
                    self.deduce(negation(arc), self.remember(ARC, a * size + b, prices))
        if store.events == events and not store.failed:
            store.memo.size = prices
        return not store.failed

    def save_prices(self) -> int:
        memo, size = self.store.memo, self.size
        first = memo.extend_by(2 * size)
        for vertex in range(size):
            memo.items[first + vertex] = self.assignment.row_price[vertex]
            memo.items[first + size + vertex] = self.assignment.column_price[vertex]
        return first

    def explain(self, literal: int, note: int, event: int) -> None:
        store, size = self.store, self.size
        kind, subject, first, _ = self.recall(note)
        prices = store.memo.items[first : first + 2 * size]
        excess = -self.limit  # by how much the cited bounds pass the limit, were `literal` false
        for price in prices:
            excess += price
        for k in range(len(self.terms)):
            lower = store.lower_at(self.terms[k], event)
            if kind == TERM and k == subject:
                lower = 1 - bound_in(literal, minus(self.terms[k]))
            else:
                store.because(at_least(self.terms[k], lower))
            excess += self.factors[k] * lower
        for arc in range(size * size):
            needed = prices[arc // size] + prices[size + arc % size] - self.fixed_cost[arc]
            dear = at_least(self.varying_cost[arc], needed + (1 - excess if kind == ARC and arc == subject else 0))
            store.because(dear if store.held_at(dear, event) else negation(self.arcs[arc]))
