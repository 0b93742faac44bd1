"""From solutions to arrays, and from arrays to literals."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedra.model import IntervalVar
from schedra.plugin import Ints, Problem, constant, minus, negation, value_of, view_of

Mask = NDArray[np.bool_]


def tasks_of(problem: Problem, intervals: Iterable[IntervalVar]) -> Any:
    """Rows of start, end, length and presence."""
    return np.fromiter(chain.from_iterable(map(problem.task, intervals)), np.int64).reshape(-1, 4)


def values(terms: Any, bounds: Ints) -> Any:
    return bounds[view_of(terms)] + value_of(terms)


def hold(literals: Any, bounds: Ints) -> Any:
    return bounds[view_of(literals)] >= value_of(literals)


def negations(literals: Any) -> Any:
    return negation(literals)


def opposites(terms: Any) -> Any:
    return minus(terms)


def all_at_least(terms: Any, least: Any) -> Any:
    """`at_least` for arrays, of values within the limits."""
    return constant(least - value_of(terms)) | view_of(terms)


def all_at_most(terms: Any, most: Any) -> Any:
    return all_at_least(minus(terms), -most)


def all_equal(terms: Any, given: Any) -> Ints:
    return np.concatenate([all_at_least(terms, given), all_at_most(terms, given)])
