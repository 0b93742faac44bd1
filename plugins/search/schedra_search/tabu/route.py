"""One machine as a travelling salesman's tour, where the objective adds up over neighbours."""

import numpy as np

from schedra.model import Constant, Element, Expression, IntervalVar, Neighbour, linear_form
from schedra.plugin import Ints, entry, ints
from schedra_search.tabu.shop import NEVER, NotAShopError, Plan, Shop
from schedra_search.tabu.tour import Tour

MOST_KINDS = 3000
Prices = dict[tuple[IntervalVar, bool], Ints]
"""For an interval and a direction: the cost by the type of that neighbour, and at last for none."""


class Route:
    """The nodes of the tour are the operations and the machine's own node."""

    def __init__(self, shop: Shop, kind: Ints, costs: Ints, constant: int, seed: int) -> None:
        self._tour, self._constant = Tour(kind, costs, shop.locked, seed), constant
        self._begin, self._run = entry(self._tour, "begin"), entry(self._tour, "run")

    @classmethod
    def for_makespan(cls, shop: Shop, seed: int) -> "Route | None":
        """None if release times differ or some ends count for more, since then more than setups matters."""
        closing = [one.intervals[0] for each in shop.sequencings for one in each.relations if one.kind == "last"]
        final = int(shop.final.max())
        last_counts = shop.final[shop.number[closing[0]]] == final if closing else shop.final.min() == final
        if not (_is_one_machine(shop) and last_counts and np.ptp(shop.release) == 0 and shop.row.all()):
            return None
        width = int(shop.edge_column[0]) + 1
        costs = shop.setups[1:].reshape(width, width).copy()
        costs[-1] = np.maximum(costs[-1] + NEVER, shop.release[0])
        return cls(shop, np.append(shop.column, width - 1), costs, int(shop.length.sum()) + final, seed)

    @classmethod
    def for_costs(cls, shop: Shop, goal: Expression, seed: int) -> "Route":
        """For a sum of `element(costs, type_of_next(...))` and the like. Intervals with equal costs are of one kind."""
        if not (_is_one_machine(shop) and shop.sequencings):
            raise NotAShopError
        type_of = shop.sequencings[0].sequence.type_of
        used, types = np.unique([type_of[one] for one in shop.operations], return_inverse=True)
        factors, constant = linear_form([(1, goal)])
        prices, free = _prices(factors, used.tolist()), ints(len(used) + 1)
        sides = ([*(prices.get((one, forward), free) for one in shop.operations), free] for forward in (True, False))
        table = np.column_stack([np.append(types, len(used)), *map(np.array, sides)])
        kinds, kind = np.unique(table, axis=0, return_inverse=True)
        if len(kinds) > MOST_KINDS:
            raise NotAShopError
        onward, backward = np.hsplit(kinds[:, 1:], 2)
        return cls(shop, kind.ravel(), onward[:, kinds[:, 0]] + backward[:, kinds[:, 0]].T, constant, seed)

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


def _prices(factors: dict[Expression, int], types: list[int]) -> Prices:
    prices: Prices = {}
    for part, factor in factors.items():
        if not isinstance(part, Element) or not isinstance(neighbour := part.index, Neighbour):
            raise NotAShopError
        values = [part.values[k] if 0 <= k < len(part.values) else None for k in (*types, neighbour.edge_value)]
        costs = [factor * one.value for one in values if isinstance(one, Constant)]
        if len(costs) < len(values):
            raise NotAShopError
        key = neighbour.interval, neighbour.forward
        prices[key] = prices.get(key, 0) + np.array(costs, np.int64)
    return prices
