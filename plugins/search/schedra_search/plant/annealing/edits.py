"""Changes to a graph that keep its keys in order: whatever an operation passes of its own job comes along."""

from schedra.plugin import Ints, Native, ints, native
from schedra.toolkit import Random
from schedra_search.plant.annealing.graph import MARGIN, SPACING, Graph
from schedra_search.plant.ledger import ACCOUNTS
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant

MOST_DRAGGED, MOST_SWITCHES = 60, 40


@native
class Edits(Native):
    """A method that returns False has left the graph in a state that must be undone."""

    graph: Graph
    plant: Plant
    random: Random
    moment: Ints
    """By rank, the start at the last `load`."""

    def __init__(self, graph: Graph, random: Random) -> None:
        self.graph, self.plant, self.random, self.moment = graph, graph.plant, random, ints(graph.plant.count)

    def put(self, operation: int, mode: int, key: int, step: int) -> bool:
        """Move it to the first vacancy from `key` on, in the direction `step`."""
        self.graph.lift(operation)
        return self.place(operation, mode, key, step)

    def place(self, operation: int, mode: int, key: int, step: int) -> bool:
        key = self.graph.vacancy(key, step)
        if key != NONE:
            self.graph.drop(operation, mode, key)
        return key != NONE

    def window(self, operation: int) -> tuple[int, int]:
        """The first and the last key that its arcs allow."""
        arcs, key, low, high = self.plant.forward, self.graph.key, 0, len(self.graph.at_key) - 1
        for arc in range(arcs.first_into[operation], arcs.first_into[operation + 1]):
            low = max(low, key[arcs.source[arc] >> 1] + 1)
        for arc in arcs.out[arcs.first_out[operation] : arcs.first_out[operation + 1]]:
            high = min(high, key[arcs.target[arc] >> 1] - 1)
        return low, high

    def key_near(self, key: int, delay: int) -> int:
        """That of a start which is so much later."""
        moment, low, high = self.moment, 0, len(self.moment) - 1
        goal = moment[min(max(key // SPACING - MARGIN, 0), high)] + delay
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if moment[middle] < goal else (low, middle)
        return SPACING * (low + MARGIN) + self.random.below(SPACING // 2)

    def drag(self) -> bool:
        """Bring along the predecessors and successors that the moved operations have passed."""
        graph, arcs, key, place = self.graph, self.plant.forward, self.graph.key, 0
        most, leaves_room = graph.moved.size + MOST_DRAGGED, self.random.fraction() < 0.5
        while place < graph.moved.size and len(arcs.lag):
            operation, place = graph.moved.items[place], place + 1
            for arc in range(arcs.first_into[operation], arcs.first_into[operation + 1]):
                other = arcs.source[arc] >> 1
                if key[other] > key[operation]:
                    goal = (
                        self.key_near(key[operation], -self.plant.size[graph.mode[other]])
                        if leaves_room
                        else key[operation]
                    )
                    if graph.moved.size > most or not self.put(other, graph.mode[other], min(goal, key[operation]), -1):
                        return False
            for arc in arcs.out[arcs.first_out[operation] : arcs.first_out[operation + 1]]:
                other = arcs.target[arc] >> 1
                if key[other] < key[operation]:
                    goal = self.key_near(key[operation], self.plant.size[graph.mode[operation]]) if leaves_room else 0
                    if graph.moved.size > most or not self.put(other, graph.mode[other], max(goal, key[operation]), 1):
                        return False
        return True

    def tied_node(self, operation: int) -> int:
        node = self.plant.first_node[operation]
        while not self.plant.is_tied[self.plant.resource[self.graph.use[node]]]:
            node += 1
        return node

    def carry_twins(self, operation: int) -> bool:
        """Give its twins the place that it has now."""
        graph, twin, node = self.graph, self.plant.twin, self.tied_node(operation)
        step = 1 if graph.before[node] < graph.edge else -1
        anchor = graph.owner[graph.before[node] if step > 0 else graph.after[node]]
        if anchor == self.plant.count:
            return True
        other, anchor = twin[operation], twin[anchor]
        while other != operation:
            if not self.put(other, graph.mode[other], graph.key[anchor], step):
                return False
            other, anchor = twin[other], twin[anchor]
        return True

    def keeps_ties(self) -> bool:
        graph, twin = self.graph, self.plant.twin
        for operation in graph.moved.contents():
            if twin[operation] != NONE:
                here = graph.owner[graph.before[self.tied_node(operation)]]
                there = graph.owner[graph.before[self.tied_node(twin[operation])]]
                if there != (here if here == self.plant.count else twin[here]):
                    return False
        return True

    def price_in(self, mode: int, account: int) -> float:
        tariff, total = self.plant.tariff, 0.0
        for price in range(tariff.first_price[mode], tariff.first_price[mode + 1]):
            total += tariff.price[price] * (tariff.price_account[price] == account)
        return total

    def balance(self) -> bool:
        """Switch other modes while the change overdraws an account: so a job goes in or out whole."""
        graph, ledger, plant, entry, switches = self.graph, self.graph.ledger, self.plant, 0, 0
        while entry < ledger.size and switches < MOST_SWITCHES:
            index, entry = ledger.changed[entry], entry + 1
            if not ACCOUNTS < index < ledger.first_value or ledger.cell[index] <= max(ledger.old[entry - 1], 0.0):
                continue
            first, stop = plant.tariff.first_payer[index - ACCOUNTS], plant.tariff.first_payer[index - ACCOUNTS + 1]
            offset = self.random.below(stop - first)
            for step in range(min(stop - first, MOST_SWITCHES)):
                other = plant.tariff.payer[first + (offset + step) % (stop - first)]
                mode = plant.first_mode[other] + self.random.below(
                    plant.first_mode[other + 1] - plant.first_mode[other]
                )
                mode = plant.absence[other] if mode == graph.mode[other] and plant.absence[other] != NONE else mode
                mode = plant.first_mode[other] if mode == graph.mode[other] else mode
                saves = self.price_in(mode, index - ACCOUNTS) < self.price_in(graph.mode[other], index - ACCOUNTS)
                if saves and not self.was_moved(other):
                    switches += 1
                    self.put(other, mode, graph.key[other], 1)
                    break
        return True

    def was_moved(self, operation: int) -> bool:
        for other in self.graph.moved.contents():
            if other == operation:
                return True
        return False
