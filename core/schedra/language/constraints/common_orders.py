"""Two sequences that take corresponding intervals in one order."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from attrs import frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description, Lowering, Room
from schedra.language.constraints.sequences import SequenceVar
from schedra.language.expressions import Condition
from schedra.language.forms import Record, by_name, saved_form
from schedra.language.functions import presence_of
from schedra.language.intervals import IntervalVar, distinct_intervals
from schedra.language.solution import Solution
from schedra.language.values import instance

Side = tuple[IntervalVar, ...]


@frozen(eq=False, repr=False)
class CommonOrder(Constraint):
    """`sides[0][k]` corresponds to `sides[1][k]`. The pairs that are present come in one order in both `sequences`."""

    sequences: tuple[SequenceVar, SequenceVar]
    sides: tuple[Side, Side]
    is_total: bool
    """Whether the two of each pair are also present together."""

    @property
    def word(self) -> str:
        return "same_sequence" if self.is_total else "same_common_subsequence"

    def scope(self) -> Iterable[IntervalVar]:
        return dict.fromkeys((*self.sequences[0].intervals, *self.sequences[1].intervals))

    def violation(self, solution: Solution) -> str | None:
        first, second = ({a: k for k, a in enumerate(sequence.positions(solution))} for sequence in self.sequences)
        pairs = list(zip(*self.sides, strict=True))
        for a, b in pairs if self.is_total else ():
            if (a in first) != (b in second):
                return f"{self!r} does not hold: only one of {a.name} and {b.name} is present"
        present = sorted(((a, b) for a, b in pairs if a in first and b in second), key=lambda pair: first[pair[0]])
        for (a, b), (c, d) in pairwise(present):
            if second[b] > second[d]:
                return f"{self!r} does not hold: {a.name} is before {c.name}, but {b.name} is after {d.name}"
        return None

    def presences(self) -> list[Condition]:
        pairs = [(a, b) for a, b in zip(*self.sides, strict=True) if self.is_total and a is not b]
        return [~presence_of(a) | presence_of(b) for pair in pairs for a, b in (pair, pair[::-1]) if b.optional]

    def lower_into(self, lowering: Lowering) -> bool:
        for condition in self.presences():
            lowering.require(condition)
        return False

    def describe_to(self, description: Description) -> None:
        description.common_order(self)
        for condition in self.presences():
            condition.describe_to(description)

    def room(self) -> Room:
        return Room()

    def __repr__(self) -> str:
        is_default = self.sides == (self.sequences[0].intervals, self.sequences[1].intervals)
        lists = "" if is_default else f", {list(self.sides[0])}, {list(self.sides[1])}"
        return f"{self.word}({self.sequences[0].name}, {self.sequences[1].name}{lists})"


def _common_order(what: str, given: tuple[Any, Any], lists: tuple[Any, Any]) -> CommonOrder:
    first, second = (instance(sequence, SequenceVar, what, "a sequence variable") for sequence in given)
    if first.owner is not second.owner:
        raise ModelError(f"{second.name} belongs to another model than {first.name}, in {what}")
    if (lists[0] is None) != (lists[1] is None):
        raise ModelError(f"{what} needs both lists of intervals, or neither")
    left, right = (
        sequence.intervals if own is None else tuple(sequence.member(a, what) for a in distinct_intervals(own, what))
        for sequence, own in zip((first, second), lists, strict=True)
    )
    if len(left) != len(right):
        raise ModelError(f"{what} pairs {len(left)} intervals of {first.name} with {len(right)} of {second.name}")
    is_total = what == "same_sequence"
    if is_total and (len(left), len(right)) != (len(first.intervals), len(second.intervals)):
        raise ModelError(
            f"each list of {what} must have all the intervals of its sequence: see same_common_subsequence"
        )
    return CommonOrder((first, second), (left, right), is_total)


def same_sequence(
    seq1: SequenceVar,
    seq2: SequenceVar,
    intervals1: Iterable[IntervalVar] | None = None,
    intervals2: Iterable[IntervalVar] | None = None,
) -> Constraint:
    """Corresponding intervals are present together, and come in the same order in both sequences.

    They correspond by their position in the two lists, which are by default the sequences' own.
    """
    return _common_order("same_sequence", (seq1, seq2), (intervals1, intervals2))


def same_common_subsequence(
    seq1: SequenceVar,
    seq2: SequenceVar,
    intervals1: Iterable[IntervalVar] | None = None,
    intervals2: Iterable[IntervalVar] | None = None,
) -> Constraint:
    """Like `same_sequence`, but only for the pairs that are both present. The lists may leave intervals out."""
    return _common_order("same_common_subsequence", (seq1, seq2), (intervals1, intervals2))


def _saved(order: CommonOrder) -> Record:
    sequences = {"first_sequence": order.sequences[0], "second_sequence": order.sequences[1]}
    return {"type": order.word, **sequences, "first": order.sides[0], "second": order.sides[1]}


def _loaded(make: Any, node: Any) -> Constraint:
    sequences = node.sequence("first_sequence"), node.sequence("second_sequence")
    return make(*sequences, node.nodes("first", IntervalVar), node.nodes("second", IntervalVar))


saved_form(CommonOrder, save=_saved, load=by_name(_loaded, same_sequence, same_common_subsequence))
