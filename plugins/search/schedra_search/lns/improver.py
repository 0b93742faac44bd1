"""A walk from schedule to schedule within a subsolver."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from schedra.model import Constraint, Expression, IntervalVar
from schedra.plugin import FALSE, INFINITY, TRUE, Ints, Outcome, Problem, Worker, at_least, at_most, entry, negation
from schedra_search.branchers.activity import Activity, orders_settle
from schedra_search.lns.intervals import Layout
from schedra_search.lns.neighbourhoods import Neighbourhoods
from schedra_search.lns.partial_order import PartialOrder
from schedra_search.lns.pools import Pools
from schedra_search.values import Mask, hold, values

CONFLICTS, DRIFT_CONFLICTS, ADOPTION_CONFLICTS = 50, 20, 200
DEEPENING = 200
"""The limit on conflicts grows with the root of the tries in vain, counted in units of this."""
STALE, UPHILL, SLACK = 30, 0.15, 0.01
"""After so many tries in vain, this share of the drifts may go so far above the best cost."""
DRIFT = 0.5
"""How often a try that brings nothing is followed by a search for another schedule that is as good."""
STRIDE_DECAY = 0.9
WORK_PER_TRY, MOST_WORK = 500, 1_000_000


class Improver:
    """Each try sets some intervals free. The rest keep their presence and their order, but not their times."""

    value: int
    """The cost of the current schedule."""
    solution: Ints
    record: int
    """The least cost so far."""
    best: Ints

    def __init__(
        self, worker: Worker, part: tuple[Iterable[IntervalVar], Iterable[Constraint], Expression] | None = None
    ) -> None:
        self._worker, self.subsolver = worker, worker.subsolver(self._post, part)
        subsolver, problem, number = self.subsolver, self.subsolver.problem, self.layout.number
        assert problem.objective is not None
        self._objective, self._random = problem.objective, np.random.default_rng(subsolver.seed)
        own = [(number[a], number[b], literal) for a, b, literal in problem.orders() if a in number and b in number]
        orders: Any = np.array(own, np.int64).reshape(-1, 3)  # without those on the pieces of preemptive work
        self._first, self._second, self._order = orders.T.copy()
        on_bounds = len(problem.costs) > 1 or not orders_settle(problem)
        self._near = subsolver.adopt(Activity(subsolver, 0.95, on_bounds, guided=True))
        self._away = subsolver.adopt(Activity(subsolver, 0.95, on_bounds, guided=False))
        self._forget = [entry(activity, "forget_bounds") for activity in (self._near, self._away)]
        self._chain = entry(self._arcs, "chain")
        self.value, self._stride, self._tries = INFINITY, 1.0, 0
        self.record, self._stale = INFINITY, 0

    @property
    def floor(self) -> int:
        """The subsolver has no schedule that costs less."""
        return int(self.subsolver.store.lower(self._objective))

    def _post(self, problem: Problem) -> None:
        self.layout = Layout(problem)
        self._pools = Pools(problem)
        self._arcs = PartialOrder(problem, self.layout, self._pools)
        problem.add(self._arcs)

    def confine(self, movable: Mask) -> None:
        """Call once, before the first schedule."""
        self._neighbourhoods = Neighbourhoods(self.layout, self._pools, movable, self._random)

    def adopt(self, literals: Ints) -> bool:
        """Go to the schedule that `literals` describe."""
        subsolver = self.subsolver
        if subsolver.propose(literals) or subsolver.search(self._near, ADOPTION_CONFLICTS, literals) is Outcome.SOLVED:
            self._move()
            return True
        return False

    def close_gaps(self) -> None:
        """In the best schedule, start everything as early as its order, and the cost, allow."""
        self.solution, self.value, self._is_new = self.best, self.record, True
        self._look()
        self._search(self._near, DRIFT_CONFLICTS, self._assumptions(np.ones(self.layout.count, bool), True), self.value)
        self._end_try()

    def try_one(self, bound: int) -> None:
        """Stays in one neighbourhood for as long as it gives better schedules, and asks for more each time."""
        worker, work, value, record = self._worker, self._worker.work, self.value, self.record
        self._look()
        kind, kept = self._neighbourhoods.choose()
        assumed = self._assumptions(kept, kind.loosely)
        brancher = self._near if self._random.random() < 0.5 else self._away
        conflicts = int(CONFLICTS * (1 + self._stale / DEEPENING) ** 0.5)
        outcome = first = self._search(brancher, conflicts, assumed, self._target(bound))
        while outcome is Outcome.SOLVED and self.value > bound:
            self._stride = min(2 * self._stride, self.value - bound)
            outcome = self._search(brancher, conflicts, assumed, self._target(bound))
        if first is not Outcome.SOLVED and self._random.random() < DRIFT:
            self._search(self._away, DRIFT_CONFLICTS, assumed, self._ceiling())
        self._stale = 0 if self.value < record else self._stale + 1
        self._stride = max(1, self._stride * STRIDE_DECAY)
        self._end_try()
        worker.spend(WORK_PER_TRY + len(assumed) // 20)
        self._neighbourhoods.adapt(kind, first, self.value < value, worker.work - work)

    def _look(self) -> None:
        if self._is_new:
            starts, ends, self._present = self.layout.read(self.solution)
            self._neighbourhoods.look_at(starts, ends, self._present)
            self._arcs.events, self._is_new = self._pools.in_order(starts, ends, self._present), False

    def _end_try(self) -> None:
        self._tries += 1
        self.subsolver.settle([at_least(self._arcs.counter, self._tries)])
        self._arcs.guard = FALSE

    def _ceiling(self) -> int:
        if self._stale > STALE and self._random.random() < UPHILL:
            return self.record + max(1, int(abs(self.record) * SLACK))
        return self.value

    def _target(self, bound: int) -> int:
        return self.value - max(min(int(self._stride), (self.value - bound + 1) // 2), 1)

    def _search(self, brancher: Activity, conflicts: int, assumed: Ints, most: int) -> Outcome:
        assumed[-1] = at_most(self._objective, most)
        outcome = self.subsolver.search(brancher, conflicts, assumed, MOST_WORK)
        if outcome is Outcome.SOLVED:
            self._move()
        return outcome

    def _move(self) -> None:
        assert self.subsolver.solution is not None
        self.solution, self._is_new = self.subsolver.solution, True
        self.value = int(values(self._objective, self.solution))
        if self.value <= self.record:
            self.record, self.best = self.value, self.solution

    def _assumptions(self, kept: Mask, loosely: bool) -> Ints:
        """With a last place for the objective."""
        layout, arcs = self.layout, self._arcs
        arcs.kept[:], arcs.guard = kept, at_most(arcs.counter, self._tries)
        self._chain(loosely)
        for forget in self._forget:
            forget()
        ordered = kept & self._present
        presences = layout.presence[kept & (layout.presence != TRUE)]
        literals: Any = np.concatenate([presences, self._order[ordered[self._first] & ordered[self._second]]])
        held = np.where(hold(literals, self.solution), literals, negation(literals))
        return np.concatenate([[arcs.guard], held, [TRUE]])
