"""What the expressions of a file stand for, and CP Optimizer's words for "no limit"."""

import math
from collections.abc import Iterable
from typing import Any, TypeVar

from attrs import frozen

import schedra as sd
from schedra import LIMIT, ModelError
from schedra.model import Condition, Connective, Constant, Constraint, Expression, IntegerVar, real

INT_MAX = 2**53 - 1
INTERVAL_MAX = INT_MAX // 2 - 1
INFINITE = 1e20
"""What stands for infinity in a formula."""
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


@frozen(eq=False, repr=False)
class Distant:
    """It is `far` where `is_far` holds, and `near` elsewhere. Comparisons, `min` and `max` keep it in integers."""

    near: Expression
    is_far: Condition
    far: Number
    clipped: Expression
    """The same, with Schedra's limit in place of `far`."""

    def __repr__(self) -> str:
        return f"one that can be {name_of(self.far)}, past the limit of ±2^38"


def needed(value: Any, kind: type[T], wanted: str) -> T:
    if not isinstance(value, kind):
        raise ModelError(f"expected {wanted}, not {value!r:.80}")
    return value


def number(value: Any) -> Number:
    return value if isinstance(value, float) else needed(value, int, "a constant")


def name_of(value: Number) -> str:
    return next((name for name, known in CONSTANTS.items() if known == value), str(value))


def integer(value: Any) -> int:
    if type(value) is int and -LIMIT <= value <= LIMIT:
        return value
    if abs(number(value)) > LIMIT:
        raise ModelError(f"{name_of(value)} is past the limit of ±2^38")
    if value != int(value):
        raise ModelError(f"{value} is not an integer: use a smaller unit")
    return int(value)


def is_far(value: Any) -> bool:
    """Whether it is a number past Schedra's limit, which no time and no amount can reach."""
    return isinstance(value, Number) and abs(value) > LIMIT


def bound(value: Any) -> int:
    """An integer where it limits something, so that any far one may become Schedra's limit."""
    return (LIMIT if value > 0 else -LIMIT) if is_far(value) else integer(value)


def bounds(value: Any) -> tuple[int, int]:
    """A far end may only leave its side open."""
    low, high = (value.low, value.high) if isinstance(value, Between) else (number(value), value)
    return bound(low) if low < 0 else integer(low), bound(high) if high > 0 else integer(high)


def flag(value: Any) -> bool:
    if number(value) not in (0, 1):
        raise ModelError(f"expected 0 or 1, not {value}")
    return bool(value)


def term(value: Any) -> Expression:
    if isinstance(value, Expression) and not value.is_real:
        return value
    return Constant(integer(value if isinstance(value, float) else needed(value, int, "an integer expression")))


def numeric(value: Any) -> Expression:
    """An expression that may have a fraction, or be far."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, Distant):
        return sd.conditional(value.is_far, numeric(value.far), value.near)
    finite = value if isinstance(value, float) else needed(value, int, "a number or an expression")
    return real(max(-INFINITE, min(finite, INFINITE)))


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
