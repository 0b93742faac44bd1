"""The literals about order that all plugins share. Each is made on first request, whoever asks."""

from schedra.building.network import Network
from schedra.building.primitives import Arc
from schedra.kernel.literals import FALSE, TRUE, negation
from schedra.language import IntervalVar, SequenceVar, Sequencing

Pair = tuple[IntervalVar, IntervalVar]


class Orders:
    def __init__(self, network: Network, sequencings: list[Sequencing]) -> None:
        self._network, self.sequencings = network, {sequencing.sequence: sequencing for sequencing in sequencings}
        self.befores: dict[Pair, int] = {}
        self.required: dict[Pair, int] = {}
        self.choices: list[tuple[IntervalVar, IntervalVar, int]] = []
        """Each literal that says which of two intervals goes first."""
        self.originals: dict[IntervalVar, IntervalVar] = {}
        """For a stand-in, the interval whose order literals it shares."""
        self._ranked: dict[tuple[SequenceVar, IntervalVar, IntervalVar], int] = {}
        self.adjacencies: dict[tuple[SequenceVar, IntervalVar | None, IntervalVar | None], int] = {}
        self._positions = {sequence: {a: k for k, a in enumerate(sequence.intervals)} for sequence in self.sequencings}

    def before(self, a: IntervalVar, b: IntervalVar) -> int:
        if (a, b) not in self.befores:
            first, second = self._network.tasks[a], self._network.tasks[b]
            literal = self.befores[a, b] = self._new_literal(a, b)
            self._require(first.end, second.start, 0, literal)
            self._require(second.start, first.end, 1, negation(literal))
        return self.befores[a, b]

    def order(self, a: IntervalVar, b: IntervalVar) -> int:
        if self.originals:
            a, b = self.originals.get(a, a), self.originals.get(b, b)
        if (a, b) in self.required:
            return self.required[a, b]
        network, befores = self._network, self.befores
        first, second = network.tasks[a], network.tasks[b]
        if network.implies(first.presence, negation(second.presence)):
            return TRUE  # they are never both present, so either order is as true as the other
        exclusive = network.store.declared(first.length)[0] + network.store.declared(second.length)[0] > 0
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
            self._network.heartbeat()
            self.adjacencies[sequence, a, b] = FALSE if a is b else self._network.new_literal()
        return self.adjacencies[sequence, a, b]

    def _rank(self, sequencing: Sequencing, a: IntervalVar, b: IntervalVar) -> None:
        """Two sequences may break a tie in different ways, so each has a literal of its own."""
        network, sequence = self._network, sequencing.sequence
        if network.implies(network.tasks[a].presence, negation(network.tasks[b].presence)):
            self._ranked[sequence, a, b] = self._ranked[sequence, b, a] = TRUE
            return
        literal = self._new_literal(a, b)
        if sequencing.machines:
            self._separate(a, b, literal)
        else:
            self.choices.append((a, b, literal))
        self._ranked[sequence, a, b], self._ranked[sequence, b, a] = literal, negation(literal)
        first, second = network.integers[sequencing.ranks[a]], network.integers[sequencing.ranks[b]]
        self._require(first, second, 0, literal)
        self._require(second, first, 1, negation(literal))

    def _new_literal(self, a: IntervalVar, b: IntervalVar) -> int:
        network = self._network
        network.heartbeat()  # one rule may ask for millions
        return network.new_literal(network.both(network.tasks[a].presence, network.tasks[b].presence))

    def _separate(self, a: IntervalVar, b: IntervalVar, literal: int) -> None:
        first, second = self._network.tasks[a], self._network.tasks[b]
        self._require(first.end, second.start, 0, literal)
        self._require(second.end, first.start, 0, negation(literal))
        self.choices.append((a, b, literal))

    def _require(self, source: int, target: int, lag: int, guard: int) -> None:
        self._network.require(Arc(source, target, lag, guard, credit=self._network.rule))
