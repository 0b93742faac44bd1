"""The links that dynamic programming keeps, and those that get a price."""

import numpy as np

from schedra.plugin import END, Ints, grouped, ints
from schedra_costs.reading.links import without_shortcuts
from schedra_costs.reading.modes import NONE
from schedra_costs.reading.workload import Workload


class Forest:
    """Each operation keeps at most one link, to its parent: the one that leaves it the least time."""

    parent: Ints
    """By operation, as are the next two."""
    point: Ints
    lag: Ints
    order: Ints
    """Children come before their parents."""
    loose: Ints
    """The other links that can bind, by source."""

    def __init__(self, workload: Workload) -> None:
        count, least = workload.modes.count, workload.least_by_operation
        self.earliest, self.latest = least(workload.earliest), -least(-workload.latest)
        self.shortest, last_end = least(workload.shortest), -least(-workload.last_end)
        source, point, target, lag = workload.links.T
        may_bind = np.where(point == END, last_end[source], self.latest[source]) + lag > self.earliest[target]
        links = without_shortcuts(workload.links[may_bind], self.shortest)
        source, point, target, lag = links.T
        reach = lag + self.shortest[source] * (point == END)
        parent, top, is_kept = [NONE] * count, list(range(count)), np.zeros(len(links), bool)
        ranked = np.lexsort((self.latest[target] - reach, reach < 0))
        for place, child, above in np.column_stack([ranked, source[ranked], target[ranked]]).tolist():
            root = above
            while top[root] != root:
                top[root], root = top[top[root]], top[root]
            if parent[child] == NONE and root != child:
                parent[child], top[child], is_kept[place] = above, root, True
        self.parent, self.point, self.lag, self.loose = np.array(parent), ints(count), ints(count), links[~is_kept]
        self.point[source[is_kept]], self.lag[source[is_kept]] = point[is_kept], lag[is_kept]
        children, first = (part.tolist() for part in grouped(self.parent + 1, count + 1))
        order, waiting = list[int](), children[: first[1]]
        while waiting:
            order.append(operation := waiting.pop())
            waiting += children[first[operation + 1] : first[operation + 2]]
        self.order = np.array(order[::-1], np.int64)

    def origins(self, width: int) -> Ints:
        """By operation, where its first cell begins. A child's cells lead to its parent's with nothing left over."""
        reach = (self.lag + self.shortest * (self.point == END)).tolist()
        origin, parent = self.earliest.tolist(), self.parent.tolist()
        for operation in self.order[::-1].tolist():
            if parent[operation] != NONE:
                origin[operation] -= (origin[operation] + reach[operation] - origin[parent[operation]]) % width
        return np.array(origin, np.int64)
