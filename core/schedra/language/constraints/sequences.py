"""Sequence variables, and what can be said of their order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, SupportsIndex

from attrs import evolve, field, frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description
from schedra.language.expressions import Expression, Hidden
from schedra.language.forms import Record, by_name, record, saved_form
from schedra.language.intervals import IntervalVar, distinct_intervals, one_interval
from schedra.language.solution import Solution, derived
from schedra.language.values import Range, at_most, brief, instance, is_sequence, whole


@frozen(eq=False, repr=False)
class Rank(Hidden):
    """Orders `interval` within a sequence, if it is present."""

    interval: IntervalVar = field(kw_only=True)


@frozen(eq=False, repr=False, slots=False)
class SequenceVar:
    """An order of the present `intervals`, each of which has a type. Made by `Model.sequence_var`."""

    name: str
    intervals: tuple[IntervalVar, ...]
    types: tuple[int, ...]
    owner: object = field(kw_only=True)

    def __repr__(self) -> str:
        return self.name

    def declaration(self) -> str:
        """The call that makes this variable."""
        return f"sequence_var({list(self.intervals)}, {list(self.types)}, name={self.name!r})"

    @cached_property
    def type_of(self) -> dict[IntervalVar, int]:
        return dict(zip(self.intervals, self.types, strict=True))

    @cached_property
    def position_of(self) -> dict[IntervalVar, int]:
        return {interval: position for position, interval in enumerate(self.intervals)}

    @cached_property
    def places(self) -> dict[IntervalVar, Rank]:
        """The variables that give the order where no `no_overlap` ties it to time."""
        return self._ranks(self.intervals)

    @cached_property
    def tiebreaks(self) -> dict[IntervalVar, Rank]:
        """The variables that order intervals of length 0 at the same moment."""
        return self._ranks([interval for interval in self.intervals if interval.windows()[2][0] == 0])

    def _ranks(self, intervals: Sequence[IntervalVar]) -> dict[IntervalVar, Rank]:
        highest = len(intervals) - 1
        return {
            interval: Rank(
                f"the rank of {interval.name} in {self.name}", 0, highest, owner=self.owner, interval=interval
            )
            for interval in (intervals if highest > 0 else ())
        }

    def value_in(self, solution: Solution) -> list[IntervalVar]:
        """Its present intervals in order. Equal ranks keep the order of `intervals`."""
        return list(self.positions(solution))

    def positions(self, solution: Solution) -> dict[IntervalVar, tuple[IntervalVar | None, IntervalVar | None]]:
        """The present intervals in order, each with the one before it and the one after it."""
        return derived(solution, self, lambda: self._positions(solution))

    def _positions(self, solution: Solution) -> dict[IntervalVar, tuple[IntervalVar | None, IntervalVar | None]]:
        times = {interval: place for interval in self.intervals if (place := solution.placed(interval))}
        integers = solution.integers
        if self.places and self.places[self.intervals[0]] in integers:
            order = sorted(times, key=lambda interval: integers[self.places[interval]])
        else:
            ranks = {interval: integers.get(rank, 0) for interval, rank in self.tiebreaks.items()}
            order = sorted(times, key=lambda interval: (times[interval], ranks.get(interval, 0)))
        return dict(zip(order, zip([None, *order], [*order[1:], None], strict=False), strict=False))

    def member(self, value: Any, what: str) -> IntervalVar:
        if one_interval(value, what) not in self.type_of:
            raise ModelError(f"{what} names {value.name}, which is not in the sequence {self.name}")
        return value


def new_sequence(name: str, intervals: Iterable[IntervalVar], types: Any, owner: object) -> SequenceVar:
    members = distinct_intervals(intervals, f"the sequence {name}")
    for member in members:
        if member.preemptive:
            raise ModelError(
                f"{member.name} is preemptive, so it cannot be in the sequence of {name}: order and setups have no "
                "meaning between pieces"
            )
    if types is not None and not is_sequence(types):
        raise ModelError(f"the types of {name} must be a list of integers, not {brief(types)}")
    given = at_most(range(len(members)) if types is None else types, f"the types of {name}")
    if len(given) != len(members):
        raise ModelError(f"the sequence {name} has {len(members)} intervals but {len(given)} types")
    checked = (
        whole(kind, f"the type of {member.name} in {name}", 0) for member, kind in zip(members, given, strict=True)
    )
    return SequenceVar(name, members, tuple(checked), owner=owner)


@frozen(eq=False, repr=False)
class Relation(Constraint):
    """`first` or `last` of one interval, or `before` or `previous` of two. It holds if one of them is absent."""

    sequence: SequenceVar
    kind: str
    intervals: tuple[IntervalVar, ...]

    def scope(self) -> Iterable[IntervalVar]:
        return self.intervals

    def violation(self, solution: Solution) -> str | None:
        positions, a, b = self.sequence.positions(solution), self.intervals[0], self.intervals[-1]
        if a not in positions or b not in positions:
            return None
        if self.kind == "before":
            holds = a is not b and next(interval for interval in positions if interval is a or interval is b) is a
        else:
            previous, following = positions[a]
            holds = {"first": previous is None, "last": following is None, "previous": following is b}[self.kind]
        return None if holds else f"{self!r} does not hold: the order is {brief(list(positions))}"

    def describe_to(self, description: Description) -> None:
        description.order_rule(self)

    def __repr__(self) -> str:
        return f"{self.kind}({self.sequence.name}, {', '.join(interval.name for interval in self.intervals)})"


@frozen(eq=False, repr=False)
class Neighbour(Expression):
    """The type of the interval after `interval` if `forward`, or else before it."""

    sequence: SequenceVar
    interval: IntervalVar
    forward: bool
    edge_value: int
    """The value if there is no such neighbour."""
    absent_value: int
    by_position: bool = field(default=False, kw_only=True)
    """Whether it gives the neighbour's position in the sequence's list, in place of its type."""

    @property
    def labels(self) -> Sequence[int]:
        """Its value for each interval of the sequence."""
        return range(len(self.sequence.types)) if self.by_position else self.sequence.types

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        positions = self.sequence.positions(solution)
        if self.interval not in positions:
            return self.absent_value
        neighbour = positions[self.interval][self.forward]
        return self.edge_value if neighbour is None else self.labels[self.sequence.position_of[neighbour]]

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        values = (*self.labels, self.edge_value, *[self.absent_value] * self.interval.optional)
        return min(values), max(values)

    def show(self, operands: Sequence[str]) -> str:
        arguments = f"{self.sequence.name}, {self.interval.name}, {self.edge_value}, {self.absent_value}"
        return f"{'position' if self.by_position else 'type'}_of_{'next' if self.forward else 'prev'}({arguments})"


def _relation(kind: str, seq: Any, *intervals: Any) -> Constraint:
    sequence = instance(seq, SequenceVar, kind, "a sequence variable")
    return Relation(sequence, kind, tuple(sequence.member(interval, kind) for interval in intervals))


def first(seq: SequenceVar, a: IntervalVar) -> Constraint:
    """If `a` is present, it comes first in `seq`."""
    return _relation("first", seq, a)


def last(seq: SequenceVar, a: IntervalVar) -> Constraint:
    """If `a` is present, it comes last in `seq`."""
    return _relation("last", seq, a)


def before(seq: SequenceVar, a: IntervalVar, b: IntervalVar) -> Constraint:
    """If both are present, `a` comes somewhere before `b` in `seq`."""
    return _relation("before", seq, a, b)


def previous(seq: SequenceVar, a: IntervalVar, b: IntervalVar) -> Constraint:
    """If both are present, `a` comes right before `b` in `seq`."""
    return _relation("previous", seq, a, b)


def _neighbour(what: str, seq: Any, a: Any, edge_value: Any, absent_value: Any) -> Expression:
    sequence = instance(seq, SequenceVar, what, "a sequence variable")
    values = (whole(value, f"a value of {what}") for value in (edge_value, absent_value))
    return Neighbour(sequence, sequence.member(a, what), what == "type_of_next", *values)


def type_of_next(
    seq: SequenceVar, a: IntervalVar, last_value: SupportsIndex = 0, absent_value: SupportsIndex = 0
) -> Expression:
    """The type of the interval right after `a`: `last_value` if `a` is last, and `absent_value` if it is absent."""
    return _neighbour("type_of_next", seq, a, last_value, absent_value)


def type_of_prev(
    seq: SequenceVar, a: IntervalVar, first_value: SupportsIndex = 0, absent_value: SupportsIndex = 0
) -> Expression:
    """The type of the interval right before `a`: `first_value` if `a` is first, and `absent_value` if it is absent."""
    return _neighbour("type_of_prev", seq, a, first_value, absent_value)


def _saved_relation(relation: Relation) -> Record:
    keys = ("interval",) if len(relation.intervals) == 1 else ("first", "second")
    return {"type": relation.kind, "sequence": relation.sequence, **dict(zip(keys, relation.intervals, strict=True))}


def _saved_neighbour(e: Neighbour) -> Record:
    kind, fields = "type_of_next" if e.forward else "type_of_prev", {"sequence": e.sequence, "interval": e.interval}
    return record(kind, fields, edge_value=e.edge_value, absent_value=e.absent_value, by_position=e.by_position)


def _loaded_neighbour(make: Any, node: Any) -> Expression:
    neighbour = make(node.sequence(), node.interval(), node.plain("edge_value", int, 0), node.absent_value())
    return evolve(neighbour, by_position=True) if node.flag("by_position") else neighbour


saved_form(
    Relation,
    save=_saved_relation,
    load=by_name(lambda make, node: make(node.sequence(), node.interval()), first, last)
    | by_name(
        lambda make, node: make(node.sequence(), node.interval("first"), node.interval("second")), before, previous
    ),
)
saved_form(Neighbour, save=_saved_neighbour, load=by_name(_loaded_neighbour, type_of_next, type_of_prev))
