"""Vilím's trees, which give the earliest completion time of a changing set of tasks in O(log n) a change.

The leaves are the tasks by earliest start. Node 1 is the root, and the children of `node` are `2 * node` and the next.
"""

from schedra.algorithms.tasks import Tasks
from schedra.kernel.literals import INFINITY
from schedra.kernel.native import Ints, Native, ints, native


@native
class ThetaTree(Native):
    """A set Θ of tasks."""

    tasks: Tasks
    first_leaf: int
    leaf: Ints  # per task
    work: Ints  # per node: the total duration below it
    completion: Ints  # per node: the earliest completion time of the tasks below it

    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.first_leaf, self.leaf = tasks, 1 << (tasks.count - 1).bit_length(), ints(tasks.count)
        self.work, self.completion = ints(2 * self.first_leaf), ints(2 * self.first_leaf)

    def clear(self) -> None:
        """Empty the tree, and order its leaves by the tasks' snapshot."""
        order = self.tasks.by_est()
        for rank in range(len(order)):
            self.leaf[order[rank]] = self.first_leaf + rank
        for node in range(len(self.work)):
            self.work[node], self.completion[node] = 0, -INFINITY

    def ect(self) -> int:
        return self.completion[1]

    def insert(self, task: int) -> None:
        self.set_leaf(task, self.tasks.duration[task], self.tasks.est[task] + self.tasks.duration[task])

    def remove(self, task: int) -> None:
        self.set_leaf(task, 0, -INFINITY)

    def set_leaf(self, task: int, work: int, completion: int) -> None:
        node = self.leaf[task]
        self.work[node], self.completion[node] = work, completion
        while node > 1:
            node >>= 1
            self.join(node)

    def join(self, node: int) -> None:
        left, right = 2 * node, 2 * node + 1
        self.work[node] = self.work[left] + self.work[right]
        self.completion[node] = max(self.completion[right], self.completion[left] + self.work[right])

    def contains(self, task: int) -> bool:
        return self.completion[self.leaf[task]] > -INFINITY

    def critical_start(self, node: int = 1) -> int:
        """The latest time from which the tasks that start no earlier need until `ect()`."""
        while node < self.first_leaf:
            node = 2 * node + (self.completion[node] == self.completion[2 * node + 1])
        return self.tasks.est[self.task_at(node)]

    def task_at(self, leaf: int) -> int:
        return self.tasks.est_order.items[leaf - self.first_leaf]


@native
class ThetaLambdaTree(Native):
    """A set Θ of white tasks and a set Λ of gray ones, of which at most one may join Θ."""

    white: ThetaTree
    work: Ints  # as in the white tree, with the one gray task that makes each largest
    completion: Ints

    def __init__(self, tasks: Tasks) -> None:
        self.white = ThetaTree(tasks)
        self.work, self.completion = ints(len(self.white.work)), ints(len(self.white.work))

    def clear(self) -> None:
        self.white.clear()
        for node in range(len(self.work)):
            self.work[node], self.completion[node] = 0, -INFINITY

    def fill(self) -> None:
        """In O(n): the present tasks white, and those that may be present gray."""
        self.clear()
        tasks = self.white.tasks
        for task in range(tasks.count):
            self.paint(task, tasks.is_present(task), not tasks.is_absent(task))
        for node in range(self.white.first_leaf - 1, 0, -1):
            self.join(node)

    def ect(self) -> int:
        return self.white.ect()

    def gray_ect(self) -> int:
        """The largest earliest completion time of Θ with one task of Λ."""
        return self.completion[1]

    def insert(self, task: int) -> None:
        self.update(self.paint(task, True, True))

    def make_gray(self, task: int) -> None:
        self.update(self.paint(task, False, True))

    def remove(self, task: int) -> None:
        self.update(self.paint(task, False, False))

    def paint(self, task: int, white: bool, held: bool) -> int:
        leaf, duration = self.white.leaf[task], self.white.tasks.duration[task]
        completion = self.white.tasks.est[task] + duration
        self.white.work[leaf], self.white.completion[leaf] = (duration, completion) if white else (0, -INFINITY)
        self.work[leaf], self.completion[leaf] = (duration, completion) if held else (0, -INFINITY)
        return leaf

    def update(self, node: int) -> None:
        while node > 1:
            node >>= 1
            self.join(node)

    def join(self, node: int) -> None:
        white, left, right = self.white, 2 * node, 2 * node + 1
        white.join(node)
        self.work[node] = max(self.work[left] + white.work[right], white.work[left] + self.work[right])
        self.completion[node] = max(
            self.completion[right], white.completion[left] + self.work[right], self.completion[left] + white.work[right]
        )

    def responsible(self) -> tuple[int, int]:
        """If `gray_ect() > ect()`: the gray task behind it, and the time from which it and Θ need that long."""
        white, node = self.white, 1
        while node < white.first_leaf:
            left, right = 2 * node, 2 * node + 1
            if self.completion[node] == self.completion[right]:
                node = right
            elif self.completion[node] == white.completion[left] + self.work[right]:
                return self.adds_most_work(right), white.critical_start(left)
            else:
                node = left
        return white.task_at(node), white.tasks.est[white.task_at(node)]

    def adds_most_work(self, node: int) -> int:
        while node < self.white.first_leaf:
            node = 2 * node + (self.work[node] != self.work[2 * node] + self.white.work[2 * node + 1])
        return self.white.task_at(node)
