"""Edge-finding branching (Applegate and Cook 1991; Baptiste 1998, C.1)."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from schedra.algorithms.structures.order import Order
from schedra.algorithms.tasks import Task
from schedra.kernel.descent import Scheme
from schedra.kernel.literals import FALSE, INFINITY
from schedra.kernel.native import Ints, ints, native
from schedra.kernel.store import Store

NOBODY, RANKED = -1, -1


@native
class Ranking(Scheme):
    """Orders the machine with the least slack from its front, then the next such. A task comes first, or it does not.

    The task is the one that can start first, or of those must start first. Only present tasks are ranked.
    """

    first_task: Ints  # per machine, into:
    start: Ints
    end: Ints
    length: Ints
    presence: Ints
    first_order: Ints  # per task, into:
    order: Ints  # the literals that it precedes each of its machine
    marks: int  # a cell per task: RANKED, or the last place at which it is not first
    machine: int  # cells: the machine in hand,
    place: int  # a number that rises with each task that is ranked,
    chosen: int  # and the task to branch on
    deadlines: Ints
    by_deadline: Order

    def __init__(
        self,
        store: Store,
        machines: Iterable[Sequence[Any]],
        task: Callable[[Any], Task],
        order: Callable[[Any, Any], int | None],
    ) -> None:
        """Leaves out the tasks that may have length 0, and the machines for whose pairs `order` has no literal."""
        tasks, orders, self.store = list[list[Task]](), list[list[int | None]](), store
        for machine in machines:
            lasting = [interval for interval in machine if store.declared(task(interval).length)[0] > 0]
            rows = [[FALSE if a is b else order(a, b) for b in lasting] for a in lasting]
            if len(lasting) > 1 and not any(None in row for row in rows):
                tasks.append(list(map(task, lasting)))
                orders += rows
        self.first_task, self.first_order = (np.cumsum([0, *map(len, rows)]) for rows in (tasks, orders))
        table = np.array([task for row in tasks for task in row], np.int64).reshape(-1, 4)
        self.start, self.end, self.length, self.presence = table.T
        self.order = np.array([literal for row in orders for literal in row])
        self.marks, self.machine = store.new_cells(len(table)), store.new_cells(1, NOBODY)
        self.place, self.chosen = store.new_cells(1, 1), store.new_cells(1)
        self.deadlines, self.by_deadline = ints(len(table)), Order(len(table))

    def branches(self) -> int:
        return self.ranking_branches()

    def take(self, branch: int) -> bool:
        return self.rank(branch)

    def ranking_branches(self) -> int:
        store, machine = self.store, self.store.cell(self.machine)
        if machine == NOBODY or not self.is_unordered(machine):
            machine = self.tightest()
            store.set_cell(self.machine, machine)
        if machine == NOBODY:
            return 0
        chosen, candidates = NOBODY, 0
        for task in range(self.first_task[machine], self.first_task[machine + 1]):
            if self.can_be_first(task, machine):
                chosen, candidates = (
                    task if chosen == NOBODY or self.is_sooner(task, chosen) else chosen,
                    candidates + 1,
                )
        store.set_cell(self.chosen, chosen)
        return min(candidates, 2) if candidates > 0 else -1

    def rank(self, branch: int) -> bool:
        store = self.store
        machine, task, earliest = store.cell(self.machine), store.cell(self.chosen), INFINITY
        store.set_cell(self.marks + task, store.cell(self.place) if branch > 0 else RANKED)
        store.set_cell(self.place, store.cell(self.place) + (branch == 0))
        for other in range(self.first_task[machine], self.first_task[machine + 1]):
            if other != task and self.is_waiting(other):
                earliest = min(earliest, store.lower(self.end[other]))
                if branch == 0 and not self.impose(self.before(task, other, machine)):
                    return False
        return branch == 0 or self.raise_lower(self.start[task], earliest)

    def before(self, task: int, other: int, machine: int) -> int:
        return self.order[self.first_order[task] + other - self.first_task[machine]]

    def is_waiting(self, task: int) -> bool:
        return self.store.cell(self.marks + task) != RANKED and self.store.holds(self.presence[task])

    def is_sooner(self, task: int, other: int) -> bool:
        store, own, others = self.store, self.start[task], self.start[other]
        return (store.lower(own), store.upper(own)) < (store.lower(others), store.upper(others))

    def is_unordered(self, machine: int) -> bool:
        for task in range(self.first_task[machine], self.first_task[machine + 1]):
            for other in range(self.first_task[machine], task if self.is_waiting(task) else 0):
                if self.is_waiting(other) and self.store.is_open(self.before(task, other, machine)):
                    return True
        return False

    def can_be_first(self, task: int, machine: int) -> bool:
        """Unless it follows one of the others, or these would not fit after it."""
        store, work, latest = self.store, 0, -INFINITY
        if not self.is_waiting(task) or store.cell(self.marks + task) == store.cell(self.place):
            return False
        for other in range(self.first_task[machine], self.first_task[machine + 1]):
            if other != task and self.is_waiting(other):
                if store.refuted(self.before(task, other, machine)):
                    return False
                work, latest = work + store.lower(self.length[other]), max(latest, store.upper(self.end[other]))
        return store.lower(self.end[task]) + work <= latest

    def tightest(self) -> int:
        found, least = NOBODY, INFINITY
        for task in range(len(self.end)):
            self.deadlines[task] = self.store.upper(self.end[task])
        self.by_deadline.by(self.deadlines)
        for machine in range(len(self.first_task) - 1):
            slack = self.slack(machine) if self.is_unordered(machine) else INFINITY
            if slack < least:
                found, least = machine, slack
        return found

    def slack(self, machine: int) -> int:
        """The least room that is left in any window from a release date to a deadline, if it holds two tasks."""
        store, least, first, stop = self.store, INFINITY, self.first_task[machine], self.first_task[machine + 1]
        for opening in range(first, stop):
            since, work, count = store.lower(self.start[opening]), 0, 0
            for task in self.by_deadline.items:
                if first <= task < stop and self.is_waiting(task) and store.lower(self.start[task]) >= since:
                    work, count = work + store.lower(self.length[task]), count + 1
                    if count > 1:
                        least = min(least, self.deadlines[task] - since - work)
        return least
