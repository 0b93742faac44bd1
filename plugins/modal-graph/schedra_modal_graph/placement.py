"""The decisions that orders leave: which optional tasks run, and when each task does."""

import numpy as np

from schedra.model import IntervalVar
from schedra.plugin import TRUE, Ints, Native, Store, Worker, at_most, ints, native
from schedra.toolkit import Heap


@native
class Placement(Native):
    """Keeps the open tasks in two heaps. A key only falls, and is brought up to date when it reaches the top."""

    store: Store
    start: Ints  # per task
    end: Ints
    length: Ints
    presence: Ints
    machine: Ints  # one that it runs on, or a number of its own
    load: Ints  # per machine, the work that was there at the last backtrack or has been chosen since
    optional: Heap
    untimed: Heap
    span: float  # more than the distance between any two times

    def __init__(self, worker: Worker) -> None:
        problem, self.store = worker.problem, worker.store
        intervals = problem.model.intervals
        machine: dict[IntervalVar, int] = {interval: k for k, interval in enumerate(intervals)}
        machines = problem.view.machines
        for number, held in enumerate(machines, len(intervals)):
            machine.update(dict.fromkeys(held.intervals, number))
        tasks = [problem.task(interval) for interval in intervals]
        self.start, self.end, self.length, self.presence = np.array(tasks, np.int64).reshape(-1, 4).T
        self.machine, self.load = np.array(list(machine.values())), ints(len(intervals) + len(machines))
        self.optional, self.untimed = Heap(len(tasks)), Heap(len(tasks))
        self.span = 2 * max((abs(time) for task in tasks for time in self.store.declared(task.start)), default=0) + 1

    def reopen(self) -> None:
        """Call this first, and after backtracking."""
        store = self.store
        self.optional.clear()
        self.untimed.clear()
        for machine in range(len(self.load)):
            self.load[machine] = 0
        for task in range(len(self.start)):
            if store.holds(self.presence[task]):
                self.load[self.machine[task]] += store.lower(self.length[task])
        for task in range(len(self.start)):
            if store.is_open(self.presence[task]):
                self.optional.set_key(task, self.lightness(task))
                self.optional.insert(task)
            self.untimed.set_key(task, self.urgency(task))
            self.untimed.insert(task)

    def choose_presence(self) -> int:
        """The presence of the open task that leaves its machine with the least work, or `TRUE` if none is open."""
        heap = self.optional
        while heap.size > 0:
            task = heap.top()
            if self.store.refuted(self.presence[task]):
                heap.pop()
            elif self.store.holds(self.presence[task]):
                self.load[self.machine[heap.pop()]] += self.store.lower(self.length[task])
            elif self.lightness(task) != heap.key[task]:
                heap.set_key(task, self.lightness(task))
            else:
                return self.presence[task]
        return TRUE

    def choose_time(self) -> int:
        """That the task which can start first does, or that it then ends as soon as it can. `TRUE` if all are fixed."""
        store, heap = self.store, self.untimed
        while heap.size > 0:
            task = heap.top()
            point = self.start[task] if store.is_open(self.start[task]) else self.end[task]
            if not store.is_open(point):
                heap.pop()
            elif self.urgency(task) != heap.key[task]:
                heap.set_key(task, self.urgency(task))
            else:
                return at_most(point, store.lower(point))
        return TRUE

    def lightness(self, task: int) -> float:
        """Counts the task's own work twice, since a longer option also adds to the total."""
        return -1.0 * (self.load[self.machine[task]] + 2 * self.store.lower(self.length[task]))

    def urgency(self, task: int) -> float:
        """Minus the earliest start. The latest start breaks ties."""
        return -self.store.lower(self.start[task]) - self.store.upper(self.start[task]) / self.span
