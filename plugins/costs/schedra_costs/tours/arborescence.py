"""The cheapest way to reach every node from a root."""

from schedra.plugin import Ints, Native, ints, native

NO_ARC = 1 << 60
NEW, ON_PATH, DONE, MERGED = range(4)


@native
class Arborescence(Native):
    """Edmonds's algorithm in Tarjan's order, in O(n²). The root is the last node."""

    size: int
    cost: Ints
    """By target and source. Solving overwrites it."""
    arc: Ints
    """Likewise: which of the given pairs each cost stands for."""
    state: Ints
    """By row, as are the next three."""
    least: Ints
    group: Ints
    path: Ints
    entering: Ints
    """By group, as are the next two: a node, or a cycle of groups. In the end, each node's arc."""
    outer: Ints
    is_entered: Ints

    def __init__(self, size: int) -> None:
        self.size, self.cost, self.arc = size, ints(size * size), ints(size * size)
        self.state, self.least, self.group, self.path = (ints(size) for _ in range(4))
        self.entering, self.outer, self.is_entered = (ints(2 * size) for _ in range(3))

    def solve(self) -> int:
        """Returns the least sum, or `NO_ARC` if some node cannot be reached."""
        size, cost, state, total, groups = self.size, self.cost, self.state, 0, self.size
        for pair in range(size * size):
            self.arc[pair] = pair
        for node in range(size):
            state[node], self.group[node] = NEW, node
        state[size - 1] = DONE
        for first in range(size):
            row, depth = first, 0
            while state[row] == NEW:
                source, least = row, NO_ARC
                for other in range(size):
                    if cost[row * size + other] < least and other != row and state[other] != MERGED:
                        source, least = other, cost[row * size + other]
                if least == NO_ARC:
                    return NO_ARC
                state[row], self.least[row], self.path[depth] = ON_PATH, least, row
                self.entering[self.group[row]], total, depth = self.arc[row * size + source], total + least, depth + 1
                if state[source] == ON_PATH:
                    depth, groups = self.contract(source, depth, groups), groups + 1
                row = source
            for row in self.path[:depth]:
                state[row] = DONE
        self.expand(groups)
        return total

    def contract(self, row: int, depth: int, group: int) -> int:
        """Merge the path from `row` on into that row, and return the depth that is left."""
        size, cost, arc = self.size, self.cost, self.arc
        for pair in range(row * size, (row + 1) * size):
            cost[pair] -= self.least[row] * (cost[pair] < NO_ARC)
        while self.path[depth - 1] != row:
            member, depth = self.path[depth - 1], depth - 1
            self.state[member], self.outer[self.group[member]] = MERGED, group
            for other in range(size):
                into, out = member * size + other, other * size + member
                if cost[into] < NO_ARC and cost[into] - self.least[member] < cost[row * size + other]:
                    cost[row * size + other], arc[row * size + other] = cost[into] - self.least[member], arc[into]
                if cost[out] < cost[other * size + row]:
                    cost[other * size + row], arc[other * size + row] = cost[out], arc[out]
        self.outer[self.group[row]], self.group[row], self.state[row] = group, group, NEW
        return depth - 1

    def expand(self, groups: int) -> None:
        for group in range(groups):
            self.is_entered[group] = group == self.size - 1
        for group in range(groups - 1, -1, -1):
            if not self.is_entered[group]:
                inner = self.entering[group] // self.size
                while inner != group:
                    self.entering[inner], self.is_entered[inner], inner = self.entering[group], 1, self.outer[inner]
