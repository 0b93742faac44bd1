"""The numbers that a model accepts."""

import gc
import operator
from collections.abc import Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager
from itertools import islice
from numbers import Real
from typing import Any, SupportsIndex, TypeVar

from schedra.errors import ModelError

LIMIT = 1 << 38
"""Every time, amount and value of an expression lies within plus and minus this."""
MAX_ITEMS = 1 << 23
"""In a list of numbers, such as the steps of a function. A model has no more solver variables than this."""

Range = tuple[int, int]
RangeLike = SupportsIndex | Sequence[SupportsIndex]
T = TypeVar("T")
_MOST_COUNTED = 1000


def whole(value: Any, what: str, least: int = -LIMIT) -> int:
    """`value` as an integer within the limits. `what` names it in errors."""
    if type(value) is int and least <= value <= LIMIT:
        return value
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
    if not hasattr(value, "__iter__"):
        return False
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def at_most(items: Iterable[T], what: str, most: int = MAX_ITEMS) -> list[T]:
    """`items` as a list. Too many are refused before any is looked at, even if they have no end."""
    size = len(items[: most + 1]) if isinstance(items, range) else len(items) if isinstance(items, Sized) else 0
    listed = [] if size > most else list(islice(items, most + 1))
    if max(size, len(listed)) > most:
        raise ModelError(f"{what} are more than the limit of {most:,}")
    return listed


def whole_range(value: Any, what: str, least: int = -LIMIT) -> Range:
    """An integer or an inclusive `(min, max)`, as a range."""
    if type(value) is int and least <= value <= LIMIT:
        return value, value
    if not is_sequence(value):
        number = whole(value, what, least)
        return number, number
    ends = [whole(end, what, least) for end in islice(value, _MOST_COUNTED + 1)]
    if len(ends) != 2:
        count = len(ends) if len(ends) <= _MOST_COUNTED else f"over {_MOST_COUNTED:,}"
        raise ModelError(f"{what} must be an integer or (min, max), not {count} numbers")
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


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading, writing and building a large model make many objects and little garbage to collect."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
