"""CP Optimizer's functions of intervals, levels and states, in Schedra's words."""

from collections.abc import Callable
from functools import partial
from typing import Any

import schedra as sd
from schedra import LIMIT, Constraint, IntervalVar, Model, ModelError, StateFunction, StepFunction
from schedra.model import Expression, Level
from schedra_cpo.distant import Distant, is_far, measured
from schedra_cpo.functions.arithmetic import Arithmetic, total
from schedra_cpo.values import MEASURES, Number, Several, all_of, bound, flag, if_present, integer, needed, number, term

POINTS = ("start", "end")


def _precedence(first: str, link: str, second: str, a: Any, b: Any, delay: Any = 0) -> Constraint:
    return getattr(sd, f"{first}_{link}_{second}")(a, b, integer(delay) if isinstance(delay, Number) else term(delay))


def _measure(part: str, a: Any, absent: Any = 0) -> Expression | Distant:
    return measured(MEASURES[part], a, absent) if is_far(absent) else MEASURES[part](a, integer(absent))


def _overlap(a: Any, second: Any, *rest: Any) -> Expression:
    if isinstance(second, Number) and rest:
        if bound(second) > bound(rest[0]):
            raise ModelError(f"the window from {second} to {rest[0]} is backwards")
        return _shared_time([a], [bound(second)], [bound(rest[0])], *rest[1:])
    return _shared_time([a, second], [], [], *rest)


def _shared_time(intervals: list[Any], starts: list[int], ends: list[int], absent: Any = 0) -> Expression:
    start = sd.max_of([*map(sd.start_of, intervals), *(time for time in starts if time > -LIMIT)])
    end = sd.min_of([*map(sd.end_of, intervals), *(time for time in ends if time < LIMIT)])
    length = sd.max_of(end - start, 0)  # an absent interval counts as [0, 0), and so gives 0
    return if_present(intervals, length, absent) if number(absent) else length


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
        if not (is_initial or (isinstance(step, tuple) and len(step) == 2)):
            raise ModelError(f"expected a (time, value), not {step!r:.80}")
        time, value = (-LIMIT, step) if is_initial else step
        if values and bound(time) < next(reversed(values)):
            raise ModelError(f"the step at {time} is out of order")
        values[bound(time)] = integer(value)
    return StepFunction(step for step in values.items() if step[0] < LIMIT)


class Scheduling:
    def __init__(self, model: Model, arithmetic: Arithmetic) -> None:
        self._items, self._level, self._charge = arithmetic.items, arithmetic.level, arithmetic.charge
        self._model, self._compared = model, arithmetic.compared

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

    def _alternative(self, a: Any, array: Any, count: Any = 1) -> Constraint | Several:
        options = self._items(array)
        plain = sd.alternative(a, options)
        if isinstance(count, Number) and count == 1:
            return plain
        present, chosen = sd.presence_of(a), total((1, sd.presence_of(option)) for option in options)
        counted = [sd.if_then(present, (chosen == term(count)) & (chosen >= 1)), present | (chosen == 0)]
        return Several([sd.synchronize(a, options), *counted])

    def _isomorphism(self, first: Any, second: Any, mapping: Any = None, absent: Any = 0) -> Several:
        """Each present interval of `second` has a partner in `first`. Without a `mapping`, new variables say which."""
        left, right = self._items(first), self._items(second)
        self._charge(15 * (len(left) + 1) * (len(right) + 1))
        if mapping is None:
            count, absent = len(self._model.integers), 0
            places: list[Expression] = [
                self._model.integer_var(0, max(len(left) - 1, 0), f"partner {count + k + 1}") for k in range(len(right))
            ]
        elif len(places := list(map(term, self._items(mapping)))) != len(right):
            raise ModelError(f"the map has {len(places)} items for {len(right)} intervals")
        matches = [
            [sd.presence_of(b) & (place == k) for k in range(len(left))] for b, place in zip(right, places, strict=True)
        ]
        found: list[Constraint] = [
            total((1, row[k]) for row in matches) == sd.presence_of(a) for k, a in enumerate(left)
        ]
        for b, place, row in zip(right, places, matches, strict=True):
            found.append(sd.if_then(sd.presence_of(b), (place >= 0) & (place < len(left))))
            found.append(sd.presence_of(b) | (place == integer(absent)))
            for a, match in zip(left, row, strict=True):
                found.append(sd.if_then(match, all_of(MEASURES[part](a) == MEASURES[part](b) for part in POINTS)))
        return Several(found)

    def _cumul_range(self, f: Any, low: Any, high: Any) -> Several:
        limits: list[Any] = [self._compared(">=", self._level(f), low), self._compared("<=", self._level(f), high)]
        return Several(limits)

    def _always_in(self, f: Any, during: Any, low: Any, high: Any) -> Constraint:
        return sd.always_in(f if isinstance(f, StateFunction) else self._level(f), during, bound(low), bound(high))
