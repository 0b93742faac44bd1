"""The local search as one worker runs it: schedules come in from the race, and better ones go out."""

from collections.abc import Callable

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Ints, Problem, Worker, entry
from schedra_search.tabu.elite import Elite
from schedra_search.tabu.graph import Graph
from schedra_search.tabu.route import Route
from schedra_search.tabu.shop import NotAShopError, Plan, Shop
from schedra_search.tabu.sweeps import Sweeps
from schedra_search.ties import rank_literals
from schedra_search.values import all_at_most, all_equal, hold, tasks_of, values

SLICE = 600_000  # visits of a node, which take some milliseconds
VISITS_PER_DEDUCTION = 15
PROPOSAL_WORK = 30  # for each operation, besides the deductions
MOST_REFUSALS = 30
LARGEST_WHOLE = 4000  # operations; a larger shop is searched window by window
FEWEST_INTERVALS = 120  # smaller shops without setups are proved sooner without it


def prepare_tabu(worker: Worker) -> Callable[[], int | None] | None:
    pays = len(worker.problem.model.intervals) >= FEWEST_INTERVALS or _has_setups(worker.problem)
    return local_search(worker) if pays else None


def local_search(worker: Worker) -> Callable[[], int | None] | None:
    """The step of the search, for any model that is a shop."""
    try:
        return _LocalSearch(worker).step
    except NotAShopError:
        return None


def _has_setups(problem: Problem) -> bool:
    """Setup times, or expressions about neighbours, which is how setup costs are written."""
    sequencings = problem.sequencings()
    return any(problem.lookups(one.sequence) or any(each.has_setups for each in one.machines) for one in sequencings)


class _LocalSearch:
    def __init__(self, worker: Worker) -> None:
        problem, objective = worker.problem, worker.problem.model.objective
        if objective is None or problem.objective is None:
            raise NotAShopError
        goal = -objective.expression if objective.maximize else objective.expression
        self._worker, self._shop = worker, Shop(problem)
        self._reserve: Elite | Sweeps | None = None  # takes over from a route that misjudges its times
        self._search: Elite | Sweeps | Route
        try:
            self._shop.count_ends(goal)
        except NotAShopError:
            self._search = Route.for_costs(self._shop, goal, worker.seed)
        else:
            elite = (Sweeps if len(self._shop.operations) > LARGEST_WHOLE else Elite)(self._shop, worker.seed)
            route = Route.for_makespan(self._shop, worker.seed)
            self._search, self._reserve = (route, elite) if route else (elite, None)
        self._clock = Graph(self._shop)
        self._load = entry(self._clock, "load")
        self._start, self._end, _, _ = tasks_of(problem, self._shop.operations).T
        self._presence = tasks_of(problem, self._shop.options)[:, 3]
        self._seen: int | None = None  # the best value of the race that needs no adopting
        self._settled: Plan | None = None  # the last plan that was proposed
        self._has_plan = False
        self._debt = self._refusals = 0

    def step(self) -> int | None:
        """A proposal waits until the search has worked as much as the last one did, or has stopped improving."""
        worker, work = self._worker, 1
        if worker.best != self._seen:
            self._adopt()
            work += PROPOSAL_WORK * self._clock.count
        if not self._has_plan or worker.best is None:
            return work - 1
        earlier = self._search.best
        work += self._search.advance(SLICE) // VISITS_PER_DEDUCTION
        plan = self._search.best
        self._debt -= work * (4 if plan is earlier else 1)
        if self._debt <= 0 and plan.value < worker.best and plan is not self._settled:
            before = worker.work
            self._propose(plan)
            work += PROPOSAL_WORK * self._clock.count
            self._debt = worker.work - before + PROPOSAL_WORK * self._clock.count
        return work if self._refusals < MOST_REFUSALS else None

    def _adopt(self) -> None:
        self._seen, bounds = self._worker.best, self._worker.best_bounds
        assert self._seen is not None and bounds is not None
        if self._has_plan and self._search.best.value <= self._seen and self._refusals == 0:
            return
        order = np.lexsort((self._tiebreaks(bounds), values(self._end, bounds), values(self._start, bounds)))
        choice = np.flatnonzero(hold(self._presence, bounds))
        if self._time(order, choice):
            self._search.adopt(Plan(self._clock.makespan, self._clock.order.copy(), choice))
            self._has_plan = True

    def _tiebreaks(self, bounds: Ints) -> Ints:
        problem, keys = self._worker.problem, np.zeros(self._clock.count, np.int64)
        for sequencing in self._shop.sequencings:
            for position, (interval, rank) in enumerate(sequencing.ranks.items()):
                presence, term = problem.task(interval).presence, problem.integer(rank)
                if hold(presence, bounds):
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
        if ends.max() <= LIMIT and worker.propose(np.concatenate([self._presence[plan.choice], *times])):
            self._refusals = 0
        elif worker.best is not None and plan.value < worker.best:
            self._refusals += 1
