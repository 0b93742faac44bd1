"""Tables of times between types or states."""

from collections.abc import Iterable
from typing import Any

from attrs import frozen

from schedra.errors import ModelError
from schedra.language.values import LIMIT, at_most, brief, is_sequence, whole

MAX_ROWS = 1 << 15
"""A matrix of so many takes 8 GiB."""

Matrix = tuple[tuple[int, ...], ...]


def transition_matrix(given: Any, name: str) -> Matrix:
    """A square matrix of times, from nested lists, generators or an array."""
    what = f"the transitions of {name}"
    if not is_sequence(given):
        raise ModelError(f"{what} must be a square matrix, not {brief(given)}")
    rows, matrix = at_most(given, f"the rows of {what}", MAX_ROWS), []
    if not rows:
        raise ModelError(f"{what} have no rows: leave them out if there are none")
    for source, row in enumerate(rows):
        if not is_sequence(row):
            raise ModelError(f"{what} must be a square matrix, but row {source} is {brief(row)}")
        times = at_most(row.tolist() if hasattr(row, "tolist") else row, f"the columns of {what}", MAX_ROWS)
        if set(map(type, times)) != {int} or min(times) < 0 or max(times) > LIMIT:
            times = [whole(time, f"transition [{source}][{target}] of {name}", 0) for target, time in enumerate(times)]
        if len(times) != len(rows):
            raise ModelError(f"{what} must be square, but row {source} of {len(rows)} has length {len(times)}")
        matrix.append(tuple(times))
    return tuple(matrix)


@frozen
class Rows:
    """A matrix as a node of a model file. Equal ones are written once."""

    rows: Matrix


def with_detours(setups: Matrix, types: Iterable[int]) -> Matrix:
    """The shortest setups by way of tasks of these `types`."""
    import numpy as np

    shortest = np.array(setups, np.int64)
    for kind in types:
        shortest = np.minimum(shortest, shortest[:, [kind]] + shortest[[kind], :])
    return tuple(map(tuple, shortest.tolist()))
