"""Sequences too long for a literal per pair."""

from collections.abc import Iterable

import numpy as np

from schedra.plugin import INFINITY, Ints, Propagator, constant, grouped, native, negation
from schedra.toolkit import Tasks
from schedra_setups.line import Line

NOBODY = -1


@native
class Frontier(Propagator):
    """Follows the fixed tasks that surely begin the sequence, and starts all the others after them and their setups.

    O(n) for each task that joins them. Its reasons are the bounds of all tasks.
    """

    tasks: Tasks
    rank: Ints  # terms
    type: Ints
    kinds: int
    direct: Ints  # by types
    least: Ints
    startup: Ints
    first_glued: Ints  # per task: those that must come right after it
    glued: Ints
    first_lookup: Ints  # at 2 * task + whether it looks forward
    result: Ints
    values: Ints  # per lookup: a value for each column, then that for the edge
    column: Ints  # per task: its type, or its position if some lookup needs that
    columns: int
    placed: int  # the first of one cell for each task
    last: int  # a cell

    def __init__(self, line: Line) -> None:
        problem, tables, number = line.problem, line.transitions, line.number
        self.tasks, self.type, self.kinds = Tasks(problem.store, line.tasks), tables.types, len(tables.startup)
        self.rank = np.array([problem.integer(line.ranks[a]) if a in line.ranks else constant(0) for a in number])
        self.direct, self.least, self.startup = tables.direct.ravel(), tables.least.ravel(), tables.startup
        pairs = [
            [number[interval] for interval in relation.intervals]
            for relation in line.relations
            if relation.kind == "previous"
        ]
        earlier, later = np.array(pairs, np.int64).reshape(-1, 2).T
        order, self.first_glued = grouped(earlier, line.size)
        self.glued = later[order]
        keys = np.array([2 * number[lookup.interval] + lookup.forward for lookup in line.lookups], np.int64)
        order, self.first_lookup = grouped(keys, 2 * line.size)
        lookups = [line.lookups[k] for k in order]
        self.result = np.array([lookup.result for lookup in lookups], np.int64)
        rows = [[*(value for _, value in sorted(lookup.by_type.items())), lookup.at_edge] for lookup in lookups]
        self.column, self.columns = self.type, self.kinds
        if any(lookup.by_position for lookup in lookups):
            rows, self.column, self.columns = list(map(line.by_vertex, lookups)), np.arange(line.size), line.size
        self.values = np.array(rows, np.int64).ravel()
        self.placed, self.last = problem.store.new_cells(line.size), problem.store.new_cells(1, NOBODY)

    def watched(self) -> Iterable[int]:
        return [*self.tasks.terms(), *self.rank.tolist()]

    def propagate(self) -> bool:
        self.tasks.refresh()
        task = self.earliest()
        while task != NOBODY and self.is_settled(task):
            if not self.place(task):
                return False
            task = self.earliest()
        last = self.store.cell(self.last)
        if task == NOBODY:
            return last == NOBODY or self.look_up(2 * last + 1, self.columns)
        return self.make_way(last)

    def is_waiting(self, task: int) -> bool:
        return not self.store.cell(self.placed + task) and not self.tasks.is_absent(task)

    def is_settled(self, task: int) -> bool:
        tasks = self.tasks
        fixed = tasks.est[task] == tasks.lst[task] and tasks.ect[task] == tasks.lct[task]
        return fixed and tasks.is_present(task) and not self.store.is_open(self.rank[task])

    def earliest(self) -> int:
        """The waiting task that is least by start, end and rank. If it is settled, nothing can come before it."""
        tasks, best, key = self.tasks, NOBODY, (INFINITY, INFINITY, INFINITY)
        for task in range(tasks.count):
            if tasks.est[task] <= key[0] and self.is_waiting(task):
                own = (tasks.est[task], tasks.ect[task], self.store.lower(self.rank[task]))
                if own < key:
                    best, key = task, own
        return best

    def ready(self, last: int, task: int) -> int:
        """When `task` can start if it comes right after `last`."""
        if last == NOBODY:
            return self.startup[self.type[task]]
        return self.tasks.ect[last] + self.direct[self.type[last] * self.kinds + self.type[task]]

    def place(self, task: int) -> bool:
        store, tasks, last = self.store, self.tasks, self.store.cell(self.last)
        if not self.raise_lower(tasks.start[task], self.ready(last, task)):
            return False
        if not self.look_up(2 * task, self.columns if last == NOBODY else self.column[last]):
            return False
        if last != NOBODY and not (self.look_up(2 * last + 1, self.column[task]) and self.unglue(last, task)):
            return False
        store.set_cell(self.placed + task, 1)
        store.set_cell(self.last, task)
        row = self.type[task] * self.kinds
        for other in range(tasks.count):
            start = tasks.ect[task] + self.least[row + self.type[other]]
            if start > tasks.est[other] and self.is_waiting(other) and not self.raise_lower(tasks.start[other], start):
                return False
        return self.rank[task] == constant(0) or self.outrank(task)

    def outrank(self, task: int) -> bool:
        rank = self.store.lower(self.rank[task])
        for other in range(self.tasks.count):
            ranked = self.rank[other] != constant(0) and self.is_waiting(other)
            if ranked and not self.raise_lower(self.rank[other], rank + (other < task)):
                return False
        return True

    def unglue(self, last: int, task: int) -> bool:
        """Whatever else had to come right after `last` is absent."""
        for other in self.glued[self.first_glued[last] : self.first_glued[last + 1]]:
            if other != task and not self.deduce(negation(self.tasks.presence[other])):
                return False
        return True

    def look_up(self, key: int, column: int) -> bool:
        for lookup in range(self.first_lookup[key], self.first_lookup[key + 1]):
            value = self.values[lookup * (self.columns + 1) + column]
            if not (self.raise_lower(self.result[lookup], value) and self.lower_upper(self.result[lookup], value)):
                return False
        return True

    def make_way(self, last: int) -> bool:
        """A task either comes next, or after the end of one that does."""
        tasks, soonest_end = self.tasks, INFINITY
        for task in range(tasks.count):
            if self.is_waiting(task):
                soonest_end = min(soonest_end, max(tasks.est[task], self.ready(last, task)) + tasks.duration[task])
        for task in range(tasks.count):
            if self.is_waiting(task) and not self.raise_lower(
                tasks.start[task], min(self.ready(last, task), soonest_end)
            ):
                return False
        return True
