"""A sequence or a plain machine, as the rules of this family see it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from schedra.model import LIMIT, IntervalVar, NoOverlap, Rank, Relation, SequenceVar, Sequencing
from schedra.plugin import FALSE, Ints, Lookup, Problem
from schedra.toolkit import Transitions, order_matrix

WIDEST, MOST_LITERALS = 150, 50_000
WIDEST_ENABLED, MOST_ENABLED = 400, 200_000
"""If its family or a glob is enabled."""
WIDEST_POSSIBLE = 2000
"""The literals of a longer sequence would not fit a kernel."""


class Line:
    """Vertices are numbered as the intervals are, and the number after them, `size`, is the edge of the sequence."""

    sequence: SequenceVar | None = None
    is_timed = True
    ranks: Mapping[IntervalVar, Rank] = MappingProxyType({})
    relations: Sequence[Relation] = ()
    lookups: Sequence[Lookup] = ()

    def __init__(self, problem: Problem, constraint: Sequencing | NoOverlap) -> None:
        self.problem, self._constraint = problem, constraint
        if isinstance(constraint, Sequencing):
            self.sequence, self.intervals = constraint.sequence, constraint.sequence.intervals
            self.is_timed, self.ranks, self.relations = (
                bool(constraint.machines),
                constraint.ranks,
                constraint.relations,
            )
            self.lookups = problem.lookups(constraint.sequence)
        else:
            self.intervals = constraint.intervals
        self.size, self.tasks = len(self.intervals), [problem.task(interval) for interval in self.intervals]
        self.number = {interval: vertex for vertex, interval in enumerate(self.intervals)}

    def by_vertex(self, lookup: Lookup) -> list[int]:
        """The value of `lookup` for each neighbour."""
        return [*lookup.by_interval(self.sequence.types if self.sequence else ()), lookup.at_edge]

    @cached_property
    def has_literals(self) -> bool:
        """Unasked, if literals for its pairs are quick to build, were every interval in a sequence this long."""
        problem = self.problem
        if not self.is_timed or (problem.is_named and self.size <= WIDEST_POSSIBLE):
            return True
        if problem.inference("sequence") == "basic" and self.sequence:
            return False
        widest, most = (WIDEST_ENABLED, MOST_ENABLED) if problem.is_forced else (WIDEST, MOST_LITERALS)
        if self.size <= widest and self.size * len(problem.model.intervals) <= most:
            return True
        problem.hold_back(
            f"in its light form: it keeps the graph of up to {widest} intervals, while their number times the "
            f"model's is at most {most:,}, or if it is named, of up to {WIDEST_POSSIBLE:,}"
        )
        return False

    @cached_property
    def transitions(self) -> Transitions:
        if isinstance(self._constraint, Sequencing):
            return Transitions.of(self._constraint)
        none = np.zeros((1, 1), np.int64)
        return Transitions(np.zeros(self.size, np.int64), none, none, none, np.array([-LIMIT]))

    def between(self, table: Ints) -> Any:
        """A table over types, spread out over the vertices."""
        return table[np.ix_(self.transitions.types, self.transitions.types)]

    def precedes(self, a: IntervalVar, b: IntervalVar) -> int:
        return self.problem.precedes(self.sequence, a, b) if self.sequence else self.problem.order(a, b)

    @cached_property
    def order(self) -> Any:
        return order_matrix(self.intervals, self.precedes).reshape(self.size, self.size)

    @cached_property
    def adjacent(self) -> Any:
        """At `[a, b]`: the literal that `b` comes right after `a`."""
        problem, vertices = self.problem, [*self.intervals, None]
        if self.sequence:
            return np.array([[problem.adjacent(self.sequence, a, b) for b in vertices] for a in vertices])
        return np.array([[FALSE if a is b else problem.new_literal() for b in vertices] for a in vertices])
