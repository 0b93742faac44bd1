"""The choice of the next order to impose (Laborie 1999, 3.5.1)."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from schedra.model import IntervalVar
from schedra.plugin import TRUE, Ints, Native, Problem, Store, Worker, ints, native, negation
from schedra.toolkit import Random
from schedra_modal_graph.resources import users_of

MOST_COMPARED = 4096
"""Among more unranked pairs than this, each decision compares only the next so many."""


@native
class Commitment(Native):
    """Of all unranked pairs, takes the one whose better order is the most evident where the most is left to decide.

    The impact of an order is how far it moves the latest end of the first task and the earliest start of the second.
    """

    store: Store
    start: Ints  # per task
    end: Ints
    rivals: Ints  # how many pairs it is in,
    unranked: Ints  # and how many of them are pending

    first: Ints  # per pair
    second: Ints
    literal: Ints
    setup: Ints  # the least time from the first to the second,
    reverse_setup: Ints  # and the other way round

    pending: Ints  # the first `size` pairs are not yet known to be ranked
    size: int
    cursor: int
    noise: float  # the share by which a score may be raised at random
    random: Random

    def __init__(self, worker: Worker) -> None:
        problem, setups, index = worker.problem, _setups(worker.problem), dict[IntervalVar, int]()
        pairs = [
            (index.setdefault(a, len(index)), index.setdefault(b, len(index)), literal, setups(a, b), setups(b, a))
            for a, b, literal in problem.orders()
        ]
        self.first, self.second, self.literal, self.setup, self.reverse_setup = (
            np.array(pairs, np.int64).reshape(-1, 5).T
        )
        self.start, self.end, _, _ = np.array([problem.task(interval) for interval in index], np.int64).reshape(-1, 4).T
        self.rivals, self.unranked = np.bincount(np.concatenate([self.first, self.second])), ints(len(index))
        self.store, self.pending, self.random = worker.store, np.arange(len(pairs)), Random(worker.seed)

    def reopen(self) -> None:
        """Call this first, and after backtracking."""
        self.size, self.cursor = len(self.pending), 0
        for task in range(len(self.rivals)):
            self.unranked[task] = self.rivals[task]

    def choose(self) -> int:
        """The order to try first, or `TRUE` if every pair is ranked."""
        chosen, highest = -1, -1.0
        for pair in self.candidates():
            crowd = min(self.unranked[self.first[pair]], self.unranked[self.second[pair]])
            score = 1.0 * crowd * abs(self.preference(pair))
            if self.noise > 0:
                score *= 1 + self.noise * self.random.fraction()
            if score > highest or (score == highest and pair < chosen):
                chosen, highest = pair, score
        if chosen < 0:
            return TRUE
        return self.literal[chosen] if self.preference(chosen) >= 0 else negation(self.literal[chosen])

    def preference(self, pair: int) -> int:
        """How much less it commits to put the first of the pair first."""
        a, b = self.first[pair], self.second[pair]
        return self.impact(b, a, self.reverse_setup[pair]) - self.impact(a, b, self.setup[pair])

    def impact(self, a: int, b: int, setup: int) -> int:
        store, end, start = self.store, self.end[a], self.start[b]
        lost_by_a = store.upper(end) + setup - store.upper(start)
        lost_by_b = store.lower(end) + setup - store.lower(start)
        return max(lost_by_a, 0) + max(lost_by_b, 0)

    def candidates(self) -> Ints:
        pairs = self.next_unranked()
        return pairs if len(pairs) > 0 else self.next_unranked()

    def next_unranked(self) -> Ints:
        """Move on through the pending pairs, and drop those that have been ranked."""
        pending = self.pending
        begin = place = self.cursor
        while place < min(self.size, begin + MOST_COMPARED):
            pair = pending[place]
            if self.store.is_open(self.literal[pair]):
                place += 1
            else:
                self.size -= 1
                pending[place], pending[self.size] = pending[self.size], pair
                self.unranked[self.first[pair]] -= 1
                self.unranked[self.second[pair]] -= 1
        self.cursor = place if place < self.size else 0
        return pending[begin:place]


def _setups(problem: Problem) -> Callable[[IntervalVar, IntervalVar], int]:
    tables = defaultdict[IntervalVar, list[tuple[dict[IntervalVar, int], Any]]](list)
    for sequencing in problem.sequencings():
        users = users_of(problem, sequencing)
        types = dict(zip(users.intervals, users.types.tolist(), strict=True))
        for interval in users.intervals:
            tables[interval].append((types, users.transitions))
    return lambda a, b: max((int(gaps[types[a], types[b]]) for types, gaps in tables[a] if b in types), default=0)
