"""Jackson's rule on all the machines of a shop at once."""

import numpy as np

from schedra.plugin import INFINITY, Floats, Ints, Native, floats, grouped, ints, native
from schedra.toolkit import NOBODY, Heap
from schedra_preemptive.jackson.shop import Shop


@native
class Dispatcher(Native):
    """At every time, each machine works on its available operation of the highest priority. O(n log n)."""

    count: int
    size: Ints
    machine: Ints
    head: Ints
    tail: Ints
    predecessors: Ints  # how many
    first_arc: Ints
    target: Ints
    delay: Ints

    priority: Floats
    release: Ints  # the schedule: when an operation becomes available,
    start: Ints
    end: Ints
    releaser: Ints  # the predecessor that it waited for last,
    blocker: Ints  # the last operation that its machine finished in its place,
    opener: Ints  # and the one since whose release its machine has done nothing of lower priority
    makespan: int
    last: int  # the operation that sets the makespan

    events: Heap  # the releases of operations, and after them in number the next end on each machine
    unfinished: Ints  # predecessors
    work_left: Ints
    running: Ints  # per machine: the root of a skew heap of its available operations,
    since: Ints  # and when that one was started or resumed
    left: Ints
    right: Ints

    _entries = ("run",)

    def __init__(self, shop: Shop) -> None:
        count, machines = len(shop.size), int(shop.machine.max()) + 1
        self.count, self.size, self.machine, self.head, self.tail = count, shop.size, shop.machine, shop.head, shop.tail
        order, self.first_arc = grouped(shop.arcs[:, 0], count)
        self.target, self.delay = shop.arcs[order, 1], shop.arcs[order, 2]
        self.predecessors, self.priority = np.bincount(self.target, minlength=count), floats(count)
        self.release, self.start, self.end, self.releaser, self.blocker, self.opener = (ints(count) for _ in range(6))
        self.unfinished, self.work_left, self.left, self.right = (ints(count) for _ in range(4))
        self.events, self.running, self.since = Heap(count + machines), ints(machines, NOBODY), ints(machines)

    def run(self) -> None:
        self.makespan = -INFINITY
        for operation in range(self.count):
            self.release[operation], self.releaser[operation] = self.head[operation], NOBODY
            self.unfinished[operation], self.work_left[operation] = self.predecessors[operation], self.size[operation]
            if self.predecessors[operation] == 0:
                self.expect(operation)
        while self.events.size > 0:
            event = self.events.top()
            if event < self.count:
                self.arrive(self.events.pop())
            else:
                self.finish(event - self.count)

    def expect(self, operation: int) -> None:
        """Of the events at one time, the releases come last."""
        self.events.set_key(operation, -self.release[operation] - 0.5)
        self.events.insert(operation)

    def arrive(self, operation: int) -> None:
        machine, now = self.machine[operation], self.release[operation]
        self.left[operation] = self.right[operation] = self.blocker[operation] = NOBODY
        self.opener[operation], earlier = operation, self.running[machine]
        self.running[machine] = self.meld(earlier, operation)
        if self.running[machine] == operation:
            if earlier != NOBODY:
                self.work_left[earlier] -= now - self.since[machine]
            self.resume(machine, now)

    def resume(self, machine: int, now: int) -> None:
        operation, self.since[machine] = self.running[machine], now
        if self.work_left[operation] == self.size[operation]:
            self.start[operation] = now
        self.end[operation] = now + self.work_left[operation]
        self.events.set_key(self.count + machine, -self.end[operation])
        self.events.insert(self.count + machine)

    def finish(self, machine: int) -> None:
        operation = self.running[machine]
        now, following = self.end[operation], self.meld(self.left[operation], self.right[operation])
        self.running[machine] = following
        if following == NOBODY:
            self.events.pop()
        else:
            self.resume(machine, now)
            self.blocker[following] = operation
            if self.release[self.opener[operation]] < self.release[self.opener[following]]:
                self.opener[following] = self.opener[operation]
        if now + self.tail[operation] > self.makespan:
            self.makespan, self.last = now + self.tail[operation], operation
        for arc in range(self.first_arc[operation], self.first_arc[operation + 1]):
            successor = self.target[arc]
            if now + self.delay[arc] > self.release[successor]:
                self.release[successor], self.releaser[successor] = now + self.delay[arc], operation
            self.unfinished[successor] -= 1
            if self.unfinished[successor] == 0:
                rival = self.running[self.machine[successor]]
                if self.release[successor] > now or (rival != NOBODY and self.end[rival] == now):
                    self.expect(successor)
                else:
                    self.arrive(successor)

    def meld(self, one: int, other: int) -> int:
        """Join two skew heaps, and return the root."""
        if one == NOBODY or other == NOBODY:
            return max(one, other)
        if self.priority[other] > self.priority[one]:
            one, other = other, one
        root = one
        while other != NOBODY:
            child, self.right[one] = self.right[one], self.left[one]
            if child == NOBODY or self.priority[other] > self.priority[child]:
                child, other = other, child
            self.left[one] = child
            one = child
        return root
