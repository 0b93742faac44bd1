"""Optimises with a branching scheme, by solving one decision problem after another (Baptiste 1998, C.1)."""

from collections.abc import Callable

from schedra.errors import PluginError
from schedra.kernel.descent import Scheme
from schedra.kernel.literals import INFINITY, at_most
from schedra.registry.hookspecs import Strategy, Tactic
from schedra.search.searcher import Outcome
from schedra.search.tactics import Unsuited
from schedra.search.worker import Worker

FIRST_SLICE = 200_000  # work


class Dichotomy:
    """Asks for an objective in the middle of what is open. Several workers each take another place in that."""

    def __init__(self, worker: Worker, scheme: Scheme) -> None:
        self._worker, self._scheme, self._slice = worker, scheme, FIRST_SLICE

    @classmethod
    def offers(
        cls, tactic: str, strategy: str, summary: str, make: Callable[[Worker], Scheme]
    ) -> list[Strategy | Tactic]:
        """A scheme as a tactic that runs if it is named, and as a strategy. `make` may raise `Unsuited`."""

        def prepare(worker: Worker) -> Callable[[], None]:
            try:
                return cls(worker, make(worker)).run
            except Unsuited as reason:
                raise PluginError(f"the strategy {strategy} does not suit the model: {reason}") from None

        return [
            Strategy(strategy, summary, prepare, priority=-1),
            Tactic(tactic, summary, lambda worker: cls(worker, make(worker)).step, by_name=True),
        ]

    def run(self) -> None:
        while self._worker.active:
            self._decide(INFINITY)

    def step(self) -> int:
        """A descent cannot be resumed, so after one that was cut short the next gets twice the work."""
        if self._decide(self._slice) is Outcome.PAUSED:
            self._slice *= 2
        return 0

    def _decide(self, work: int) -> Outcome:
        worker, objective = self._worker, self._worker.problem.objective
        if objective is None:
            return worker.descend(self._scheme, INFINITY, (), work)
        most = int(worker.store.upper(objective)) if worker.best is None else worker.best - 1
        share = (worker.index + 1, worker.count + 1) if worker.best is not None else (1, 1)
        target = worker.bound + max(most - worker.bound, 0) * share[0] // share[1]
        outcome = worker.descend(self._scheme, INFINITY, [at_most(objective, target)], work)
        if outcome is Outcome.REFUTED:
            worker.raise_bound(target + 1)
        return outcome
