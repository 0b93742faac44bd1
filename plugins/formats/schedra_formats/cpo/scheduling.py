"""CP Optimizer's functions of intervals, sequences, levels and states, in Schedra's words."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import schedra as sd
from schedra import LIMIT, Constraint, IntervalVar, ModelError, StateFunction, StepFunction
from schedra.model import Expression, Level
from schedra_formats.cpo.arithmetic import Arithmetic, total
from schedra_formats.cpo.values import Array, Number, Several, Transitions, bound, flag, integer, needed, term

POINTS = ("start", "end")
MEASURES = {"start": sd.start_of, "end": sd.end_of, "length": sd.length_of, "size": sd.size_of}


def _precedence(first: str, link: str, second: str, a: Any, b: Any, delay: Any = 0) -> Constraint:
    if isinstance(delay, Number):
        return getattr(sd, f"{first}_{link}_{second}")(a, b, integer(delay))
    earlier, later = MEASURES[first](a) + term(delay), MEASURES[second](b)
    return sd.if_then(sd.presence_of(a) & sd.presence_of(b), earlier == later if link == "at" else earlier <= later)


def _measure(part: str, a: Any, absent: Any = 0) -> Expression:
    return MEASURES[part](a, integer(absent))


def _height(low: Any, high: Any) -> tuple[int, int]:
    return integer(low), integer(low if high is None else high)


def _pulse(a: Any, second: Any, third: Any = None) -> Level:
    if isinstance(a, Number) and third is not None:
        return sd.pulse((bound(a), bound(second)), integer(third))
    return sd.pulse(needed(a, IntervalVar, "an interval"), _height(second, third))


def _timed(function: Callable[..., Constraint], f: Any, first: Any, *rest: Any) -> Constraint:
    """Calls `function` with an interval, or with a window in place of two times."""
    if isinstance(first, Number) and rest:
        return function(f, (bound(first), bound(rest[0])), *rest[1:])
    return function(f, needed(first, IntervalVar, "an interval or two times"), *rest)


def _always_equal(f: Any, during: Any, value: Any, start: Any = 0, end: Any = 0) -> Constraint:
    return sd.always_equal(f, during, integer(value), flag(start), flag(end))


def _always_constant(f: Any, during: Any, start: Any = 0, end: Any = 0) -> Constraint:
    return sd.always_constant(f, during, flag(start), flag(end))


def _step_function(*steps: Any) -> StepFunction:
    """A number before the steps is the value from the beginning of time. Of steps at one time, the last counts."""
    values: dict[int, int] = {}
    for place, step in enumerate(steps):
        is_initial = place == 0 and isinstance(step, Number)
        time, value = (-LIMIT, step) if is_initial else needed(step, tuple, "a (time, value)")
        if values and bound(time) < next(reversed(values)):
            raise ModelError(f"the step at {time} is out of order")
        values[bound(time)] = integer(value)
    return StepFunction(step for step in values.items() if step[0] < LIMIT)


class Scheduling:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self._items, self._level, self._charge = arithmetic.items, arithmetic.level, arithmetic.charge
        self._compared = arithmetic.compared
        self.untyped: set[sd.SequenceVar] = set()

    def functions(self) -> dict[str, Callable[..., Any]]:
        return {
            **{
                f"{first}{link.title()}{second.title()}": partial(_precedence, first, link, second)
                for first in POINTS
                for link in ("before", "at")
                for second in POINTS
            },
            **{f"{part}Of": partial(_measure, part) for part in MEASURES},
            "presenceOf": sd.presence_of,
            "span": lambda a, parts: sd.span(a, self._items(parts)),
            "synchronize": lambda a, others: sd.synchronize(a, self._items(others)),
            "alternative": self._alternative,
            "transitionMatrix": self._transitions,
            "noOverlap": self._no_overlap,
            "first": sd.first,
            "last": sd.last,
            "before": sd.before,
            "previous": sd.previous,
            "sameSequence": self._same_sequence,
            "typeOfNext": partial(self._neighbour, sd.type_of_next),
            "typeOfPrev": partial(self._neighbour, sd.type_of_prev),
            "pulse": _pulse,
            **dict.fromkeys(("step", "stepAt"), lambda time, height: sd.step_at(bound(time), integer(height))),
            "stepAtStart": lambda a, low, high=None: sd.step_at_start(a, _height(low, high)),
            "stepAtEnd": lambda a, low, high=None: sd.step_at_end(a, _height(low, high)),
            "heightAtStart": lambda a, f, absent=0: sd.height_at_start(a, self._level(f), integer(absent)),
            "heightAtEnd": lambda a, f, absent=0: sd.height_at_end(a, self._level(f), integer(absent)),
            "cumulRange": self._cumul_range,
            "alwaysIn": partial(_timed, self._always_in),
            "alwaysEqual": partial(_timed, _always_equal),
            "alwaysConstant": partial(_timed, _always_constant),
            "alwaysNoState": partial(_timed, sd.always_no_state),
            "stepFunction": _step_function,
            "forbidStart": sd.forbid_start,
            "forbidEnd": sd.forbid_end,
            "forbidExtent": sd.forbid_extent,
        }

    def rows(self, matrix: Any) -> list[list[int]] | None:
        if matrix is None:
            return None
        rows = needed(matrix, Transitions, "a transitionMatrix").rows
        self._charge(len(rows) ** 2 // 20)
        return rows

    def _alternative(self, a: Any, array: Any, count: Any = 1) -> Constraint | Several:
        options = self._items(array)
        plain = sd.alternative(a, options)
        if isinstance(count, Number) and count == 1:
            return plain
        present, chosen = sd.presence_of(a), total((1, sd.presence_of(one)) for one in options)
        counted = [sd.if_then(present, (chosen == term(count)) & (chosen >= 1)), present | (chosen == 0)]
        return Several([sd.synchronize(a, options), *counted])

    def _transitions(self, *given: Any) -> Transitions:
        times = [bound(time) for time in self._items(Array(given))]
        size = math.isqrt(len(times))
        if size * size != len(times):
            raise ModelError(f"{len(times)} values do not make a square")
        return Transitions([times[row * size : (row + 1) * size] for row in range(size)])

    def _no_overlap(self, subject: Any, matrix: Any = None, direct: Any = 0) -> Constraint:
        if isinstance(subject, Array) and matrix is None:
            return sd.no_overlap(self._items(subject))
        sequence = needed(subject, sd.SequenceVar, "a sequenceVar")
        self._charge(len(sequence.intervals))
        return sd.no_overlap(sequence, self.rows(matrix), flag(direct))

    def _neighbour(
        self, type_of: Callable[..., Expression], seq: Any, a: Any, edge: Any = 0, absent: Any = 0
    ) -> Expression:
        """In a sequence without types, CP Optimizer finds transitions by position, but gives every type as -1."""
        if needed(seq, sd.SequenceVar, "a sequenceVar") not in self.untyped:
            return type_of(seq, a, integer(edge), integer(absent))
        return sd.element([integer(absent), integer(edge), -1], sd.min_of(type_of(seq, a, -1, -2) + 2, 2))

    def _same_sequence(self, one: Any, other: Any, *mapping: Any) -> Several:
        """Twins were made one variable when they were declared."""
        if needed(one, sd.SequenceVar, "a sequenceVar") is not other or mapping:
            raise ModelError("it is supported only between sequences of the same intervals and types")
        return Several([])

    def _cumul_range(self, f: Any, low: Any, high: Any) -> Several:
        limits: list[Any] = [self._compared(">=", self._level(f), low), self._compared("<=", self._level(f), high)]
        return Several(limits)

    def _always_in(self, f: Any, during: Any, low: Any, high: Any) -> Constraint:
        return sd.always_in(f if isinstance(f, StateFunction) else self._level(f), during, bound(low), bound(high))
