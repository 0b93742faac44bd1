"""The linear programme of the precedences and the convex costs, solved as its dual: a minimum-cost flow."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import (
    END,
    START,
    TRUE,
    Arc,
    CostFunction,
    Ints,
    Problem,
    Stack,
    at_least,
    constant,
    grouped,
    ints,
    minus,
    native,
    value_of,
    view_of,
)
from schedra.toolkit import Heap
from schedra_costs.reading.charges import Charges
from schedra_costs.reading.domains import LENGTH, Domains
from schedra_costs.reading.modes import NONE
from schedra_costs.rules.limited import CostRule

ENDLESS, MOST_WEIGHT = 1 << 60, 1 << 20
ZERO = 0
"""The node of the time 0."""
PATHS_PER_NODE = 10
Row = tuple[int, int, int, int, int, int, int, int]
"""Source, target, lag, the term that stretches that, capacity, and three literals that must hold."""


@native
class Flow(CostRule):
    """An arc says that its target is at least its lag after its source, or else its capacity is due for each unit
    that is missing. So a precedence, a bound and a bend of a cost are all arcs.

    Any flow that balances the slopes gives a bound: the sum of flow times lag, in integers. Shortest augmenting paths
    find the best, with the best times as their potentials. No arc with a flow can be slacker than the limit pays for.
    """

    floor: int
    term: Ints
    """By node, as are the next six."""
    slope: Ints
    time: Ints
    excess: Ints
    distance: Ints
    through: Ints
    first_half: Ints
    half: Ints
    """Arc `k` leaves its source as half `2 k`, and its target as `2 k + 1`. Each node's two bounds come first."""
    ends: Ints
    """By half, the node that it leaves."""
    offset: Ints
    """By arc, as are the next five."""
    stretch: Ints
    capacity: Ints
    lag: Ints
    room: Ints
    """Its capacity, or 0 if its conditions do not hold."""
    flow: Ints
    conditions: Ints
    heap: Heap
    reached: Stack

    def __init__(self, problem: Problem, limit: int, floor: int, slopes: Counter[int], rows: list[Row]) -> None:
        views = sorted({ZERO, *slopes, *(view for row in rows for view in row[:2])})
        bounds = [
            row
            for view in views[1:]
            for is_there in [problem.store.declared_presence(view)]
            for row in (
                (ZERO, view, 0, view, ENDLESS, is_there, TRUE, TRUE),
                (view, ZERO, 0, minus(view), ENDLESS, is_there, TRUE, TRUE),
            )
        ]
        table = np.array([*bounds, *rows], np.int64)
        self.floor, self.term, self.slope = floor, np.array(views), np.array([slopes[view] for view in views])
        self.ends, self.conditions = np.searchsorted(views, table[:, :2]).ravel(), table[:, 5:].ravel()
        self.half, self.first_half = grouped(self.ends, len(views))
        self.offset, self.stretch, self.capacity = table[:, 2:5].T.copy()
        self.lag, self.room, self.flow = (ints(len(table)) for _ in range(3))
        self.time, self.excess, self.through = (ints(len(views)) for _ in range(3))
        self.distance, self.heap, self.reached = ints(len(views), ENDLESS), Heap(len(views)), Stack()
        super().__init__(
            problem, limit, [term for term in (*self.stretch.tolist(), *self.conditions.tolist()) if view_of(term) > 1]
        )

    def reason_on(self) -> bool:
        self.begin()
        paths = PATHS_PER_NODE * len(self.term)
        for node in range(len(self.term) - 1, 0, -1):
            while self.excess[node] > 0 and paths > 0:
                self.augment(node)
                paths -= 1
            self.flow[2 * node - 1] += self.excess[node]
        least = self.floor
        for arc in range(len(self.flow)):
            least += self.flow[arc] * self.lag[arc]
        if not self.bound_cost(least):
            return False
        slack = self.store.upper(self.limit) - least
        for node in range(1, len(self.term)):
            if self.room[2 * node - 1] > 0:
                self.advise(self.term[node], self.time[node])
            for arc in range(2 * node - 2, 2 * node):
                if self.flow[arc] > 0 and not self.bound_time(
                    self.stretch[arc], self.lag[arc] + slack // self.flow[arc]
                ):
                    return False
        return True

    def begin(self) -> None:
        """At the earliest times, each node is held up by its lower bound, or has an excess that wants it later."""
        store, conditions = self.store, self.conditions
        for node in range(len(self.term)):
            self.time[node], self.excess[node] = store.lower(self.term[node]), -self.slope[node]
        for arc in range(len(self.flow)):
            holds = (
                store.holds(conditions[3 * arc])
                and store.holds(conditions[3 * arc + 1])
                and store.holds(conditions[3 * arc + 2])
            )
            self.lag[arc], self.room[arc] = (
                self.offset[arc] + store.lower(self.stretch[arc]),
                self.capacity[arc] * holds,
            )
            self.flow[arc] = self.room[arc] if self.capacity[arc] < ENDLESS and self.slack(2 * arc) < 0 else 0
            self.excess[self.ends[2 * arc]] -= self.flow[arc]
            self.excess[self.ends[2 * arc + 1]] += self.flow[arc]
        for node in range(1, len(self.term)):
            self.flow[2 * node - 2] = max(-self.excess[node], 0)
            self.excess[node] = max(self.excess[node], 0)

    def slack(self, half: int) -> int:
        lag = self.lag[half >> 1]
        return self.time[self.ends[half ^ 1]] - self.time[self.ends[half]] + (lag if half & 1 else -lag)

    def residue(self, half: int) -> int:
        return self.flow[half >> 1] if half & 1 else self.room[half >> 1] - self.flow[half >> 1]

    def augment(self, source: int) -> None:
        """Along a shortest path to the time 0. All that is nearer moves later."""
        heap, distance, reached = self.heap, self.distance, self.reached
        self.reach(source, 0, NONE)
        node = heap.pop()
        while node != ZERO:
            for half in self.half[self.first_half[node] : self.first_half[node + 1]]:
                if self.residue(half) > 0:
                    self.reach(self.ends[half ^ 1], distance[node] + max(self.slack(half), 0), half)
            self.spend(1 + (self.first_half[node + 1] - self.first_half[node]) // 8)
            node = heap.pop()
        heap.clear()
        amount, length = self.excess[source], distance[ZERO]
        while node != source:
            amount, node = min(amount, self.residue(self.through[node])), self.ends[self.through[node]]
        self.excess[source], node = self.excess[source] - amount, ZERO
        while node != source:
            half = self.through[node]
            self.flow[half >> 1] += -amount if half & 1 else amount
            node = self.ends[half]
        while reached.size:
            node = reached.pop()
            self.time[node], distance[node] = self.time[node] + max(length - distance[node], 0), ENDLESS

    def reach(self, node: int, distance: int, half: int) -> None:
        if distance < min(self.distance[node], self.distance[ZERO]):
            if self.distance[node] == ENDLESS:
                self.reached.push(node)
            self.distance[node], self.through[node] = distance, half
            self.heap.set_key(node, -distance + 0.5 * (node == ZERO))
            self.heap.insert(node)

    def write_reason(self) -> None:
        memo = self.store.memo
        for arc in range(len(self.flow)):
            if self.flow[arc] > 0:
                memo.push(at_least(self.stretch[arc], self.lag[arc] - self.offset[arc]))
                for condition in self.conditions[3 * arc : 3 * arc + 3]:
                    if condition != TRUE:
                        memo.push(condition)


def post_flow(problem: Problem, arcs: Sequence[Arc], cost: CostFunction, limit: int) -> None:
    """What is not convex, or is on a task that may be absent, counts at its least."""
    view, domains, presence = problem.view, Domains.of(problem), problem.store.declared_presence
    charges, slopes, rows = Charges(view, cost, domains), Counter[int](), list[Row]()
    floor, prices = (
        charges.constant + sum(peak.curve.least(-2 * LIMIT, 2 * LIMIT) for peak in charges.peaks),
        charges.prices,
    )
    for (task, point), curve in charges.curves.items():
        ends = domains.terms[:, task].tolist()
        first, second = (ends[START], ends[END]) if point == LENGTH else (constant(0), ends[point])
        is_followed = domains.is_present[task] and not view.tasks.is_preemptive[task]
        if not is_followed or min(curve.kinks.values(), default=0) < 0 or (view_of(first) | view_of(second)) & 1:
            prices[task] += curve.least(int(domains.low[point, task]), int(domains.high[point, task]))
            continue
        shift = value_of(second) - value_of(first)
        floor += curve.constant + curve.slope * shift
        slopes.update({view_of(second): curve.slope})
        slopes.subtract({view_of(first): curve.slope})
        rows += [
            (view_of(second), view_of(first), shift - kink, constant(0), bend, TRUE, TRUE, TRUE)
            for kink, bend in curve.kinks.items()
        ]
    floor += sum(price if domains.is_present[task] else min(price, 0) for task, price in prices.items())
    is_small = sum(map(abs, slopes.values())) + sum(row[4] for row in rows) < MOST_WEIGHT
    if (
        not is_small
        or abs(floor) > ENDLESS // 2
        or any(abs(row[2]) > 2 * LIMIT for row in rows)
        or not (slopes or rows)
    ):
        return
    for source, target, lag, guard, stretch, _ in arcs:
        a, b = view_of(source), view_of(target)
        if not (a | b) & 1 and a != b and a and b:
            rows.append(
                (a, b, lag + value_of(source) - value_of(target), stretch, ENDLESS, guard, presence(a), presence(b))
            )
    problem.add(Flow(problem, limit, floor, slopes, rows))
