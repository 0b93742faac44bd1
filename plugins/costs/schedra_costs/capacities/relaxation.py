"""The cheapest timing of each tree of operations."""

from math import exp

import numpy as np

from schedra.plugin import Floats, Ints, entry, floats, grouped, ints, native
from schedra_costs.ascent import Priced
from schedra_costs.capacities.buckets import Buckets
from schedra_costs.capacities.forest import Forest
from schedra_costs.capacities.timing import BARRED, Timing
from schedra_costs.reading.modes import NONE
from schedra_costs.reading.workload import Workload

CELL_BITS, LEAST_BLEND = 24, 0.05
LINK_METRIC = 0.002
REACH, ROUGHNESS = 0.1, 0.1
"""A change of a price spreads over this share of all buckets; and what stays in its own, beside that."""


@native
class Relaxation(Priced):
    """Prices on the buckets of each resource and on the loose links (Luh and Hoitomt 1993).

    An evaluation is O(modes × cells × uses), whatever the unit of time.
    """

    timing: Timing
    supply: Ints
    order: Ints
    first_mode: Ints
    """By operation, as are the next ten."""
    parent: Ints
    point: Ints
    lag: Ints
    first_cell: Ints
    first_message: Ints
    first_loose: Ints
    pull: Ints
    """The prices of the loose links into it."""
    chosen: Ints
    """Its mode and its cell, packed."""
    mean_start: Floats
    """Over the last evaluations."""
    first_kept: Ints
    last_kept: Ints
    is_kept: Ints
    """By mode."""
    loose_point: Ints
    loose_target: Ints
    loose_lag: Ints
    below: Ints
    """By operation and cell: the least that its children cost."""
    message: Ints
    """By operation and cell of its parent: the least that it costs with all below it, and its choice."""
    choice: Ints
    spare: Ints
    smoothed: Floats
    blend: float

    _entries = ("evaluate", "smooth", "narrow")

    def __init__(self, workload: Workload, forest: Forest, buckets: Buckets, timing: Timing) -> None:
        count, cells = workload.modes.count, timing.cells
        demand = float((timing.amount * np.repeat(timing.size.astype(float), np.diff(timing.first_use))).sum())
        reach = (
            demand + float(buckets.supply.sum(dtype=float)) + float(timing.span.sum()) + cells.max() * len(forest.loose)
        )
        crowds = np.array([resource.amounts.mean() * max(resource.most, 1) for resource in buckets.resources], float)
        link = LINK_METRIC * buckets.width**2 / max(float(workload.work.mean()), 1)
        metric = np.append(
            np.repeat(1 / crowds / buckets.width, np.diff(buckets.first)), np.full(len(forest.loose), link)
        )
        self.smoothed, self.mean_start, self.blend = floats(len(metric)), floats(count), 1.0
        super().__init__(metric, int(BARRED / 8 / (reach + 1)))
        self.timing, self.supply, self.order, self.first_mode = (
            timing,
            buckets.supply,
            forest.order,
            workload.modes.first,
        )
        self.parent, self.point, self.lag = forest.parent, forest.point, forest.lag
        self.first_cell = np.append(0, np.cumsum(cells))
        self.first_message = np.append(0, np.cumsum(np.where(forest.parent == NONE, 1, cells[forest.parent])))
        self.first_loose = grouped(forest.loose[:, 0], count)[1]
        self.loose_point, self.loose_target, self.loose_lag = forest.loose[:, 1:].T.copy()
        self.pull, self.chosen, self.first_kept, self.last_kept = (ints(count) for _ in range(4))
        self.is_kept, self.spare = ints(len(timing.owner)), ints(int(cells.max()))
        self.below = ints(int(self.first_cell[-1]))
        self.message, self.choice = (ints(int(self.first_message[-1])) for _ in range(2))

    def evaluate(self) -> None:
        timing, buckets, total = self.timing, len(self.supply), 0
        timing.set_prices(self.price)
        for bucket in range(buckets):
            total -= self.price[bucket] * self.supply[bucket]
            self.gradient[bucket] = -self.supply[bucket]
        for operation in range(len(self.pull)):
            self.pull[operation] = 0
        for link in range(len(self.loose_target)):
            self.pull[self.loose_target[link]] += self.price[buckets + link]
        for cell in range(len(self.below)):
            self.below[cell] = 0
        for operation in self.order:
            self.send(operation)
            if self.parent[operation] == NONE:
                if self.message[self.first_message[operation]] == BARRED:
                    self.total, self.value = BARRED, float(BARRED)
                    return
                total += self.message[self.first_message[operation]]
        self.trace()
        self.blend = max(self.blend / (1 + self.blend), LEAST_BLEND)
        self.total, self.work, timing.work = total, self.work + timing.work, 0
        self.value = float(total)

    def priced(self, operation: int, mode: int) -> tuple[int, int]:
        """Fill its cells, and add its loose links and its children."""
        timing = self.timing
        if timing.stand_in[mode] != mode:
            return 0, 0
        low, stop = timing.fill(mode, 0, timing.cells[operation])
        cost, below, pull = timing.cost, self.below[self.first_cell[operation] :], self.pull[operation]
        for link in range(self.first_loose[operation], self.first_loose[operation + 1]):
            price = self.price[len(self.supply) + link]
            if price > 0:
                point, target, lag = self.loose_point[link], self.loose_target[link], self.loose_lag[link]
                for cell in range(low, stop):
                    cost[cell] += price * timing.cell_of(target, timing.time_of(point, cell) + lag)
                timing.work += stop - low
        while low < stop and below[low] == BARRED:
            low += 1
        for cell in range(low, stop):
            cost[cell] += below[cell] - pull * cell
        return low, stop

    def leads_to(self, operation: int, cell: int) -> int:
        """The first cell of its parent that a filled cell allows."""
        if self.parent[operation] == NONE:
            return 0
        time = self.timing.time_of(self.point[operation], cell) + self.lag[operation]
        return self.timing.cell_of(self.parent[operation], time)

    def send(self, operation: int) -> None:
        first, stop = self.first_message[operation], self.first_message[operation + 1]
        message, choice, cost = self.message[first:stop], self.choice[first:stop], self.timing.cost
        for cell in range(len(message)):
            message[cell] = BARRED
        for mode in range(self.first_mode[operation], self.first_mode[operation + 1]):
            low, stop = self.priced(operation, mode)
            least = BARRED
            for cell in range(low, stop):
                if cost[cell] < least:
                    least, above = cost[cell], self.leads_to(operation, cell)
                    if least < message[above]:
                        message[above], choice[above] = least, mode << CELL_BITS | cell
        if self.parent[operation] != NONE:
            below, least, best = self.below[self.first_cell[self.parent[operation]] :], BARRED, 0
            for cell in range(len(message)):
                if message[cell] < least:
                    least, best = message[cell], choice[cell]
                message[cell], choice[cell] = least, best
                below[cell] = BARRED if least == BARRED or below[cell] == BARRED else below[cell] + least
            self.work += 2 * len(message)

    def trace(self) -> None:
        """Read the choices from the roots down, and what they use."""
        timing, buckets = self.timing, len(self.supply)
        for place in range(len(self.order) - 1, -1, -1):
            operation = self.order[place]
            above = 0 if self.parent[operation] == NONE else self.cell_in(self.parent[operation])
            self.chosen[operation] = self.choice[self.first_message[operation] + above]
        for operation in range(len(self.order)):
            mode, cell = self.chosen[operation] >> CELL_BITS, self.cell_in(operation)
            timing.fill(mode, cell, cell + 1)
            timing.book(mode, cell, self.gradient)
            self.mean_start[operation] += self.blend * (timing.start[cell] - self.mean_start[operation])
            for link in range(self.first_loose[operation], self.first_loose[operation + 1]):
                target, time = (
                    self.loose_target[link],
                    timing.time_of(self.loose_point[link], cell) + self.loose_lag[link],
                )
                self.gradient[buckets + link] = timing.cell_of(target, time) - self.cell_in(target)

    def cell_in(self, operation: int) -> int:
        return self.chosen[operation] & ((1 << CELL_BITS) - 1)

    def preconditioned(self, gradient: Floats) -> Floats:
        self.gradient[:] = self.metric * gradient
        entry(self, "smooth")()
        return self.smoothed.copy()

    def smooth(self) -> None:
        """A job answers to the differences between prices, so neighbouring ones must move together."""
        rough, smoothed, first = self.gradient, self.smoothed, self.timing.first_bucket
        for price in range(len(self.supply), len(rough)):
            smoothed[price] = rough[price]
        for resource in range(len(first) - 1):
            reach = max(REACH * (first[resource + 1] - first[resource]), 0.5)
            fading, carried = exp(-1 / reach), 0.0
            for bucket in range(first[resource], first[resource + 1]):
                smoothed[bucket], carried = carried, fading * (carried + rough[bucket])
            carried = 0.0
            for bucket in range(first[resource + 1] - 1, first[resource] - 1, -1):
                carried = fading * carried + rough[bucket]
                smoothed[bucket] = (smoothed[bucket] + carried) / (2 * reach) + ROUGHNESS * rough[bucket]

    def narrow(self, slack: int) -> None:
        """After `revisit`: keep the modes and the cells in which a tree costs at most `slack` more than its least.

        From the roots down, `below` becomes that excess, and a child's `message` what the rest of its tree adds.
        """
        timing, through = self.timing, self.spare
        for place in range(len(self.order) - 1, -1, -1):
            operation = self.order[place]
            message = self.message[self.first_message[operation] : self.first_message[operation + 1]]
            if self.parent[operation] == NONE:
                message[0] = -message[0]
            else:
                excess, least = self.below[self.first_cell[self.parent[operation]] :], BARRED
                for cell in range(len(message) - 1, -1, -1):
                    least = least if excess[cell] == BARRED else min(least, excess[cell] - message[cell])
                    message[cell] = least
            for cell in range(timing.cells[operation]):
                through[cell] = BARRED
            self.first_kept[operation], self.last_kept[operation] = timing.cells[operation], -1
            for mode in range(self.first_mode[operation], self.first_mode[operation + 1]):
                low, stop = self.priced(operation, mode)
                self.is_kept[mode] = 0
                for cell in range(low, stop):
                    rest = message[self.leads_to(operation, cell)]
                    if rest != BARRED and timing.cost[cell] + rest <= slack:
                        through[cell], self.is_kept[mode] = min(through[cell], timing.cost[cell] + rest), 1
                        if not timing.is_absence[mode]:
                            self.first_kept[operation] = min(self.first_kept[operation], cell)
                            self.last_kept[operation] = max(self.last_kept[operation], cell)
            for cell in range(timing.cells[operation]):
                self.below[self.first_cell[operation] + cell] = through[cell]
        self.work, timing.work = self.work + timing.work, 0
