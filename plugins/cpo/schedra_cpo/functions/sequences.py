"""CP Optimizer's functions of sequences, in Schedra's words."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import schedra as sd
from schedra import LIMIT, Constraint, IntervalVar, Model, ModelError, SequenceVar
from schedra.model import Expression
from schedra.plugin import quoted
from schedra_cpo.functions.arithmetic import Arithmetic
from schedra_cpo.values import (
    MEASURES,
    Array,
    Several,
    Transitions,
    bound,
    flag,
    integer,
    is_far,
    needed,
    number,
    numeric,
)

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
    def __init__(self, model: Model, arithmetic: Arithmetic) -> None:
        self._model, self._items, self._charge = model, arithmetic.items, arithmetic.charge
        self._untyped: set[SequenceVar] = set()
        self._declared: dict[object, SequenceVar] = {}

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
            "sameCommonSubSequence": partial(self._common_order, sd.same_common_subsequence),
            **{f"typeOf{side}": partial(self._type, type_of) for side, type_of in SIDES.items()},
            **{
                f"{part}Of{side}": partial(self._measure, getattr(sd, f"{part}_of_{side.lower()}"))
                for part in MEASURES
                for side in SIDES
            },
        }

    def declare(self, name: str | None, group: object, array: Any, types: Any = None) -> SequenceVar:
        """Those of one `group` that have the same intervals and types become one variable."""
        intervals = tuple(needed(item, IntervalVar, "an interval") for item in self._items(array))
        kinds = None if types is None else tuple(map(integer, self._items(types)))
        if (key := (group, intervals, kinds)) not in self._declared:
            self._declared[key] = self._model.sequence_var(intervals, kinds, name)
            self._untyped.update([self._declared[key]] * (kinds is None))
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

    def _no_overlap(self, subject: Any, matrix: Any = None, direct: Any = 0) -> Constraint | Several:
        if isinstance(subject, Array) and matrix is None:
            return sd.no_overlap(self._items(subject))
        sequence, rows = needed(subject, SequenceVar, "a sequenceVar"), self.rows(matrix)
        self._charge(len(sequence.intervals))
        machine = sd.no_overlap(sequence, rows, flag(direct))
        return self._forbidding(sequence, rows, flag(direct)) if rows and max(map(max, rows)) >= LIMIT else machine

    def _forbidding(self, sequence: SequenceVar, rows: list[list[int]], direct: bool) -> Several:
        """A far transition never happens. Any time may stand for it, and a long one keeps heuristics off it."""
        self._charge(len(sequence.intervals) ** 2)
        longest = max((interval.windows()[2][0] for interval in sequence.intervals), default=0)
        stand_in = min(10 * (longest + max(time * (time < LIMIT) for row in rows for time in row)), LIMIT)
        found = [
            sd.no_overlap(sequence, [[stand_in if time >= LIMIT else time for time in row] for row in rows], direct)
        ]
        for a, kind in sequence.type_of.items():
            if not direct:
                others = (b for b, own in sequence.type_of.items() if b is not a and rows[kind][own] >= LIMIT)
                found += [sd.before(sequence, b, a) for b in others]
            elif max(rows[kind]) >= LIMIT:
                following = sd.type_of_next(sequence, a, len(rows), len(rows))
                found.append(sd.element([*(int(time >= LIMIT) for time in rows[kind]), 0], following) <= 0)
        return Several(found)

    def _type(self, type_of: TypeOf, seq: Any, a: Any, edge: Any = 0, absent: Any = 0) -> Expression:
        """In a sequence without types, CP Optimizer finds transitions by position, but gives every type as -1."""
        is_typed = needed(seq, SequenceVar, "a sequenceVar") not in self._untyped
        if is_typed and not (is_far(edge) or is_far(absent)):
            return type_of(seq, a, integer(edge), integer(absent))
        values = [numeric(number(absent)), numeric(number(edge)), type_of(seq, a) if is_typed else -1]
        return sd.element(values, sd.min_of(type_of(seq, a, -1, -2) + 2, 2))

    def _measure(self, measure: TypeOf, seq: Any, a: Any, edge: Any = 0, absent: Any = 0) -> Expression:
        self._charge(2 * len(needed(seq, SequenceVar, "a sequenceVar").intervals))
        return measure(seq, a, numeric(number(edge)), numeric(number(absent)))

    def _common_order(self, make: Callable[..., Constraint], one: Any, other: Any, *lists: Any) -> Several:
        if needed(one, SequenceVar, "a sequenceVar") is needed(other, SequenceVar, "a sequenceVar") and not lists:
            return Several([])
        self._charge(len(one.intervals) + len(other.intervals))
        return Several([make(one, other, *map(self._items, lists))])
