"""What the expressions of a file stand for, and CP Optimizer's words for "no limit"."""

import math
from collections.abc import Iterable
from typing import Any, TypeVar

from attrs import frozen

import schedra as sd
from schedra import LIMIT, IntervalVar, ModelError
from schedra.model import Condition, Connective, Constant, Constraint, Expression, IntegerVar, bottom_up

INT_MAX = 2**53 - 1
INTERVAL_MAX = INT_MAX // 2 - 1
CONSTANTS = {
    "intmax": INT_MAX, "intmin": -INT_MAX, "intervalmax": INTERVAL_MAX, "intervalmin": -INTERVAL_MAX,
    "inf": math.inf, "infinity": math.inf, "true": True, "false": False,
}  # fmt: skip
MEASURES = {"start": sd.start_of, "end": sd.end_of, "length": sd.length_of, "size": sd.size_of}
Number = int | float
T = TypeVar("T")


@frozen
class Between:
    """`low..high`."""

    low: Number
    high: Number


@frozen(eq=False, repr=False)
class Array:
    """Its items may be ranges, which stand for all their values."""

    items: tuple[Any, ...]

    def __repr__(self) -> str:
        return "an array"


@frozen(eq=False, repr=False)
class Transitions:
    rows: list[list[int]]

    def __repr__(self) -> str:
        return "a transitionMatrix"


@frozen(eq=False, repr=False)
class Several:
    """The constraints into which one was rewritten."""

    constraints: list[Constraint]

    def __repr__(self) -> str:
        return "a constraint"


@frozen(eq=False, repr=False)
class Goal:
    expressions: list[Expression]
    maximize: bool

    def __repr__(self) -> str:
        return "an objective"


class Ranges:
    """The least and the most that expressions can be. Each is worked out once."""

    def __init__(self) -> None:
        self._known: dict[Expression, tuple[int, int]] = {}

    def of(self, root: Expression) -> tuple[int, int]:
        for node in bottom_up([root], self._known):
            low, high = node.bounds([self._known[term] for term in node.operands], LIMIT)
            if max(high, -low) > LIMIT**4:  # or a chain of products would make numbers of any length
                raise ModelError("an operand can be far past the limit of ±2^38")
            self._known[node] = low, high
        return self._known[root]


def needed(value: Any, kind: type[T], wanted: str) -> T:
    if not isinstance(value, kind):
        raise ModelError(f"expected {wanted}, not {value!r:.80}")
    return value


def number(value: Any) -> Number:
    return value if isinstance(value, float) else needed(value, int, "a constant")


def name_of(value: Number) -> str:
    return next((name for name, known in CONSTANTS.items() if known == value), str(value))


def integer(value: Any) -> int:
    if abs(number(value)) > LIMIT:
        raise ModelError(f"{name_of(value)} is past the limit of ±2^38")
    if value != int(value):
        raise ModelError(f"{value} is not an integer, and Schedra has no fractions: use a smaller unit")
    return int(value)


def bound(value: Any) -> int:
    """An integer where it limits something, so that CP Optimizer's "no limit" may become Schedra's."""
    if abs(number(value)) >= INTERVAL_MAX:
        return LIMIT if value > 0 else -LIMIT
    return integer(value)


def bounds(value: Any) -> tuple[int, int]:
    return (bound(value.low), bound(value.high)) if isinstance(value, Between) else (integer(value),) * 2


def flag(value: Any) -> bool:
    if number(value) not in (0, 1):
        raise ModelError(f"expected 0 or 1, not {value}")
    return bool(value)


def term(value: Any) -> Expression:
    if isinstance(value, Expression):
        return value
    return Constant(integer(value if isinstance(value, float) else needed(value, int, "an integer expression")))


def condition(value: Any) -> Condition:
    if isinstance(value, Condition):
        return value
    if isinstance(value, Number):
        return Constant(flag(value) + 0) == 1
    if isinstance(value, IntegerVar) and value.min >= 0 and value.max <= 1:
        return value == 1
    raise ModelError(f"expected a condition, not {value!r:.80}")


def all_of(conditions: Iterable[Any]) -> Condition:
    return Connective("&", tuple(map(condition, conditions)))


def any_of(conditions: Iterable[Any]) -> Condition:
    return Connective("|", tuple(map(condition, conditions)))


def choice(test: Any, then: Any, otherwise: Any) -> Expression:
    return sd.element([term(otherwise), term(then)], condition(test))


def if_present(intervals: Iterable[IntervalVar], value: Expression, absent: Any) -> Expression:
    presences = [sd.presence_of(interval) for interval in intervals if interval.optional]
    return choice(all_of(presences), value, number(absent)) if presences else value
