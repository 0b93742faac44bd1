"""What the family's rules have in common: each serves all the tasks of one calendar."""

from collections.abc import Iterable

import numpy as np

from schedra.plugin import Cost, Ints, Problem, Task, minus, native
from schedra.toolkit import Batch

LENGTH, SIZE, COLUMNS = 2, 4, 5
Row = tuple[int, int, int, int, int]
"""The start, end, length and presence of a task, and its size."""


@native
class TaskRule(Batch):
    """A rule on one task at a time. All the terms of a task share one presence, so no reason has to cite it."""

    table: Ints
    start: int
    end: int
    length: int
    presence: int
    size: int

    cost = Cost.CONSTANT

    def post_for(self, problem: Problem, rows: list[Row]) -> None:
        if rows:
            table = np.array(rows, np.int64)
            self.table, wakers = table.ravel(), np.ravel([*self.wakers_of(Task(*table.T[:SIZE]), table.T[SIZE])])
            self.post(problem, len(rows), wakers, np.arange(len(wakers)) % len(rows))

    def wakers_of(self, task: Task, size: int) -> Iterable[int]:
        """The terms whose lower bounds the rule waits for. It is given all the rows at once, as arrays."""
        raise NotImplementedError

    def load(self, row: int) -> None:
        table, first = self.table, COLUMNS * row
        self.start, self.end, self.length = table[first], table[first + 1], table[first + 2]
        self.presence, self.size = table[first + 3], table[first + 4]


def mirror_images(rows: list[Row]) -> list[Row]:
    return [(minus(end), minus(start), length, presence, size) for start, end, length, presence, size in rows]
