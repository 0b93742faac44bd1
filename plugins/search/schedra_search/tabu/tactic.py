"""The local search as one worker runs it: schedules come in from the pool, and better ones go out."""

from collections.abc import Callable

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import INFINITY, NEVER, CostFunction, Ints, Proposer, Unsuited, Worker, entry
from schedra_search.tabu.elite import Elite
from schedra_search.tabu.graph import Graph
from schedra_search.tabu.route import Route
from schedra_search.tabu.shop import Plan, Shop
from schedra_search.tabu.sweeps import Sweeps
from schedra_search.ties import rank_literals
from schedra_search.values import all_at_most, all_equal, hold, tasks_of, values

SLICE = 600_000  # visits of a node, which take some milliseconds
VISITS_PER_DEDUCTION = 15
ADOPTION_WORK = 30  # for each operation
PATIENCE, SHORT_PATIENCE, FAITHFUL = 30, 2, 0.9
"""It has the short one where the shop alone would fit a schedule's order into less than this share of its time."""
LARGEST_WHOLE = 4000  # operations; a larger shop is searched window by window


def local_search(worker: Worker) -> Callable[[], int]:
    view = worker.problem.view
    if not view.costs or not view.machines or view.tasks.is_preemptive.mean() > 0.5:
        raise Unsuited("it needs an objective, and machines whose work is not interrupted")
    return _LocalSearch(worker, Shop(view), view.costs[0]).step


class _LocalSearch:
    def __init__(self, worker: Worker, shop: Shop, cost: CostFunction) -> None:
        self._worker, self._shop, problem = worker, shop, worker.problem
        self._reserve: Elite | Sweeps | None = None  # takes over from a route that misjudges its times
        self._search: Elite | Sweeps | Route
        if shop.final.max() == NEVER:
            self._search = Route.for_costs(shop, cost, worker.seed)
        else:
            elite = (Sweeps if len(shop.operations) > LARGEST_WHOLE else Elite)(shop, worker.seed)
            route = Route.for_makespan(shop, worker.seed)
            self._search, self._reserve = (route, elite) if route else (elite, None)
        self._clock, self._proposer = Graph(shop), Proposer(worker, len(shop.operations), PATIENCE)
        self._load = entry(self._clock, "load")
        self._start, self._end, _, _ = tasks_of(problem, shop.operations).T
        self._presence = tasks_of(problem, shop.options)[:, 3]
        self._seen: int | None = None  # the best value of the pool that needs no adopting
        self._settled: Plan | None = None  # the last plan that was proposed
        self._has_plan, self._to_beat = False, INFINITY

    def step(self) -> int:
        worker, work = self._worker, 1
        if self._proposer.is_resting:
            return 0
        if worker.best != self._seen:
            self._adopt()
            work += ADOPTION_WORK * self._clock.count
        if not self._has_plan:
            return work - 1
        earlier = self._search.best
        work += self._search.advance(SLICE) // VISITS_PER_DEDUCTION
        plan = self._search.best
        if (
            self._proposer.is_due(work, plan is not earlier)
            and plan.value < self._to_beat
            and plan is not self._settled
        ):
            self._propose(plan)
        return work

    def _adopt(self) -> None:
        """A plan must beat the part of the best schedule's value that the shop knows."""
        self._seen, bounds, final = self._worker.best, self._worker.best_bounds, self._shop.final
        assert self._seen is not None and bounds is not None
        starts, ends = values(self._start, bounds), values(self._end, bounds)
        self._to_beat = self._seen if final.max() == NEVER else int((ends + final).max())
        if self._has_plan and self._search.best.value <= self._to_beat and not self._proposer.was_refused:
            return
        choice = np.flatnonzero(hold(self._presence, bounds))
        if self._time(np.lexsort((self._tiebreaks(bounds), ends, starts)), choice):
            is_faithful = np.ptp(self._clock.end[: self._clock.count]) >= FAITHFUL * np.ptp(ends)
            self._proposer.patience = PATIENCE if is_faithful else SHORT_PATIENCE
            self._search.adopt(Plan(self._clock.makespan, self._clock.order.copy(), choice))
            self._has_plan = True

    def _tiebreaks(self, bounds: Ints) -> Ints:
        problem, keys = self._worker.problem, np.zeros(self._clock.count, np.int64)
        for sequencing in self._shop.sequencings:
            for position, (interval, rank) in enumerate(sequencing.ranks.items()):
                presence, term = problem.task(interval).presence, problem.integer(rank)
                if hold(presence, bounds) and interval in self._shop.number:
                    keys[self._shop.number[interval]] = values(term, bounds) * len(sequencing.ranks) + position
        return keys

    def _time(self, order: Ints, choice: Ints) -> bool:
        self._clock.order[:], self._clock.choice[:] = order, choice
        return bool(self._load())

    def _propose(self, plan: Plan) -> None:
        worker, shop, clock = self._worker, self._shop, self._clock
        self._settled = plan
        self._time(plan.order, plan.choice)
        if self._reserve and clock.makespan > plan.value:  # setups between distant operations bind
            self._search, self._reserve, self._has_plan, self._seen = self._reserve, None, False, None
        ends, lengths = clock.end[: clock.count], clock.length[: clock.count]
        ranks = rank_literals(worker.problem, shop.sequencings, shop.number, np.argsort(plan.order))
        times = all_equal(self._start, ends - lengths), all_at_most(self._end, ends), np.fromiter(ranks, np.int64)
        if ends.max() <= LIMIT:
            self._proposer.propose(np.concatenate([self._presence[plan.choice], *times]))
