"""A flow of work from the demands of a machine to its elementary intervals (Baptiste, B.2.3)."""

from schedra.plugin import INFINITY, Ints, Native, Stack, ints, native
from schedra.toolkit import NOBODY, Order
from schedra_preemptive.demands import SLOTS, Demands
from schedra_preemptive.network import Network

DEMAND, WORK, NEXT, CELL, ARC = 0, 1, 2, 3, 4  # the fields of an arc that has carried work, and their number
NO_ARC, SOURCE, UNREACHED = -1, -2, -3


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
class Flow(Native):
    """Starts from Jackson's schedule, which only calendars can spoil, and repairs it along shortest paths.

    The number of paths does not depend on the durations. After a failure, what the last search reached is a cut.
    """

    demands: Demands
    network: Network
    by_deadline: Order
    unserved: Ints  # per demand

    spare: Ints  # per cell
    first_arc: Ints
    arcs: Stack
    full: Marks

    reached: Marks  # the cells that the last search reached,
    taker: Ints  # and for each, the demand that would take its time
    queue: Ints  # the demands that it reached,
    queued: int
    yielding: Ints  # and per demand, the arc on which it would give way
    excess: int  # how much work found no room

    barred: int  # a job that may not use these cells
    barred_from: int
    barred_to: int

    def __init__(self, demands: Demands) -> None:
        self.demands, self.network, self.arcs, self.barred = demands, Network(demands), Stack(), NOBODY
        count, cells = SLOTS * demands.jobs, len(self.network.shift)
        self.by_deadline, self.full, self.reached = Order(count), Marks(cells), Marks(cells)
        self.unserved, self.queue, self.yielding = (ints(count) for _ in range(3))
        self.spare, self.first_arc, self.taker = (ints(cells) for _ in range(3))

    def solve(self) -> bool:
        """Whether all demands can be met."""
        network = self.network
        if not network.build():
            return False
        self.arcs.size = 0
        self.full.clear(network.cells)
        for interval in range(network.intervals):
            for cell in range(network.first_cell[interval], network.first_cell[interval + 1]):
                self.spare[cell] = network.length[cell] if network.holder[interval] == NOBODY else 0
                self.first_arc[cell] = NO_ARC
        for demand in self.by_deadline.by(self.demands.deadline):
            self.unserved[demand] = self.demands.amount[demand]
            self.serve_early(demand)
            self.excess = self.repair(demand)
            if self.excess > 0:
                return False
        return True

    def serve_early(self, demand: int) -> None:
        network = self.network
        cell, stop = self.full.unmarked_from(network.cells_from(demand)), network.cells_to(demand)
        while cell < stop and self.unserved[demand] > 0:
            if self.spare[cell] > 0 and network.suits(cell, demand):
                work = min(self.spare[cell], self.unserved[demand])
                self.add_arc(demand, cell, work)
                self.spare[cell] -= work
                self.unserved[demand] -= work
            if self.spare[cell] == 0:
                self.full.mark(cell)
            cell = self.full.unmarked_from(cell + 1)

    def repair(self, demand: int) -> int:
        """Move others aside to serve as much of `demand` as can be. Returns what is left."""
        while self.unserved[demand] > 0:
            cell = self.search(demand)
            if cell == NOBODY:
                break
            self.augment(demand, cell)
        return self.unserved[demand]

    def search(self, source: int) -> int:
        """The nearest cell with time to spare, breadth first."""
        network, arcs = self.network, self.arcs.items
        self.reached.clear(network.cells)
        for demand in range(len(self.yielding)):
            self.yielding[demand] = UNREACHED
        self.queued, done = 0, 0
        self.reach(source, SOURCE)
        while done < self.queued:
            demand, done = self.queue[done], done + 1
            cell, stop = self.reached.unmarked_from(network.cells_from(demand)), network.cells_to(demand)
            while cell < stop:
                is_barred = demand // SLOTS == self.barred and self.barred_from <= cell < self.barred_to
                if network.suits(cell, demand) and not is_barred:
                    self.reached.mark(cell)
                    self.taker[cell], arc = demand, self.first_arc[cell]
                    if self.spare[cell] > 0:
                        return cell
                    while arc != NO_ARC:
                        if arcs[arc + WORK] > 0 and self.yielding[arcs[arc + DEMAND]] == UNREACHED:
                            self.reach(arcs[arc + DEMAND], arc)
                        arc = arcs[arc + NEXT]
                cell = self.reached.unmarked_from(cell + 1)
        return NOBODY

    def reach(self, demand: int, arc: int) -> None:
        self.queue[self.queued], self.yielding[demand] = demand, arc
        self.queued += 1

    def augment(self, source: int, cell: int) -> None:
        work, arc = min(self.spare[cell], self.unserved[source]), self.yielding[self.taker[cell]]
        while arc != SOURCE:
            work = min(work, self.arcs.items[arc + WORK])
            arc = self.yielding[self.taker[self.arcs.items[arc + CELL]]]
        self.spare[cell] -= work
        self.unserved[source] -= work
        while True:
            self.send(self.taker[cell], cell, work)
            arc = self.yielding[self.taker[cell]]
            if arc == SOURCE:
                return
            self.arcs.items[arc + WORK] -= work
            cell = self.arcs.items[arc + CELL]

    def send(self, demand: int, cell: int, work: int) -> None:
        arcs, arc = self.arcs.items, self.first_arc[cell]
        while arc != NO_ARC and arcs[arc + DEMAND] != demand:
            arc = arcs[arc + NEXT]
        if arc == NO_ARC:
            self.add_arc(demand, cell, work)
        else:
            arcs[arc + WORK] += work

    def add_arc(self, demand: int, cell: int, work: int) -> None:
        arc = self.arcs.extend_by(ARC)
        arcs = self.arcs.items
        arcs[arc + DEMAND], arcs[arc + WORK], arcs[arc + CELL] = demand, work, cell
        arcs[arc + NEXT], self.first_arc[cell] = self.first_arc[cell], arc

    def least_work(self, job: int, first: int, stop: int) -> int:
        """The least that `job` asks of the intervals from `first` to before `stop`. Leaves another full flow."""
        arcs, least = self.arcs.items, 0
        self.barred, self.barred_from, self.barred_to = (
            job,
            self.network.first_cell[first],
            self.network.first_cell[stop],
        )
        for cell in range(self.barred_from, self.barred_to):
            arc = self.first_arc[cell]
            while arc != NO_ARC:
                if arcs[arc + DEMAND] // SLOTS == job:
                    self.unserved[arcs[arc + DEMAND]] += arcs[arc + WORK]
                    self.spare[cell] += arcs[arc + WORK]
                    arcs[arc + WORK] = 0
                arc = arcs[arc + NEXT]
        for demand in range(SLOTS * job, SLOTS * (job + 1)):
            least += self.repair(demand)
        self.barred = NOBODY
        for demand in range(SLOTS * job, SLOTS * (job + 1)):
            self.repair(demand)
        return least


@native
class LastFlow(Native):
    """Where the last full flow served each demand. It stays good, across backtracking, until a bound cuts into it."""

    flow: Flow
    begin: Ints
    end: Ints
    amount: Ints

    def __init__(self, flow: Flow) -> None:
        self.flow, count = flow, len(flow.unserved)
        self.begin, self.end, self.amount = ints(count), ints(count), ints(count)

    def record(self) -> None:
        demands, network, arcs = self.flow.demands, self.flow.network, self.flow.arcs.items
        for demand in range(len(self.amount)):
            self.begin[demand], self.end[demand], self.amount[demand] = INFINITY, -INFINITY, demands.amount[demand]
            if demands.is_core(demand):
                self.begin[demand], self.end[demand] = demands.release[demand], demands.deadline[demand]
        for interval in range(network.intervals):
            for cell in range(network.first_cell[interval], network.first_cell[interval + 1]):
                arc = self.flow.first_arc[cell]
                while arc != NO_ARC:
                    if arcs[arc + WORK] > 0:
                        demand = arcs[arc + DEMAND]
                        self.begin[demand] = min(self.begin[demand], network.point[interval])
                        self.end[demand] = network.point[interval + 1]
                    arc = arcs[arc + NEXT]

    def is_good(self) -> bool:
        demands = self.flow.demands
        for demand in range(len(self.amount)):
            release, deadline, amount = demands.release[demand], demands.deadline[demand], demands.amount[demand]
            if demands.is_core(demand):
                if release < deadline and (release < self.begin[demand] or deadline > self.end[demand]):
                    return False
            elif amount > self.amount[demand] or (
                amount > 0 and (release > self.begin[demand] or deadline < self.end[demand])
            ):
                return False
        return True
