"""One thread's search, as a strategy drives it."""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from typing import TypeVar

import numpy as np

from schedra.hookspecs import Tactic
from schedra.kernel import search
from schedra.kernel.engine import CONFLICT, STABLE
from schedra.kernel.literals import INFINITY, at_least, at_most
from schedra.kernel.native import Ints
from schedra.kernel.propagator import Brancher
from schedra.kernel.stack import Stack
from schedra.kernel.store import LEARNED, Store
from schedra.registry import blaming
from schedra.solving.kernels import Kernel
from schedra.solving.problem import Problem
from schedra.solving.race import Incumbent, Race

SomeBrancher = TypeVar("SomeBrancher", bound=Brancher)
SHARED_GLUE, SHARED_SIZE = 4, 24


class Outcome(Enum):
    """How one call of `Worker.search` ended."""

    PAUSED = search.PAUSED
    """The conflicts were used up, or there is news from another worker."""
    SOLVED = search.SOLVED
    REFUTED = search.REFUTED
    """There is no better solution under the assumptions."""
    EXHAUSTED = search.EXHAUSTED
    """There is no better solution at all."""


class Worker:
    """A kernel of its own. Bounds, solutions and short clauses pass between the workers by themselves."""

    problem: Problem
    store: Store
    index: int
    count: int
    """How many workers there are."""
    seed: int
    finds: int
    """How often it has beaten the best solution of all."""

    def __init__(
        self,
        problem: Problem,
        kernel: Kernel,
        race: Race,
        index: int,
        seed: int,
        conflicts: int | None,
        strategy: str,
        tactics: Iterable[Tactic],
    ) -> None:
        self.problem, self.store, self.index, self.count = problem, kernel.store, index, len(race.mailboxes)
        self.seed = (seed * 1_000_003 + index) % (1 << 31)
        self._kernel, self._race, self._strategy = kernel, race, strategy
        self._tactics = list(tactics)
        self._conflict_limit = INFINITY if conflicts is None else conflicts
        self._branchers: dict[int, int] = {}
        self._known: Incumbent | None = None
        self._incumbent = Stack(0)
        self._spent = False
        self._restarts = self.finds = 0
        if self.count > 1:
            kernel.search.shared_glue, kernel.search.shared_size = SHARED_GLUE, SHARED_SIZE

    @property
    def active(self) -> bool:
        """A strategy runs for as long as this is true."""
        return not self._race.over and not self._spent

    @property
    def conflicts(self) -> int:
        return self._kernel.engine.conflicts

    @property
    def work(self) -> int:
        """The deductions so far: a measure of time that is the same in every run."""
        return int(self.store.prunings.sum())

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

    def adopt(self, brancher: SomeBrancher) -> SomeBrancher:
        """Make `brancher` ready for `search`. Do this while preparing, since it may have to be compiled."""
        brancher.store, brancher.involved = self.store, self._kernel.search.analysis.involved
        brancher.incumbent, brancher._plugin = self._incumbent, self._strategy
        self._branchers[id(brancher)] = self._kernel.search.calls.extend([(brancher, one) for one in Brancher._entries])
        return brancher

    def tactics(self) -> list[Callable[[], int | None]]:
        """Prepare the tactics of all plugins, and return the step of each that suits the problem."""
        steps = []
        for tactic in self._tactics:
            with blaming(tactic.name):
                if (step := tactic.prepare(self)) is not None:
                    steps.append(blaming(tactic.name)(step))
        return steps

    def search(self, brancher: Brancher, conflicts: int, assume: Sequence[int] | Ints = ()) -> Outcome:
        """Restart, and look for a better solution in which the literals `assume` hold, within so many conflicts."""
        if not self._begin(self._branchers[id(brancher)]):
            return Outcome.PAUSED
        self._restarts += 1
        self._kernel.search.assumptions.assign(assume)
        outcome = Outcome(self._kernel.run(min(conflicts, self._conflict_limit - self.conflicts)))
        self._spent = outcome is not Outcome.SOLVED and self.conflicts >= self._conflict_limit
        return self._end(outcome)

    def propose(self, literals: Sequence[int]) -> bool:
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

    def _begin(self, brancher: int) -> bool:
        self._kernel.engine.interrupt = False
        if self._race.over:
            return False
        self._catch_up()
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
