"""Products, quotients, powers and the like, by interval arithmetic and bisection (Benhamou et al. 1994)."""

from collections.abc import Iterable

import numpy as np

from schedra import if_then
from schedra.model import LIMIT, Rounded, range_of, step_range
from schedra.plugin import Cost, Floats, Ints, Problem, Propagator, at_least, bound_in, floats, ints, minus, native

MOST_OPEN = 32
"""With more open operands only the result is bounded, and a reason cites all bounds."""


@native
class Nonlinear(Propagator):
    """The result lies in the range of the formula. An operand loses the values at its ends that leave it none there.

    The view `2k` is operand `k`, `2k + 1` is minus that, and the last two are the result. One range takes O(steps).
    """

    views: Ints
    declared: Ints  # per view: its first lower bound,
    bound: Ints  # and the one in hand
    code: Ints  # per step
    a: Ints
    b: Ints
    switch: Ints
    number: Floats
    low: Floats
    high: Floats
    count: int  # of operands

    cost = Cost.QUADRATIC

    def __init__(self, problem: Problem, node: Rounded) -> None:
        terms, steps = list(map(problem.term, (*node.operands, node))), node.formula.steps
        self.views = np.array([view for term in terms for view in (term, minus(term))])
        self.declared = np.array([problem.store.declared(view)[0] for view in self.views.tolist()])
        self.code, self.a, self.b, self.switch = np.array([step[:4] for step in steps], np.int64).T.copy()
        self.number = np.array([step.number for step in steps], np.float64)
        self.low, self.high, self.bound = floats(len(steps)), floats(len(steps)), ints(len(self.views))
        self.count = len(node.operands)

    def watched(self) -> Iterable[int]:
        return list(self.views[::2].tolist())

    def propagate(self) -> bool:
        store, result, unfixed = self.store, 2 * self.count, 0
        self.read(store.events)
        self.evaluate()
        least, most = self.clipped(self.low[-1]), self.clipped(self.high[-1])
        if least >= self.bound[result] and most <= -self.bound[result + 1]:
            return self.lift(result, least) and self.lift(result + 1, -most)
        if not (self.lift(result, least) and self.lift(result + 1, -most)):
            return False
        for view in range(0, result, 2):
            unfixed += store.is_open(self.views[view])
        for view in range(result if unfixed <= MOST_OPEN else 0):
            if self.bound[view] < -self.bound[view ^ 1] and not self.lift(view, self.first_supported(view)):
                return False
        return True

    def clipped(self, value: float) -> int:
        return int(max(-2.0 * LIMIT, min(value, 2.0 * LIMIT)))

    def lift(self, view: int, bound: int) -> bool:
        self.bound[view] = max(self.bound[view], bound)
        return self.raise_lower(self.views[view], bound, view)

    def read(self, event: int) -> None:
        for view in range(len(self.views)):
            self.bound[view] = self.store.lower_at(self.views[view], event)

    def evaluate(self) -> None:
        low, high = self.low, self.high
        for k in range(self.count):
            low[k], high[k] = self.bound[2 * k], -self.bound[2 * k + 1]
        for k in range(self.count, len(low)):
            a, b, c = self.a[k], self.b[k], self.switch[k]
            low[k], high[k] = step_range(
                self.code[k], self.number[k], low[a], high[a], low[b], high[b], low[c], high[c]
            )

    def is_refuted(self) -> bool:
        self.evaluate()
        return self.high[-1] < self.bound[2 * self.count] or self.low[-1] > -self.bound[2 * self.count + 1]

    def first_supported(self, view: int) -> int:
        """All values below it are refuted together."""
        kept, refuted, possible = self.bound[view ^ 1], self.bound[view] - 1, 1 - self.bound[view ^ 1]
        middle = refuted + 1
        while refuted + 1 < possible:
            self.bound[view ^ 1] = -middle
            refuted, possible = (middle, possible) if self.is_refuted() else (refuted, middle)
            middle = (refuted + possible) >> 1
        self.bound[view ^ 1] = kept
        return possible

    def explain(self, literal: int, note: int, event: int) -> None:
        """Assume the opposite, and drop each bound without which the box is still refuted."""
        self.read(event)
        self.bound[note ^ 1] = 1 - bound_in(literal, self.views[note])
        for view in range(len(self.views)):
            bound = self.bound[view]
            if view != note ^ 1 and bound > self.declared[view]:
                self.bound[view] = self.declared[view]
                if self.count > MOST_OPEN or not self.is_refuted():
                    self.bound[view] = bound
                    self.store.because(at_least(self.views[view], bound))


def post_nonlinear(problem: Problem, node: Rounded) -> None:
    """A quotient by a constant is linear."""
    if node.quotient is None:
        problem.add(Nonlinear(problem, node))
        return
    dividend, divisor = node.quotient
    rest = dividend - divisor * node
    down, up = (rest >= 0) & (rest < divisor), (rest <= 0) & (rest > -divisor)
    if node.rounding == "trunc" and range_of(dividend)[0] < 0:
        problem.require(if_then(dividend >= 0, down) & if_then(dividend < 0, up))
    else:
        problem.require(up if node.rounding == "ceil" else down)
