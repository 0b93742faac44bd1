"""Machines, levels and states, all seen as pools to which intervals give and from which they take."""

from collections import defaultdict
from math import comb

import numpy as np

from schedra.model import FOREVER, LIMIT, IntervalVar, StepFunction
from schedra.plugin import EXTENT, Ints, LevelTable, Problem
from schedra_search.values import Mask

STATES = -1
"""In place of an initial amount: the pool is a state function, and each amount is a state plus 1."""


class Pools:
    """An event belongs to a *point*, which is twice an interval's number, plus 1 for its end."""

    pool: Ints  # per event
    point: Ints
    amount: Ints  # positive if it gives
    lasts: Mask  # whether it counts only if its interval has some length
    initial: Ints  # per pool
    is_ordered: Mask  # whether literals hold its order already

    def __init__(self, problem: Problem) -> None:
        view, self._is_whole = problem.view, (~problem.view.tasks.is_preemptive).tolist()
        self._events, self._initial, ordered = list[tuple[int, int, int, int]](), list[int](), list[int]()
        partners: defaultdict[IntervalVar, set[IntervalVar]] = defaultdict(set)
        for a, b, _ in problem.orders():
            partners[a].add(b)
        for machine in view.machines:
            members = set(machine.intervals)
            if sum(len(partners[a] & members) for a in members) >= 0.9 * comb(len(members), 2):
                ordered.append(len(self._initial))
            self._open(1, machine.tasks, np.full_like(machine.tasks, EXTENT), -np.ones_like(machine.tasks))
        for level in view.capacities:
            self._read_level(level, -1, level.bounds[0].high)
        for level in view.stocks:
            self._read_level(level, 1, level.bounds[0].low)
            for high in [bound.high for bound in level.bounds if bound.high is not None][:1]:
                self._read_level(level, -1, high)
        for state in view.states:
            tasks = state.tasks[state.tasks >= 0]
            self._open(STATES, tasks, np.full_like(tasks, EXTENT), -2 - state.low[state.tasks >= 0])
        self.pool, self.point, self.amount, lasts = np.array(self._events, np.int64).reshape(-1, 4).T.copy()
        self.lasts, self.initial = lasts > 0, np.array(self._initial, np.int64)
        self.is_ordered = np.isin(np.arange(len(self.initial)), ordered)

    def _open(self, initial: int, tasks: Ints, points: Ints, amounts: Ints) -> None:
        pool = len(self._initial)
        self._initial.append(initial)
        for task, point, amount in np.column_stack([tasks, points, amounts])[amounts != 0].tolist():
            if point != EXTENT:
                self._events.append((pool, 2 * task + point, amount, False))
            elif self._is_whole[task]:
                self._events += (pool, 2 * task, amount, True), (pool, 2 * task + 1, -amount, True)

    def _read_level(self, level: LevelTable, side: int, limit: object) -> None:
        """The pool is the room below the maximum, or the stock above the minimum."""
        extreme = limit.extremes[side < 0] if isinstance(limit, StepFunction) else limit
        base = int(level.fixed[level.fixed[:, 1] == FOREVER, 2].sum())
        initial = min(max(side * (base - extreme), 0), LIMIT) if isinstance(extreme, int) else 0
        self._open(initial, level.tasks, level.point, side * level.amount)

    def in_order(self, starts: Ints, ends: Ints, present: Mask) -> Ints:
        """The events of a schedule that no literal orders, by pool and time. Giving goes before taking."""
        owner = self.point >> 1
        counts = present[owner] & ~self.is_ordered[self.pool] & (~self.lasts | (starts < ends)[owner])
        events = np.flatnonzero(counts)
        times = np.where(self.point & 1, ends[owner], starts[owner])[events]
        return events[np.lexsort((self.amount[events] < 0, times, self.pool[events]))]
