"""The Python side of one compiled search."""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from schedra.building.built import Built
from schedra.errors import PluginError
from schedra.kernel.analysis import FalseReasonError
from schedra.kernel.engine import CONFLICT, INTERRUPTED, STABLE, Engine
from schedra.kernel.native import Calls, Ints, Native, entry
from schedra.kernel.native.layout import entries_of
from schedra.kernel.propagator import Propagator
from schedra.kernel.search import Search
from schedra.kernel.store import Store

FIRST_REDUCTION, REDUCTION_GAP = 300, 2000
MIN_CLAUSES, MAX_CLAUSES, MAX_WORDS = 4000, 60_000, 1 << 22
"""Learned clauses that survive a reduction. Their number rises slowly from the first limit to the second."""


class Kernel:
    """The entries of a `Search`, as functions."""

    def __init__(self, search: Search, credits: list[str]) -> None:
        self.search, self.store, self.engine, self._credits = search, search.store, search.engine, credits
        self._run, self._reduce, self.fixpoint = (entry(search, name) for name in ("run", "reduce", "fixpoint"))
        self.back_to, self.take_inbox = entry(search, "back_to"), entry(search, "take_inbox")
        self.decide, self.explain = entry(search, "decide"), entry(search, "explain")
        self._assume = entry(search, "assume")
        self._next_reduction = FIRST_REDUCTION
        self.wants_news = False
        """Whether a better schedule from another worker should interrupt it."""
        self.nanoseconds: Ints | None = None
        """The time of each propagator, if it is profiled."""
        self.witness: Any = None
        """What holds it against a known schedule, if there is one."""
        self.rules = {name: number for number, name in enumerate(dict.fromkeys(credits))}
        search.analysis.tally.name_rules([self.rules[name] for name in credits])
        self.take_inbox()

    def intercept(self, stand_ins: Sequence[Native]) -> None:
        """Have the engine call these, one for each propagator, in their place."""
        calls = Calls()
        calls.extend([(stand_in, name) for stand_in in stand_ins for name in entries_of(Propagator)])
        self.engine.calls = calls

    def run(self, conflicts: int) -> int:
        """Search from the root, for at most this many conflicts: fewer, if the clauses are due to be reduced."""
        self.back_to(0)
        now = self.engine.conflicts
        if now >= self._next_reduction:
            self._reduce(min(MIN_CLAUSES + now // 25, MAX_CLAUSES), MAX_WORDS)
            self._next_reduction = now + min(now, REDUCTION_GAP + min(now // 100, MAX_CLAUSES))
        with self._naming_false_reasons():
            return self._run(min(conflicts, self._next_reduction - now + 5 * REDUCTION_GAP))

    def suppose(self, literals: Sequence[int] | Ints) -> int:
        """From the root, assume `literals`, and return the state of the fixpoint."""
        self.back_to(0)
        self.search.assumptions.assign(literals)
        if (state := self._settle()) != STABLE:
            return state
        self._assume()
        return self.fixpoint()

    def complete(self) -> int:
        """Go on from where the search stands, as far as the first conflict."""
        return self._run(0)

    def propagate(self, on_pause: Callable[[], None] = lambda: None) -> bool:
        """Reach the fixpoint. Returns False on a conflict."""
        state = self._settle(on_pause)
        if state == INTERRUPTED:
            raise PluginError("the propagators reach no fixpoint: their bounds creep without end")
        return state != CONFLICT

    def _settle(self, on_pause: Callable[[], None] = lambda: None) -> int:
        """A long fixpoint at the root comes back to Python now and then, so that Ctrl-C is seen."""
        while (state := self.fixpoint()) == INTERRUPTED and self.store.level == 0 and not self.engine.must_pause():
            on_pause()
        return state

    @contextmanager
    def _naming_false_reasons(self) -> Iterator[None]:
        try:
            yield
        except FalseReasonError as error:
            name = self._credits[error.args[0]]
            raise PluginError(f"the plugin {name} gave a reason that did not hold at the time") from None


def kernels(built: Built, count: int) -> list[Kernel]:
    return [Kernel(search, built.network.credits) for search in built.searches(count)]


def fresh_kernel(built: Built, store: Store, propagators: Sequence[Propagator]) -> Kernel:
    """On copies of a store and of propagators that have not run yet."""
    store, propagators = copy.deepcopy((store, propagators))
    search = Search(Engine(store, propagators, built.network.explainers))
    search.inbox.assign(built.network.clauses)
    return Kernel(search, built.network.credits)
