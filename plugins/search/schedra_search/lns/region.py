"""Cuts a region out of a large model: some intervals, and what they touch of a schedule."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from schedra.model import (
    Constant,
    Constraint,
    Excerpt,
    Expression,
    Extremum,
    IntegerVar,
    IntervalVar,
    Solution,
    Sum,
    linear_form,
    variables_in,
)
from schedra.plugin import Ints, ScheduleView
from schedra_search.lns.draft import Draft
from schedra_search.values import Mask

WIDE = 40
"""An expression of more variables than this is cut too."""


class Index:
    """Which constraints speak of each variable, and what is worked out once for all the regions of a model."""

    def __init__(self, view: ScheduleView, is_wanted: Callable[[], bool]) -> None:
        self.view, self.constraints = view, view.model.requirements()
        self.of: defaultdict[IntervalVar | IntegerVar, list[int]] = defaultdict(list)
        self._numbers: dict[int, tuple[object, Ints]] = {}
        self._parts: dict[Expression, Any] = {}
        for k, constraint in enumerate(self.constraints):
            for variable in dict.fromkeys(variables_in(constraint.scope())) if is_wanted() else ():
                self.of[variable].append(k)

    def numbers(self, intervals: tuple[IntervalVar, ...]) -> Ints:
        if len(intervals) < 2 or id(intervals) not in self._numbers:
            numbers = np.array([self.view.number[interval] for interval in intervals], np.int64)
            if len(intervals) < 2:
                return numbers
            self._numbers[id(intervals)] = intervals, numbers
        return self._numbers[id(intervals)][1]

    def parts(self, expression: Expression) -> tuple[dict[Expression, int], int, dict[Expression, list[int]]] | None:
        """For a wide one: its linear form, and the tasks of each term, or of each candidate of an extremum."""
        if expression not in self._parts:
            self._parts[expression] = None
            if len(set(variables_in([expression]))) > WIDE:
                factors, constant = linear_form([(1, expression)])
                parts = [
                    part for term in factors for part in (term.candidates if isinstance(term, Extremum) else [term])
                ]
                self._parts[expression] = (
                    factors,
                    constant,
                    {part: self.view.tasks_in([part]).tolist() for part in parts},
                )
        return self._parts[expression]


class Region(Excerpt):
    """The `movable` intervals stay within `begin` and `end`. A cut may be too lenient: the whole model judges."""

    schedule: Solution

    def __init__(self, index: Index, draft: Draft, movable: Mask, begin: int, end: int) -> None:
        self.intervals = [index.view.intervals[task] for task in np.flatnonzero(movable).tolist()]
        super().__init__(set(self.intervals))
        self._index, self.draft, self.movable, self.begin, self.end = index, draft, movable, begin, end
        self.schedule, self.window = draft.solution(), (begin, end)

    def near(self, intervals: tuple[IntervalVar, ...], margin: int = 0) -> list[int]:
        draft, numbers = self.draft, self._index.numbers(intervals)
        meets = (draft.ends[numbers] >= self.begin - margin) & (draft.starts[numbers] <= self.end + margin)
        return np.flatnonzero(self.movable[numbers] | (meets & draft.present[numbers])).tolist()

    def past(self, intervals: tuple[IntervalVar, ...], margin: int = 0) -> list[int]:
        draft, numbers = self.draft, self._index.numbers(intervals)
        return np.flatnonzero(
            ~self.movable[numbers] & draft.present[numbers] & (draft.ends[numbers] < self.begin - margin)
        ).tolist()

    def settled(self, expression: Expression) -> Expression:
        if (parts := self._index.parts(expression)) is None:
            return expression
        (factors, rest, mentioned), terms, movable = parts, [], self.movable.tolist()
        moving = {part for part, tasks in mentioned.items() if any(movable[task] for task in tasks)}
        for term, factor in factors.items():
            if (narrow := _narrowed(term, moving, self.schedule)) is None:
                rest += factor * self.schedule[term]
            else:
                terms.append((factor, narrow))
        return Sum((*terms, (1, Constant(rest))))

    def constraints(self) -> tuple[list[Constraint], set[IntegerVar]]:
        """Those on the movable intervals, and the integers of which only constraints that are taken whole speak."""
        index, found, whole = self._index, list[Constraint](), set[int]()
        for k in dict.fromkeys(k for interval in self.intervals for k in index.of[interval]):
            found += (parts := self.restrict(index.constraints[k]))
            if len(parts) == 1 and parts[0] is index.constraints[k]:
                whole.add(k)
        variables = variables_in(item for k in whole for item in index.constraints[k].scope())
        return found, {item for item in variables if type(item) is IntegerVar and whole.issuperset(index.of[item])}


def _narrowed(term: Expression, moving: set[Expression], solution: Solution) -> Expression | None:
    """None if it cannot change. Of an extremum's candidates, those that cannot become one constant."""
    if not isinstance(term, Extremum):
        return term if term in moving else None
    own = [candidate for candidate in term.candidates if candidate in moving]
    others = [term.sign * solution[candidate] for candidate in term.candidates if candidate not in moving]
    if not own:
        return None
    return Extremum(term.sign, (*own, Constant(term.sign * max(others)))) if others else term
