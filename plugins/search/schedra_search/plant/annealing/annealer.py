"""The walk: a move is kept if it costs no more than the heat allows."""

from math import log

import numpy as np

from schedra.plugin import Floats, Ints, Native, floats, ints, native
from schedra.toolkit import Order, Random
from schedra_search.plant.annealing.graph import UNLIMITED, Graph
from schedra_search.plant.annealing.moves import KINDS, Moves, kinds_for
from schedra_search.plant.annealing.timing import Timing
from schedra_search.plant.ledger import ACCOUNTS, EFFORT, FAULT, TIMED, Ledger, Weights
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.record import Record

RELOADS = 60
"""The work, for each operation, after which keys follow the times again."""
ARMS = 2 * KINDS
"""Each kind of move on any operation, and then each on a critical one."""
WHEEL, FAIR_SHARE, MEMORY = 256, 0.15, 0.9


@native
class Annealer(Native):
    plant: Plant
    graph: Graph
    ledger: Ledger
    moves: Moves
    timing: Timing
    random: Random
    best: Record

    heat: float
    cost: float
    least_timed: float
    """What the charges of the objective are at least."""
    sorter: Order
    moment: Ints
    reload_at: int

    wheel: Ints
    """Each arm, as often as it is to be drawn."""
    gains: Floats
    spent: Floats
    tries: int
    uphill: int
    feasible: int
    """Since they were last cleared: the moves that were tried, the worse ones that were kept, and the tries that began
    from a schedule."""

    _entries = ("begin", "advance", "reweigh")

    def __init__(self, plant: Plant, weights: Weights, seed: int) -> None:
        self.plant, self.graph, self.random, self.best = plant, Graph(plant, weights), Random(seed), Record(plant)
        self.ledger, self.moves, self.timing = self.graph.ledger, Moves(self.graph, self.random), Timing(self.graph)
        self.sorter, self.moment = Order(plant.count), ints(plant.count)
        self._is_armed = np.tile(np.isin(np.arange(KINDS), kinds_for(plant)), 2)
        self.gains, self.spent = floats(ARMS), floats(ARMS)
        self.adapt()

    def adapt(self) -> None:
        """Give each arm a share of the work that follows its gains for its work."""
        rates = (self.gains + 1e-3) / (self.spent + 1e3) * self._is_armed
        shares = FAIR_SHARE * self._is_armed / self._is_armed.sum() + (1 - FAIR_SHARE) * rates / rates.sum()
        draws = np.cumsum(shares)
        self.wheel = np.searchsorted(draws / draws[-1], (np.arange(WHEEL) + 0.5) / WHEEL)
        self.gains *= MEMORY
        self.spent *= MEMORY

    def effort(self) -> float:
        return float(self.ledger.cell[EFFORT])

    def begin(self) -> None:
        """From the `order` and the modes of the graph. Call it again after a change of the levels."""
        self.graph.load()
        self.reload()

    def reweigh(self) -> None:
        """After a change of the penalty."""
        self.cost = self.judge()
        self.survey()

    def reload(self) -> None:
        """Sort the keys by time, as far as the arcs and the machines allow."""
        graph, arcs, moment, rank = self.graph, self.plant.forward, self.moment, 0
        for operation in graph.at_key:
            if operation != NONE:
                start = graph.time[2 * operation]
                start = start if start != NEVER else moment[graph.order[rank - 1]] if rank else NEVER
                for arc in range(arcs.first_into[operation], arcs.first_into[operation + 1]):
                    start = max(start, moment[arcs.source[arc] >> 1])
                first = self.plant.first_node[operation]
                for node in range(first, first + graph.nodes(operation)):
                    if graph.before[node] < graph.edge and not self.plant.is_crew(graph.use[node]):
                        start = max(start, moment[graph.owner[graph.before[node]]])
                moment[operation], graph.order[rank], self.sorter.items[rank], rank = (
                    start,
                    operation,
                    operation,
                    rank + 1,
                )
        self.sorter.by(moment)
        for rank in range(len(moment)):
            graph.order[rank] = self.sorter.items[rank]
            self.moves.edits.moment[rank] = moment[graph.order[rank]]
        graph.load()
        graph.work += 3 * len(moment)
        self.cost = self.judge()
        self.reload_at = graph.work + RELOADS * len(moment)
        self.survey()

    def survey(self) -> None:
        pressure = self.graph.pressure
        pressure.survey(self.graph.cause)
        self.graph.work += (pressure.critical.size + len(pressure.charged)) // 4

    def judge(self) -> float:
        """The cost, if all waits for as long as that pays. A better schedule is recorded."""
        graph, ledger = self.graph, self.ledger
        if self.plant.tariff.is_regular:
            self.best.offer(ledger, graph.key)
            return ledger.cost()
        times, records, mark = graph.timed, graph.chains.history.size, ledger.mark()
        self.timing.hold_back()
        graph.retime(UNLIMITED)
        cost = ledger.cost()
        self.best.offer(ledger, graph.key)
        self.timing.let_go()
        graph.restore(times, records, mark)
        return cost

    def advance(self, work: int) -> None:
        graph, ledger, random, stop = self.graph, self.ledger, self.random, self.graph.work + work
        is_regular, critical = self.plant.tariff.is_regular, graph.pressure.critical
        while graph.work < stop:
            if graph.work > self.reload_at:
                self.reload()
            arm, began = self.wheel[random.below(WHEEL)], graph.work
            is_aimed = arm >= KINDS and critical.size > 0
            operation = critical.items[random.below(critical.size)] if is_aimed else random.below(self.plant.count)
            timed, effort = ledger.cell[TIMED] + ledger.cell[FAULT], ledger.cell[EFFORT]
            self.feasible += ledger.violation() == 0
            self.tries, graph.work, cost = self.tries + 1, graph.work + 1, UNLIMITED
            if self.moves.make(arm % KINDS, operation):
                limit = self.cost - self.heat * log(random.fraction())
                least = (
                    ledger.cell[ACCOUNTS]
                    - ledger.cell[TIMED]
                    + self.least_timed
                    + ledger.weights.effort * ledger.cell[EFFORT]
                )
                if least <= limit and graph.retime(limit if is_regular else UNLIMITED):
                    cost = self.judge()
                    cost = cost if cost <= limit else UNLIMITED
            if cost < UNLIMITED:
                if graph.is_shaken() or ledger.cell[TIMED] + ledger.cell[FAULT] != timed:
                    self.survey()
                graph.keep()
                self.gains[arm] += cost < self.cost - 1e-7
                self.uphill += cost - self.cost - ledger.weights.effort * (ledger.cell[EFFORT] - effort) > 1e-7
                self.cost = cost
            else:
                graph.undo()
            self.spent[arm] += graph.work - began
