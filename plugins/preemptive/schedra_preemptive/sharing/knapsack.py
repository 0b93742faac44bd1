"""Weights on the demands, and the heaviest set of them that can work side by side in a cell."""

from schedra.plugin import INFINITY, Ints, Native, Stack, ints, native
from schedra.toolkit import Order
from schedra_preemptive.sharing.cells import CELL, COUNT, MEMBERS, TIME, Cells


@native
class Knapsack(Native):
    """If the weighted need is more than the heaviest sets can do in all cells, there is no schedule.

    That is checked in integers, wherever the weights came from.
    """

    cells: Cells
    lane: int  # if it is not 0, each weight is 0 or its height in lanes
    weight: Ints  # per demand
    lightness: Ints
    by_weight: Order
    limits: Stack  # runs that may last no longer than their time
    best: Ints  # per cell, after `excess`

    items: Ints
    item_count: int
    blocked: Ints  # per item: the depth at which a better one was left out, or 0
    path: Ints
    chosen: Ints  # per demand: whether it is in the heaviest set

    def __init__(self, cells: Cells, lane: int) -> None:
        self.cells, self.lane, self.by_weight, self.limits = cells, lane, Order(cells.demands), Stack()
        self.weight, self.lightness, self.items, self.blocked, self.path, self.chosen = (
            ints(cells.demands) for _ in range(6)
        )
        self.best = ints(len(cells.point))

    def sort(self) -> None:
        """Call this once the weights are set."""
        for demand in range(self.cells.demands):
            self.lightness[demand] = -self.weight[demand]
        self.by_weight.by(self.lightness)

    def excess(self) -> int:
        """By how much the weighted need passes what can be done, or else 0."""
        cells, limits, excess, run = self.cells, self.limits.items, 0, 0
        self.sort()
        for demand in range(cells.demands):
            if cells.need[demand] > 0 and self.weight[demand] > (INFINITY - excess) // cells.need[demand]:
                return 0
            excess += self.weight[demand] * max(cells.need[demand], 0)
        for cell in range(cells.count):
            self.best[cell] = self.heaviest(cell, 0, False)
            if cells.span[cell] > 0 and self.best[cell] > excess // cells.span[cell]:
                return 0
            excess -= self.best[cell] * cells.span[cell]
        while run < self.limits.size:
            gain = -self.best[limits[run + CELL]]
            for demand in limits[run + MEMBERS : run + MEMBERS + limits[run + COUNT]]:
                gain += self.weight[demand]
            if gain > 0 and limits[run + TIME] > excess // gain:
                return 0
            excess, run = excess - max(gain, 0) * limits[run + TIME], run + MEMBERS + limits[run + COUNT]
        return excess

    def heaviest(self, cell: int, floor: int, is_any_enough: bool) -> int:
        """The weight of a set above `floor`, which it leaves in `chosen`, or else `floor`. Limited runs are skipped."""
        cells, is_limited, count, total = self.cells, self.is_limited(cell), 0, 0
        for demand in self.by_weight.items:
            if (self.weight[demand] > 0 or is_limited) and cells.is_open(demand, cell):
                self.items[count], self.blocked[count], count = demand, 0, count + 1
                total += self.weight[demand]
        self.item_count = count
        if self.lane > 0:
            return min(total, max(cells.room(cell, 0), 0) // self.lane)
        cells.open_run(cell)
        return self.search(cell, floor, is_any_enough, is_limited) if total > floor else floor

    def search(self, cell: int, best: int, is_any_enough: bool, is_limited: bool) -> int:
        """Depth first. Where no run is limited, an item that is left out takes those that it dominates with it."""
        cells, items, depth, item, value = self.cells, self.items, 0, 0, 0
        while True:
            is_promising = value + self.promise(item) > best
            while is_promising and item < self.item_count and not self.can_take(item):
                item += 1
            if is_promising and item < self.item_count:
                cells.occupy(items[item], 1)
                self.path[depth], depth, value, item = item, depth + 1, value + self.weight[items[item]], item + 1
                continue
            if value > best and (not is_limited or self.is_new_run(cell, depth)):
                best = value
                self.choose(depth)
                if is_any_enough:
                    return best
            if depth == 0:
                return best
            depth, item = depth - 1, self.path[depth - 1]
            cells.occupy(items[item], -1)
            value, item = value - self.weight[items[item]], item + 1
            for other in range(item, 0 if is_limited else self.item_count):
                if self.blocked[other] == 0 or self.blocked[other] > depth + 1:
                    self.blocked[other] = depth + 1 if self.is_lower(items[item - 1], items[other]) else 0

    def can_take(self, item: int) -> bool:
        return self.blocked[item] == 0 and self.cells.fits(self.items[item])

    def is_lower(self, demand: int, other: int) -> bool:
        cells = self.cells
        for supply in cells.uses(demand):
            if cells.height[demand * cells.supplies + supply] > cells.height[other * cells.supplies + supply]:
                return False
        return True

    def promise(self, first: int) -> int:
        """At least what the items from `first` on can add: all that fit, or the densest in what one supply has left."""
        cells, most = self.cells, INFINITY
        for supply in range(cells.supplies):
            total, apart, density = 0, 0, 0.0
            for item in range(first, self.item_count):
                if self.can_take(item):
                    weight, height = (
                        self.weight[self.items[item]],
                        cells.height[self.items[item] * cells.supplies + supply],
                    )
                    total, apart = total + weight, apart + weight * (height == 0)
                    density = max(density, weight / height) if height > 0 else density
            most = min(most, apart + int(min(density * cells.free[supply] * (1 + 1e-12), 1.0 * total)), total)
        return most

    def choose(self, depth: int) -> None:
        for demand in range(self.cells.demands):
            self.chosen[demand] = 0
        for item in self.path[:depth]:
            self.chosen[self.items[item]] = 1

    def is_limited(self, cell: int) -> bool:
        run = 0
        while run < self.limits.size and self.limits.items[run + CELL] != cell:
            run += MEMBERS + self.limits.items[run + COUNT]
        return run < self.limits.size

    def is_new_run(self, cell: int, depth: int) -> bool:
        """Whether nothing more fits beside the path, and it is no limited run."""
        limits, run, passed = self.limits.items, 0, 0
        for item in range(self.item_count):
            if passed < depth and self.path[passed] == item:
                passed += 1
            elif self.cells.fits(self.items[item]):
                return False
        while run < self.limits.size:
            shared = 0
            for demand in limits[run + MEMBERS : run + MEMBERS + limits[run + COUNT]]:
                for item in self.path[:depth]:
                    shared += self.items[item] == demand
            if limits[run + CELL] == cell and shared == depth:
                return False
            run += MEMBERS + limits[run + COUNT]
        return True
