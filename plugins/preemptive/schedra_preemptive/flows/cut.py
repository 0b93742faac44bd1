"""A minimum cut as a reason: some demands, and a region of time that holds their windows but not their work."""

from schedra.plugin import INFINITY, Ints, Native, at_least, ints, native
from schedra.toolkit import NOBODY
from schedra_preemptive.clocks import BACKWARD, FORWARD
from schedra_preemptive.flows.demands import (
    ACROSS,
    BULK,
    CORE,
    ECT,
    EST,
    FIRST,
    LAST,
    LCT,
    LST,
    PINNED,
    SIDES,
    SIZE,
    SLOTS,
    WHOLE,
    Demands,
)
from schedra_preemptive.flows.flow import SOURCE, UNREACHED, Flow
from schedra_preemptive.flows.network import Network

UNNEEDED = -INFINITY


@native
class Cut(Native):
    """The weakest bounds under which the cut of a failed flow still holds.

    Each window grows to the edges of the region. All but one unit of the excess then goes to loosen the newest bound,
    so that what is learned moves that bound by a whole stretch.
    """

    flow: Flow
    demands: Demands
    network: Network
    need: Ints  # per job and side
    needed_by: Ints  # the demand, or NOBODY for a compulsory part
    slack: int
    only: int  # the one job whose needs are of interest, if any

    grown: int  # the demand whose window has used the slack, in this way and up to this time
    grown_way: int
    grown_to: int

    def __init__(self, flow: Flow) -> None:
        self.flow, self.demands, self.network = flow, flow.demands, flow.network
        self.need, self.needed_by = ints(len(flow.demands.term)), ints(len(flow.demands.term))

    def widen(self, favour_assumption: bool) -> None:
        """Work out `need` after `flow.solve` has failed. To `favour_assumption` is to ask only about the probed job."""
        self.only = self.demands.probed if favour_assumption else NOBODY
        self.grown, self.slack = NOBODY, self.flow.excess - 1
        if self.network.rival == NOBODY:
            self.take_in_fixed_jobs()
        self.gather()
        place = self.newest(favour_assumption)
        if place == NOBODY:
            return
        side, demand = place % SIDES, self.needed_by[place]
        if demand == NOBODY:
            self.need[place] -= self.slack
        elif side != SIZE:
            self.grown_way = BACKWARD if side % ACROSS == EST else FORWARD
            self.grown_to = self.extend(demand, self.grown_way, True)
            self.grown = demand
            self.gather()
        elif demand % SLOTS == BULK:
            self.need[place] -= min(self.slack, self.demands.amount[demand])

    def take_in_fixed_jobs(self) -> None:
        """An ordinary job that lies wholly in the region may lie anywhere in it."""
        demands, flow = self.demands, self.flow
        for job in range(demands.jobs):
            bulk, core, size = SLOTS * job + BULK, SLOTS * job + CORE, demands.bound[SIDES * job + SIZE]
            is_fixed = demands.kind[job] == WHOLE and 0 < size == demands.deadline[core] - demands.release[core]
            if is_fixed and flow.reached.unmarked_from(self.network.cells_from(bulk)) >= self.network.cells_to(bulk):
                flow.reach(bulk, SOURCE)

    def gather(self) -> None:
        demands, network, flow = self.demands, self.network, self.flow
        for place in range(len(self.need)):
            self.need[place] = UNNEEDED
        if network.rival != NOBODY:
            one, other = SLOTS * network.rival + CORE, SLOTS * network.other_rival + CORE
            begin = max(demands.release[one], demands.release[other])
            end = min(demands.deadline[one], demands.deadline[other])
            self.need_cover(network.rival, begin, end)
            self.need_cover(network.other_rival, begin, end)
            self.slack = end - begin - 1
            return
        for demand in flow.queue[: flow.queued]:
            if self.only == NOBODY or self.only == demand // SLOTS:
                self.need_window(demand, -self.edge(demand, BACKWARD), self.edge(demand, FORWARD))
        for interval in range(network.intervals):
            job = network.holder[interval]
            if job != NOBODY and flow.yielding[SLOTS * job + BULK] == UNREACHED:
                for cell in range(network.first_cell[interval], network.first_cell[interval + 1]):
                    if flow.reached.has(cell):
                        self.need_cover(job, network.point[interval], network.point[interval + 1])

    def need_window(self, demand: int, begin: int, end: int) -> None:
        job, slot = demand // SLOTS, demand % SLOTS
        if slot == FIRST:
            self.require(job, EST, begin, demand)
            self.require(job, LST, 1 - end, demand)
            self.require(job, SIZE, 1, demand)
        elif slot == LAST:
            self.require(job, ECT, begin + 1, demand)
            self.require(job, LCT, -end, demand)
            self.require(job, SIZE, 1 if self.flow.yielding[SLOTS * job + FIRST] == UNREACHED else 2, demand)
        else:
            margin = 1 if self.demands.kind[job] == PINNED else 0
            self.require(job, EST, begin - margin, demand)
            self.require(job, LCT, -end - margin, demand)
            self.require(job, SIZE, self.demands.bound[SIDES * job + SIZE], demand)

    def need_cover(self, job: int, begin: int, end: int) -> None:
        self.require(job, LST, -begin, NOBODY)
        self.require(job, ECT, end, NOBODY)

    def require(self, job: int, side: int, bound: int, demand: int) -> None:
        if bound > self.need[SIDES * job + side]:
            self.need[SIDES * job + side], self.needed_by[SIDES * job + side] = bound, demand

    def edge(self, demand: int, way: int) -> int:
        """How far its window can reach without leaving the region."""
        demands, grown, edge = self.demands, self.grown, self.extend(demand, way, False)
        if (
            grown == NOBODY
            or way != self.grown_way
            or demands.calendar[grown // SLOTS] != demands.calendar[demand // SLOTS]
        ):
            return edge
        grown_from = demands.deadline[grown] if way == FORWARD else -demands.release[grown]
        return max(edge, self.grown_to) if edge >= grown_from else edge

    def extend(self, demand: int, way: int, grows: bool) -> int:
        """If it `grows`, the region takes in compulsory parts, and as much other time as the slack pays for."""
        network, reached, slack = self.network, self.flow.reached, self.slack if grows else 0
        interval = network.edge_point[2 * demand + 1] if way == FORWARD else network.edge_point[2 * demand] - 1
        while 0 <= interval < network.intervals:
            first, stop, cost = network.first_cell[interval], network.first_cell[interval + 1], 0
            if not grows or network.holder[interval] == NOBODY:
                for cell in range(first, stop):
                    cost += network.length[cell] if self.is_new(cell, demand) else 0
            if cost > slack:
                return self.stop_within(interval, demand, way, slack)
            if grows:
                slack -= cost
                for cell in range(first, stop):
                    if network.suits(cell, demand):
                        reached.mark(cell)
            interval += way
        return network.point[network.intervals]

    def is_new(self, cell: int, demand: int) -> bool:
        return not self.flow.reached.has(cell) and self.network.suits(cell, demand)

    def stop_within(self, interval: int, demand: int, way: int, slack: int) -> int:
        """The last time up to which `interval` adds at most `slack` to the region."""
        network, clocks = self.network, self.demands.shifts.clocks
        first, stop = network.first_cell[interval], network.first_cell[interval + 1]
        near = network.point[interval] if way == FORWARD else -network.point[interval + 1]
        low = high = near + network.point[interval + 1] - network.point[interval]
        for cell in range(first, stop):
            if self.is_new(cell, demand):
                shown = clocks.reading(network.shift[cell], near, way)
                low = min(low, clocks.time_of(network.shift[cell], shown + slack // (stop - first), way))
                high = min(high, clocks.time_of(network.shift[cell], shown + slack, way))
        while low < high:
            middle, cost = (low + high + 1) >> 1, 0
            for cell in range(first, stop):
                if self.is_new(cell, demand):
                    shift = network.shift[cell]
                    cost += clocks.reading(shift, middle, way) - clocks.reading(shift, near, way)
            low, high = (middle, high) if cost <= slack else (low, middle - 1)
        return low

    def is_needed(self, place: int) -> bool:
        """A bound on one end need not be cited if that on the other end and the size imply it."""
        need, side = self.need, place % SIDES
        if ECT <= side <= LST and need[place - side + SIZE] != UNNEEDED:
            return need[place] > need[place - ACROSS] + need[place - side + SIZE]
        return need[place] != UNNEEDED

    def is_assumed(self, place: int) -> bool:
        return place // SIDES == self.demands.probed and self.need[place] <= self.demands.assumed[place % SIDES]

    def newest(self, favour_assumption: bool) -> int:
        demands, store = self.demands, self.demands.store
        newest, newest_event = NOBODY, -2
        for place in range(len(self.need)):
            if self.is_needed(place):
                literal = at_least(demands.term[place], self.need[place])
                if favour_assumption:
                    if not store.held_at(literal, demands.event):
                        return place
                elif not self.is_assumed(place) and store.first_event(literal) > newest_event:
                    newest, newest_event = place, store.first_event(literal)
        return newest

    def weakest_assumption(self, side: int) -> int:
        """The least bound on this side of the probed job under which the cut holds."""
        demands, weakest = self.demands, UNNEEDED
        first = SIDES * demands.probed
        for place in range(first + side, first + SIZE, ACROSS):
            if self.is_needed(place) and self.need[place] > demands.store.lower_at(demands.term[place], demands.event):
                weakest = max(weakest, self.need[place] - (demands.bound[first + SIZE] if place > first + side else 0))
        return weakest

    def cite(self) -> None:
        """All that the cut needs, apart from the assumption."""
        demands, store = self.demands, self.demands.store
        for job in range(demands.jobs):
            is_used = False
            for place in range(SIDES * job, SIDES * (job + 1)):
                if self.is_needed(place):
                    is_used = True
                    if not self.is_assumed(place):
                        store.because(at_least(demands.term[place], self.need[place]))
            if job == demands.probed:
                store.because(at_least(demands.term[SIDES * job + SIZE], demands.bound[SIDES * job + SIZE]))
            elif is_used:
                store.because(demands.presence[job])
