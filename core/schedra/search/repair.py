"""Completes or repairs a hint or a proposal: the kernel follows it as far as the model allows."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from schedra.building.problem import Problem
from schedra.kernel.literals import TRUE, VIEW_BITS, VIEW_MASK, at_least, at_most, value_of, view_of
from schedra.kernel.native import Ints, ints, native
from schedra.kernel.propagator import Brancher
from schedra.language import Constraint, IntervalValue, IntervalVar
from schedra.language.model import solution_for


@native
class Follow(Brancher):
    """Gives each term in turn its wished value, or else the nearest that is left."""

    terms: Ints
    wishes: Ints
    cursor: int

    def __init__(self) -> None:
        self.terms = self.wishes = ints(0)

    def decide(self) -> int:
        store = self.store
        while self.cursor < len(self.terms):
            term = self.terms[self.cursor]
            if store.is_open(term):
                wish = min(self.wishes[self.cursor], store.upper(term))
                return at_least(term, wish) if store.lower(term) < wish else at_most(term, store.lower(term))
            self.cursor += 1
        return TRUE

    def undo(self, level: int) -> None:
        self.cursor = 0


def wishes_in(problem: Problem, literals: Ints) -> tuple[Ints, Ints]:
    """Terms and values: the choices that some literals make, and then their lower bounds, in the order of time."""
    views, values = literals & VIEW_MASK, literals >> VIEW_BITS
    is_choice = problem.least(views) + problem.least(views ^ 1) == -1
    order = np.lexsort((values * ~is_choice, ~is_choice))
    order = order[(is_choice | (views & 1 == 0))[order]]
    return views[order], values[order]


def obstacles(problem: Problem, bounds: Ints, literals: Ints) -> Iterator[tuple[Constraint, int]]:
    """What of the view's rest a proposal misses, and by how much. What it leaves open is as in `bounds`."""
    wished, views, values = bounds.copy(), literals & VIEW_MASK, literals >> VIEW_BITS
    wished[views ^ 1] = -values
    wished[views] = values
    model, places = problem.model, _Places(problem, wished)
    integers = {
        integer: places.value(problem.integer(integer)) for integer in (*model.integers, *model.hidden_variables())
    }
    solution = solution_for(model, places, integers)
    for rest in problem.view.rest:
        if amount := rest.constraint.violation_amount(solution):
            yield rest.constraint, amount


class _Places(Mapping[IntervalVar, IntervalValue]):
    def __init__(self, problem: Problem, bounds: Ints) -> None:
        self._problem, self._bounds = problem, bounds

    def value(self, term: int) -> int:
        return int(self._bounds[view_of(term)]) + value_of(term)

    def __getitem__(self, interval: IntervalVar) -> IntervalValue:
        start, end, _, presence = self._problem.task(interval)
        if self._bounds[view_of(presence)] < value_of(presence):
            return IntervalValue()
        return IntervalValue(self.value(start), max(self.value(start), self.value(end)), interval.intensity)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._problem.view.intervals)

    def __len__(self) -> int:
        return len(self._problem.view.intervals)
