"""What the expressions of a file stand for, and CP Optimizer's words for "no limit"."""

import math
from typing import Any, TypeVar

from attrs import frozen

from schedra import LIMIT, ModelError
from schedra.model import Condition, Constant, Constraint, Expression, IntegerVar

INT_MAX = 2**53 - 1
INTERVAL_MAX = INT_MAX // 2 - 1
CONSTANTS = {
    "intmax": INT_MAX, "intmin": -INT_MAX, "intervalmax": INTERVAL_MAX, "intervalmin": -INTERVAL_MAX,
    "inf": math.inf, "infinity": math.inf, "true": True, "false": False,
}  # fmt: skip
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


def needed(value: Any, kind: type[T], wanted: str) -> T:
    if not isinstance(value, kind):
        raise ModelError(f"expected {wanted}, not {value!r:.80}")
    return value


def number(value: Any) -> Number:
    return value if isinstance(value, float) else needed(value, int, "a constant")


def integer(value: Any) -> int:
    if abs(number(value)) > LIMIT:
        name = next((name for name, known in CONSTANTS.items() if known == value), value)
        raise ModelError(f"{name} is past the limit of ±2^38")
    if value != int(value):
        raise ModelError(f"{value} is not an integer, and Schedra has no fractions")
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
