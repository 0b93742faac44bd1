"""CP Optimizer's operators and its functions of numbers, in Schedra's words."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import schedra as sd
from schedra import LIMIT, ModelError
from schedra.model import Constraint, Expression, Level, real_range, weighted_sum
from schedra_cpo import distant
from schedra_cpo.values import (
    Array,
    Between,
    Distant,
    Goal,
    Number,
    all_of,
    any_of,
    bound,
    condition,
    integer,
    is_far,
    needed,
    number,
    numeric,
    term,
)

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
MIRRORED = {"<=": ">=", "<": ">", ">=": "<=", ">": "<", "==": "==", "!=": "!="}
SYNONYMS = {
    "plus": "+", "minus": "-", "opposite": "-", "times": "*", "floatDiv": "/", "intDiv": "div", "mod": "%",
    "lessOrEqual": "<=", "less": "<", "greaterOrEqual": ">=", "greater": ">", "equal": "==", "diff": "!=", "and": "&&",
    "or": "||", "not": "!", "ifThen": "=>", "implies": "=>", "equivalence": "==", "power": "^",
}  # fmt: skip
OF_ONE: dict[str, Callable[[Any], Expression]] = {
    "abs": abs, "square": sd.square, "exponent": sd.exponent, "log": sd.log, "floor": sd.floor, "ceil": sd.ceil,
    "round": sd.round_of, "trunc": sd.trunc, "sgn": sd.sgn,
}  # fmt: skip
NO_SCHEDULE = sd.Solution({})


def _finite(value: Number) -> Number:
    if math.isnan(value := float(value) if abs(value) > 2**63 else value):
        raise ModelError("the result is no number")
    return value


def _applied(function: Callable[..., Expression], convert: Callable[[Any], Expression], *operands: Any) -> Any:
    """Of numbers it gives a number."""
    result = function(*map(convert, operands))
    return NO_SCHEDULE[result] if all(isinstance(operand, Number) for operand in operands) else result


def product(left: Any, right: Any) -> Number | Expression:
    if isinstance(left, Number) and isinstance(right, Number):
        return _finite(left * right)
    return numeric(left) * numeric(right)


def _quotient(left: Any, right: Any) -> Number | Expression:
    if isinstance(left, Number) and isinstance(right, Number) and right:
        return _finite(left / right)
    return numeric(left) / numeric(right)


def _as_level(value: Any) -> Any:
    if not (isinstance(value, Level) or (isinstance(value, int) and value == 0)):
        raise ModelError("a cumul function can only be added to another")
    return value


class Arithmetic:
    """Names and ranges let a short file stand for a huge model, so all that is spelt out is charged to `allowance`."""

    def __init__(self, allowance: int) -> None:
        self._allowance, self._has_far = allowance, False
        self._part_counts: dict[object, int] = {}
        self._used: set[Level] = set()

    def functions(self) -> dict[str, Callable[..., Any]]:
        functions: dict[str, Callable[..., Any]] = {
            "[": lambda *items: Array(items),
            "(": lambda *given: tuple(map(number, given)),
            "..": lambda low, high: Between(number(low), number(high)),
            "+": partial(self._added, 1),
            "-": partial(self._added, -1),
            "*": product,
            "/": _quotient,
            "div": partial(_applied, sd.int_div, term),
            "%": partial(_applied, sd.mod, term),
            "^": partial(_applied, sd.power, numeric),
            "&&": lambda *given: all_of(self._listed(given)),
            "||": lambda *given: any_of(self._listed(given)),
            "!": lambda p: ~condition(p),
            "=>": lambda p, q: sd.if_then(condition(p), condition(q)),
            "true": lambda: True,
            "false": lambda: False,
            "sum": lambda array: self.total(self.items(array)),
            "max": partial(self._extremum, 1),
            "min": partial(self._extremum, -1),
            "conditional": lambda p, then, otherwise: sd.conditional(condition(p), numeric(then), numeric(otherwise)),
            "range": lambda x, low, high: all_of([self.compared(">=", x, low), self.compared("<=", x, high)]),
            "minimize": lambda x: Goal([numeric(x)], False),
            "maximize": lambda x: Goal([numeric(x)], True),
            "minimizeStaticLex": lambda array: Goal(list(map(numeric, self.items(array))), False),
            "maximizeStaticLex": lambda array: Goal(list(map(numeric, self.items(array))), True),
            **{word: partial(_applied, function, numeric) for word, function in OF_ONE.items()},
            **{relation: partial(self.compared, relation) for relation in RELATIONS},
        }
        return functions | {name: functions[word] for name, word in SYNONYMS.items()}

    def charge(self, amount: int) -> None:
        self._allowance -= amount
        if self._allowance < 0:
            raise ModelError("the model is too large once its ranges, arrays and names are spelt out")

    def items(self, array: Any) -> list[Any]:
        found: list[Any] = []
        self.charge(len(needed(array, Array, "an array").items))
        for item in array.items:
            if type(item) is Between:
                low, high = integer(item.low), integer(item.high)
                self.charge(max(high - low, 0))
                found += range(low, high + 1)
            else:
                found.append(item)
        return found

    def level(self, value: Any) -> Level:
        """`value`, as a level whose parts are about to be listed."""
        if isinstance(value, int) and value == 0:  # the sum of no levels
            return sd.pulse((0, 0), 0)
        if not isinstance(value, Level):
            raise ModelError(f"expected a cumul function, not {value!r:.80}")
        self.charge(self._part_counts.get(value, 1) // (20 if value in self._used else 1))
        self._used.add(value)
        return value

    def compared(self, relation: str, left: Any, right: Any) -> Constraint | bool:
        if isinstance(left, Number) and isinstance(right, Number):
            return RELATIONS[relation](left, right)
        if isinstance(left, Number) or isinstance(right, Level):
            left, relation, right = right, MIRRORED[relation], left
        if isinstance(left, Level):
            if relation not in ("<=", ">="):
                raise ModelError("a cumul function can only be compared by <= and >=")
            return RELATIONS[relation](self.level(left), bound(right) if isinstance(right, Number) else term(right))
        if isinstance(left, Distant) or isinstance(right, Distant):
            if all(isinstance(side, Distant) or is_far(side) or not numeric(side).is_real for side in (left, right)):
                return distant.compared(RELATIONS[relation], left, right)
        elif is_far(right) and not numeric(left).is_real:
            return RELATIONS[relation](0, right)
        return RELATIONS[relation](numeric(left), numeric(right))

    def total(self, items: list[Any]) -> Any:
        if not any(isinstance(item, Level) for item in items) and not all(isinstance(item, Number) for item in items):
            return weighted_sum((1, numeric(item)) for item in items)
        result = 0
        for item in items:
            result = self._added(1, result, item)
        return result

    def _listed(self, given: tuple[Any, ...]) -> list[Any]:
        return self.items(given[0]) if len(given) == 1 else list(given)

    def _added(self, sign: int, first: Any, second: Any = None) -> Any:
        left, right = (0, first) if second is None else (first, second)
        if isinstance(left, Expression) and isinstance(right, Expression):
            return left + right if sign > 0 else left - right
        if isinstance(left, Level) or isinstance(right, Level):
            level, counts = (
                _as_level(left) + _as_level(right) if sign > 0 else _as_level(left) - _as_level(right),
                self._part_counts,
            )
            counts[level] = min(counts.get(left, 1) + counts.get(right, 1), LIMIT)
            return level
        if isinstance(left, Number) and isinstance(right, Number):
            return _finite(left + sign * right)
        if second is None:
            return sign * numeric(first)
        self._has_far = self._has_far or is_far(left) or is_far(right)
        return numeric(left) + numeric(right) if sign > 0 else numeric(left) - numeric(right)

    def _extremum(self, sign: int, *given: Any) -> Any:
        items = self._listed(given)
        if items and all(isinstance(item, Number) for item in items):
            return max(items) if sign > 0 else min(items)
        if self._has_far or any(map(is_far, items)):
            items = self._contenders(sign, items)
        is_whole = all(
            item.far * sign < 0 if isinstance(item, Distant) else not numeric(item).is_real for item in items
        )
        if is_whole and len({item.far for item in items if isinstance(item, Distant)}) < 2:
            return distant.extremum(sign, items)
        return (sd.max_of if sign > 0 else sd.min_of)(map(numeric, items))

    def _contenders(self, sign: int, items: list[Any]) -> list[Any]:
        """Without the far ones that never win, as in `max(0, endOf(a) - intervalmax)`."""
        self.charge(20 * len(items))
        ranges = [sorted(sign * end for end in real_range(numeric(item))) for item in items]
        least = max((low for low, _ in ranges), default=0)
        return [item for item, (_, high) in zip(items, ranges, strict=True) if high >= least]
