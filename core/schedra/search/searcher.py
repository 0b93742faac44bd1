"""A kernel as a strategy drives it: what a worker and its subsolvers have in common."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, TypeVar

from schedra.building.problem import Problem, network_of
from schedra.errors import PluginError, callers_place
from schedra.kernel import search
from schedra.kernel.literals import INFINITY
from schedra.kernel.native import Ints
from schedra.kernel.native.layout import blame, entries_of
from schedra.kernel.propagator import Brancher, Propagator
from schedra.kernel.slips import refuse_slips
from schedra.kernel.stack import Stack
from schedra.kernel.store import Store
from schedra.search.kernel import Kernel

SomeBrancher = TypeVar("SomeBrancher", bound=Brancher)
SomePropagator = TypeVar("SomePropagator", bound=Propagator)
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
        brancher.incumbent = self._incumbent
        blame(brancher, self._driver)
        refuse_slips(brancher, Brancher, self._driver)
        self._branchers[id(brancher)] = self._kernel.search.calls.extend(
            [(brancher, name) for name in entries_of(Brancher)]
        )
        return brancher

    def copy_of(self, propagator: SomePropagator) -> SomePropagator:
        """This kernel's own copy of a propagator that a rule has added."""
        twin: Any = self._kernel.engine.propagators[network_of(self.problem).propagators.index(propagator)]
        return twin

    @property
    def _driver(self) -> str:
        """The tactic or the strategy that is at work."""
        raise NotImplementedError

    def _entries_of(self, brancher: Brancher) -> int:
        if id(brancher) not in self._branchers:
            raise PluginError(
                f"the plugin {self._driver} searched with a {type(brancher).__name__} that was never adopted: "
                f"first pass it to adopt() of the same {type(self).__name__.lower()}{callers_place()}"
            )
        return self._branchers[id(brancher)]

    def _run(self, assume: Literals, conflicts: int, work: int, run: Callable[[int], int] | None = None) -> Outcome:
        kernel = self._kernel
        kernel.search.assumptions.assign(assume)
        kernel.search.work_limit = min(kernel.engine.work + work, INFINITY)
        try:
            return Outcome((run or kernel.run)(conflicts))
        finally:
            kernel.search.work_limit = INFINITY
