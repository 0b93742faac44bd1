"""A value that follows from which neighbour a vertex has."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.plugin import FALSE, Ints, Problem, Propagator, at_most, bound_in, minus, native, negation

LEAST = -1


@native
class LeastOption(Propagator):
    """If `result` is present, one literal holds and `result` is at least its value. O(n)."""

    result: int
    values: Ints  # ascending
    literals: Ints

    def __init__(self, result: int, options: Iterable[tuple[int, int]]) -> None:
        self.result = result
        self.values, self.literals = np.array(sorted(options), np.int64).reshape(-1, 2).T

    def watched(self) -> Iterable[int]:
        return [self.result, *self.literals.tolist()]

    def wakers(self) -> Iterable[int]:
        return [minus(self.result), *map(negation, self.literals.tolist())]

    def propagate(self) -> bool:
        upper, option = self.store.upper(self.result), len(self.values) - 1
        while option >= 0 and self.values[option] > upper:
            if not self.deduce(negation(self.literals[option]), option):
                return False
            option -= 1
        for option in range(len(self.values)):
            if not self.store.refuted(self.literals[option]):
                return self.raise_lower(self.result, self.values[option], LEAST)
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        if note != LEAST:
            self.store.because(at_most(self.result, self.values[note] - 1))
            return
        for option in range(len(self.values)):
            if self.values[option] < bound_in(literal, self.result):
                self.store.because(negation(self.literals[option]))


def post_options(problem: Problem, result: int, values: Sequence[int], literals: Sequence[int]) -> None:
    """`result` is the value whose literal holds. Each literal implies its presence, and then exactly one holds."""
    options = [(value, literal) for value, literal in zip(values, literals, strict=True) if literal != FALSE]
    problem.add(LeastOption(result, options))
    problem.add(LeastOption(minus(result), [(-value, literal) for value, literal in options]))
