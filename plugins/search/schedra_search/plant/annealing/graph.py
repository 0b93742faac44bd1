"""A schedule as an order on each resource, which is timed again only as far as a change reaches."""

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Ints, Native, Stack, ints, native
from schedra_search.plant.annealing.pressure import Pressure
from schedra_search.plant.chains import Chains
from schedra_search.plant.clock import Clock
from schedra_search.plant.ledger import Ledger, Weights
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER

SPACING, MARGIN = 32, 4
"""The keys that each operation has to itself after a `load`, and for how many more there is room at each end."""
DE_BRUIJN = 0x077CB531
UNLIMITED = 1e300


def later_of(time: int, known: int, operation: int, known_operation: int) -> int:
    """Whose time is the later. It takes no branch, which the processor could not foresee."""
    return operation + ((known_operation - operation) & (time - known) >> 63)


@native
class Graph(Native):
    """Each operation has a key. Keys rise along the forward arcs and along each resource, so nothing waits for itself.

    An operation starts as soon as those before it allow. One that misses its deadline is charged for that, and is then
    taken to be on time, so that one delay is not charged again to all that follow.
    """

    plant: Plant
    ledger: Ledger
    clock: Clock
    chains: Chains
    pressure: Pressure
    mode: Ints
    time: Ints
    key: Ints
    hold: Ints
    """A start before which it waits, although it need not."""
    cause: Ints
    """The operation that it waits for, or `NONE`."""
    at_key: Ints
    order: Ints

    use: Ints
    """By node, as are the next three."""
    owner: Ints
    before: Ints
    after: Ints
    edge: int
    """The node at both edges of resource 0."""
    finger: Ints
    """By resource, a node near which the last change was."""

    moved: Stack
    """The operations that the change has put somewhere."""
    touched: Stack
    """Those, and the ones that have another predecessor."""
    history: Stack
    old_times: Ints
    timed: int
    """How much of that is in use."""
    is_touched: Ints
    waiting: Ints
    """A bit for each key whose operation must be timed."""
    last_word: int
    bit_of: Ints
    setup: int
    """The changeover of the operation that was last timed, if it has one."""
    work: int

    def __init__(self, plant: Plant, weights: Weights) -> None:
        count, resources, self.edge = plant.count, len(plant.kind), plant.first_node[-1]
        self.plant, self.ledger, self.clock, self.chains = (
            plant,
            Ledger(plant, weights),
            Clock(plant),
            Chains(plant, True),
        )
        self.mode, self.time, self.order = self.ledger.mode, self.ledger.time, plant.order.copy()
        self.key, self.is_touched, self.cause, self.hold = ints(count), ints(count), ints(count), ints(count, NEVER)
        self.at_key, self.waiting = ints(SPACING * (count + 2 * MARGIN), NONE), ints(count + 2 * MARGIN)
        self.use = np.append(ints(self.edge), plant.edge + np.arange(resources))
        self.owner = np.append(np.repeat(np.arange(count), np.diff(plant.first_node)), ints(resources, count))
        self.before, self.after, self.finger = ints(len(self.use)), ints(len(self.use)), ints(resources)
        self.moved, self.touched, self.history, self.old_times = Stack(), Stack(), Stack(), ints(8 * count)
        self.pressure = Pressure(self.ledger)
        self.bit_of = ints(SPACING)
        self.bit_of[DE_BRUIJN << np.arange(SPACING) >> 27 & 31] = range(SPACING)

    def load(self) -> None:
        """Take the `order` and the `mode`s, and time them."""
        for key in self.key:
            self.at_key[key] = NONE
        for resource in range(len(self.finger)):
            node = self.edge + resource
            self.before[node] = self.after[node] = self.finger[resource] = node
        self.ledger.reset()
        for rank in range(len(self.order)):
            operation = self.order[rank]
            self.time[2 * operation] = self.time[2 * operation + 1] = NEVER
            self.drop(operation, self.mode[operation], SPACING * (rank + MARGIN) + SPACING // 2)
            self.ledger.pay(self.mode[operation], -1)
        self.retime(UNLIMITED)
        self.keep()

    # Changes.

    def nodes(self, operation: int) -> int:
        return self.plant.first_use[self.mode[operation] + 1] - self.plant.first_use[self.mode[operation]]

    def lift(self, operation: int) -> None:
        """Take it off its resources."""
        first, ledger = self.plant.first_node[operation], self.ledger
        for node in range(first, first + self.nodes(operation)):
            before, after, resource = self.before[node], self.after[node], self.plant.resource[self.use[node]]
            self.after[before], self.before[after], self.finger[resource] = after, before, before
            self.history.push(before)
            if after < self.edge:
                self.touched.push(self.owner[after])
            if resource < self.plant.machines:
                ledger.link(self.use[before], self.use[node], -1)
                ledger.link(self.use[node], self.use[after], -1)
                ledger.link(self.use[before], self.use[after], 1)
        ledger.pay(self.mode[operation], -1)
        self.at_key[self.key[operation]] = NONE
        self.history.push(self.mode[operation])
        self.history.push(self.key[operation])
        self.history.push(~operation)
        self.work += 2

    def drop(self, operation: int, mode: int, key: int) -> None:
        """Put it on the resources of `mode`, at a vacant key."""
        plant, ledger = self.plant, self.ledger
        self.mode[operation], self.key[operation], self.at_key[key] = mode, key, operation
        for place in range(self.nodes(operation)):
            node, use = plant.first_node[operation] + place, plant.first_use[mode] + place
            before = self.node_before(plant.resource[use], key)
            self.attach(node, use, before)
            if plant.resource[use] < plant.machines:
                ledger.link(self.use[before], self.use[self.after[node]], -1)
                ledger.link(self.use[before], use, 1)
                ledger.link(use, self.use[self.after[node]], 1)
        ledger.pay(mode, 1)
        self.history.push(operation)
        self.moved.push(operation)
        self.touched.push(operation)

    def attach(self, node: int, use: int, before: int) -> None:
        after = self.after[before]
        self.use[node], self.before[node], self.after[node] = use, before, after
        self.after[before] = self.before[after] = self.finger[self.plant.resource[use]] = node

    def node_before(self, resource: int, key: int) -> int:
        node = self.finger[resource]
        while node < self.edge and self.key[self.owner[node]] > key:
            node = self.before[node]
        while self.after[node] < self.edge and self.key[self.owner[self.after[node]]] < key:
            node = self.after[node]
        self.finger[resource] = node
        return node

    def vacancy(self, key: int, step: int) -> int:
        """The first vacant key from `key` on in that direction, or `NONE`."""
        while 0 <= key < len(self.at_key):
            if self.at_key[key] == NONE:
                return key
            key += step
        return NONE

    def keep(self) -> None:
        self.history.size = self.moved.size = self.touched.size = self.timed = 0
        self.ledger.size = self.chains.history.size = 0
        self.ledger.mark()

    def is_shaken(self) -> bool:
        """Whether the change since the last `keep` has reached a critical operation."""
        for entry in range(0, self.timed, 4):
            operation = self.old_times[entry]
            has_moved = self.time[2 * operation + 1] != self.old_times[entry + 2]
            if self.pressure.passed[operation] > 0 and (
                has_moved or self.cause[operation] != self.old_times[entry + 3]
            ):
                return True
        return False

    def undo(self) -> None:
        """Back to the last `keep`."""
        plant, history = self.plant, self.history
        while history.size:
            operation = history.pop()
            if operation >= 0:
                self.at_key[self.key[operation]] = NONE
                for node in range(plant.first_node[operation], plant.first_node[operation] + self.nodes(operation)):
                    before, after = self.before[node], self.after[node]
                    self.after[before], self.before[after], self.finger[plant.resource[self.use[node]]] = (
                        after,
                        before,
                        before,
                    )
                continue
            operation = ~operation
            self.key[operation], self.mode[operation] = history.pop(), history.pop()
            self.at_key[self.key[operation]] = operation
            for place in range(self.nodes(operation) - 1, -1, -1):
                self.attach(
                    plant.first_node[operation] + place, plant.first_use[self.mode[operation]] + place, history.pop()
                )
        self.restore(0, 0, 0)
        self.keep()

    def restore(self, times: int, records: int, mark: int) -> None:
        """Undo the timing since its three journals had these sizes."""
        old = self.old_times
        for entry in range(self.timed - 4, times - 1, -4):
            operation = old[entry]
            self.time[2 * operation], self.time[2 * operation + 1] = old[entry + 1], old[entry + 2]
            self.cause[operation] = old[entry + 3]
        self.timed = times
        self.chains.undo(records)
        self.ledger.undo(mark)

    # Timing.

    def wake(self, operation: int) -> int:
        key = self.key[operation]
        self.waiting[key >> 5] |= 1 << (key & 31)
        self.last_word = max(self.last_word, key >> 5)
        return key

    def retime(self, limit: float) -> bool:
        """Time what is touched, and what follows. It gives up once the cost seems sure to pass `limit`."""
        waiting, ledger, pressure, word, last = self.waiting, self.ledger, self.pressure, len(self.waiting), 0
        self.last_word, rest, is_within, pressure.moves = 0, 0.0, True, pressure.moves + 1
        is_reliable = pressure.is_reliable and limit < UNLIMITED
        for operation in self.touched.contents():
            self.is_touched[operation] = 1
            word, last = min(word, self.wake(operation) >> 5), max(last, self.key[operation])
            is_reliable = is_reliable and self.mode[operation] != self.plant.absence[operation]
        while word <= self.last_word:
            bits = waiting[word]
            if bits == 0:
                word += 1
                continue
            waiting[word] = bits & bits - 1
            key = SPACING * word + self.bit_of[(bits & -bits) * DE_BRUIJN >> 27 & 31]
            operation = self.at_key[key]
            relief = self.time_one(operation)
            if not is_reliable:
                last = max(last, relief)
            elif pressure.passed[operation] > 0:
                rest += pressure.outlook(operation)
            if key >= last and ledger.cost() + rest > limit:
                for later in range(word, self.last_word + 1):
                    waiting[later] = 0
                is_within = False
                break
        self.touched.size = 0
        return is_within and ledger.cost() <= limit

    def time_one(self, operation: int) -> int:
        """Returns the highest key of those that may now start earlier."""
        plant, time, ledger, first = self.plant, self.time, self.ledger, self.plant.first_node[operation]
        old_start, old_end, stop = time[2 * operation], time[2 * operation + 1], first + self.nodes(operation)
        start, end, cause, fault = self.earliest(operation, first, stop)
        is_touched, self.is_touched[operation], woken = self.is_touched[operation], 0, 0
        has_changed = is_touched | start - old_start | end - old_end
        if fault != ledger.cell[ledger.first_fault + operation]:
            ledger.blame(ledger.first_fault + operation, fault)
        old, entry, self.work = self.old_times, self.timed, self.work + 1
        old[entry], old[entry + 1], old[entry + 2], old[entry + 3] = (
            operation,
            old_start,
            old_end,
            self.cause[operation],
        )
        time[2 * operation], time[2 * operation + 1], self.cause[operation], self.timed = start, end, cause, entry + 4
        if self.chains.stride:
            for node in range(first, stop):
                if plant.resource[self.use[node]] >= plant.machines:
                    self.work += 1
                    begin = plant.changeovers.start(self.use[node], start, self.setup) if self.setup else start
                    is_new = self.chains.advance(self.before[node], node, self.use[node], begin, end)
                    if (is_new or is_touched) and self.after[node] < self.edge:
                        woken = max(woken, self.wake(self.owner[self.after[node]]))
        if has_changed:
            for node in range(first, stop):
                if self.after[node] < self.edge:
                    woken = max(woken, self.wake(self.owner[self.after[node]]))
                    if plant.has_reach:
                        woken = max(woken, self.wake_within_reach(self.after[node], max(end, old_end)))
            for place in range(plant.forward.first_out[operation], plant.forward.first_out[operation + 1]):
                woken = max(woken, self.wake(plant.forward.successor[place]))
            if plant.tariff.first_charge[operation] < plant.tariff.first_charge[operation + 1]:
                ledger.charge(operation)
            if len(plant.backward.lag):
                self.check_backward(operation)
        return woken * (end <= old_end)

    def wake_within_reach(self, node: int, end: int) -> int:
        reach, woken = self.plant.reach[self.plant.resource[self.use[node]]], 0
        while self.after[node] < self.edge and self.time[2 * self.owner[self.after[node]]] <= end + reach:
            node = self.after[node]
            woken = self.wake(self.owner[node])
        return woken

    def earliest(self, operation: int, first: int, stop: int) -> tuple[int, int, int, int]:
        """Its start and end, whom it waits for, and by how much it misses its window or its resources."""
        plant, time, mode, arcs = self.plant, self.time, self.mode[operation], self.plant.forward
        if mode == plant.absence[operation]:
            return NEVER, NEVER, NONE, 0
        ready, least_end, cause = max(plant.release[mode], self.hold[operation]), plant.first_end[mode], NONE
        if arcs.is_plain:
            for arc in range(arcs.first_into[operation], arcs.first_into[operation + 1]):
                free = time[arcs.source[arc]] + arcs.lag[arc]
                ready, cause = max(ready, free), later_of(free, ready, arcs.source[arc] >> 1, cause)
        else:
            ready, least_end, cause = self.clock.after(arcs, operation, self.mode, time, ready, least_end)
        if plant.changeovers.exist:
            ready, cause = self.changed_over(mode, first, stop, ready, cause)
        while first < stop and (self.chains.stride == 0 or plant.resource[self.use[first]] < plant.machines):
            before, use = self.before[first], self.use[first]
            free = time[2 * self.owner[before] + 1]
            if len(plant.setups) > 1:
                free += plant.setups[plant.row[self.use[before]] + plant.column[use]]
            ready, cause = max(ready, free), later_of(free, ready, self.owner[before], cause)
            if plant.has_reach:
                ready = self.clear_of_others(before, use, ready)
            first += 1
        start, end, cause = ready, ready + plant.size[mode], NONE if cause == plant.count else cause
        if end < least_end or len(plant.calendars.time):
            start, end = self.clock.fit(mode, ready, least_end)
        node = first
        while node < stop and start <= LIMIT:
            begin = plant.changeovers.start(self.use[node], start, self.setup) if self.setup else start
            later = self.chains.earliest(self.before[node], self.use[node], begin, end)
            if later > begin:
                cause = self.releaser(node, later)
                if begin < start:
                    later = max(plant.changeovers.end(self.use[node], later, self.setup), start + 1)
                start, end = self.clock.fit(mode, later, least_end)
                node = first
            else:
                node += 1
        fault = plant.typical_length * (1 - plant.is_possible[mode])
        if start > LIMIT:
            return ready, ready + plant.size[mode], cause, fault + plant.typical_length + plant.size[mode]
        late = self.clock.overrun(mode, start, end)
        return start - late, end - late, cause, fault + late

    def changed_over(self, mode: int, first: int, stop: int, ready: int, cause: int) -> tuple[int, int]:
        """When its changeover can be over, as far as machines go, and whom that waits for."""
        plant, changeovers, own = self.plant, self.plant.changeovers, self.plant.changeovers.use_of[mode]
        self.setup = 0
        if own != NONE:
            before = self.before[first + own - plant.first_use[mode]]
            self.setup = max(plant.setups[plant.row[self.use[before]] + plant.column[own]], 0)
            for node in range(first, stop):
                use, earlier = self.use[node], self.owner[self.before[node]]
                if plant.resource[use] < plant.machines and changeovers.calendar[use] != NONE:
                    free = min(changeovers.end(use, self.time[2 * earlier + 1], self.setup), LIMIT + 1)
                    ready, cause = max(ready, free), later_of(free, ready, earlier, cause)
        return ready, cause

    def clear_of_others(self, before: int, use: int, ready: int) -> int:
        plant = self.plant
        while before < self.edge and self.time[2 * self.owner[before] + 1] + plant.reach[plant.resource[use]] > ready:
            setup = plant.distant_setups[plant.row[self.use[before]] + plant.column[use]]
            ready, before = max(ready, self.time[2 * self.owner[before] + 1] + setup), self.before[before]
        return ready

    def releaser(self, node: int, moment: int) -> int:
        """One of the last few before `node` that ends then."""
        for _ in range(self.chains.stride):
            node = self.before[node]
            if node >= self.edge:
                break
            if self.time[2 * self.owner[node] + 1] == moment:
                return self.owner[node]
        return NONE

    def check_backward(self, operation: int) -> None:
        arcs, ledger = self.plant.backward, self.ledger
        for arc in range(arcs.first_into[operation], arcs.first_into[operation + 1]):
            ledger.blame(ledger.first_miss + arc, ledger.miss(arc))
        for arc in arcs.out[arcs.first_out[operation] : arcs.first_out[operation + 1]]:
            ledger.blame(ledger.first_miss + arc, ledger.miss(arc))
