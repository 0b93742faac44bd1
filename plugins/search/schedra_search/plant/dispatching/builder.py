"""The serial scheme: each operation of a list takes the first gap in which it fits."""

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Ints, Native, ints, native
from schedra_search.plant.chains import Chains
from schedra_search.plant.clock import Clock
from schedra_search.plant.dispatching.timelines import Timelines
from schedra_search.plant.ledger import ACCOUNTS, Ledger, Weights
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import CREW, NEVER

ANY = -1
"""A wish for whichever mode seems best."""
SHORT = 1e200
RETRIES, LOOKAHEAD = 60, 2000
"""How often, for each operation of a job, a backward arc may send the list back; how far it looks for a supplier."""
FAULT_WORTH = 1000


@native
class Builder(Native):
    """The operations of `order` before `placed` have their times.

    For the ledger, the others are as early as they could be.

    An operation that misses a backward arc holds that arc's target back, and the list goes on from there. One that
    finds its stock empty lets the next that fills it go first.
    """

    plant: Plant
    ledger: Ledger
    clock: Clock
    chains: Chains
    timelines: Timelines
    order: Ints
    wish: Ints
    place: Ints
    """By operation, where it was last in the order."""
    placed: int
    thrift: float
    """In the choice of a mode, what a unit of work or setup counts against one of time. The next is for prices."""
    greed: float

    time: Ints
    """As in the ledger, but `NEVER` for what is not placed."""
    head: Ints
    default: Ints
    floor: Ints
    """By point: a time that it does not come before."""
    hold: Ints
    held_in: Ints
    """By point, as is `hold`: the run in which that was set."""
    runs: int
    retries: Ints
    """By job, how many it has had."""
    retried_in: Ints
    job_size: Ints
    horizon: Ints
    """By place: the latest end before it. The next two are the journals' sizes."""
    mark: Ints
    records: Ints
    link: Ints
    """By node: its entry on a machine, the time from which it takes a crew, or the node before it in a chain."""
    last: Ints
    """By resource, the last node of its chain."""
    work: int

    def __init__(self, plant: Plant, weights: Weights) -> None:
        count, self.plant, self.ledger = plant.count, plant, Ledger(plant, weights)
        self.clock, self.chains, self.timelines = Clock(plant), Chains(plant, False), Timelines(plant)
        self.order, self.wish, self.place, self.default = (
            plant.order.copy(),
            ints(count, ANY),
            ints(count),
            plant.default_modes(),
        )
        self.time, self.head, self.hold, self.held_in = ints(2 * count + 2, NEVER), *(ints(2 * count) for _ in range(3))
        self.floor = ints(2 * count, NEVER)
        self.job_size = np.bincount(plant.job)
        self.retries, self.retried_in = ints(len(self.job_size)), ints(len(self.job_size))
        self.horizon, self.mark, self.records = ints(count + 1), ints(count), ints(count)
        self.link, self.last = ints(plant.first_node[-1]), plant.first_node[-1] + np.arange(len(plant.kind))

    def reset(self) -> None:
        """Take all back, and take in the weights."""
        plant, ledger = self.plant, self.ledger
        self.rewind(0)
        for operation in plant.order:
            mode = ledger.mode[operation] = self.default[operation]
            start, end, _ = self.clock.after(
                plant.forward, operation, ledger.mode, ledger.time, plant.release[mode], plant.first_end[mode]
            )
            start, end = (
                (NEVER, NEVER) if mode == plant.absence[operation] else (start, max(end, start + plant.size[mode]))
            )
            self.head[2 * operation], self.head[2 * operation + 1] = start, end
            ledger.time[2 * operation], ledger.time[2 * operation + 1] = start, end
        ledger.reset()
        for operation in range(plant.count):
            ledger.charge(operation)
        ledger.size, self.runs = 0, self.runs + 1

    def run(self) -> None:
        """Place all that is left of the order."""
        while self.placed < len(self.order):
            operation = self.order[self.placed]
            mode, start, end, fault = self.choose(operation)
            if fault >= 0 or not self.call_supplier():
                self.settle(operation, mode, start, end, fault)
                if len(self.plant.backward.lag):
                    self.hold_back(operation)

    def settle(self, operation: int, mode: int, start: int, end: int, fault: int) -> None:
        """Book it, or its absence."""
        self.book(operation, mode, start, end, abs(fault))
        absence = self.plant.absence[operation]
        if absence != NONE and self.wish[operation] == ANY and self.is_better_out(operation, fault):
            self.rewind(self.placed - 1)
            self.book(operation, absence, NEVER, NEVER, 0)

    def choose(self, operation: int) -> tuple[int, int, int, int]:
        """Its mode, start, end and fault. That is negative if some resource will never serve it."""
        plant, wish = self.plant, self.wish[operation]
        if wish != ANY and wish == plant.absence[operation]:
            return wish, NEVER, NEVER, 0
        first, stop = plant.first_mode[operation], plant.first_mode[operation + 1] - (plant.absence[operation] != NONE)
        first, stop = (first, stop) if wish == ANY else (wish, wish + 1)
        best, least = (first, 0, 0, 0), 1e300
        for mode in range(first, stop):
            score = self.thrift * plant.size[mode] + (self.price_of(operation, mode) if stop - first > 1 else 0.0)
            ready, start, end = self.earliest(operation, mode, least - score)
            fault = self.clock.overrun(mode, start, end) + plant.typical_length * (1 - plant.is_possible[mode])
            if start > LIMIT:
                start, end, fault, score = (
                    ready,
                    ready + plant.size[mode],
                    -plant.typical_length - plant.size[mode],
                    SHORT,
                )
            elif stop - first > 1 and score + end < least:
                score += self.waste(mode, start)
            score += end + FAULT_WORTH * abs(fault)
            if score < least:
                best, least = (mode, start, end, fault), score
        return best

    def price_of(self, operation: int, mode: int) -> float:
        ledger, mark, before = self.ledger, self.ledger.mark(), self.ledger.cell[ACCOUNTS]
        if len(ledger.tariff.price):
            ledger.pay(ledger.mode[operation], -1)
            ledger.pay(mode, 1)
        worth = (
            self.greed * ledger.tariff.scale[0] * (ledger.cell[ACCOUNTS] - before) + FAULT_WORTH * ledger.violation()
        )
        ledger.undo(mark)
        return worth

    def waste(self, mode: int, start: int) -> float:
        plant, lines, total = self.plant, self.timelines, 0.0
        for use in range(plant.first_use[mode], plant.first_use[mode + 1]):
            if plant.resource[use] < plant.machines and (len(plant.setups) > 1 or len(plant.tariff.toll_row)):
                entry = lines.last_by(plant.resource[use], lines.end, start)
                here, there = lines.item[entry], lines.item[entry + 1]
                total += (
                    self.ledger.changeover(here, use)
                    + self.ledger.changeover(use, there)
                    - self.ledger.changeover(here, there)
                )
        return self.thrift * total

    def earliest(self, operation: int, mode: int, cutoff: float) -> tuple[int, int, int]:
        """When its arcs let it start, and its start and end. It stops looking once the end is past `cutoff`."""
        plant, modes, ready, least_end = (
            self.plant,
            self.ledger.mode,
            self.plant.release[mode],
            self.plant.first_end[mode],
        )
        ready, least_end = max(ready, self.floor[2 * operation]), max(least_end, self.floor[2 * operation + 1])
        old_mode, modes[operation] = modes[operation], mode
        ready, least_end, _ = self.clock.after(plant.forward, operation, modes, self.time, ready, least_end)
        if len(plant.backward.lag):
            ready, least_end, _ = self.clock.after(plant.backward, operation, modes, self.time, ready, least_end)
            ready = max(ready, self.hold[2 * operation]) if self.held_in[2 * operation] == self.runs else ready
            least_end = (
                max(least_end, self.hold[2 * operation + 1])
                if self.held_in[2 * operation + 1] == self.runs
                else least_end
            )
        modes[operation] = old_mode
        start, end = self.clock.fit(mode, ready, least_end)
        first, count = plant.first_use[mode], plant.first_use[mode + 1] - plant.first_use[mode]
        use, agreed, setup = first, 0, 0
        while agreed < count and start <= LIMIT and end < cutoff:
            resource, begin = plant.resource[use], start
            if plant.changeovers.exist and use != plant.changeovers.use_of[mode]:
                setup = self.timelines.changeover(mode, start)
                begin = plant.changeovers.start(use, start, setup)
            length = plant.shortest[mode] + setup * (begin < start)
            if resource < plant.machines:
                later = self.timelines.gap(use, begin, end, length)
            elif plant.kind[resource] == CREW:
                later = self.timelines.room(use, begin, end, length)
            else:
                later = self.chains.earliest(self.last[resource], use, start, end)
            self.work, agreed = self.work + 1, agreed + 1
            if later > begin:
                later = max(plant.changeovers.end(use, later, setup), start + 1) if begin < start else later
                start, end = self.clock.fit(mode, later, least_end)
                is_free = plant.kind[resource] == CREW and not plant.changeovers.exist
                agreed = int(is_free and start == later and end - start == plant.shortest[mode])
            use = use + 1 if use + 1 < first + count else first
        return ready, start, end

    def book(self, operation: int, mode: int, start: int, end: int, fault: int) -> None:
        plant, ledger, lines, place = self.plant, self.ledger, self.timelines, self.placed
        self.mark[place], self.records[place], self.place[operation] = ledger.mark(), self.chains.history.size, place
        ledger.pay(ledger.mode[operation], -1)
        ledger.pay(mode, 1)
        ledger.mode[operation] = mode
        self.time[2 * operation], self.time[2 * operation + 1] = start, end
        ledger.time[2 * operation], ledger.time[2 * operation + 1] = start, end
        setup = lines.changeover(mode, start)
        for use in range(plant.first_use[mode], plant.first_use[mode + 1]):
            node, resource = plant.first_node[operation] + use - plant.first_use[mode], plant.resource[use]
            is_held = setup > 0 and use != plant.changeovers.use_of[mode]
            begin = plant.changeovers.start(use, start, setup) if is_held else start
            if resource < plant.machines:
                entry = self.link[node] = lines.last_by(resource, lines.end, begin) + 1
                ledger.link(lines.item[entry - 1], lines.item[entry], -1)
                ledger.link(lines.item[entry - 1], use, 1)
                ledger.link(use, lines.item[entry], 1)
                lines.insert(resource, entry, begin, end, use)
            elif plant.kind[resource] == CREW:
                self.link[node] = begin
                lines.adjust(resource, begin, end, -plant.take[use])
            else:
                self.link[node], self.last[resource] = self.last[resource], node
                self.chains.advance(self.link[node], node, use, start, end)
            self.work += 1
        ledger.charge(operation)
        ledger.blame(ledger.first_fault + operation, fault)
        arcs = plant.backward
        for arc in arcs.out[arcs.first_out[operation] : arcs.first_out[operation + 1]]:
            if self.time[arcs.target[arc]] != NEVER:
                ledger.blame(ledger.first_miss + arc, ledger.miss(arc))
        self.placed, self.work = place + 1, self.work + 2
        self.horizon[place + 1] = max(self.horizon[place], end)

    def rewind(self, place: int) -> None:
        plant, ledger = self.plant, self.ledger
        if place >= self.placed:
            return
        while self.placed > place:
            self.placed -= 1
            operation = self.order[self.placed]
            mode = ledger.mode[operation]
            for use in range(plant.first_use[mode + 1] - 1, plant.first_use[mode] - 1, -1):
                node, resource = plant.first_node[operation] + use - plant.first_use[mode], plant.resource[use]
                if resource < plant.machines:
                    self.timelines.remove(resource, self.link[node])
                elif plant.kind[resource] == CREW:
                    self.timelines.adjust(resource, self.link[node], self.time[2 * operation + 1], plant.take[use])
                else:
                    self.last[resource] = self.link[node]
                self.work += 1
            ledger.mode[operation] = self.default[operation]
            for point in range(2 * operation, 2 * operation + 2):
                self.time[point], ledger.time[point] = NEVER, self.head[point]
        ledger.undo(self.mark[place])
        self.chains.undo(self.records[place])

    def is_better_out(self, operation: int, fault: int) -> bool:
        """Whether it does not fit, or the objective alone would gain and no other account mind."""
        ledger, mode, mark = self.ledger, self.ledger.mode[operation], self.ledger.mark()
        cost, start = ledger.cost(), ledger.time[2 * operation]
        ledger.pay(mode, -1)
        ledger.time[2 * operation] = NEVER
        ledger.charge(operation)
        gains, ledger.time[2 * operation] = ledger.cost() < cost, start
        ledger.undo(mark)
        return gains or fault != 0

    def hold_back(self, operation: int) -> None:
        """After too many retries a job begins again behind all that is placed, and after as many more it gives up."""
        arcs, ledger, job, first = self.plant.backward, self.ledger, self.plant.job[operation], self.placed
        if self.retried_in[job] != self.runs:
            self.retried_in[job], self.retries[job] = self.runs, 0
        most = RETRIES * min(self.job_size[job], RETRIES) + self.job_size[job]
        for arc in arcs.out[arcs.first_out[operation] : arcs.first_out[operation + 1]]:
            point, miss = arcs.target[arc], int(ledger.cell[ledger.first_miss + arc])
            if miss and self.retries[job] < 2 * most:
                known = self.hold[point] if self.held_in[point] == self.runs else NEVER
                self.hold[point], self.held_in[point] = max(known, self.time[point] + miss), self.runs
                first = min(first, self.place[point >> 1])
        if first < self.placed:
            self.retries[job] += 1
            while self.retries[job] == most and first and self.plant.job[self.order[first - 1]] == job:
                first -= 1
            if self.retries[job] == most and first:
                self.hold[2 * self.order[first]], self.held_in[2 * self.order[first]] = self.horizon[first], self.runs
            self.rewind(first)

    def call_supplier(self) -> bool:
        """Bring forward the next operation that can be placed."""
        arcs, order = self.plant.forward, self.order
        for place in range(self.placed + 1, min(self.placed + LOOKAHEAD, len(order)) if self.plant.has_stocks else 0):
            other, is_ready = order[place], True
            for arc in range(arcs.first_into[other], arcs.first_into[other + 1]):
                source = arcs.source[arc] >> 1
                is_ready = is_ready and self.place[source] < self.placed and order[self.place[source]] == source
            self.work += 1
            if is_ready and self.choose(other)[3] >= 0:
                for later in range(place, self.placed, -1):
                    order[later] = order[later - 1]
                order[self.placed] = other
                return True
        return False
