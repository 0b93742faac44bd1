"""The rule that enforces a pool."""

from collections.abc import Iterable

import numpy as np

from schedra.plugin import (
    INFINITY,
    Cost,
    Ints,
    Problem,
    Propagator,
    at_least,
    at_most,
    in_python,
    ints,
    minus,
    native,
)
from schedra.toolkit import Order
from schedra_preemptive.sharing.cells import Cells
from schedra_preemptive.sharing.grouping import lane_of
from schedra_preemptive.sharing.knapsack import Knapsack
from schedra_preemptive.sharing.lanes import Lanes
from schedra_preemptive.sharing.pool import Pool, demands_of
from schedra_preemptive.sharing.programme import REFUTED, SERVED, Programme
from schedra_preemptive.sharing.rounding import Undecided, whole_runs

MOST_ROWS, MOST_NODES = 200, 10
"""Of the linear programme and of its rounding, while some bounds are still open."""


@native
class PoolCheck(Propagator):
    """Fails unless the work of all present jobs fits their windows, where even an ordinary job may be interrupted.

    A quick dispatch mostly shows that it does. If not, a flow decides, or else a linear programme and its rounding.
    A reason is the windows of the jobs that have too little room together, each widened as far as that holds.
    """

    cells: Cells
    lanes: Lanes
    knapsack: Knapsack
    programme: Programme
    sides: Ints  # per demand: its start, and minus its end
    size: Ints
    presence: Ints
    spent: Ints
    most: Ints
    heights: Ints  # terms, per use
    capacities: Ints
    is_packed: bool  # what the last rounding found
    age: Ints  # per side, while explaining: minus the event that set it
    newest_first: Order

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, pool: Pool) -> None:
        demands, lane = list(demands_of(pool)), lane_of(problem.store, pool)
        self.cells = Cells(pool, demands)
        self.lanes, self.knapsack = Lanes(self.cells, lane), Knapsack(self.cells, lane)
        self.programme = Programme(self.cells, self.knapsack)
        self.sides = np.array([term for demand in demands for term in (demand.start, minus(demand.end))])
        _, _, self.size, self.presence = np.array([pool.jobs[demand.job].task for demand in demands]).T
        self.spent, self.most = np.array([demand[3:] for demand in demands]).T
        self.heights = np.array([height for demand in demands for height in pool.shares[demand.job].values()])
        self.capacities = np.array([supply.capacity for supply in pool.supplies])
        self.age, self.newest_first = ints(len(self.sides)), Order(len(self.sides))

    def watched(self) -> Iterable[int]:
        return list(np.concatenate([self.sides, self.size, self.presence, self.heights, self.capacities]).tolist())

    def propagate(self) -> bool:
        cells, is_leaf = self.cells, self.read()
        cells.cut()
        self.spend(cells.demands * cells.count // 32)
        if cells.dispatch():
            return True
        if self.lanes.lane > 0:
            return self.lanes.solve() or self.fail_on_cut()
        cells.restore()
        self.programme.work, outcome = 0, self.programme.solve(INFINITY if is_leaf else MOST_ROWS)
        self.spend(self.programme.work)
        if outcome == REFUTED:
            return self.fail_by_weights(self.knapsack.excess())
        self.is_packed = True
        if is_leaf or (outcome == SERVED and self.store.level <= 1):
            self.round(INFINITY if is_leaf else MOST_NODES)
        if self.is_packed:
            return True
        for demand in range(cells.demands):
            self.knapsack.weight[demand] = cells.amount[demand] > 0
        return self.fail_by_weights(0)

    @in_python
    def round(self, nodes: int) -> None:
        try:
            self.is_packed = whole_runs(self.programme, nodes) is not None
        except Undecided:
            self.is_packed = True

    def read(self) -> bool:
        """Returns whether all is fixed."""
        store, cells, is_open = self.store, self.cells, False
        for demand in range(cells.demands):
            start, end, size = self.sides[2 * demand], self.sides[2 * demand + 1], self.size[demand]
            amount = min(store.lower(size) - self.spent[demand], self.most[demand])
            cells.release[demand], cells.deadline[demand] = store.lower(start), -store.lower(end)
            cells.amount[demand] = max(amount, 0) if store.holds(self.presence[demand]) else 0
            is_open |= (
                store.is_open(start) | store.is_open(end) | store.is_open(size) | store.is_open(self.presence[demand])
            )
            for use in range(cells.first_use[demand], cells.first_use[demand + 1]):
                cells.height[demand * cells.supplies + cells.used[use]] = store.lower(self.heights[use])
                is_open |= store.is_open(self.heights[use])
        for supply in range(cells.supplies):
            cells.capacity[supply], is_open = (
                store.upper(self.capacities[supply]),
                is_open | store.is_open(self.capacities[supply]),
            )
        return not is_open

    def fail_on_cut(self) -> bool:
        cells, lanes = self.cells, self.lanes
        cells.restore()
        for demand in range(cells.demands):
            self.knapsack.weight[demand] = 0
        for demand in lanes.queue[: lanes.queued]:
            self.knapsack.weight[demand] = lanes.width[demand]
        return self.fail_by_weights(self.knapsack.excess())

    def fail_by_weights(self, excess: int) -> bool:
        """The reason goes into the memo at once. The bounds that were set last get the most of the `excess`."""
        store, cells, memo = self.store, self.cells, self.store.memo
        note = memo.extend_by(1)
        for side in range(len(self.sides)):
            self.age[side] = -store.first_event(at_least(self.sides[side], store.lower(self.sides[side])))
        for side in self.newest_first.by(self.age):
            if self.knapsack.weight[side >> 1] > 0 and self.age[side] <= 0:
                excess = self.cite_side(side, excess)
        for demand in range(cells.demands):
            if self.knapsack.weight[demand] > 0:
                memo.push(self.presence[demand])
                memo.push(at_least(self.size[demand], cells.amount[demand] + self.spent[demand]))
                for height in self.heights[cells.first_use[demand] : cells.first_use[demand + 1]]:
                    memo.push(at_least(height, store.lower(height)))
        for supply in range(cells.supplies):
            memo.push(at_most(self.capacities[supply], cells.capacity[supply]))
        memo.items[note] = memo.size
        return self.fail(note)

    def cite_side(self, side: int, excess: int) -> int:
        """Open one cell after another to its demand, while the excess pays for what they can then do more."""
        cells, knapsack, demand, is_end = self.cells, self.knapsack, side >> 1, side & 1
        bound, is_going = self.store.lower(self.sides[side]), excess > 0 and cells.first[demand] <= cells.stop[demand]
        while is_going:
            cell = cells.stop[demand] if is_end else cells.first[demand] - 1
            if not 0 <= cell < cells.count:
                break
            cells.stop[demand], cells.first[demand] = cells.stop[demand] + is_end, cells.first[demand] - 1 + is_end
            more = knapsack.heaviest(cell, 0, False) - knapsack.best[cell]
            time = min(cells.span[cell], (excess - 1) // more) if more > 0 else cells.span[cell]
            bound, excess, is_going = bound - time, excess - more * time, time == cells.span[cell]
            if is_going:
                knapsack.best[cell] += more
            elif time == 0:
                cells.stop[demand], cells.first[demand] = cells.stop[demand] - is_end, cells.first[demand] + 1 - is_end
        self.store.memo.push(at_least(self.sides[side], bound))
        return excess

    def explain(self, literal: int, note: int, event: int) -> None:
        memo = self.store.memo.items
        for premise in memo[note + 1 : memo[note]]:
            self.store.because(premise)
