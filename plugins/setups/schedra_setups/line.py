"""A sequence or a plain machine, as the rules of this family see it."""

from functools import cached_property
from typing import Any

import numpy as np

from schedra.model import LIMIT, IntervalVar, NoOverlap, Sequencing
from schedra.plugin import FALSE, Ints, Problem
from schedra.toolkit import Transitions, order_matrix

WIDEST = 150
MOST_LITERALS = 200_000


class Line:
    """Vertices are numbered as the intervals are, and the number after them, `size`, is the edge of the sequence."""

    def __init__(self, problem: Problem, constraint: Sequencing | NoOverlap) -> None:
        self.problem = problem
        self.sequencing = constraint if isinstance(constraint, Sequencing) else None
        self.intervals = constraint.sequence.intervals if isinstance(constraint, Sequencing) else constraint.intervals
        self.size, self.tasks = len(self.intervals), [problem.task(interval) for interval in self.intervals]
        self.number = {interval: vertex for vertex, interval in enumerate(self.intervals)}
        self.is_timed = self.sequencing is None or bool(self.sequencing.machines)
        self.ranks = self.sequencing.ranks if self.sequencing else {}
        self.lookups = problem.lookups(self.sequencing.sequence) if self.sequencing else []

    @property
    def has_literals(self) -> bool:
        """Whether literals for its pairs are quick to build, were every interval in a sequence this long."""
        few = self.size <= WIDEST and self.size * len(self.problem.model.intervals) <= MOST_LITERALS
        return few or not self.is_timed

    @cached_property
    def transitions(self) -> Transitions:
        if self.sequencing:
            return Transitions.of(self.sequencing)
        none = np.zeros((1, 1), np.int64)
        return Transitions(np.zeros(self.size, np.int64), none, none, none, np.array([-LIMIT]))

    def between(self, table: Ints) -> Any:
        """A table over types, spread out over the vertices."""
        return table[np.ix_(self.transitions.types, self.transitions.types)]

    def precedes(self, a: IntervalVar, b: IntervalVar) -> int:
        return self.problem.precedes(self.sequencing.sequence, a, b) if self.sequencing else self.problem.order(a, b)

    @cached_property
    def order(self) -> Any:
        return order_matrix(self.intervals, self.precedes).reshape(self.size, self.size)

    @cached_property
    def adjacent(self) -> Any:
        """At `[a, b]`: the literal that `b` comes right after `a`."""
        problem, vertices = self.problem, [*self.intervals, None]
        if self.sequencing:
            return np.array([[problem.adjacent(self.sequencing.sequence, a, b) for b in vertices] for a in vertices])
        return np.array([[FALSE if a is b else problem.new_literal() for b in vertices] for a in vertices])
