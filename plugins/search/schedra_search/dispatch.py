"""A first schedule without search, in time close to linear."""

import numpy as np

from schedra.model import Capacity, NoOverlap, Precedence, Sequencing
from schedra.plugin import Ints, Native, Problem, Store, Worker, at_least, at_most, entry, grouped, ints, native
from schedra.toolkit import Heap, Transitions
from schedra_search.assignment import Assignment, first_assignment
from schedra_search.changeovers import Changeovers, chain_pairs, followers, related_pairs
from schedra_search.ties import rank_literals

UNPLACED, AWAKE = -(1 << 62), -2
FAIR_WAKINGS, HURRIED_WAKINGS = 20_000_000, 8
"""Every task that waits for a resource competes whenever it has room, which is quadratic. After so many wakings, only
a few do each time."""


@native
class Dispatcher(Native):
    """Moves forward in time, and starts every task whose predecessors are placed and whose resources have room.

    Among tasks that wait, the one with the earliest latest start goes first. A task that waits for a setup does
    not hold its machine, so the shortest setup wins. It knows precedences, machines, sequences and capacities, and
    gives each task its least length; the kernel then judges the schedule against the whole model.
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
    slot: Ints  # in `changeovers`, or -1
    follower: Ints  # the task that must have the resource next, or -1
    changeovers: Changeovers
    free: Ints  # per resource
    promised: Ints  # to a follower, or -1

    unplaced_predecessors: Ints
    release: Ints
    placed_at: Ints
    turn: Ints  # how many were placed before
    turns: int
    coming: Heap  # tasks by release; then, once started, by end
    ready: Heap  # tasks by urgency
    first_blocked: Ints  # per resource: a list of the tasks that found it full
    next_blocked: Ints
    first_sleeper: Ints  # per resource: a list of the tasks that wait for a setup on it
    next_sleeper: Ints  # or AWAKE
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
        self.number, self.sequencings = number, _sequencings(problem)
        leading = {one.machines[0] for one in self.sequencings}  # their demands come last
        for constraint in problem.model.constraints:
            if isinstance(constraint, Precedence) and constraint.first in number and constraint.second in number:
                a, b = number[constraint.first], number[constraint.second]
                lag = constraint.delay + lengths[a] * (constraint.first_point == "end")
                lag -= lengths[b] * (constraint.second_point == "end")
                arcs += [(a, b, lag)] * (lag >= 0)
            elif isinstance(constraint, NoOverlap) and constraint not in leading:
                demands += [(number[one], len(capacities), 1) for one in constraint.intervals if one in number]
                capacities.append(1)
            elif isinstance(constraint, Capacity) and isinstance(constraint.capacity, int):
                pulses = [one for one in constraint.pulses if one.interval in number]
                demands += [(number[one.interval], len(capacities), one.least_height) for one in pulses]
                capacities.append(constraint.capacity)
        for one in self.sequencings:
            arcs += [(a, b, lengths[a]) for a, b in related_pairs(one, number)]
        for one in self.sequencings:
            arcs += [(a, b, lengths[a]) for a, b in chain_pairs(one, number, arcs)]
        arc_table = np.array(arcs, int).reshape(-1, 3)
        demand_table = np.pad(np.array(demands, int).reshape(-1, 3), ((0, 0), (0, 2)), constant_values=-1)
        demand_table = np.concatenate([demand_table, self._sequence_demands(len(capacities))])
        capacities += [1] * len(self.sequencings)
        order, self.first_successor = grouped(arc_table[:, 0], count)
        self.successor, self.lag = arc_table[order, 1], arc_table[order, 2]
        order, self.first_demand = grouped(demand_table[:, 0], count)
        self.resource, self.amount, self.slot, self.follower = demand_table[order, 1:].T.copy()
        self.store, self.start, self.length = store, np.array([task.start for task in tasks]), np.array(lengths)
        self.free, self.unplaced_predecessors = np.array(capacities), np.bincount(arc_table[:, 1], minlength=count)
        self.release, self.placed_at, self.next_blocked = ints(count), ints(count, UNPLACED), ints(count)
        self.coming, self.ready, self.first_blocked = Heap(count), Heap(count), ints(len(capacities), -1)
        self.promised, self.turn = ints(len(capacities), -1), ints(count)
        self.first_sleeper, self.next_sleeper = ints(len(capacities), -1), ints(count, AWAKE)

    def _sequence_demands(self, first_resource: int) -> Ints:
        """Rows of task, resource, amount, slot and follower."""
        machines, rows, first_slot = list(map(Transitions.of, self.sequencings)), [], 0
        for resource, (sequencing, setups) in enumerate(zip(self.sequencings, machines, strict=True), first_resource):
            follower = followers(sequencing, self.number)
            for interval, kind in zip(sequencing.sequence.intervals, setups.types.tolist(), strict=True):
                if (task := self.number.get(interval)) is not None:
                    rows.append((task, resource, 1, first_slot + kind, follower.get(task, -1)))
            first_slot += len(setups.startup)
        self.changeovers = Changeovers(machines)
        return np.array(rows, np.int64).reshape(-1, 5)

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
        set_up_at, slowest = now, -1
        for demand in demands:
            resource = self.resource[demand]
            if self.amount[demand] > self.free[resource] or 0 <= self.promised[resource] != task:
                self.next_blocked[task], self.first_blocked[resource] = self.first_blocked[resource], task
                return
            if self.slot[demand] >= 0 and self.changeovers.earliest[self.slot[demand]] > set_up_at:
                set_up_at, slowest = self.changeovers.earliest[self.slot[demand]], resource
        if slowest < 0:
            self.place(task, now)
            return
        self.expect(task, set_up_at)
        if self.next_sleeper[task] == AWAKE:
            self.next_sleeper[task], self.first_sleeper[slowest] = self.first_sleeper[slowest], task

    def rouse(self, resource: int, time: int) -> None:
        """The setups that tasks wait for no longer apply, so they look again at `time` at the latest."""
        while self.first_sleeper[resource] >= 0 and self.wakings < FAIR_WAKINGS:
            task = self.first_sleeper[resource]
            self.first_sleeper[resource], self.next_sleeper[task] = self.next_sleeper[task], AWAKE
            if self.placed_at[task] == UNPLACED and self.coming.place[task] >= 0 and -self.coming.key[task] > time:
                self.expect(task, time)
            self.wakings += 3

    def place(self, task: int, now: int) -> None:
        for demand in range(self.first_demand[task], self.first_demand[task + 1]):
            self.free[self.resource[demand]] -= self.amount[demand]
            if self.slot[demand] >= 0:
                self.changeovers.run_until(self.slot[demand], now + self.length[task])
                self.promised[self.resource[demand]] = self.follower[demand]
                self.rouse(self.resource[demand], now + self.length[task])
        self.placed_at[task], self.turn[task] = now, self.turns
        self.turns += 1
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


def _sequencings(problem: Problem) -> list[Sequencing]:
    return [one for one in problem.sequencings() if one.machines]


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
            problem, dispatcher = self._worker.problem, self._dispatcher
            if dispatcher.turns == len(dispatcher.turn):
                bounds += rank_literals(problem, dispatcher.sequencings, dispatcher.number, dispatcher.turn)
            self._worker.propose([problem.task(one).presence for one in self._chosen.values()] + bounds)
