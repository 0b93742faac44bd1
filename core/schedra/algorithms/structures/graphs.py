"""The components of graphs."""

from collections.abc import Collection, Iterable, Iterator, Mapping

import numpy as np

from schedra.kernel.native import Ints


def strong_components(nodes: Iterable[int], arcs: Mapping[int, Collection[int]]) -> Iterator[list[int]]:
    """Tarjan's algorithm, without recursion. Each component comes after all that its `arcs` lead to."""
    number: dict[int, int] = {}
    lowest: dict[int, int] = {}  # only for nodes whose component is still open
    waiting: list[int] = []
    for root in nodes:
        path = [] if root in number else [(root, iter(arcs[root]))]
        while path:
            node, successors = path[-1]
            if node not in number:
                number[node] = lowest[node] = len(waiting)
                waiting.append(node)
            fresh = next((other for other in successors if other not in number), None)
            if fresh is not None:
                path.append((fresh, iter(arcs[fresh])))
                continue
            path.pop()
            lowest[node] = min(lowest[reached] for reached in (node, *arcs[node]) if reached in lowest)
            if lowest[node] == number[node]:
                component = waiting[number[node] :]
                del waiting[number[node] :]
                for member in component:
                    del lowest[member]
                yield component


def components(count: int, pairs: Iterable[Iterable[int]]) -> Ints:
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
