"""A kernel as a strategy drives it: what a worker and its sandboxes have in common."""

from collections.abc import Sequence
from enum import Enum
from typing import TypeVar

from schedra.kernel import search
from schedra.kernel.literals import INFINITY
from schedra.kernel.native import Ints
from schedra.kernel.propagator import Brancher
from schedra.kernel.stack import Stack
from schedra.kernel.store import Store
from schedra.solving.kernels import Kernel
from schedra.solving.problem import Problem

SomeBrancher = TypeVar("SomeBrancher", bound=Brancher)
Literals = Sequence[int] | Ints


class Outcome(Enum):
    """How one call of `search` ended."""

    PAUSED = search.PAUSED
    """The conflicts or the work were used up, or there is news from another worker."""
    SOLVED = search.SOLVED
    REFUTED = search.REFUTED
    """There is no better solution under the assumptions."""
    EXHAUSTED = search.EXHAUSTED
    """There is no better solution at all."""


class Searcher:
    problem: Problem
    store: Store
    seed: int

    def __init__(self, problem: Problem, kernel: Kernel, seed: int) -> None:
        self.problem, self.store, self.seed, self._kernel = problem, kernel.store, seed, kernel
        self._branchers: dict[int, int] = {}
        self._incumbent = Stack(0)

    def adopt(self, brancher: SomeBrancher) -> SomeBrancher:
        """Make `brancher` ready for `search`. Do this while preparing, since it may have to be compiled."""
        brancher.store, brancher.involved = self.store, self._kernel.search.analysis.involved
        brancher.incumbent, brancher._plugin = self._incumbent, self.problem.strategy
        self._branchers[id(brancher)] = self._kernel.search.calls.extend([(brancher, one) for one in Brancher._entries])
        return brancher

    def _run(self, conflicts: int, assume: Literals, work: int) -> Outcome:
        kernel = self._kernel
        kernel.search.assumptions.assign(assume)
        kernel.search.work_limit = min(kernel.engine.work + work, INFINITY)
        try:
            return Outcome(kernel.run(conflicts))
        finally:
            kernel.search.work_limit = INFINITY
