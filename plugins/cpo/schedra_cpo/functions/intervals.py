"""CP Optimizer's functions of intervals, levels and states, in Schedra's words."""

from collections.abc import Callable
from functools import partial
from typing import Any

import schedra as sd
from schedra import LIMIT, Constraint, IntervalVar, ModelError, StateFunction, StepFunction
from schedra.model import Expression, Level
from schedra_cpo.distant import measured
from schedra_cpo.functions.arithmetic import Arithmetic
from schedra_cpo.values import MEASURES, Distant, Number, Several, bound, flag, integer, is_far, needed, term

POINTS = ("start", "end")


def _precedence(make: Callable[..., Constraint], is_exact: bool, a: Any, b: Any, delay: Any = 0) -> Constraint | bool:
    """A far delay is always kept, or never."""
    if type(delay) is int and not delay:
        return make(a, b)
    if not is_far(delay):
        return make(a, b, integer(delay) if isinstance(delay, Number) else term(delay))
    both = sd.presence_of(a) & sd.presence_of(b)
    if delay < 0 and not is_exact:
        return True
    return ~both if a.optional or b.optional else make(a, b, integer(delay))


def _measure(part: str, a: Any, absent: Any = 0) -> Expression | Distant:
    if type(absent) is int and not absent:
        return MEASURES[part](a)
    return measured(MEASURES[part], a, absent) if is_far(absent) else MEASURES[part](a, integer(absent))


def _overlap(a: Any, second: Any, *rest: Any) -> Expression:
    if isinstance(second, Number) and rest:
        return sd.overlap_length(a, (bound(second), bound(rest[0])), *map(integer, rest[1:]))
    return sd.overlap_length(a, needed(second, IntervalVar, "an interval or two times"), *map(integer, rest))


def _height(low: Any, high: Any) -> int | tuple[int, int]:
    return integer(low) if high is None else (integer(low), bound(high))


def _pulse(a: Any, second: Any, third: Any = None) -> Level:
    if third is not None and isinstance(a, Number):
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
        if not (is_initial or (isinstance(step, tuple) and len(step) == 2)):
            raise ModelError(f"expected a (time, value), not {step!r:.80}")
        time, value = (-LIMIT, step) if is_initial else step
        if values and bound(time) < next(reversed(values)):
            raise ModelError(f"the step at {time} is out of order")
        values[bound(time)] = integer(value)
    return StepFunction(step for step in values.items() if step[0] < LIMIT)


class Scheduling:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self._items, self._level, self._charge = arithmetic.items, arithmetic.level, arithmetic.charge
        self._compared = arithmetic.compared

    def functions(self) -> dict[str, Callable[..., Any]]:
        return {
            **{
                f"{first}{link.title()}{second.title()}": partial(
                    _precedence, getattr(sd, f"{first}_{link}_{second}"), link == "at"
                )
                for first in POINTS
                for link in ("before", "at")
                for second in POINTS
            },
            **{f"{part}Of": partial(_measure, part) for part in MEASURES},
            "presenceOf": sd.presence_of,
            "span": lambda a, parts: sd.span(a, self._items(parts)),
            "synchronize": lambda a, others: sd.synchronize(a, self._items(others)),
            "alternative": lambda a, options, count=1: sd.alternative(a, self._items(options), term(count)),
            "isomorphism": self._isomorphism,
            "overlapLength": _overlap,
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

    def _isomorphism(self, first: Any, second: Any, mapping: Any = None, absent: Any = 0) -> Constraint:
        left, right = self._items(first), self._items(second)
        self._charge(15 * (len(left) + 1) * (len(right) + 1))
        return sd.isomorphism(left, right, mapping and map(term, self._items(mapping)), integer(absent))

    def _cumul_range(self, f: Any, low: Any, high: Any) -> Several:
        limits: list[Any] = [self._compared(">=", self._level(f), low), self._compared("<=", self._level(f), high)]
        return Several(limits)

    def _always_in(self, f: Any, during: Any, low: Any, high: Any) -> Constraint:
        return sd.always_in(f if isinstance(f, StateFunction) else self._level(f), during, bound(low), bound(high))
