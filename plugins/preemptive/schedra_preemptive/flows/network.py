"""The time of a machine, cut at the bounds of its jobs."""

from schedra.plugin import Ints, Native, ints, native
from schedra.toolkit import NOBODY, Order
from schedra_preemptive.clocks import FAR, FORWARD, last_at_most
from schedra_preemptive.flows.demands import CORE, SLOTS, WHOLE, Demands


@native
class Marks(Native):
    """Marked cells, which a scan skips in nearly constant time."""

    after: Ints

    def __init__(self, room: int) -> None:
        self.after = ints(room + 1)

    def clear(self, count: int) -> None:
        for cell in range(count + 1):
            self.after[cell] = cell

    def mark(self, cell: int) -> None:
        self.after[cell] = max(self.after[cell], cell + 1)

    def has(self, cell: int) -> bool:
        return self.after[cell] != cell

    def unmarked_from(self, cell: int) -> int:
        after = self.after
        while after[cell] != cell:
            after[cell] = after[after[cell]]
            cell = after[cell]
        return cell


@native
class Network(Native):
    """Elementary intervals, each with a *cell* for every shift that has time in it.

    The steps of calendars make no intervals, so a thousand weeks cost no more than one.
    """

    demands: Demands
    edge: Ints  # per demand: its release, then its deadline,
    edge_point: Ints  # and their places among the points
    edge_order: Order

    intervals: int
    point: Ints  # where each interval begins
    first_cell: Ints
    holder: Ints  # the job in whose compulsory part it lies
    rival: int  # two jobs whose compulsory parts overlap
    other_rival: int

    cells: int
    interval: Ints
    shift: Ints
    length: Ints
    cell_of: Ints  # per shift: its newest cell

    def __init__(self, demands: Demands) -> None:
        edges, shifts = 2 * SLOTS * demands.jobs, demands.shifts
        self.demands, self.edge, self.edge_point, self.edge_order = demands, ints(edges), ints(edges), Order(edges)
        self.point, self.first_cell, self.holder = (ints(edges + 2) for _ in range(3))
        room = min((edges + 1) * shifts.count, edges + len(shifts.change))
        self.interval, self.shift, self.length, self.cell_of = ints(room), ints(room), ints(room), ints(shifts.count)

    def build(self) -> bool:
        """False if two compulsory parts overlap."""
        demands = self.demands
        for demand in range(SLOTS * demands.jobs):
            self.edge[2 * demand], self.edge[2 * demand + 1] = demands.release[demand], demands.deadline[demand]
        self.point[0], count = -FAR, 0
        for edge in self.edge_order.by(self.edge):
            count += self.edge[edge] > self.point[count]
            self.point[count], self.edge_point[edge] = self.edge[edge], count
        self.intervals, self.point[count + 1], self.cells = count + 1, FAR, 0
        for shift in range(demands.shifts.count):
            self.cell_of[shift] = -1
        for interval in range(self.intervals):
            self.holder[interval] = NOBODY
            self.add_cells(interval)
        self.first_cell[self.intervals] = self.cells
        return self.hold_cores()

    def add_cells(self, interval: int) -> None:
        """Go by the shifts or by their changes, whichever are fewer."""
        shifts, begin, end = self.demands.shifts, self.point[interval], self.point[interval + 1]
        self.first_cell[interval] = self.cells
        first = last_at_most(shifts.change, 0, len(shifts.change), begin)
        if first + shifts.count < len(shifts.change) and shifts.change[first + shifts.count] < end:
            for shift in range(shifts.count):
                time = shifts.clocks.reading(shift, end, FORWARD) - shifts.clocks.reading(shift, begin, FORWARD)
                self.add_time(interval, shift, time)
        else:
            while shifts.change[first] < end:
                time = min(shifts.change[first + 1], end) - max(shifts.change[first], begin)
                self.add_time(interval, shifts.shift_from[first], time)
                first += 1

    def add_time(self, interval: int, shift: int, time: int) -> None:
        if self.cell_of[shift] >= self.first_cell[interval]:
            self.length[self.cell_of[shift]] += time
        elif time > 0:
            self.cell_of[shift], self.shift[self.cells], self.length[self.cells] = self.cells, shift, time
            self.interval[self.cells] = interval
            self.cells += 1

    def hold_cores(self) -> bool:
        self.rival = NOBODY
        for job in range(self.demands.jobs):
            if self.demands.kind[job] == WHOLE:
                core = SLOTS * job + CORE
                for interval in range(self.edge_point[2 * core], self.edge_point[2 * core + 1]):
                    if self.holder[interval] != NOBODY:
                        self.rival, self.other_rival = job, self.holder[interval]
                        return False
                    self.holder[interval] = job
        return True

    def cells_from(self, demand: int) -> int:
        return self.first_cell[self.edge_point[2 * demand]]

    def cells_to(self, demand: int) -> int:
        return self.first_cell[self.edge_point[2 * demand + 1]]

    def suits(self, cell: int, demand: int) -> bool:
        return self.demands.shifts.is_open(self.demands.calendar[demand // SLOTS], self.shift[cell])
