"""The numbers that a model accepts."""

import operator
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, SupportsIndex, TypeVar

from schedra.errors import ModelError

LIMIT = 1 << 38
"""Every time, amount and value of an expression lies within plus and minus this."""

Range = tuple[int, int]
RangeLike = SupportsIndex | Sequence[SupportsIndex]
T = TypeVar("T")


def whole(value: Any, what: str, least: int = -LIMIT) -> int:
    """`value` as an integer within the limits. `what` names it in errors."""
    try:
        number = operator.index(value)
    except TypeError:
        if not (isinstance(value, Real) and float(value).is_integer()):
            raise ModelError(f"{what} must be an integer, not {value!r}") from None
        number = int(float(value))
    if abs(number) > LIMIT:
        raise ModelError(f"{what} is {number}, past the limit of ±2^38 ({LIMIT})")
    if number < least:
        raise ModelError(f"{what} must be at least {least}, not {number}")
    return number


def is_sequence(value: Any) -> bool:
    """Whether `value` holds several things, as lists, generators and arrays do and text does not."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def whole_range(value: Any, what: str, least: int = -LIMIT) -> Range:
    """An integer or an inclusive `(min, max)`, as a range."""
    if not is_sequence(value):
        number = whole(value, what, least)
        return number, number
    ends = [whole(end, what, least) for end in value]
    if len(ends) != 2:
        raise ModelError(f"{what} must be an integer or (min, max), not {len(ends)} numbers")
    if ends[0] > ends[1]:
        raise ModelError(f"{what} has min > max: ({ends[0]}, {ends[1]})")
    return ends[0], ends[1]


def show_range(bounds: Range) -> str:
    return str(bounds[0]) if bounds[0] == bounds[1] else str(bounds)


def instance(value: Any, kind: type[T], what: str, wanted: str) -> T:
    if not isinstance(value, kind):
        raise ModelError(f"{what} needs {wanted}, not {brief(value)}")
    return value


def brief(thing: object, width: int = 160) -> str:
    """How a message names `thing`."""
    text = repr(thing)
    return text if len(text) <= width else text[: width - 1] + "…"
