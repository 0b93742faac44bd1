"""One thread's search, as a strategy drives it."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from schedra.hookspecs import Tactic
from schedra.kernel import search
from schedra.kernel.engine import CONFLICT, STABLE
from schedra.kernel.literals import INFINITY, at_least, at_most
from schedra.kernel.native import Ints
from schedra.kernel.native.halting import Halted
from schedra.kernel.propagator import Brancher
from schedra.kernel.store import LEARNED
from schedra.model import LIMIT, Constraint, Expression, IntervalVar
from schedra.registry import blaming
from schedra.solving.extraction import solution_of
from schedra.solving.kernels import Kernel
from schedra.solving.options import Options
from schedra.solving.problem import Problem
from schedra.solving.race import Incumbent, Race
from schedra.solving.sandbox import Sandbox
from schedra.solving.searcher import Literals, Outcome, Searcher

SHARED_GLUE, SHARED_SIZE = 4, 24
WORK_PER_VIEW = 100
"""What building a sandbox costs."""


class Worker(Searcher):
    """A kernel of its own. Bounds, solutions and short clauses pass between the workers by themselves."""

    index: int
    count: int
    """How many workers there are."""
    ordinal: int
    """Its number among the workers of all machines, by which to vary the search. On one machine it is `index`."""
    finds: int
    """How often it has beaten the best solution of all."""

    def __init__(
        self, problem: Problem, kernel: Kernel, race: Race, index: int, options: Options, tactics: Iterable[Tactic]
    ) -> None:
        super().__init__(problem, kernel, (options.seed * 1_000_003 + index) % (1 << 31))
        self.index, self.count, self._race, self._tactics = index, len(race.mailboxes), race, list(tactics)
        self._conflict_limit, self._work_limit = map(self._share_of, (options.conflict_limit, options.work_limit))
        self.ordinal = race.first_ordinal + index
        self._known: Incumbent | None = None
        self._spent = False
        self._restarts = self.finds = self._side_work = self._side_conflicts = self._sandboxes = 0
        if self.count > 1:
            kernel.search.shared_glue, kernel.search.shared_size = SHARED_GLUE, SHARED_SIZE

    def _share_of(self, limit: int | None) -> int:
        return INFINITY if limit is None else min((limit + self.count - 1 - self.index) // self.count, INFINITY)

    @property
    def active(self) -> bool:
        """A strategy runs for as long as this is true."""
        return not self._race.over and not self._spent and self.work <= self._work_limit

    @property
    def conflicts(self) -> int:
        return self._kernel.engine.conflicts + self._side_conflicts

    @property
    def work(self) -> int:
        """A measure of time that is the same in every run. A unit is about one deduction."""
        return self._kernel.engine.work + self._side_work

    def spend(self, work: int) -> None:
        """Count work that was done outside the kernel."""
        self._side_work += work
        self._race.keep_pace(self.work)

    @property
    def best_bounds(self) -> Ints | None:
        """The value of each view in the best solution of any worker."""
        best = self._race.best
        return best.bounds if best else None

    @property
    def best(self) -> int | None:
        """The value of `problem.objective` in the best solution of any worker."""
        best = self._race.best
        return best.value if best else None

    @property
    def bound(self) -> int:
        """No better solution has a lower value of `problem.objective`."""
        return self._race.bound

    def tactics(self) -> list[Callable[[], int | None]]:
        """Prepare the tactics of all plugins, and return the step of each that suits the problem."""
        steps = []
        for tactic in self._tactics:
            with blaming(tactic.name):
                if self.active and (step := tactic.prepare(self)) is not None:
                    steps.append(blaming(tactic.name)(step))
        return steps

    def sandbox(
        self,
        post: Callable[[Problem], None],
        part: tuple[Iterable[IntervalVar], Iterable[Constraint], Expression] | None = None,
    ) -> Sandbox:
        """A kernel on the side for the model, or for a `part` of it: some intervals, constraints, and a cost.

        `post(problem)` may add variables and propagators, as a rule does. Where the model has no proved horizon, the
        sandbox gets a generous one, so that bounds cannot creep for long.
        """
        whole = self.problem
        model = whole.model if part is None else whole.model._part(*part)
        is_bare = part is not None and any(one.optional for one in model.intervals)  # their pairs are dear to build
        problem = Problem(model, whole._selection.lean(post, is_bare), True, self._pulse, whole.strategy, part is None)
        self._sandboxes += 1
        self.spend(WORK_PER_VIEW * problem.store.view_count())
        sandbox = Sandbox(self, problem, (self.seed + 7919 * self._sandboxes) % (1 << 31))
        if part is None and problem._horizon.proved == LIMIT:
            end = min(self._latest_end() + 2 * problem._horizon.estimate, LIMIT)
            sandbox.settle([at_most(problem.task(one).end, end) for one in model.intervals if one.open_ended])
        return sandbox

    def search(self, brancher: Brancher, conflicts: int, assume: Literals = (), work: int = INFINITY) -> Outcome:
        """Restart, and look for a better solution in which the literals `assume` hold.

        It pauses after so many conflicts, or so much work. Without assumptions, it also pauses for news.
        """
        if not self._begin(self._branchers[id(brancher)], wants_news=len(assume) == 0):
            return Outcome.PAUSED
        self._restarts += 1
        outcome = self._run(*self._allowed(conflicts, assume, work))
        self._spent = outcome is not Outcome.SOLVED and self.conflicts >= self._conflict_limit
        return self._end(outcome)

    def propose(self, literals: Literals) -> bool:
        """Try a solution that was found elsewhere, in one propagation. What `literals` leave open is fixed greedily."""
        while self._begin(search.NO_BRANCHER):
            stable = self._kernel.suppose(literals) == STABLE
            outcome = self._end(Outcome(self._kernel.complete()) if stable else Outcome.PAUSED)
            if outcome is not Outcome.PAUSED or not self._kernel.engine.interrupt:  # else another worker's news cut in
                return outcome is Outcome.SOLVED
        return False

    def is_possible(self, literals: Sequence[int]) -> bool:
        """False if propagation alone shows that `literals` hold in no better solution. Leaves `store` at the root."""
        if not self._begin(search.NO_BRANCHER):
            return True
        state = self._kernel.suppose(literals)
        self._end(Outcome.EXHAUSTED if state == CONFLICT and self.store.level == 0 else Outcome.PAUSED)
        return state != CONFLICT

    def raise_bound(self, bound: int) -> None:
        """Publish a proof that no better solution has a value of `problem.objective` below `bound`."""
        self._race.raise_bound(bound)

    def _allowed(self, conflicts: int, assume: Literals, work: int) -> tuple[int, Literals, int]:
        return min(conflicts, self._conflict_limit - self.conflicts), assume, min(work, self._work_limit - self.work)

    def _limit_work(self, kernel: Kernel) -> None:
        kernel.engine.work_limit = kernel.engine.work + self._work_limit - self.work

    def _latest_end(self) -> int:
        """In the best solution; at least 0."""
        places = solution_of(self.problem, self._race.best.bounds).intervals.values() if self._race.best else ()
        return max([0, *(one.end or 0 for one in places)])

    def _pulse(self) -> None:
        if self._race.over:
            raise Halted

    def _begin(self, brancher: int, wants_news: bool = False) -> bool:
        self._race.keep_pace(self.work)
        self._kernel.wants_news = wants_news
        self._kernel.engine.interrupt = False
        if self._race.over:
            return False
        self._catch_up()
        self._limit_work(self._kernel)
        self._kernel.search.brancher = brancher
        return True

    def _end(self, outcome: Outcome) -> Outcome:
        kernel, race, objective = self._kernel, self._race, self.problem.objective
        if outcome is Outcome.SOLVED:
            value = 0 if objective is None else int(self.store.lower(objective))
            self.finds += race.submit(Incumbent(value, self.store.bound.copy()))
        kernel.back_to(0)
        if outcome is Outcome.EXHAUSTED or (outcome is Outcome.SOLVED and objective is None):
            race.prove()
        elif objective is not None:
            race.raise_bound(int(self.store.lower(objective)))
        outbox = kernel.search.outbox
        if outbox.size:
            race.share(self.index, outbox.contents().copy())
            outbox.size = 0
        return outcome

    def _catch_up(self) -> None:
        kernel, race, objective = self._kernel, self._race, self.problem.objective
        mailbox, best = race.mailboxes[self.index], race.best
        batches = [mailbox.popleft() for _ in range(len(mailbox))]
        if objective is not None and best and best is not self._known:
            self._known = best
            self._incumbent.assign(best.bounds)
            batches.append(np.array([1, 0, LEARNED, at_most(objective, best.value - 1)]))
        if objective is not None and race.bound > self.store.lower(objective):
            batches.append(np.array([1, 0, LEARNED, at_least(objective, race.bound)]))
        if batches:
            kernel.search.inbox.assign(np.concatenate(batches))
            kernel.take_inbox()
