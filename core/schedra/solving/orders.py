"""The literals about order that all plugins share. Each is made on first request, whoever asks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from schedra.kernel.literals import FALSE, TRUE, negation
from schedra.model import IntervalVar, SequenceVar, Sequencing
from schedra.solving.primitives import Arc

if TYPE_CHECKING:
    from schedra.solving.problem import Problem

Pair = tuple[IntervalVar, IntervalVar]


class Orders:
    def __init__(self, problem: Problem, sequencings: list[Sequencing]) -> None:
        self._problem, self.sequencings = problem, {one.sequence: one for one in sequencings}
        self.befores: dict[Pair, int] = {}
        self.required: dict[Pair, int] = {}
        self.choices: list[tuple[IntervalVar, IntervalVar, int]] = []
        """Each literal that says which of two intervals goes first."""
        self.originals: dict[IntervalVar, IntervalVar] = {}
        """For a stand-in, the interval whose order literals it shares."""
        self._ranked: dict[tuple[SequenceVar, IntervalVar, IntervalVar], int] = {}
        self.adjacencies: dict[tuple[SequenceVar, IntervalVar | None, IntervalVar | None], int] = {}
        self._positions = {one: {a: k for k, a in enumerate(one.intervals)} for one in self.sequencings}

    def before(self, a: IntervalVar, b: IntervalVar) -> int:
        if (a, b) not in self.befores:
            first, second = self._problem.task(a), self._problem.task(b)
            literal = self.befores[a, b] = self._new_literal(a, b)
            self._require(first.end, second.start, 0, literal)
            self._require(second.start, first.end, 1, negation(literal))
        return self.befores[a, b]

    def order(self, a: IntervalVar, b: IntervalVar) -> int:
        if self.originals:
            a, b = self.originals.get(a, a), self.originals.get(b, b)
        if (a, b) in self.required:
            return self.required[a, b]
        problem, befores = self._problem, self.befores
        first, second = problem.task(a), problem.task(b)
        if problem.implies(first.presence, negation(second.presence)):
            return TRUE  # they are never both present, so either order is as true as the other
        exclusive = problem.store.declared(first.length)[0] + problem.store.declared(second.length)[0] > 0
        if exclusive and (a, b) in befores:
            literal = befores[a, b]
        elif exclusive and (b, a) in befores:
            literal = negation(befores[b, a])
        else:
            literal = self._new_literal(a, b)
        self._separate(a, b, literal)
        self.required[a, b], self.required[b, a] = literal, negation(literal)
        if exclusive:
            befores.setdefault((a, b), literal)
            befores.setdefault((b, a), negation(literal))
        return literal

    def precedes(self, sequence: SequenceVar, a: IntervalVar, b: IntervalVar) -> int:
        sequencing = self.sequencings.get(sequence)
        if sequencing is None or a not in sequencing.ranks or b not in sequencing.ranks:
            return self.order(a, b)
        if (sequence, a, b) not in self._ranked:
            self._rank(sequencing, *sorted((a, b), key=self._positions[sequence].__getitem__))
        return self._ranked[sequence, a, b]

    def adjacent(self, sequence: SequenceVar, a: IntervalVar | None, b: IntervalVar | None) -> int:
        if (sequence, a, b) not in self.adjacencies:
            self._problem._pulse()
            self.adjacencies[sequence, a, b] = FALSE if a is b else self._problem.new_literal()
        return self.adjacencies[sequence, a, b]

    def _rank(self, sequencing: Sequencing, a: IntervalVar, b: IntervalVar) -> None:
        """Two sequences may break a tie in different ways, so each has a literal of its own."""
        problem, sequence = self._problem, sequencing.sequence
        if problem.implies(problem.task(a).presence, negation(problem.task(b).presence)):
            self._ranked[sequence, a, b] = self._ranked[sequence, b, a] = TRUE
            return
        literal = self._new_literal(a, b)
        if sequencing.machines:
            self._separate(a, b, literal)
        else:
            self.choices.append((a, b, literal))
        self._ranked[sequence, a, b], self._ranked[sequence, b, a] = literal, negation(literal)
        first, second = problem.integer(sequencing.ranks[a]), problem.integer(sequencing.ranks[b])
        self._require(first, second, 0, literal)
        self._require(second, first, 1, negation(literal))

    def _new_literal(self, a: IntervalVar, b: IntervalVar) -> int:
        problem = self._problem
        problem._pulse()  # one rule may ask for millions
        return problem.new_literal(problem.both(problem.task(a).presence, problem.task(b).presence))

    def _separate(self, a: IntervalVar, b: IntervalVar, literal: int) -> None:
        first, second = self._problem.task(a), self._problem.task(b)
        self._require(first.end, second.start, 0, literal)
        self._require(second.end, first.start, 0, negation(literal))
        self.choices.append((a, b, literal))

    def _require(self, source: int, target: int, lag: int, guard: int) -> None:
        self._problem.require(Arc(source, target, lag, guard, credit=self._problem._rule))
