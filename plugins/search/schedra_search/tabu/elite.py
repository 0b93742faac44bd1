"""A pool of good schedules, from between which the tabu search sets out again."""

import numpy as np
from attrs import frozen

from schedra.plugin import Ints, entry
from schedra_search.tabu.graph import Graph
from schedra_search.tabu.shop import Plan, Shop
from schedra_search.tabu.walk import Walk

POOL = 12
TENURES = (2, 3, 3, 4, 5)  # each walk draws one
MOST_KICKS = 1000
RESTART_WORK = 15_000
ALIKE = 0.15  # the share of operations with another predecessor, below which two schedules compete for one place


@frozen
class _Member:
    plan: Plan
    previous: Ints


class Elite:
    """Fills the pool by walks from random changes to the best schedule, and then by walks from blends of two members.

    When the pool has stopped changing it is emptied, and the walks become twice as patient.
    """

    def __init__(self, shop: Shop, seed: int) -> None:
        self._graph, self._random = Graph(shop), np.random.default_rng(seed)
        self._walk = Walk(self._graph, seed)
        self._load = entry(self._graph, "load")
        self._begin, self._run = entry(self._walk, "begin"), entry(self._walk, "run")
        self._pool: list[_Member] = []
        self._patience, self._failures = self._graph.count * max(4, self._graph.count // 30), 0

    def adopt(self, plan: Plan) -> None:
        self.best = plan
        self._set_out(plan.order, plan.choice, kicks=0)

    def advance(self, work: int) -> int:
        graph, before = self._graph, self._graph.work
        while graph.work < before + work:
            goes_on = self._run(before + work - graph.work)
            if self._walk.best < self.best.value:
                self.best = self._found()
            if goes_on:
                break
            graph.work += RESTART_WORK
            self._admit(self._found())
            if len(self._pool) < POOL or not self._blend():
                self._set_out(self.best.order, self.best.choice, min(4 * graph.count, MOST_KICKS))
        return graph.work - before

    def _found(self) -> Plan:
        return Plan(self._walk.best, self._walk.best_order.copy(), self._walk.best_choice.copy())

    def _hold(self, order: Ints, choice: Ints) -> None:
        self._graph.order[:], self._graph.choice[:] = order, choice
        self._load()

    def _set_out(self, order: Ints, choice: Ints, kicks: int) -> None:
        self._hold(order, choice)
        self._begin(kicks, self._patience, int(self._random.choice(TENURES)))

    def _admit(self, plan: Plan) -> None:
        self._hold(plan.order, plan.choice)
        pool, new = self._pool, _Member(plan, self._graph.previous.copy())
        rivals = [k for k, member in enumerate(pool) if np.mean(member.previous != new.previous) < ALIKE]
        if not rivals and len(pool) >= POOL:
            rivals = [max(range(len(pool)), key=lambda k: pool[k].plan.value)]
        self._failures += 1
        if all(plan.value < pool[k].plan.value for k in rivals):
            self._pool, self._failures = [member for k, member in enumerate(pool) if k not in rivals] + [new], 0
        elif self._failures > 2 * POOL:
            self._pool, self._failures, self._patience = [], 0, min(2 * self._patience, 1 << 40)

    def _blend(self) -> bool:
        """Sort by a weighted mean of two members' ranks, which keeps every order that they agree on.

        False if that parts two neighbours which must stay together.
        """
        graph, random = self._graph, self._random
        a, b = (self._pool[k] for k in random.choice(len(self._pool), 2, replace=False))
        share = random.uniform(0.3, 0.7)
        ranks = share * np.argsort(a.plan.order) + (1 - share) * np.argsort(b.plan.order)
        choice = np.where(random.random(graph.count) < share, a.plan.choice, b.plan.choice)
        self._set_out(np.argsort(ranks, kind="stable"), choice, kicks=0)
        tied = graph.locked[a.previous] != 0
        return bool((graph.previous[tied] == a.previous[tied]).all())
