"""The random changes that the annealer tries."""

import numpy as np

from schedra.plugin import Ints, Native, Stack, grouped, native
from schedra.toolkit import Random
from schedra_search.plant.annealing.edits import MOST_DRAGGED, Edits
from schedra_search.plant.annealing.graph import SPACING, Graph
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant

OVERTAKE, SHIFT, SWITCH, SETTLE, SWAP, TRADE, BLOCK, CROSS, JOB, TOGGLE = range(10)
KINDS = 10
LONGEST_BLOCK, LOOK = 12, 8


def kinds_for(plant: Plant) -> list[int]:
    has_modes = (np.diff(plant.first_mode) > 1 + (plant.absence != NONE)).any()
    has_setups, has_jobs = len(plant.setups) > 1 or len(plant.tariff.toll_row), 1 <= plant.job.max() < plant.count - 1
    suits = {SWITCH: has_modes, SETTLE: has_setups, TRADE: has_modes and plant.machines, JOB: has_jobs}
    suits |= {BLOCK: plant.machines, CROSS: plant.machines, TOGGLE: (plant.absence != NONE).any()}
    return [kind for kind in range(KINDS) if suits.get(kind, True)]


@native
class Moves(Native):
    """Each returns False if it has come to nothing."""

    graph: Graph
    plant: Plant
    random: Random
    edits: Edits
    members: Ints
    first_member: Ints
    """By job."""
    block: Stack
    """Operations, each with its next mode."""

    def __init__(self, graph: Graph, random: Random) -> None:
        self.graph, self.plant, self.random, self.edits = graph, graph.plant, random, Edits(graph, random)
        self.members, self.first_member = grouped(graph.plant.job, graph.plant.job.max() + 1)
        self.block = Stack()

    def make(self, kind: int, operation: int) -> bool:
        graph, edits, is_made = self.graph, self.edits, False
        if kind == TOGGLE:
            is_made = self.toggle(operation)
        elif kind == SWITCH:
            is_made = self.switch(operation)
        elif kind == JOB:
            is_made = self.shift_job(operation)
        elif graph.nodes(operation):
            node = self.plant.first_node[operation] + self.random.below(graph.nodes(operation))
            if kind == OVERTAKE:
                is_made = self.overtake(operation)
            elif kind == SHIFT:
                is_made = self.shift(node)
            elif kind == SETTLE:
                is_made = self.settle(operation)
            elif kind == SWAP:
                is_made = self.swap(node, self.walk(node, self.distance(self.plant.count)))
            elif kind == TRADE:
                is_made = self.trade(operation)
            else:
                is_made = self.move_block(operation, kind == CROSS)
        if is_made and self.plant.has_ties:
            for place in range(graph.moved.size):
                moved = graph.moved.items[place]
                is_made = is_made and kind != JOB and (self.plant.twin[moved] == NONE or edits.carry_twins(moved))
            return is_made and edits.drag() and edits.keeps_ties()
        return is_made and (len(self.plant.tariff.payer) == 0 or edits.balance()) and edits.drag()

    def distance(self, most: int) -> int:
        """To either side, and each order of magnitude as often."""
        chance = 2 * self.random.fraction() - 1
        steps = self.octaves(most + 1, abs(chance))
        return steps if chance < 0 else -steps

    def octaves(self, most: int, share: float) -> int:
        """About `most ** share`, and below `most` but for 1."""
        top = 1
        while 1 << top < most:
            top += 1
        whole = int(share * top)
        return min(int((1 << whole) * (1 + share * top - whole)), max(most - 1, 1))

    def walk(self, node: int, steps: int) -> int:
        """So many nodes on. Where that is past the edge, some node on the way."""
        graph, other, taken = self.graph, node, 0
        while taken < abs(steps):
            following = graph.after[other] if steps > 0 else graph.before[other]
            if following >= graph.edge:
                if taken < 2:
                    break
                steps, other, taken = (
                    (1 + self.random.below(taken) * self.random.below(2) // 1) * (1 if steps > 0 else -1),
                    node,
                    0,
                )
            else:
                other, taken = following, taken + 1
        return other

    def beside(self, operation: int, anchor: int, step: int) -> bool:
        return self.edits.put(operation, self.graph.mode[operation], self.graph.key[anchor] + step, step)

    def overtake(self, operation: int) -> bool:
        """It goes ahead of what it waits for, or that falls behind it."""
        graph, other = self.graph, self.graph.cause[operation]
        if other == NONE or (
            graph.key[other] < self.edits.window(operation)[0] and self.plant.job[other] == self.plant.job[operation]
        ):
            return False
        while graph.cause[other] != NONE and self.random.fraction() < 0.3:
            if (
                self.plant.job[graph.cause[other]] == self.plant.job[other]
                and self.plant.job[other] != self.plant.job[operation]
            ):
                break
            other = graph.cause[other]
        return self.beside(operation, other, -1) if self.random.fraction() < 0.5 else self.beside(other, operation, 1)

    def shift(self, node: int) -> bool:
        graph, steps = self.graph, self.distance(self.plant.count)
        other = self.walk(node, steps)
        return other != node and self.beside(graph.owner[node], graph.owner[other], 1 if steps > 0 else -1)

    def other_mode(self, operation: int) -> int:
        """The shortest of a few."""
        plant, first, found = self.plant, self.plant.first_mode[operation], NONE
        count = plant.first_mode[operation + 1] - first - (plant.absence[operation] != NONE)
        for _ in range(self.octaves(count, self.random.fraction()) + (count < 4)):
            mode = first + self.random.below(count)
            if mode != self.graph.mode[operation] and plant.is_possible[mode]:
                found = mode if found == NONE or (plant.size[mode] < plant.size[found] and count > 3) else found
        return found

    def some_key(self, operation: int) -> int:
        low, high = self.edits.window(operation)
        key = self.graph.key[operation] + SPACING * self.distance(self.plant.count) // 2
        return key if low <= key <= high else low + self.random.below(high - low + 1)

    def switch(self, operation: int) -> bool:
        mode = self.other_mode(operation)
        if mode == NONE or self.graph.mode[operation] == self.plant.absence[operation]:
            return False
        return self.edits.put(
            operation, mode, self.graph.key[operation] if self.random.below(3) == 0 else self.some_key(operation), 1
        )

    def machine_use(self, mode: int) -> int:
        """The use of its first machine, or `NONE`."""
        use = NONE if mode == NONE else self.plant.first_use[mode]
        is_machine = (
            use != NONE and use < self.plant.first_use[mode + 1] and self.plant.resource[use] < self.plant.machines
        )
        return use if is_machine else NONE

    def best_gap(self, first: int, last: int, key: int, avoided: int) -> int:
        """The node near `key` after which a block from the use `first` to `last` wastes least. It overlooks some."""
        graph, ledger, best, least = self.graph, self.graph.ledger, NONE, 1e300
        node, look = graph.node_before(self.plant.resource[first], key), 1 + self.random.below(LOOK)
        for _ in range(look):
            node = graph.before[node] if node < graph.edge else node
        for _ in range(2 * look + 1):
            here, there = graph.use[node], graph.use[graph.after[node]]
            waste = ledger.changeover(here, first) + ledger.changeover(last, there) - ledger.changeover(here, there)
            waste += self.random.fraction()
            if waste < least and node != avoided:
                best, least = node, waste
            node = graph.after[node]
            if node >= graph.edge:
                break
        graph.work += look
        return best

    def key_after(self, node: int, wish: int, room: int) -> int:
        """The key nearest to `wish` between `node` and the next, with `room` more after it if that can be."""
        graph, after = self.graph, self.graph.after[node]
        high = graph.key[graph.owner[after]] if after < graph.edge else len(graph.at_key)
        return max(min(wish, high - 1 - room), graph.key[graph.owner[node]] + 1 if node < graph.edge else 0)

    def settle(self, operation: int) -> bool:
        """It goes where its setups are least, on its own machine or another."""
        graph, mode = self.graph, self.other_mode(operation)
        mode = graph.mode[operation] if mode == NONE or self.random.below(4) == 0 else mode
        use = self.machine_use(mode)
        if use == NONE:
            return False
        avoided, key = graph.before[self.plant.first_node[operation]], graph.key[operation]
        goal = key if self.random.below(2) else self.some_key(operation)
        graph.lift(operation)
        node = self.best_gap(use, use, goal, avoided)
        return node != NONE and self.edits.place(operation, mode, self.key_after(node, key, 0), 1)

    def mode_on(self, operation: int, resource: int) -> int:
        """One of its modes on that resource, which is likely to be short."""
        plant, found, least = self.plant, NONE, 1e300
        for mode in range(plant.first_mode[operation], plant.first_mode[operation + 1]):
            for use in range(plant.first_use[mode], plant.first_use[mode + 1]):
                if plant.resource[use] == resource and plant.is_possible[mode]:
                    size = (plant.size[mode] + 1) * (1 + self.random.fraction())
                    found, least = (mode, size) if size < least else (found, least)
        return found

    def swap(self, node: int, other: int) -> bool:
        graph, a, b = self.graph, self.graph.owner[node], self.graph.owner[other]
        return self.exchange(a, graph.mode[a], b, graph.mode[b])

    def exchange(self, a: int, first_mode: int, b: int, second_mode: int) -> bool:
        graph, first_key, second_key = self.graph, self.graph.key[a], self.graph.key[b]
        if a == b:
            return False
        graph.lift(a)
        graph.lift(b)
        graph.drop(a, first_mode, second_key)
        graph.drop(b, second_mode, first_key)
        return True

    def trade(self, operation: int) -> bool:
        """It changes places with one on another machine."""
        graph, plant, mode = self.graph, self.plant, self.other_mode(operation)
        if self.machine_use(mode) == NONE:
            return False
        place = self.random.below(min(graph.nodes(operation), plant.first_use[mode + 1] - plant.first_use[mode]))
        own, resource = (
            plant.resource[graph.use[plant.first_node[operation] + place]],
            plant.resource[plant.first_use[mode] + place],
        )
        node = graph.node_before(resource, graph.key[operation] if self.random.below(2) else self.some_key(operation))
        node = graph.after[node] if node >= graph.edge or self.random.below(2) else node
        if node >= graph.edge or own == resource:
            return False
        other_mode = self.mode_on(graph.owner[node], own)
        return other_mode != NONE and self.exchange(operation, mode, graph.owner[node], other_mode)

    def gather(self, node: int, resource: int) -> int:
        """Push a run of one setup type, or some neighbours, from about `node` on, with modes on `resource`."""
        graph, plant, count = self.graph, self.plant, 0
        is_run, most = (
            plant.width[plant.resource[graph.use[node]]] > 0 and self.random.below(3) > 0,
            abs(self.distance(LONGEST_BLOCK)),
        )
        kind = plant.column[graph.use[node]]
        while is_run and graph.before[node] < graph.edge and plant.column[graph.use[graph.before[node]]] == kind:
            if self.random.below(8) == 0:
                break
            node = graph.before[node]
        is_run = is_run and graph.after[node] < graph.edge and plant.column[graph.use[graph.after[node]]] == kind
        while node < graph.edge and count < (2 * LONGEST_BLOCK if is_run else most):
            operation = graph.owner[node]
            mode = (
                graph.mode[operation]
                if plant.resource[graph.use[node]] == resource
                else self.mode_on(operation, resource)
            )
            if mode == NONE or (is_run and plant.column[graph.use[node]] != kind):
                break
            self.block.push(operation)
            self.block.push(mode)
            count, node = count + 1, graph.after[node]
        return count

    def lay(self, first: int, stop: int, key: int) -> bool:
        """Put down those of the block between these places, from `key` on."""
        for place in range(first, stop):
            operation = self.block.items[2 * place]
            if not self.edits.place(operation, self.block.items[2 * place + 1], key, 1):
                return False
            key = self.graph.key[operation] + 1
        return True

    def use_on(self, mode: int, resource: int) -> int:
        use = self.plant.first_use[mode]
        while self.plant.resource[use] != resource:
            use += 1
        return use

    def move_block(self, operation: int, is_crossed: bool) -> bool:
        """Neighbours on a machine move together, on it or to another. If crossed, some from there take their place."""
        graph, plant, block, node = self.graph, self.plant, self.block, self.plant.first_node[operation]
        use = self.machine_use(self.other_mode(operation) if self.random.below(2) else NONE)
        own = plant.resource[graph.use[node]]
        resource, block.size = own if use == NONE else plant.resource[use], 0
        count = self.gather(node, resource) if own < plant.machines else 0
        if count == 0:
            return False
        key, avoided = graph.key[block.items[0]], graph.before[plant.first_node[block.items[0]]]
        goal = key if resource != own else graph.key[graph.owner[self.walk(node, self.distance(plant.count))]]
        for place in range(count):
            graph.lift(block.items[2 * place])
        if not is_crossed:
            gap = self.best_gap(
                self.use_on(block.items[1], resource), self.use_on(block.items[block.size - 1], resource), goal, avoided
            )
            return gap != NONE and self.lay(0, count, self.key_after(gap, key, count))
        other = graph.after[graph.node_before(resource, goal - 1)]
        more = self.gather(other, own) if other < graph.edge else 0
        if more == 0:
            return False
        goal = graph.key[block.items[2 * count]]
        for place in range(count, count + more):
            graph.lift(block.items[2 * place])
        return self.lay(0, count, goal) and self.lay(count, count + more, key)

    def shift_job(self, operation: int) -> bool:
        """All of its job, or the part up to it or from it on, moves by as many ranks."""
        graph, job, part = self.graph, self.plant.job[operation], self.random.below(3)
        first, stop, own = self.first_member[job], self.first_member[job + 1], graph.key[operation]
        change = SPACING * self.distance(self.plant.count // 2) * 2
        if stop - first > MOST_DRAGGED:
            return False
        for member in self.members[first:stop]:
            key = graph.key[member]
            if part == 0 or (key - own) * change >= 0:
                goal = min(
                    max(key + change, key // SPACING), len(graph.at_key) - 1 - (len(graph.at_key) - key) // SPACING
                )
                if not self.edits.put(member, graph.mode[member], goal, 1 if change < 0 else -1):
                    return False
        return True

    def toggle(self, operation: int) -> bool:
        """It goes out. Or it comes in, and often a neighbour goes out for it."""
        graph, plant, key = self.graph, self.plant, self.graph.key[operation]
        if graph.mode[operation] != plant.absence[operation]:
            return plant.absence[operation] != NONE and self.edits.put(operation, plant.absence[operation], key, 1)
        mode = self.other_mode(operation)
        if mode == NONE:
            return False
        slack = min(plant.last_start[mode], self.edits.moment[-1]) - plant.release[mode]
        goal = self.edits.key_near(
            0, plant.release[mode] - self.edits.moment[0] + int(self.random.fraction() * max(slack, 0))
        )
        if not self.edits.put(operation, mode, goal if self.random.below(2) else self.some_key(operation), 1):
            return False
        if graph.nodes(operation) and self.random.below(2):
            other = graph.owner[self.walk(plant.first_node[operation], self.distance(LOOK))]
            if other != operation and plant.absence[other] != NONE:
                return self.edits.put(other, plant.absence[other], graph.key[other], 1)
        return True
