"""Lists of lists, flattened for compiled code."""

from collections.abc import Sequence

import numpy as np

from schedra.kernel.native import Ints


def grouped(keys: Sequence[int] | Ints, key_count: int) -> tuple[Ints, Ints]:
    """`(order, first)`, where `order[first[k]:first[k + 1]]` are the positions of the key `k`, ascending."""
    keys = np.asarray(keys, np.int64)
    first = np.zeros(key_count + 1, np.int64)
    np.cumsum(np.bincount(keys, minlength=key_count), out=first[1:])
    return np.argsort(keys, kind="stable"), first


def spread(first: Ints, keys: Ints) -> tuple[Ints, Ints]:
    """For lists that begin at `first`: each position in `keys`, with each place in the list of that key."""
    widths = first[keys + 1] - first[keys]
    rows = np.repeat(np.arange(len(keys)), widths)
    return rows, np.arange(len(rows)) + (first[keys] - np.cumsum(widths) + widths)[rows]
