"""Sequences in CP-SAT's terms: a circuit where neighbours matter, and a literal for each pair where all pairs do."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations, permutations
from typing import Any

from ortools.sat.python import cp_model

from schedra.cli.bench.cp_sat.translation import Translation
from schedra.language.data.matrices import Matrix
from schedra.model import IntervalVar, Neighbour, Relation, Sequencing

Stop = IntervalVar | None
"""A node of the circuit. None is the edge of the sequence: before its first interval, and after its last."""


class Order:
    """The order of one sequence."""

    def __init__(self, into: Translation, sequencing: Sequencing) -> None:
        self._into, self._target = into, into.target
        self._sequencing, self._ranks = sequencing, sequencing.ranks
        self._intervals, self._type_of = sequencing.sequence.intervals, sequencing.sequence.type_of
        self._node: dict[Stop, int] = {interval_var: node for node, interval_var in enumerate([None, *self._intervals])}

    def post(self) -> None:
        into, machines = self._into, self._sequencing.machines
        if machines:
            self._target.add_no_overlap([into.intervals[interval].variable for interval in self._intervals])
            for a, b, literals in self._either_way(self._ranks):  # the ranks follow the times
                self.put_before(a, b, literals)
        for machine in machines:
            if machine.transitions is not None:
                (self._between_neighbours if machine.direct else self._between_all_pairs)(machine.transitions)
            if machine.startup is not None:
                for interval in self._intervals:
                    ready = into.intervals[interval].start >= machine.startup[self._type_of[interval]]
                    self._target.add(ready).only_enforce_if(self._arcs[None, interval])
        for relation in self._sequencing.relations:
            self._relate(relation)

    def type_beside(self, neighbour: Neighbour) -> Any:
        one = neighbour.interval
        others = [other for other in self._node if other is not one]
        arcs = [self._arcs[(one, other) if neighbour.forward else (other, one)] for other in others]
        labels = dict(zip(neighbour.sequence.intervals, neighbour.labels, strict=True))
        types = [neighbour.edge_value if other is None else labels[other] for other in others]
        absence = 1 - self._into.presence(one)
        return cp_model.LinearExpr.weighted_sum(arcs, types) + neighbour.absent_value * absence

    @cached_property
    def _arcs(self) -> dict[tuple[Stop, Stop], Any]:
        """The literals that both are present and the second comes right after the first."""
        arcs = {(a, b): self._target.new_bool_var("") for a, b in permutations(self._node, 2)}
        for a, b in permutations(self._intervals, 2):
            self.put_before(a, b, [arcs[a, b]])
        loops = [
            (self._node[interval], ~self._into.presence(interval)) for interval in self._intervals if interval.optional
        ]
        if len(loops) == len(self._intervals):
            empty = self._target.new_bool_var("")
            self._target.add_bool_and([absent for _, absent in loops]).only_enforce_if(empty)
            loops.append((0, empty))
        self._target.add_circuit(
            [(self._node[a], self._node[b], arc) for (a, b), arc in arcs.items()]
            + [(node, node, skipped) for node, skipped in loops]
        )
        return arcs

    def _between_neighbours(self, transitions: Matrix) -> None:
        for a, b in permutations(self._intervals, 2):
            self._keep_apart(a, b, transitions, [self._arcs[a, b]])

    def _between_all_pairs(self, transitions: Matrix) -> None:
        for a, b, literals in self._either_way(self._intervals):
            self.put_before(a, b, literals)
            self._keep_apart(a, b, transitions, literals)

    def _either_way(self, intervals: Iterable[IntervalVar]) -> Iterator[tuple[IntervalVar, IntervalVar, list[Any]]]:
        """Each ordered pair, with the literals under which both are present and come in that order."""
        for a, b in combinations(intervals, 2):
            in_order, both = self._target.new_bool_var(""), self._guard(a, b)
            yield a, b, [in_order, *both]
            yield b, a, [~in_order, *both]

    def _relate(self, relation: Relation) -> None:
        a, b = relation.intervals[0], relation.intervals[-1]
        both = self._guard(a, b)
        if len(relation.intervals) == 2 and a is b:
            self._target.add_bool_or([~literal for literal in both])
        elif relation.kind == "before":
            self.put_before(a, b, both)
        else:
            pairs: dict[str, tuple[Stop, Stop]] = {"first": (None, a), "last": (a, None), "previous": (a, b)}
            self._target.add_bool_and([self._arcs[pairs[relation.kind]]]).only_enforce_if(both)

    def put_before(self, a: IntervalVar, b: IntervalVar, literals: list[Any]) -> None:
        """In time if there is a machine, and by rank if both have one. Equal ranks keep the order of the list."""
        into, ranks = self._into, self._ranks
        first, second = into.intervals[a], into.intervals[b]
        if self._sequencing.machines:
            self._target.add(first.end <= second.start).only_enforce_if(literals)
        if a in ranks and b in ranks:
            lead = into.value(ranks[b]) - into.value(ranks[a])
            self._target.add(lead >= int(self._node[a] > self._node[b])).only_enforce_if(literals)

    def _keep_apart(self, a: IntervalVar, b: IntervalVar, transitions: Matrix, literals: list[Any]) -> None:
        if setup := transitions[self._type_of[a]][self._type_of[b]]:
            first, second = self._into.intervals[a], self._into.intervals[b]
            self._target.add(first.end + setup <= second.start).only_enforce_if(literals)

    def _guard(self, a: IntervalVar, b: IntervalVar) -> list[Any]:
        return self._into.intervals[a].guard + self._into.intervals[b].guard
