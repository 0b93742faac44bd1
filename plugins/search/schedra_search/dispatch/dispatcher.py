"""Places the tasks of a workload, in time close to linear."""

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Ints, ints, native
from schedra.toolkit import Heap
from schedra_search.dispatch.changeovers import Changeovers
from schedra_search.dispatch.placer import UNPLACED, Placer
from schedra_search.dispatch.workload import NONE, Workload

AWAKE = -2
FAIR_WAKINGS, HURRIED_WAKINGS = 20_000_000, 8
"""Every task that waits for a resource competes whenever it has room, which is quadratic. After so many wakings, only
a few do each time."""


@native
class Dispatcher(Placer):
    """Moves forward in time, and starts every task whose predecessors are placed and whose resources have room.

    Among tasks that wait, the one with the earliest latest or due start goes first. A task that waits for a setup does
    not hold its machine, so the shortest setup wins. An optional task that misses its latest start is left out.
    """

    changeovers: Changeovers
    used: Ints  # per resource
    promised: Ints  # to a follower, or -1

    unplaced_predecessors: Ints
    coming: Heap  # tasks by release; then, once started, by end; after them, resources by their next change
    ready: Heap  # tasks by urgency
    first_blocked: Ints  # per resource: a list of the tasks that found it full
    next_blocked: Ints
    first_sleeper: Ints  # per resource: a list of the tasks that wait for a setup on it
    next_sleeper: Ints  # or AWAKE
    wakings: int

    def __init__(self, workload: Workload, due: Ints) -> None:
        super().__init__(workload, due, workload.arcs)
        count, resources = self.count, len(workload.capacity)
        self.changeovers, self.used = Changeovers(workload.setups), ints(resources)
        self.unplaced_predecessors = np.bincount(workload.arcs[:, 1], minlength=count)
        self.next_blocked, self.next_sleeper = ints(count), ints(count, AWAKE)
        self.coming, self.ready = Heap(count + resources), Heap(count)
        self.first_blocked, self.promised, self.first_sleeper = (ints(resources, -1) for _ in range(3))
        changing = [self.release, self.placed_at, self.ends_at, self.is_left_out, self.unplaced_predecessors, self.used]
        changing += self.first_blocked, self.promised, self.first_sleeper, self.next_sleeper
        changing += self.changeovers.earliest, self.changeovers.lasting, self.changeovers.shared_at
        self._at_first = [(array, array.copy()) for array in changing]

    def reset(self) -> None:
        """Make it ready to place the tasks again."""
        self.turns = self.wakings = 0
        for array, values in self._at_first:
            array[:] = values

    def place_all(self) -> None:
        for task in range(self.count):
            self.ready.set_key(task, -self.urgency[task])
            if self.unplaced_predecessors[task] == 0:
                self.expect(task, self.release[task])
        while self.coming.size > 0:
            now = -int(self.coming.key[self.coming.top()])
            while self.coming.size > 0 and -int(self.coming.key[self.coming.top()]) == now:
                task = self.coming.pop()
                if task >= self.count:
                    self.wake(task - self.count, HURRIED_WAKINGS)
                elif self.placed_at[task] == UNPLACED:
                    self.ready.insert(task)
                else:
                    self.finish(task)
            while self.ready.size > 0:
                self.try_to_start(self.ready.pop(), now)
            if self.coming.size == 0:
                self.start_stragglers(now, HURRIED_WAKINGS)
            if self.coming.size == 0:  # a stock may suffice for some that wait, and not for others
                self.start_stragglers(now, self.count)

    def start_stragglers(self, now: int, wakings: int) -> None:
        """Nothing runs, so whatever still waits was passed over in a hurry."""
        for resource in range(len(self.used)):
            self.wake(resource, wakings)
            while self.ready.size > 0:
                self.try_to_start(self.ready.pop(), now)

    def expect(self, task: int, time: int) -> None:
        self.coming.set_key(task, -time)
        self.coming.insert(task)

    def try_to_start(self, task: int, now: int) -> None:
        demands = range(self.first_demand[task], self.first_demand[task + 1])
        if self.leave_out(task, now, now):
            return
        set_up_at, slowest, end = now, -1, self.end_if(task, now)
        for demand in demands:
            resource = self.resource[demand]
            if not self.has_room(demand, now, end) or 0 <= self.promised[resource] != task:
                self.block(task, resource, now)
                return
            if self.slot[demand] >= 0 and self.changeovers.ready_at(self.slot[demand], now) > set_up_at:
                set_up_at, slowest = self.changeovers.ready_at(self.slot[demand], now), resource
        if slowest >= 0 and self.used[slowest] > 0 and self.capacity[slowest] > 1:  # others hold another state
            self.block(task, slowest, now)
            return
        allowed = self.allowed_from(task, set_up_at)
        if allowed == now:
            self.place(task, now, end)
        elif not self.leave_out(task, now, allowed) and allowed <= LIMIT:
            self.expect(task, allowed)
            if slowest >= 0 and self.next_sleeper[task] == AWAKE:
                self.next_sleeper[task], self.first_sleeper[slowest] = self.first_sleeper[slowest], task

    def leave_out(self, task: int, now: int, earliest: int) -> bool:
        """Only an optional task that cannot start in time."""
        if earliest <= self.latest[task] or self.is_needed[task]:
            return False
        self.is_left_out[task] = 1
        self.release_successors(task, now)
        return True

    def has_room(self, demand: int, now: int, end: int) -> bool:
        """As far as it depends on what runs now, which is taken to run on."""
        resource, amount = self.resource[demand], self.amount[demand]
        if self.supply[resource] == NONE or self.used[resource] == 0 or amount <= 0:
            return amount <= 0 or self.used[resource] + amount <= self.capacity[resource]
        return (
            self.calendars.clear_from(self.supply[resource], now, min(end, LIMIT), self.used[resource] + amount) == now
        )

    def block(self, task: int, resource: int, now: int) -> None:
        self.next_blocked[task], self.first_blocked[resource] = self.first_blocked[resource], task
        if self.supply[resource] != NONE and self.capacity[resource] > 1:
            change = self.calendars.next_change(self.supply[resource], now)
            if change <= LIMIT:
                self.expect(self.count + resource, change)

    def rouse(self, resource: int, time: int) -> None:
        """The setups that tasks wait for no longer apply, so they look again at `time` at the latest."""
        while self.first_sleeper[resource] >= 0 and self.wakings < FAIR_WAKINGS:
            task = self.first_sleeper[resource]
            self.first_sleeper[resource], self.next_sleeper[task] = self.next_sleeper[task], AWAKE
            if self.placed_at[task] == UNPLACED and self.coming.place[task] >= 0 and -self.coming.key[task] > time:
                self.expect(task, time)
            self.wakings += 3

    def place(self, task: int, now: int, end: int) -> None:
        for demand in range(self.first_demand[task], self.first_demand[task + 1]):
            self.used[self.resource[demand]] += self.amount[demand]
            if self.amount[demand] < 0:
                self.wake(self.resource[demand], HURRIED_WAKINGS)
            if self.slot[demand] >= 0:
                self.changeovers.run(self.slot[demand], now, end)
                self.promised[self.resource[demand]] = self.follower[demand]
                self.rouse(self.resource[demand], end)
        self.record(task, now, end)
        self.expect(task, end)
        self.release_successors(task, now)

    def release_successors(self, task: int, now: int) -> None:
        for arc in range(self.first_successor[task], self.first_successor[task + 1]):
            successor = self.successor[arc]
            point = self.ends_at[task] if self.from_end[arc] else now
            earliest = now if self.is_left_out[task] else max(point + self.lag[arc], now)
            self.release[successor] = max(self.release[successor], earliest)
            self.unplaced_predecessors[successor] -= 1
            if self.unplaced_predecessors[successor] == 0:
                self.expect(successor, self.release[successor])

    def finish(self, task: int) -> None:
        for demand in range(self.first_demand[task], self.first_demand[task + 1]):
            resource = self.resource[demand]
            self.used[resource] -= self.refund[demand]
            self.wake(resource, HURRIED_WAKINGS)

    def wake(self, resource: int, least: int) -> None:
        most = max(FAIR_WAKINGS, self.wakings + least)
        while self.first_blocked[resource] >= 0 and self.wakings < most:
            self.ready.insert(self.first_blocked[resource])
            self.first_blocked[resource] = self.next_blocked[self.first_blocked[resource]]
            self.wakings += 1
