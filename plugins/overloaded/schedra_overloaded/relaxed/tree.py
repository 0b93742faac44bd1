"""A Θ-tree that also finds the cheapest work in a window."""

from schedra.plugin import INFINITY, Ints, Native, ints, native


@native
class WorkTree(Native):
    """The leaves are jobs in order of release. Each operation but `clear` takes O(log n)."""

    leaves: int
    work: Ints  # per node: the work below it,
    end: Ints  # the earliest time by which that can be done,
    rank: Ints  # and the least rank of a job that has some

    def __init__(self, count: int) -> None:
        self.leaves = 1 << count.bit_length()
        self.work, self.end, self.rank = (ints(2 * self.leaves) for _ in range(3))

    def clear(self) -> None:
        for node in range(2 * self.leaves):
            self.work[node], self.end[node], self.rank[node] = 0, -INFINITY, INFINITY

    def put(self, leaf: int, release: int, work: int, rank: int) -> None:
        node = self.leaves + leaf
        self.work[node] = work
        self.end[node] = release + work if work else -INFINITY
        self.rank[node] = rank if work else INFINITY
        while node > 1:
            left, right, node = node & ~1, node | 1, node >> 1
            self.work[node] = self.work[left] + self.work[right]
            self.end[node] = max(self.end[left] + self.work[right], self.end[right])
            self.rank[node] = min(self.rank[left], self.rank[right])

    def earliest_end(self) -> int:
        return self.end[1]

    def shortest_overload(self, due: int) -> tuple[int, int, int]:
        """The last leaf from which on the work cannot be done by `due`, the excess, and the least rank from there."""
        node, later, rank = 1, 0, INFINITY
        while node < self.leaves:
            node = 2 * node + 1
            if self.end[node] + later <= due:
                later, rank = later + self.work[node], min(rank, self.rank[node])
                node -= 1
        return node - self.leaves, self.end[node] + later - due, min(rank, self.rank[node])
