"""A flow of work from the demands of a machine to its elementary intervals (Baptiste, B.2.3)."""

from schedra.plugin import INFINITY, Ints, Native, Stack, ints, native
from schedra.toolkit import NOBODY, Order
from schedra_preemptive.clocks import last_at_most
from schedra_preemptive.flows.demands import SLOTS, Demands
from schedra_preemptive.flows.network import Marks, Network

DEMAND, WORK, NEXT, CELL, ARC = 0, 1, 2, 3, 4  # the fields of an arc that has carried work, and their number
NO_ARC, SOURCE, UNREACHED = -1, -2, -3


@native
class Flow(Native):
    """Keeps what still fits of the last flow, adds the rest as in Jackson's schedule, and repairs by shortest paths.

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
    kept: Stack  # per arc of the last flow: demand, work, shift, and the ends of its interval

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
        self.kept = Stack()
        self.by_deadline, self.full, self.reached = Order(count), Marks(cells), Marks(cells)
        self.unserved, self.queue, self.yielding = (ints(count) for _ in range(3))
        self.spare, self.first_arc, self.taker = (ints(cells) for _ in range(3))

    def solve(self) -> bool:
        """Whether all demands can be met."""
        network = self.network
        self.keep_arcs()
        if not network.build():
            return False
        self.full.clear(network.cells)
        for interval in range(network.intervals):
            for cell in range(network.first_cell[interval], network.first_cell[interval + 1]):
                self.spare[cell] = network.length[cell] if network.holder[interval] == NOBODY else 0
                self.first_arc[cell] = NO_ARC
        for demand in range(len(self.unserved)):
            self.unserved[demand] = self.demands.amount[demand]
        self.restore_arcs()
        for demand in self.by_deadline.by(self.demands.deadline):
            self.serve_early(demand)
            if self.repair(demand) > 0:
                self.excess = 0
                for member in self.queue[: self.queued]:
                    self.excess += self.unserved[member]
                return False
        return True

    def keep_arcs(self) -> None:
        """Note the flow in terms of time, since the cells are about to change. With one shift Jackson needs no help."""
        network, arcs = self.network, self.arcs.items
        is_splintered = self.arcs.size > ARC * (len(self.unserved) + network.cells)
        for arc in range(0, 0 if is_splintered or self.demands.shifts.count == 1 else self.arcs.size, ARC):
            if arcs[arc + WORK] > 0:
                interval = network.interval[arcs[arc + CELL]]
                self.kept.push(network.point[interval + 1])
                self.kept.push(network.point[interval])
                self.kept.push(network.shift[arcs[arc + CELL]])
                self.kept.push(arcs[arc + WORK])
                self.kept.push(arcs[arc + DEMAND])
        self.arcs.size = 0

    def restore_arcs(self) -> None:
        network, kept = self.network, self.kept
        while kept.size > 0:
            demand, work, shift, begin, end = kept.pop(), kept.pop(), kept.pop(), kept.pop(), kept.pop()
            first = network.first_cell[last_at_most(network.point, 0, network.intervals, begin)]
            for cell in range(max(first, network.cells_from(demand)), network.cells_to(demand)):
                if network.point[network.interval[cell]] >= end:
                    break
                if network.shift[cell] == shift:
                    work -= self.serve(demand, cell, work)

    def serve(self, demand: int, cell: int, most: int) -> int:
        work = min(most, self.spare[cell], self.unserved[demand])
        if work > 0:
            self.add_arc(demand, cell, work)
            self.spare[cell] -= work
            self.unserved[demand] -= work
        return work

    def serve_early(self, demand: int) -> None:
        network = self.network
        cell, stop = self.full.unmarked_from(network.cells_from(demand)), network.cells_to(demand)
        while cell < stop and self.unserved[demand] > 0:
            if network.suits(cell, demand):
                self.serve(demand, cell, INFINITY)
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
