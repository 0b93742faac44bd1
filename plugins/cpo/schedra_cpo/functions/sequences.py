"""CP Optimizer's functions of sequences, in Schedra's words."""

import math
from collections.abc import Callable, Container
from functools import partial
from typing import Any

import schedra as sd
from schedra import Constraint, IntervalVar, Model, ModelError, SequenceVar
from schedra.model import Expression
from schedra.plugin import quoted
from schedra_cpo.functions.arithmetic import Arithmetic
from schedra_cpo.values import MEASURES, Array, Several, Transitions, bound, flag, integer, needed

SIDES = {"Next": sd.type_of_next, "Prev": sd.type_of_prev}
TypeOf = Callable[..., Expression]


def _named(arguments: tuple[Any, ...]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for argument in arguments:
        [(key, value)] = needed(argument, dict, "name=value").items()
        if key in named or key not in ("matrixSize", "compacted", "matrix"):
            raise ModelError(f"the argument {quoted(key)} is {'repeated' if key in named else 'not supported'}")
        named[key] = value
    if "matrix" not in named:
        raise ModelError("the argument 'matrix' is missing")
    flag(named.get("compacted", 0))  # without a mapping of the types, it changes no value
    return named


class Sequences:
    """Only its type tells which interval a neighbour is, so some functions need each type to be a position.

    A first reading notes in `to_renumber` the sequences where it is not. A second one is given them as `renumbered`,
    and looks the file's types up by position.
    """

    def __init__(self, model: Model, arithmetic: Arithmetic, renumbered: Container[int]) -> None:
        self._model, self._renumbered = model, renumbered
        self._items, self._charge = arithmetic.items, arithmetic.charge
        self._numbers: dict[SequenceVar, int] = {}
        self._types: dict[SequenceVar, tuple[int, ...] | None] = {}
        self._declared: dict[object, SequenceVar] = {}
        self.to_renumber: set[int] = set()

    def functions(self) -> dict[str, Callable[..., Any]]:
        return {
            "transitionMatrix": self._transitions,
            "noOverlap": self._no_overlap,
            "first": sd.first,
            "last": sd.last,
            "before": sd.before,
            "previous": sd.previous,
            "sameSequence": partial(self._common_order, sd.same_sequence),
            "sameCommonSubsequence": partial(self._common_order, sd.same_common_subsequence),
            **{f"typeOf{side}": partial(self._type, type_of) for side, type_of in SIDES.items()},
            **{
                f"{part}Of{side}": partial(self._measure, measure, type_of)
                for part, measure in MEASURES.items()
                for side, type_of in SIDES.items()
            },
        }

    def declare(self, name: str | None, group: object, array: Any, types: Any = None) -> SequenceVar:
        """Those of one `group` that have the same intervals and types become one variable."""
        intervals = tuple(needed(item, IntervalVar, "an interval") for item in self._items(array))
        kinds = None if types is None else tuple(map(integer, self._items(types)))
        if (key := (group, intervals, kinds)) not in self._declared:
            number = len(self._numbers)
            sequence = self._model.sequence_var(intervals, None if number in self._renumbered else kinds, name)
            self._declared[key], self._numbers[sequence], self._types[sequence] = sequence, number, kinds
        return self._declared[key]

    def rows(self, matrix: Any) -> list[list[int]] | None:
        if matrix is None:
            return None
        rows = needed(matrix, Transitions, "a transitionMatrix").rows
        self._charge(len(rows) ** 2 // 20)
        return rows

    def _transitions(self, *given: Any) -> Transitions:
        """docplex lists the values. CP Optimizer itself writes `matrixSize=2, compacted=no, matrix=[...]`."""
        named = _named(given) if any(isinstance(argument, dict) for argument in given) else {"matrix": Array(given)}
        times = [bound(time) for time in self._items(named["matrix"])]
        size = math.isqrt(len(times))
        if (declared := integer(named.get("matrixSize", size))) != size:
            raise ModelError(f"matrixSize is {declared}, but the matrix has {len(times)} values")
        if size * size != len(times):
            raise ModelError(f"{len(times)} values do not make a square")
        return Transitions([times[row * size : (row + 1) * size] for row in range(size)])

    def _no_overlap(self, subject: Any, matrix: Any = None, direct: Any = 0) -> Constraint:
        if isinstance(subject, Array) and matrix is None:
            return sd.no_overlap(self._items(subject))
        sequence, rows = needed(subject, SequenceVar, "a sequenceVar"), self.rows(matrix)
        self._charge(len(sequence.intervals))
        if rows is not None and (types := self._types[sequence]) and self._numbers[sequence] in self._renumbered:
            self._charge(len(types) ** 2 // 4)
            rows = [[rows[kind][other] for other in types] for kind in types]  # the first reading checked the types
        return sd.no_overlap(sequence, rows, flag(direct))

    def _type(self, type_of: TypeOf, seq: Any, a: Any, edge: Any = 0, absent: Any = 0) -> Expression:
        """In a sequence without types, CP Optimizer finds transitions by position, but gives every type as -1."""
        types = self._types[needed(seq, SequenceVar, "a sequenceVar")]
        if types is None:
            return sd.element([integer(absent), integer(edge), -1], sd.min_of(type_of(seq, a, -1, -2) + 2, 2))
        if self._numbers[seq] in self._renumbered:
            return sd.element([*types, integer(edge), integer(absent)], self._position(type_of, seq, a, len(types)))
        return type_of(seq, a, integer(edge), integer(absent))

    def _measure(
        self, measure: TypeOf, type_of: TypeOf, seq: Any, a: Any, edge: Any = 0, absent: Any = 0
    ) -> Expression:
        intervals = self._by_position(seq)
        position = self._position(type_of, seq, a, 2 * len(intervals))
        return sd.element([*map(measure, intervals), integer(edge), integer(absent)], position)

    def _common_order(self, make: Callable[..., Constraint], one: Any, other: Any, *lists: Any) -> Several:
        if needed(one, SequenceVar, "a sequenceVar") is needed(other, SequenceVar, "a sequenceVar") and not lists:
            return Several([])
        self._charge(len(one.intervals) + len(other.intervals))
        return Several([make(one, other, *map(self._items, lists))])

    def _by_position(self, seq: Any) -> tuple[IntervalVar, ...]:
        sequence = needed(seq, SequenceVar, "a sequenceVar")
        self._charge(len(sequence.intervals) // 20)
        if sequence.types != tuple(range(len(sequence.types))):
            self.to_renumber.add(self._numbers[sequence])
        return sequence.intervals

    def _position(self, type_of: TypeOf, seq: SequenceVar, a: Any, cost: int) -> Expression:
        """That of the neighbour. Of `n` intervals, it is `n` if there is none, and `n + 1` if `a` is absent."""
        self._charge(cost)
        return type_of(seq, a, len(seq.intervals), len(seq.intervals) + 1)
