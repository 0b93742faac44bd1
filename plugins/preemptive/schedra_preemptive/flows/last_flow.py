"""Spares the check its work while a known flow still meets the demands."""

from schedra.plugin import INFINITY, Ints, Native, ints, native
from schedra_preemptive.flows.flow import DEMAND, NEXT, NO_ARC, WORK, Flow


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
