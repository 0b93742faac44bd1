"""One machine as a travelling salesman's tour, where the objective adds up over neighbours."""

from collections import defaultdict

import numpy as np

from schedra.plugin import NEVER, CostFunction, Ints, Unsuited, entry, ints
from schedra_search.tabu.shop import Plan, Shop
from schedra_search.tabu.tour import Tour

MOST_KINDS = 3000


class Route:
    """The nodes of the tour are the operations and the machine's own node."""

    def __init__(self, shop: Shop, kind: Ints, costs: Ints, constant: int, seed: int) -> None:
        self._tour, self._constant = Tour(kind, costs, shop.locked, seed), constant
        self._begin, self._run = entry(self._tour, "begin"), entry(self._tour, "run")

    @classmethod
    def for_makespan(cls, shop: Shop, seed: int) -> "Route | None":
        """None if release times differ or some ends count for more, since then more than setups matters."""
        closing = [
            relation.intervals[0]
            for sequencing in shop.sequencings
            for relation in sequencing.relations
            if relation.kind == "last"
        ]
        final, closing = int(shop.final.max()), [last for last in closing if not last.optional and last in shop.number]
        last_counts = shop.final[shop.number[closing[0]]] == final if closing else shop.final.min() == final
        if not (_is_one_machine(shop) and last_counts and np.ptp(shop.release) == 0 and shop.row.all()):
            return None
        width = int(shop.edge_column[0]) + 1
        costs = shop.setups[1:].reshape(width, width).copy()
        costs[-1] = np.maximum(costs[-1] + NEVER, shop.release[0])
        return cls(shop, np.append(shop.column, width - 1), costs, int(shop.length.sum()) + final, seed)

    @classmethod
    def for_costs(cls, shop: Shop, cost: CostFunction, seed: int) -> "Route":
        """For the prices of transitions. Intervals with equal prices are of one kind."""
        if not (cost.transitions and _is_one_machine(shop) and shop.sequencings):
            raise Unsuited("the objective is neither a makespan nor the price of one machine's order")
        sequence = shop.sequencings[0].sequence
        used, types = np.unique([sequence.type_of[operation] for operation in shop.operations], return_inverse=True)
        prices, free = defaultdict[tuple[int, bool], Ints](lambda: ints(len(used) + 1)), ints(len(used) + 1)
        for price in cost.transitions:
            if price.sequence is sequence:
                prices[price.task, price.forward] += [*map(price.by_type.__getitem__, used.tolist()), price.at_edge]
        sides = ([*(prices[task, forward] for task in shop.tasks.tolist()), free] for forward in (True, False))
        table = np.column_stack([np.append(types, len(used)), *map(np.array, sides)])
        kinds, kind = np.unique(table, axis=0, return_inverse=True)
        if len(kinds) > MOST_KINDS:
            raise Unsuited(f"it has more than {MOST_KINDS} kinds of task")
        onward, backward = np.hsplit(kinds[:, 1:], 2)
        return cls(shop, kind.ravel(), onward[:, kinds[:, 0]] + backward[:, kinds[:, 0]].T, cost.constant, seed)

    def adopt(self, plan: Plan) -> None:
        self._tour.ring[:] = np.append(plan.order, len(plan.order))
        self._begin()
        self.best = self._found()

    def advance(self, work: int) -> int:
        before = self._tour.work
        self._run(work)
        if self._tour.best + self._constant < self.best.value:
            self.best = self._found()
        return self._tour.work - before

    def _found(self) -> Plan:
        ring = self._tour.best_ring
        order = np.roll(ring, -int(ring.argmax()))[1:]
        return Plan(self._tour.best + self._constant, order, np.arange(len(order)))


def _is_one_machine(shop: Shop) -> bool:
    return len(shop.reach) == 1 and len(shop.arcs) == 0 and len(shop.options) >= 3 and shop.options == shop.operations
