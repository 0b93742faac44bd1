"""Machines, levels and states, all seen as pools to which intervals give and from which they take."""

from collections import defaultdict
from math import comb

import numpy as np

from schedra.model import (
    FOREVER,
    LIMIT,
    Capacity,
    FixedPart,
    IntervalVar,
    LevelBound,
    NoOverlap,
    Pulse,
    StateFunction,
    StateUse,
    Step,
    StepFunction,
)
from schedra.plugin import Ints, Problem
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

    def __init__(self, problem: Problem, number: dict[IntervalVar, int]) -> None:
        self._number, self._events = number, list[tuple[int, int, int, int]]()
        self._initial, ordered = list[int](), list[int]()
        self._sides: set[tuple[int, int]] = set()
        states: defaultdict[StateFunction, list[StateUse]] = defaultdict(list)
        partners: defaultdict[IntervalVar, set[IntervalVar]] = defaultdict(set)
        for a, b, _ in problem.orders():
            partners[a].add(b)
        for one in problem.model.constraints:
            if isinstance(one, NoOverlap):
                members = set(one.intervals)
                if sum(len(partners[a] & members) for a in one.intervals) >= 0.9 * comb(len(members), 2):
                    ordered.append(len(self._initial))
                self._open(1, [(interval, 1) for interval in one.intervals])
            elif isinstance(one, LevelBound):
                self._read_level(one)
            elif isinstance(one, StateUse):
                states[one.function].append(one)
        for uses in states.values():
            claims = [(one.during, one.values[0] + 2) for one in uses if isinstance(one.during, IntervalVar)]
            self._open(STATES, claims)
        self.pool, self.point, self.amount, lasts = np.array(self._events, np.int64).reshape(-1, 4).T.copy()
        self.lasts, self.initial = lasts > 0, np.array(self._initial, np.int64)
        self.is_ordered = np.isin(np.arange(len(self.initial)), ordered)

    def _open(self, initial: int, holders: list[tuple[IntervalVar, int]]) -> None:
        self._initial.append(initial)
        for interval, amount in holders:
            self._hold(interval, amount)

    def _hold(self, interval: IntervalVar, amount: int) -> None:
        if not interval.preemptive:
            self._add(interval, "start", -amount, lasts=True)
            self._add(interval, "end", amount, lasts=True)

    def _add(self, interval: IntervalVar, point: str, amount: int, lasts: bool) -> None:
        if amount:
            self._events.append((len(self._initial) - 1, 2 * self._number[interval] + (point == "end"), amount, lasts))

    def _read_level(self, bound: LevelBound) -> None:
        """The pool is the room below the maximum, or the stock above the minimum."""
        sides = [] if isinstance(bound, Capacity) else [(1, bound.low)]
        for side, limit in sides + ([] if bound.high is None else [(-1, bound.high)]):
            if (id(bound.level), side) in self._sides:
                continue
            self._sides.add((id(bound.level), side))
            parts = bound.level.parts()
            extreme = limit.extremes[side < 0] if isinstance(limit, StepFunction) else limit
            fixed = [(sign, part) for sign, part in parts if isinstance(part, FixedPart) and part.end == FOREVER]
            base = sum(sign * part.least_height for sign, part in fixed)
            self._initial.append(min(max(side * (base - extreme), 0), LIMIT) if isinstance(extreme, int) else 0)
            for sign, part in parts:
                if isinstance(part, Pulse):
                    self._hold(part.interval, -side * sign * part.least_height)
                elif isinstance(part, Step):
                    self._add(part.interval, part.point, side * sign * part.least_height, lasts=False)

    def in_order(self, starts: Ints, ends: Ints, present: Mask) -> Ints:
        """The events of a schedule that no literal orders, by pool and time. Giving goes before taking."""
        owner = self.point >> 1
        counts = present[owner] & ~self.is_ordered[self.pool] & (~self.lasts | (starts < ends)[owner])
        events = np.flatnonzero(counts)
        times = np.where(self.point & 1, ends[owner], starts[owner])[events]
        return events[np.lexsort((self.amount[events] < 0, times, self.pool[events]))]
