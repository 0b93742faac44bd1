"""A first schedule without search, in time close to linear."""

import numpy as np

from schedra.model import Capacity, NoOverlap, Precedence
from schedra.plugin import Ints, Native, Problem, Store, Worker, at_least, at_most, entry, grouped, ints, native
from schedra.toolkit import Heap
from schedra_search.assignment import Assignment, first_assignment

UNPLACED = -(1 << 62)
FAIR_WAKINGS, HURRIED_WAKINGS = 20_000_000, 8
"""Every task that waits for a resource competes whenever it has room, which is quadratic. After so many wakings, only
a few do each time."""


@native
class Dispatcher(Native):
    """Moves forward in time, and starts every task whose predecessors are placed and whose resources have room.

    Among tasks that wait, the one with the earliest latest start goes first. It knows precedences, machines and
    capacities, and gives each task its least length; the kernel then judges the schedule against the whole model.
    """

    store: Store
    start: Ints  # terms
    length: Ints
    first_successor: Ints
    successor: Ints
    lag: Ints  # from start to start
    first_demand: Ints
    resource: Ints
    amount: Ints
    free: Ints  # per resource

    unplaced_predecessors: Ints
    release: Ints
    placed_at: Ints
    coming: Heap  # tasks by release; then, once started, by end
    ready: Heap  # tasks by urgency
    first_blocked: Ints  # per resource: a list of the tasks that found it full
    next_blocked: Ints
    wakings: int

    _entries = ("dispatch",)

    def __init__(self, problem: Problem, store: Store, chosen: Assignment) -> None:
        """A head and its chosen option count as one task, and the other options as none."""
        intervals = [interval for interval in problem.model.intervals if not interval.optional]
        tasks, count = [problem.task(chosen.get(interval, interval)) for interval in intervals], len(intervals)
        lengths = [store.declared(task.length)[0] for task in tasks]
        number = {interval: k for k, interval in enumerate(intervals)}
        number |= {option: number[head] for head, option in chosen.items()}
        arcs, demands, capacities = [], list[tuple[int, int, int]](), list[int]()
        for constraint in problem.model.constraints:
            if isinstance(constraint, Precedence) and constraint.first in number and constraint.second in number:
                a, b = number[constraint.first], number[constraint.second]
                lag = constraint.delay + lengths[a] * (constraint.first_point == "end")
                lag -= lengths[b] * (constraint.second_point == "end")
                arcs += [(a, b, lag)] * (lag >= 0)
            elif isinstance(constraint, NoOverlap):
                demands += [(number[one], len(capacities), 1) for one in constraint.intervals if one in number]
                capacities.append(1)
            elif isinstance(constraint, Capacity) and isinstance(constraint.capacity, int):
                pulses = [one for one in constraint.pulses if one.interval in number]
                demands += [(number[one.interval], len(capacities), one.least_height) for one in pulses]
                capacities.append(constraint.capacity)
        arc_table, demand_table = np.array(arcs, int).reshape(-1, 3), np.array(demands, int).reshape(-1, 3)
        order, self.first_successor = grouped(arc_table[:, 0], count)
        self.successor, self.lag = arc_table[order, 1], arc_table[order, 2]
        order, self.first_demand = grouped(demand_table[:, 0], count)
        self.resource, self.amount = demand_table[order, 1], demand_table[order, 2]
        self.store, self.start, self.length = store, np.array([task.start for task in tasks]), np.array(lengths)
        self.free, self.unplaced_predecessors = np.array(capacities), np.bincount(arc_table[:, 1], minlength=count)
        self.release, self.placed_at, self.next_blocked = ints(count), ints(count, UNPLACED), ints(count)
        self.coming, self.ready, self.first_blocked = Heap(count), Heap(count), ints(len(capacities), -1)

    def dispatch(self) -> None:
        """Call once."""
        for task in range(len(self.start)):
            self.release[task] = self.store.lower(self.start[task])
            self.ready.set_key(task, -self.store.upper(self.start[task]))
            if self.unplaced_predecessors[task] == 0:
                self.expect(task, self.release[task])
        while self.coming.size > 0:
            now = -int(self.coming.key[self.coming.top()])
            while self.coming.size > 0 and -int(self.coming.key[self.coming.top()]) == now:
                task = self.coming.pop()
                if self.placed_at[task] == UNPLACED:
                    self.ready.insert(task)
                else:
                    self.finish(task)
            while self.ready.size > 0:
                self.try_to_start(self.ready.pop(), now)
            if self.coming.size == 0:
                self.start_stragglers(now)

    def start_stragglers(self, now: int) -> None:
        """Nothing runs, so whatever still waits was passed over in a hurry."""
        for resource in range(len(self.free)):
            self.wake(resource)
            while self.ready.size > 0:
                self.try_to_start(self.ready.pop(), now)

    def expect(self, task: int, time: int) -> None:
        self.coming.set_key(task, -time)
        self.coming.insert(task)

    def try_to_start(self, task: int, now: int) -> None:
        demands = range(self.first_demand[task], self.first_demand[task + 1])
        for demand in demands:
            resource = self.resource[demand]
            if self.amount[demand] > self.free[resource]:
                self.next_blocked[task], self.first_blocked[resource] = self.first_blocked[resource], task
                return
        for demand in demands:
            self.free[self.resource[demand]] -= self.amount[demand]
        self.placed_at[task] = now
        self.expect(task, now + self.length[task])
        for arc in range(self.first_successor[task], self.first_successor[task + 1]):
            successor = self.successor[arc]
            self.release[successor] = max(self.release[successor], now + self.lag[arc])
            self.unplaced_predecessors[successor] -= 1
            if self.unplaced_predecessors[successor] == 0:
                self.expect(successor, self.release[successor])

    def finish(self, task: int) -> None:
        for demand in range(self.first_demand[task], self.first_demand[task + 1]):
            resource = self.resource[demand]
            self.free[resource] += self.amount[demand]
            self.wake(resource)

    def wake(self, resource: int) -> None:
        most = max(FAIR_WAKINGS, self.wakings + HURRIED_WAKINGS)
        while self.first_blocked[resource] >= 0 and self.wakings < most:
            self.ready.insert(self.first_blocked[resource])
            self.first_blocked[resource] = self.next_blocked[self.first_blocked[resource]]
            self.wakings += 1


class FirstSchedule:
    """Proposes the dispatcher's schedule, where the only optional intervals are options."""

    def __init__(self, worker: Worker) -> None:
        self._worker, self._chosen = worker, first_assignment(worker.problem.model)
        if self._chosen is not None:
            self._dispatcher = Dispatcher(worker.problem, worker.store, self._chosen)
            self._dispatch = entry(self._dispatcher, "dispatch")

    def propose(self) -> None:
        if self._chosen is not None and self._worker.is_possible([]):
            self._dispatch()
            placed = zip(self._dispatcher.start.tolist(), self._dispatcher.placed_at.tolist(), strict=True)
            bounds = [bound(start, time) for start, time in placed if time != UNPLACED for bound in (at_least, at_most)]
            self._worker.propose([self._worker.problem.task(one).presence for one in self._chosen.values()] + bounds)
