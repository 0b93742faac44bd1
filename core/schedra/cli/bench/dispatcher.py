"""Hands the files of a benchmark to the workers of a cluster, of which some may be lost, busy or paused."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator

from schedra.cli.bench.instances import Instance
from schedra.cli.bench.plan import Plan
from schedra.cli.bench.runner import Outcome
from schedra.cluster.crew import HASTY_SECONDS, SILENT_SECONDS, TICK, Crew, Finished, Link, Lost
from schedra.cluster.parcel import Parcel
from schedra.errors import InputError

MOST_LOSSES = 4
"""A file that has lost so many workers may be what kills them."""


class Dispatcher:
    """A file that makes no progress is given to a free worker too. The first to finish it counts."""

    def __init__(self, crew: Crew, plan: Plan, parcel_of: Callable[[Instance], Parcel]) -> None:
        self._crew, self._instances, self._parcel_of = crew, plan.instances, parcel_of
        self._patience = max(math.inf if plan.options.time_limit is None else plan.options.time_limit, SILENT_SECONDS)
        self._waiting = deque(range(len(plan.instances)))
        self._running: dict[Link, int] = {}
        self._losses = Counter[int]()
        self._busy: set[str] = set()
        """The workers that have let a file wait. They are asked last."""
        self._progressed_at = time.perf_counter()

    def outcomes(self) -> Iterator[tuple[int, Outcome]]:
        """Each with the position of its file."""
        while self._waiting or self._running:
            yield from self._hand_out()
            if cause := self._dead_end():
                for position in {*self._waiting, *self._running.values()}:
                    yield self._left_out(position, cause)
                return
            match self._crew.next_event(TICK / 2):
                case link, Finished(outcome):
                    position = self._running.pop(link)
                    self._progressed_at = time.perf_counter()
                    for other in self._links_of(position):
                        self._dismiss(other)
                    yield position, outcome
                case link, Lost():
                    yield from self._lose(self._running.pop(link))
                case _, Exception() as failure:
                    raise failure

    def _hand_out(self) -> Iterator[tuple[int, Outcome]]:
        for address in sorted(self._crew.workers().keys() - self._crew.links.keys(), key=self._busy.__contains__):
            position = self._waiting.popleft() if self._waiting else self._stalled()
            if position is None:
                return
            try:
                self._running[self._crew.start(address, self._parcel_of(self._instances[position]))] = position
            except InputError as error:
                for link in self._links_of(position):
                    self._dismiss(link)
                yield position, Outcome(self._instances[position], error=error)

    def _stalled(self) -> int | None:
        progressing = {position for link, position in self._running.items() if not _is_stalled(link)}
        return min(set(self._running.values()) - progressing, default=None)

    def _dead_end(self) -> str | None:
        """Why the files that are left cannot be run, if that is so."""
        if not self._running:
            self._progressed_at = time.perf_counter()
            return "the cluster has lost all its workers" if self._crew.is_deserted() else None
        # A worker cannot answer while it loads a large library.
        idle = min(link.idle_seconds() - SILENT_SECONDS * (link.is_cold and link.has_begun) for link in self._running)
        if min(idle, time.perf_counter() - self._progressed_at) > self._patience:
            return f"all workers of the cluster have been busy or paused for {self._patience:g} s"
        return None

    def _lose(self, position: int) -> Iterator[tuple[int, Outcome]]:
        self._losses[position] += 1
        if self._links_of(position):
            return
        if self._losses[position] < MOST_LOSSES:
            self._waiting.appendleft(position)
        else:
            yield self._left_out(position, f"{MOST_LOSSES} workers were lost while they ran it")

    def _links_of(self, position: int) -> list[Link]:
        return [link for link, own in self._running.items() if own == position]

    def _dismiss(self, link: Link) -> None:
        self._busy.add(link.address)
        self._crew.dismiss(link)
        del self._running[link]

    def _left_out(self, position: int, cause: str) -> tuple[int, Outcome]:
        instance = self._instances[position]
        return position, Outcome(instance, error=InputError(f"{instance.path}: {cause}"))


def _is_stalled(link: Link) -> bool:
    return link.idle_seconds() > (SILENT_SECONDS if link.has_begun else HASTY_SECONDS)
