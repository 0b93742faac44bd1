"""The best times for a given order, where it can pay to be later."""

from schedra.model import LIMIT
from schedra.plugin import END, Floats, Ints, Native, Stack, floats, ints, native
from schedra_search.plant.annealing.graph import Graph
from schedra_search.plant.reading.arcs import Arcs
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.resources import NEVER

ENDLESS, TINY = 1e200, 1e-9


@native
class Timing(Native):
    """The dual of a minimum-cost flow, by shortest augmenting paths.

    It is exact for convex costs under lags and machines.

    From the last operation to the first, each that wants to be later pushes on those that it touches. The push flows to
    operations that resist. If none is within reach, all that is reached moves, up to the next bend or contact.
    """

    graph: Graph
    delay: Ints
    net: Floats
    """By operation: the pushes on it, less its own on others."""
    first_arc: Ints
    """By operation, where its list of half arcs begins. Arc `k` leaves as half `2 k`, and arrives as `2 k + 1`."""
    next_arc: Ints
    far_end: Ints
    slack: Ints
    flow: Floats
    arcs: int
    reached: Stack
    through: Ints
    visit: Ints
    visits: int
    held: Stack

    def __init__(self, graph: Graph) -> None:
        plant = graph.plant
        count = 0 if plant.tariff.is_regular else plant.count
        room = count and len(plant.forward.lag) + len(plant.backward.lag) + graph.edge
        self.graph, self.reached, self.held, self.net, self.flow = graph, Stack(), Stack(), floats(count), floats(room)
        self.delay, self.first_arc, self.through, self.visit = (ints(count) for _ in range(4))
        self.next_arc, self.far_end, self.slack = ints(2 * room), ints(2 * room), ints(room)

    def hold_back(self) -> None:
        """Set the holds of the graph, and touch their operations."""
        graph, wanting = self.graph, self.held
        self.connect()
        for operation in range(len(self.delay) - 1, -1, -1):
            source = graph.order[operation]
            if graph.time[2 * source] != NEVER and self.resistance(source)[0] < 0:
                wanting.push(source)
        for source in wanting.contents():
            self.push(source)
        for operation in wanting.contents():
            graph.hold[operation] = graph.time[2 * operation] + self.delay[operation]
            graph.touched.push(operation)

    def let_go(self) -> None:
        while self.held.size:
            self.graph.hold[self.held.pop()] = NEVER

    def connect(self) -> None:
        graph, plant, self.arcs = self.graph, self.graph.plant, 0
        for operation in range(len(self.delay)):
            self.delay[operation], self.net[operation], self.first_arc[operation] = 0, 0.0, NONE
        self.connect_lags(plant.forward)
        self.connect_lags(plant.backward)
        for operation in range(len(self.delay)):
            for node in range(plant.first_node[operation], plant.first_node[operation] + graph.nodes(operation)):
                use, after = graph.use[node], graph.after[node]
                if after < graph.edge and plant.resource[use] < plant.machines:
                    setup = plant.setups[plant.row[use] + plant.column[graph.use[after]]]
                    self.add_arc(2 * operation + 1, 2 * graph.owner[after], setup)
        graph.work += len(self.delay)

    def connect_lags(self, arcs: Arcs) -> None:
        for arc in range(len(arcs.lag)):
            if arcs.holds(arc, self.graph.mode):
                self.add_arc(arcs.source[arc], arcs.target[arc], arcs.lag[arc])

    def add_arc(self, source: int, target: int, lag: int) -> None:
        time, half = self.graph.time, 2 * self.arcs
        if time[source] != NEVER and time[target] != NEVER and source >> 1 != target >> 1:
            self.slack[self.arcs], self.flow[self.arcs] = max(time[target] - time[source] - lag, 0), 0.0
            self.far_end[half], self.far_end[half + 1] = target >> 1, source >> 1
            self.next_arc[half], self.next_arc[half + 1] = self.first_arc[source >> 1], self.first_arc[target >> 1]
            self.first_arc[source >> 1], self.first_arc[target >> 1], self.arcs = half, half + 1, self.arcs + 1

    def resistance(self, operation: int) -> tuple[float, int]:
        """What one more unit of delay costs it, and for how many units that holds."""
        graph, ledger, tariff, delay = self.graph, self.graph.ledger, self.graph.plant.tariff, self.delay[operation]
        plant, mode = graph.plant, graph.mode[operation]
        room = min(
            plant.last_start[mode] - graph.time[2 * operation], plant.deadline[mode] - graph.time[2 * operation + 1]
        )
        room, total = min(room, LIMIT // 2 - graph.time[2 * operation + 1]) - delay, 0.0
        if room <= 0:
            return ENDLESS, 0
        for charge in tariff.charges[tariff.first_charge[operation] : tariff.first_charge[operation + 1]]:
            if tariff.account[charge] == 0:
                floor = (
                    tariff.floor[charge] if tariff.peak[charge] == NONE else ledger.weights.level[tariff.peak[charge]]
                )
                now, then = (
                    self.height(charge, operation, floor, delay),
                    self.height(charge, operation, floor, delay + 1),
                )
                if tariff.is_fee[charge] and now <= 0 < then:
                    return ENDLESS, 0
                if tariff.is_fee[charge] and now > 0:
                    continue
                total += 0.0 if tariff.is_fee[charge] else tariff.weight[charge] * (then - now)
                floor, rise = (0.0, then - now) if tariff.is_fee[charge] else (floor, then - now)
                if rise < 0 and floor > now + rise * room:
                    room = max(int((floor - now) / rise), 1)
                for line in range(tariff.first_line[charge], tariff.first_line[charge + 1]):
                    value, slope = self.line_at(line, operation, delay)
                    goal, gain = (0.0, slope) if tariff.is_fee[charge] else (now, slope - rise)
                    if gain > TINY and value + gain * room > goal:
                        room = max(int((goal - value) / gain), 1)
        return total, room

    def line_at(self, line: int, operation: int, delay: int) -> tuple[float, float]:
        """Its value and its slope, if `operation` is delayed."""
        ledger, tariff = self.graph.ledger, self.graph.plant.tariff
        owner, point = tariff.operation[line], tariff.point[line]
        if point > END or not ledger.is_active(line):
            return -ENDLESS, 0.0
        slope = tariff.slope[line] * (owner == operation)
        return tariff.slope[line] * ledger.time[2 * owner + point] + tariff.offset[line] + slope * delay, slope

    def height(self, charge: int, operation: int, floor: float, delay: int) -> float:
        tariff = self.graph.plant.tariff
        for line in range(tariff.first_line[charge], tariff.first_line[charge + 1]):
            floor = max(floor, self.line_at(line, operation, delay)[0])
        return floor

    def push(self, source: int) -> None:
        while True:
            excess = self.net[source] - self.resistance(source)[0]
            if excess <= TINY:
                return
            sink, amount = self.search(source)
            if sink == NONE:
                for operation in self.reached.contents():
                    self.delay[operation] += int(amount)
                continue
            amount, operation = min(amount, excess), sink
            while operation != source:
                half = self.through[operation]
                amount, operation = min(amount, self.flow[half >> 1]) if half & 1 else amount, self.far_end[half ^ 1]
            self.net[source], self.net[sink] = self.net[source] - amount, self.net[sink] + amount
            while sink != source:
                half = self.through[sink]
                self.flow[half >> 1] += -amount if half & 1 else amount
                sink = self.far_end[half ^ 1]

    def search(self, source: int) -> tuple[int, float]:
        """An operation that can take more of the push, and how much; or `NONE`, and how far all that is reached can
        move.
        """
        reached, delay, place, step = self.reached, self.delay, 0, LIMIT
        self.visits, reached.size = self.visits + 1, 0
        self.visit[source] = self.visits
        reached.push(source)
        while place < reached.size:
            operation, place = reached.items[place], place + 1
            resistance, room = self.resistance(operation)
            self.graph.work += 1
            if resistance - self.net[operation] > TINY:
                return operation, resistance - self.net[operation]
            half, step = self.first_arc[operation], min(step, room)
            while half != NONE:
                other = self.far_end[half]
                is_open = (
                    self.flow[half >> 1] > TINY
                    if half & 1
                    else self.slack[half >> 1] + delay[other] == delay[operation]
                )
                if is_open and self.visit[other] != self.visits:
                    self.visit[other], self.through[other] = self.visits, half
                    reached.push(other)
                half = self.next_arc[half]
        for operation in reached.contents():
            half = self.first_arc[operation]
            while half != NONE:
                if not half & 1 and self.visit[self.far_end[half]] != self.visits:
                    step = min(step, self.slack[half >> 1] + delay[self.far_end[half]] - delay[operation])
                half = self.next_arc[half]
        return NONE, float(step)
