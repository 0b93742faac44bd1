"""Connected components."""

from collections.abc import Iterable

import numpy as np

from schedra.plugin import Ints


def components(count: int, pairs: Iterable[tuple[int, int]]) -> Ints:
    """For each of `count` items, one item that stands for all those which `pairs` tie to it."""
    parent = list(range(count))

    def root(k: int) -> int:
        while parent[k] != k:
            parent[k] = parent[parent[k]]
            k = parent[k]
        return k

    for a, b in pairs:
        parent[root(a)] = root(b)
    return np.array([root(k) for k in range(count)], np.int64)
