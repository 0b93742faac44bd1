"""What the dynamic programmes share: their jobs, and the sets of jobs that they build."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import Ints, Native, Stack, native
from schedra_overloaded.packing.master import Job

EMPTY, NO_JOB = 0, -1
LEFT, JOB, RIGHT, NODE = range(4)
MOST_NODES = 1 << 22


@native
class Sets(Native):
    """Sequences of jobs, as trees that share their nodes. A node is its position in `nodes`."""

    nodes: Stack
    moved: Stack

    def __init__(self) -> None:
        self.nodes, self.moved = Stack(), Stack()
        self.nodes.assign([EMPTY, NO_JOB, EMPTY])

    def count(self) -> int:
        return self.nodes.size // NODE

    def join(self, left: int, job: int, right: int) -> int:
        node = self.nodes.extend_by(NODE)
        items = self.nodes.items
        items[node + LEFT], items[node + JOB], items[node + RIGHT] = left, job, right
        return node

    def keep_only(self, roots: Ints) -> None:
        """Free the nodes that `roots` do not reach, and renumber the others, in `roots` too."""
        count, self.moved.size = self.count(), 0
        self.moved.extend_by(count)
        items, moved = self.nodes.items, self.moved.items
        for index in range(count):
            moved[index] = 0
        for root in roots:
            moved[root // NODE] = 1
        for index in range(count - 1, 0, -1):
            if moved[index]:
                moved[items[index * NODE + LEFT] // NODE] = 1
                moved[items[index * NODE + RIGHT] // NODE] = 1
        moved[0], self.nodes.size = EMPTY, NODE
        for index in range(1, count):
            if moved[index]:
                left, right = items[index * NODE + LEFT] // NODE, items[index * NODE + RIGHT] // NODE
                moved[index] = self.join(moved[left], items[index * NODE + JOB], moved[right])
        for index in range(len(roots)):
            roots[index] = moved[roots[index] // NODE]

    def members(self, root: int) -> list[int]:
        jobs, waiting = [], [(NO_JOB, root)]
        while waiting:
            job, node = waiting.pop()
            jobs.append(job)
            while node != EMPTY:
                node, job, right = self.nodes.items[node : node + NODE].tolist()
                waiting.append((job, right))
        return [job for job in jobs if job != NO_JOB]


@native
class Programme(Native):
    """Takes in jobs by rising due date, and knows at all times the heaviest set of those so far that is on time."""

    release: Ints
    due: Ints
    size: Ints
    weight: Ints
    sets: Sets
    best: int  # the weight of that set,
    best_set: int
    lost: int  # and a bound on the weight that must be late, which is exact at the end
    work: int
    is_full: bool  # it has stopped for lack of memory

    _entries = ("advance",)

    def take(self, jobs: Sequence[Job]) -> None:
        self.release, self.due, self.size, self.weight = np.array(jobs, np.int64).reshape(-1, 4).T.copy()
        self.sets = Sets()

    def advance(self, work: int) -> bool:
        """Go on for about so much work. Returns whether all jobs are in."""
        return True
