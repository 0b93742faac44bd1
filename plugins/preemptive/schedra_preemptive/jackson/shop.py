"""A model as operations, machines and arcs of a preemptive shop."""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from schedra.plugin import NEVER, Ints, ScheduleView, Unsuited


class Shop(NamedTuple):
    """The operations are those of the view. The makespan is the largest end plus tail."""

    size: Ints
    machine: Ints
    """An operation that needs no machine has one to itself."""
    head: Ints
    tail: Ints
    arcs: Ints
    """Rows of source, target, and the delay from end to start. The arcs into an operation precede those out of it."""

    def mirrored(self) -> "Shop":
        return self._replace(head=self.tail, tail=self.head, arcs=self.arcs[::-1, [1, 0, 2]])

    def work_ahead(self) -> Ints:
        """Per operation: the longest path from its end to the makespan."""
        ahead, size = self.tail.tolist(), self.size.tolist()
        for source, target, delay in self.arcs[::-1].tolist():
            ahead[source] = max(ahead[source], delay + size[target] + ahead[target])
        return np.array(ahead, np.int64)


def shop_of(view: ScheduleView) -> Shop:
    """All work is taken to be preemptive, and of its least size. What else the model has is left to the kernel."""
    operations, tails = view.operations, view.costs[0].tails if view.costs and "preemption" in view.parts else None
    if tails is None:
        raise Unsuited("it is for the makespan of preemptive work")
    tasks, tails = operations.tasks, operations.tails(tails)
    size, head, machine = view.tasks.size_min[tasks], view.tasks.start_min[tasks], -1 - np.arange(len(tasks))
    for index, widest in enumerate(sorted(view.machines, key=lambda machine: -len(machine.tasks))):
        members = operations.of_task[widest.tasks[~view.tasks.is_optional[widest.tasks]]]
        members = members[members >= 0]
        machine[members[(size[members] > 0) & (machine[members] < 0)]] = index
    if (
        not view.machines
        or 2 * view.tasks.is_preemptive[tasks].sum() < max(len(tasks), 1)
        or tails.max(initial=NEVER) == NEVER
    ):
        raise Unsuited("most of the work is not preemptive, or there is no machine")
    arcs = operations.arcs[operations.arcs[:, 2] >= 0].tolist()
    longest = sum(size.tolist()) + sum(delay for _, _, delay in arcs) + int(np.ptp(head))
    if longest + np.abs(tails[tails > NEVER]).max() >= 1 << 48:
        raise Unsuited("its times are too large to be exact as the keys of a heap")
    tails[tails == NEVER] = tails[tails > NEVER].min() - longest
    return Shop(size, np.unique(machine, return_inverse=True)[1], head, tails, _in_order(arcs))


def _in_order(arcs: list[tuple[int, int, int]]) -> Ints:
    sorter = TopologicalSorter[int]()
    for source, target, _ in arcs:
        sorter.add(target, source)
    try:
        rank = {operation: k for k, operation in enumerate(sorter.static_order())}
    except CycleError:
        raise Unsuited("its precedences form a cycle") from None
    return np.array(sorted(arcs, key=lambda arc: rank[arc[0]]), np.int64).reshape(-1, 3)
