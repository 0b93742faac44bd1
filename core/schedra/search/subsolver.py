"""A kernel on the side, for heuristics."""

from schedra.building.built import Built
from schedra.kernel import search
from schedra.kernel.engine import STABLE
from schedra.kernel.literals import INFINITY
from schedra.kernel.native import Ints
from schedra.kernel.propagator import Brancher
from schedra.kernel.store import LEARNED
from schedra.search.kernel import kernels
from schedra.search.meter import Meter
from schedra.search.searcher import Literals, Outcome, Searcher

WORK_PER_CALL = 150
"""What the Python around one search costs."""


class Subsolver(Searcher):
    """Made by `Worker.subsolver`. It has only the rules that enforce, and takes any solution, better or not.

    Nothing that it finds or proves reaches the others: a schedule counts once `Worker.propose` has accepted it.
    """

    solution: Ints | None
    """The value of each view in the last solution. Branchers see it as the incumbent."""

    def __init__(self, worker: Meter, problem: Built, seed: int, driver: str = "") -> None:
        super().__init__(problem.problem, kernels(problem, 1)[0], seed)
        self._worker, self._work, self._conflicts, self.solution = worker, 0, 0, None
        self._owner = driver or self.problem.strategy
        worker.pool.watch(self._kernel)

    @property
    def _driver(self) -> str:
        return self._owner

    def settle(self, literals: Literals) -> None:
        """From now on, `literals` hold."""
        for literal in literals:
            self.store.tighten(literal, LEARNED, 0)

    def search(self, brancher: Brancher, conflicts: int, assume: Literals = (), work: int = INFINITY) -> Outcome:
        """Like `Worker.search`. Its conflicts and work count as the worker's."""
        if not self._worker.active:
            return Outcome.PAUSED
        self._worker.limit(self._kernel)
        self._kernel.search.brancher = self._entries_of(brancher)
        return self._end(self._run(assume, *self._worker.allowed(conflicts, work)))

    def propose(self, literals: Literals) -> bool:
        """Like `Worker.propose`."""
        self._worker.limit(self._kernel)
        self._kernel.search.brancher = search.NO_BRANCHER
        stable = self._worker.active and self._kernel.suppose(literals) == STABLE
        return self._end(Outcome(self._kernel.complete()) if stable else Outcome.PAUSED) is Outcome.SOLVED

    def _end(self, outcome: Outcome) -> Outcome:
        engine = self._kernel.engine
        if outcome is Outcome.SOLVED:
            self.solution = self.store.bound.copy()
            self._incumbent.assign(self.solution)
        self._kernel.back_to(0)
        self._worker.side_conflicts += engine.conflicts - self._conflicts
        self._worker.spend(engine.work - self._work + WORK_PER_CALL)
        self._work, self._conflicts = engine.work, engine.conflicts
        return outcome
