"""Each operation chooses a mode, and on a machine with setups what it follows."""

from typing import NamedTuple

import numpy as np

from schedra.plugin import Floats, Ints, floats, grouped, ints, native
from schedra.toolkit import components
from schedra_costs.ascent import Priced
from schedra_costs.reading.modes import NONE, Modes
from schedra_costs.tours.arborescence import NO_ARC, Arborescence

LOAD_METRIC = 0.3
FIRST = -2
"""The predecessor of what is first on its line."""


class Route(NamedTuple):
    """A line as this relaxation takes it."""

    modes: Ints
    types: Ints
    steps: Ints
    """By the types of two neighbours."""
    opening: Ints
    """By mode: the step to be first."""
    closing: Ints
    """By mode: what being last adds."""
    load: int
    """The one that its steps count for."""


@native
class Tours(Priced):
    """The sum of the loads, each by its weight. A load has the modes' own amounts, and the steps on some lines.

    A mode is followed at most once and only if it is chosen, and a line has one first. Those rules have prices, which
    gives the bound of an assignment. If `is_connected`, each class of operations must also be reached from a first one,
    which rules out subtours (Held and Karp 1970).
    """

    loads: int
    rate: Floats
    """By load. If there are any, their weights are prices too, and the value is the sum over that of the rates."""
    scale: int
    """Else, the weight of the one load."""
    weight: Ints
    first_mode: Ints
    owner: Ints
    """By mode, as are the next three."""
    first_use: Ints
    visit_of: Ints
    base: Ints
    """What it costs without its step, at the prices of the moment."""
    load: Ints
    """By use, as is the next."""
    amount: Ints
    line_load: Ints
    """By line, as are the next four."""
    first_visit: Ints
    first_type: Ints
    first_pair: Ints
    types: Ints
    mode: Ints
    """By visit, as are the next four."""
    line: Ints
    kind: Ints
    opening: Ints
    closing: Ints
    cheapest: Ints
    """By line and type, as are the next two: the two visits that it costs least to follow."""
    runner_up: Ints
    type_class: Ints
    source: Ints
    """By line and type, the types in the order of their steps to it. The next has those steps."""
    step_cost: Ints
    least: Ints
    """By operation, as are the next three: the cost of its choice, its mode, and the step to that."""
    chosen: Ints
    follows: Ints
    class_of: Ints
    least_fee: int
    """At most 0."""
    is_connected: bool
    tree: Arborescence
    entrant: Ints
    """By two classes: the visit and the place among its sources of the cheapest step between them."""
    entrance: Ints

    def __init__(self, modes: Modes, uses: Ints, routes: list[Route], rates: Floats, scale: int, span: int) -> None:
        """`uses` has rows of mode, load and amount. `span` is about what a load over its rate comes to."""
        self.loads, self.rate, self.scale, self.weight = len(rates), rates, scale, ints(max(len(rates), 1), scale)
        self.first_mode, self.owner, self.base = modes.first, modes.owner, ints(len(modes.owner))
        order, self.first_use = grouped(uses[:, 0], len(modes.owner))
        self.load, self.amount = uses[order, 1:].T.copy()
        self.line_load = np.array([route.load for route in routes], np.int64)
        self.types = np.array([len(route.steps) for route in routes], np.int64)
        self.first_visit = np.cumsum([0, *(len(route.modes) for route in routes)])
        self.first_type, self.first_pair = (np.cumsum([0, *sizes]) for sizes in (self.types, self.types**2))
        self.mode, self.kind, self.opening, self.closing = (
            np.concatenate([ints(0), *(getattr(route, name) for route in routes)])
            for name in ("modes", "types", "opening", "closing")
        )
        self.line, self.visit_of = (
            np.repeat(np.arange(len(routes)), np.diff(self.first_visit)),
            ints(len(self.owner), NONE),
        )
        self.visit_of[self.mode] = np.arange(len(self.mode))
        self.source = np.concatenate([ints(0), *(np.argsort(r.steps.T, axis=1, kind="stable").ravel() for r in routes)])
        self.step_cost = np.concatenate([ints(0), *(np.sort(route.steps.T, axis=1).ravel() for route in routes)])
        self.cheapest, self.runner_up = (ints(int(self.first_type[-1])) for _ in range(2))
        self.least, self.chosen, self.follows = (ints(modes.count) for _ in range(3))
        self._classify(modes.count)
        self.connect(False)
        prices = np.append(floats(len(self.mode) + len(routes)), np.full(len(rates), scale) / rates)
        metric = np.append(
            np.ones(len(prices) - len(rates)), LOAD_METRIC * modes.count / max(len(rates), 1) / (span * rates) ** 2
        )
        super().__init__(metric, (1 << 59) // (len(prices) + 1))
        self.price[:] = prices

    def _classify(self, count: int) -> None:
        """Operations that share a type on some line are one class. One that all can avoid the lines is the root's."""
        pairs = np.column_stack([self.owner[self.mode], count + self.first_type[self.line] + self.kind])
        part = components(count + int(self.first_type[-1]), pairs.tolist())
        needed = np.unique(part[:count][np.minimum.reduceat(self.visit_of, self.first_mode[:-1]) != NONE])
        number = ints(len(part), len(needed))
        number[needed] = np.arange(len(needed))
        self.class_of, self.type_class, self.classes = number[part[:count]], number[part[count:]], len(needed) + 1

    def connect(self, is_connected: bool) -> None:
        size = self.classes if is_connected else 1
        self.is_connected, self.tree = is_connected, Arborescence(size)
        self.entrant, self.entrance = ints(size * size), ints(size * size)

    def evaluate(self) -> None:
        price, visits, lines, total, rates = self.price, len(self.mode), len(self.types), 0, 1e-9
        for load in range(self.loads):
            self.weight[load] = price[visits + lines + load] = min(price[visits + lines + load], 4 * self.scale)
            rates += self.weight[load] * self.rate[load]
        for line in range(lines):
            total -= price[visits + line]
        self.rank()
        for operation in range(len(self.least)):
            self.choose(operation)
            total += self.least[operation]
        if self.is_connected:
            total += self.reach_all()
        self.total = total
        self.count(total / rates, self.scale * self.loads / rates if self.loads else 1.0)
        self.value = total / rates * self.scale * self.loads if self.loads else float(total)

    def fee(self, visit: int) -> int:
        """What it costs to follow it, and what it earns by being chosen."""
        return self.price[visit] - self.closing[visit] * self.weight[self.line_load[self.line[visit]]]

    def rank(self) -> None:
        for mode in range(len(self.base)):
            self.base[mode] = 0
            for use in range(self.first_use[mode], self.first_use[mode + 1]):
                self.base[mode] += self.weight[self.load[use]] * self.amount[use]
        for kind in range(len(self.cheapest)):
            self.cheapest[kind] = self.runner_up[kind] = NONE
        for visit in range(len(self.mode)):
            kind = self.first_type[self.line[visit]] + self.kind[visit]
            self.base[self.mode[visit]] -= self.fee(visit)
            if self.cheapest[kind] == NONE or self.fee(visit) < self.fee(self.cheapest[kind]):
                self.cheapest[kind], self.runner_up[kind] = visit, self.cheapest[kind]
            elif self.runner_up[kind] == NONE or self.fee(visit) < self.fee(self.runner_up[kind]):
                self.runner_up[kind] = visit
            self.least_fee = min(self.least_fee * (visit > 0), self.fee(visit))
        self.work += 6 * len(self.base) + 10 * len(self.mode)

    def choose(self, operation: int) -> None:
        self.least[operation] = NO_ARC
        for mode in range(self.first_mode[operation], self.first_mode[operation + 1]):
            visit, base = self.visit_of[mode], self.base[mode]
            if visit == NONE:
                if base < self.least[operation]:
                    self.take(mode, NONE, base)
                continue
            line = self.line[visit]
            weight, first = (
                self.weight[self.line_load[line]],
                self.first_pair[line] + self.kind[visit] * self.types[line],
            )
            if base + self.step_price(visit, FIRST) < self.least[operation]:
                self.take(mode, FIRST, base + self.step_price(visit, FIRST))
            for pair in range(first, first + self.types[line]):
                if base + weight * self.step_cost[pair] + self.least_fee >= self.least[operation]:
                    break
                if base + self.step_price(visit, pair) < self.least[operation]:
                    self.take(mode, pair, base + self.step_price(visit, pair))
                self.work += 8
            self.work += 8

    def take(self, mode: int, pair: int, cost: int) -> None:
        operation = self.owner[mode]
        self.chosen[operation], self.follows[operation], self.least[operation] = mode, pair, cost

    def predecessor(self, visit: int, pair: int) -> int:
        kind = self.first_type[self.line[visit]] + self.source[pair]
        return self.runner_up[kind] if self.cheapest[kind] == visit else self.cheapest[kind]

    def step_price(self, visit: int, pair: int) -> int:
        line = self.line[visit]
        if pair == FIRST:
            return self.weight[self.line_load[line]] * self.opening[visit] + self.price[len(self.mode) + line]
        before = self.predecessor(visit, pair)
        return (
            NO_ARC * 2
            if before == NONE
            else self.weight[self.line_load[line]] * self.step_cost[pair] + self.fee(before)
        )

    def reach_all(self) -> int:
        """Change one choice in each class, so that all classes are reached. Returns what that adds."""
        tree, root = self.tree, self.tree.size - 1
        for pair in range(len(tree.cost)):
            tree.cost[pair] = NO_ARC
        for visit in range(len(self.mode)):
            line, operation = self.line[visit], self.owner[self.mode[visit]]
            first = self.first_pair[line] + self.kind[visit] * self.types[line]
            row, base = self.class_of[operation] * tree.size, self.base[self.mode[visit]] - self.least[operation]
            for place in range(-1, self.types[line]):
                pair = FIRST if place < 0 else first + place
                arc = row + (root if place < 0 else self.type_class[self.first_type[line] + self.source[pair]])
                if base + self.step_price(visit, pair) < tree.cost[arc]:
                    tree.cost[arc], self.entrant[arc], self.entrance[arc] = (
                        base + self.step_price(visit, pair),
                        visit,
                        pair,
                    )
            self.work += 8 * self.types[line]
        added = tree.solve()
        for arc in tree.entering[:root]:
            self.take(self.mode[self.entrant[arc]], self.entrance[arc], 0)
        self.work += 8 * len(tree.cost)
        return added

    def count(self, ratio: float, factor: float) -> None:
        """Set the gradient."""
        gradient, visits, loads = self.gradient, len(self.mode), self.gradient[len(self.mode) + len(self.types) :]
        for place in range(visits + len(self.types)):
            gradient[place] = -factor * (place >= visits)
        for load in range(self.loads):
            loads[load] = -ratio * self.rate[load] * factor
        for operation in range(len(self.least)):
            mode, pair, steps = self.chosen[operation], self.follows[operation], 0
            visit = self.visit_of[mode]
            if visit != NONE:
                before = visits + self.line[visit] if pair == FIRST else self.predecessor(visit, pair)
                gradient[visit], gradient[before] = gradient[visit] - factor, gradient[before] + factor
                steps = self.opening[visit] if pair == FIRST else self.step_cost[pair] - self.closing[before]
            if self.loads:
                for use in range(self.first_use[mode], self.first_use[mode + 1]):
                    loads[self.load[use]] += factor * self.amount[use]
                if visit != NONE:
                    loads[self.line_load[self.line[visit]]] += factor * (steps + self.closing[visit])
        self.work += 20 * len(self.least)
