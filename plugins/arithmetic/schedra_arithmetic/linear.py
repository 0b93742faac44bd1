"""Weighted sums."""

from collections.abc import Iterable

import numpy as np

from schedra.plugin import Inequality, Ints, Problem, Propagator, at_least, bound_in, minus, native, negation

GUARD = -1


@native
class Linear(Propagator):
    """`guard -> sum(factor * term) <= limit`. Each term may rise by at most the slack that the lower bounds leave.

    Bounds consistent, in O(n).
    """

    factors: Ints
    terms: Ints
    floor: Ints  # per term, the lower bound that needs no reason
    limit: int
    guard: int

    def __init__(self, problem: Problem, inequality: Inequality) -> None:
        self.factors, self.terms = np.array(inequality.factors), np.array(inequality.terms)
        self.limit, self.guard = inequality.limit, inequality.guard
        self.floor = np.array([problem.store.declared(term)[0] for term in inequality.terms])

    def watched(self) -> Iterable[int]:
        return [*self.terms.tolist(), self.guard]

    wakers = watched

    def propagate(self) -> bool:
        store, slack = self.store, self.limit
        if store.refuted(self.guard):
            return True
        for k in range(len(self.terms)):
            slack -= self.factors[k] * store.lower(self.terms[k])
        if slack < 0:
            return self.deduce(negation(self.guard), GUARD)
        if store.holds(self.guard):
            for k in range(len(self.terms)):
                term, factor = self.terms[k], self.factors[k]
                if factor * (store.upper(term) - store.lower(term)) > slack:
                    self.lower_upper(term, store.lower(term) + slack // factor, k)
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        """What the sum has to spare leaves whole terms out of the reason, and then weakens one."""
        store, spare = self.store, -self.limit - 1
        for k in range(len(self.terms)):
            value = 1 - bound_in(literal, minus(self.terms[k])) if k == note else store.lower_at(self.terms[k], event)
            spare += self.factors[k] * value
        last = -1
        for k in range(len(self.terms)):
            value = store.lower_at(self.terms[k], event)
            rise = self.factors[k] * (value - self.floor[k])
            if k == note:
                store.because(self.guard)
            elif rise <= spare:
                spare -= rise
            elif last >= 0 and self.factors[k] > self.factors[last]:
                store.because(at_least(self.terms[k], value))
            else:
                if last >= 0:
                    store.because(at_least(self.terms[last], store.lower_at(self.terms[last], event)))
                last = k
        if last >= 0:
            term = self.terms[last]
            store.because(at_least(term, store.lower_at(term, event) - spare // self.factors[last]))
