"""The time of a pool, cut wherever a window, a supply or a calendar changes."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import Ints, Native, Stack, ints, native
from schedra.toolkit import Order
from schedra_preemptive.clocks import FAR
from schedra_preemptive.sharing.pool import Demand, Pool

CELL, TIME, COUNT, MEMBERS = 0, 1, 2, 3
"""The fields of a run, in which some demands work side by side in a cell."""


@native
class Cells(Native):
    """Fill in the demands and the capacities, then `cut`. `need` and `span` are what is left to get and to give."""

    demands: int
    supplies: int
    release: Ints  # per demand
    deadline: Ints
    amount: Ints
    calendar: Ints
    first_use: Ints  # into:
    used: Ints
    height: Ints  # per demand and supply
    capacity: Ints  # per supply

    step_time: Ints
    taken: Ints  # per step and supply
    calendars: int
    is_closed: Ints  # per step and calendar

    count: int
    point: Ints  # per cell: where it begins,
    step: Ints
    span: Ints
    first: Ints  # per demand: its first cell, and the one after its last
    stop: Ints
    need: Ints
    edges: Ints
    edge_order: Order
    by_deadline: Order
    free: Ints  # per supply, while a run is put together
    runs: Stack

    _entries = ("cut", "dispatch", "is_open")

    def __init__(self, pool: Pool, demands: Sequence[Demand]) -> None:
        self.demands, self.supplies = len(demands), len(pool.supplies)
        calendars = {calendar: k for k, calendar in enumerate(dict.fromkeys(job.calendar for job in pool.jobs))}
        functions = [*(supply.taken for supply in pool.supplies), *calendars]
        self.step_time = np.unique([-FAR, *(time for function in functions if function for time in function.times)])
        table = [
            np.array([0, *function.values])[np.searchsorted(function.times, self.step_time, "right")]
            if function is not None
            else ints(len(self.step_time), 1)
            for function in functions
        ]
        self.taken, self.is_closed = np.ravel(table[: self.supplies], "F"), np.ravel(table[self.supplies :], "F") == 0
        self.calendars, self.calendar = (
            len(calendars),
            np.array([calendars[pool.jobs[job].calendar] for job, *_ in demands]),
        )
        self.first_use = np.cumsum([0, *(len(pool.shares[demand.job]) for demand in demands)])
        self.used = np.array([supply for demand in demands for supply in pool.shares[demand.job]])
        self.height, self.capacity, self.free = (
            ints(self.demands * self.supplies),
            ints(self.supplies),
            ints(self.supplies),
        )
        self.release, self.deadline, self.amount, self.first, self.stop, self.need = (
            ints(self.demands) for _ in range(6)
        )
        self.point, self.step, self.span = (ints(2 * self.demands + len(self.step_time) + 2) for _ in range(3))
        self.edges, self.edge_order, self.by_deadline = (
            ints(2 * self.demands),
            Order(2 * self.demands),
            Order(self.demands),
        )
        self.runs = Stack()

    def cut(self) -> None:
        """Past the first and the last bound of a window there is one cell each, if nothing else changes there."""
        for demand in range(self.demands):
            self.edges[2 * demand], self.edges[2 * demand + 1] = self.release[demand], self.deadline[demand]
        self.point[0], self.step[0], count, step = -FAR, 0, 0, 0
        for edge in self.edge_order.by(self.edges):
            while step + 1 < len(self.step_time) and self.step_time[step + 1] <= self.edges[edge]:
                step, count = step + 1, count + 1
                self.point[count], self.step[count] = self.step_time[step], step
            count += self.edges[edge] > self.point[count]
            self.point[count], self.step[count] = self.edges[edge], step
            (self.stop if edge & 1 else self.first)[edge >> 1] = count
        self.count, self.point[count + 1] = (
            count + 1,
            self.step_time[step + 1] if step + 1 < len(self.step_time) else FAR,
        )
        self.restore()

    def restore(self) -> None:
        for cell in range(self.count):
            self.span[cell] = self.point[cell + 1] - self.point[cell]
        for demand in range(self.demands):
            self.need[demand] = self.amount[demand]

    def room(self, cell: int, supply: int) -> int:
        return self.capacity[supply] - self.taken[self.step[cell] * self.supplies + supply]

    def is_open(self, demand: int, cell: int) -> bool:
        """Whether it asks for work, and could do some there alone."""
        if not self.first[demand] <= cell < self.stop[demand] or self.amount[demand] == 0:
            return False
        for supply in self.uses(demand):
            if self.height[demand * self.supplies + supply] > max(self.room(cell, supply), 0):
                return False
        return not self.is_closed[self.step[cell] * self.calendars + self.calendar[demand]]

    def uses(self, demand: int) -> Ints:
        return self.used[self.first_use[demand] : self.first_use[demand + 1]]

    def open_run(self, cell: int) -> None:
        for supply in range(self.supplies):
            self.free[supply] = max(self.room(cell, supply), 0)

    def fits(self, demand: int) -> bool:
        for supply in self.uses(demand):
            if self.height[demand * self.supplies + supply] > self.free[supply]:
                return False
        return True

    def occupy(self, demand: int, sign: int) -> None:
        for supply in self.uses(demand):
            self.free[supply] -= sign * self.height[demand * self.supplies + supply]

    def dispatch(self) -> bool:
        """Serve those without slack, and then by deadline. Leaves its `runs`, and returns whether that was enough."""
        self.runs.size = 0
        self.by_deadline.by(self.deadline)
        for cell in range(self.count):
            while self.span[cell] > 0 and self.add_run(cell):
                pass
        for demand in range(self.demands):
            if self.need[demand] > 0:
                return False
        return True

    def add_run(self, cell: int) -> bool:
        runs, now, time = self.runs, self.point[cell + 1] - self.span[cell], self.span[cell]
        run = runs.extend_by(MEMBERS)
        self.open_run(cell)
        for is_urgent in (True, False):
            for demand in self.by_deadline.items:
                slack = self.deadline[demand] - now - self.need[demand]
                if self.need[demand] > 0 and (slack <= 0) == is_urgent and self.is_open(demand, cell):
                    if self.fits(demand):
                        self.occupy(demand, 1)
                        runs.push(demand)
                        time = min(time, self.need[demand])
                    elif slack > 0:
                        time = min(time, slack)
        count = runs.size - run - MEMBERS
        if count == 0:
            runs.size = run
            return False
        runs.items[run + CELL], runs.items[run + TIME], runs.items[run + COUNT] = cell, time, count
        self.span[cell] -= time
        for demand in runs.items[run + MEMBERS : runs.size]:
            self.need[demand] -= time
        return True
