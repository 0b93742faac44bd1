"""Deterministic runs: the workers hear of each other only when all have done the same amount of work."""

import threading
import weakref
from collections.abc import Sequence

from schedra.search.kernel import Kernel
from schedra.search.solution_pool import Incumbent, SolutionPool

SHORTEST_ROUND, LONGEST_ROUND, ROUND_SHARE = 50_000, 1_000_000, 20
"""A round is a twentieth of the work so far, within these limits."""
PATIENCE = 0.05  # seconds between looks at whether the pool was stopped


class Lane(SolutionPool):
    """What one worker knows of the pool between two meetings."""

    def __init__(self, lockstep: "Lockstep", kernel: Kernel, count: int) -> None:
        super().__init__([kernel], count)
        self.found: list[Incumbent] = []
        self._lockstep, self._due = weakref.proxy(lockstep), SHORTEST_ROUND
        self._preparer = threading.current_thread()  # it prepares each worker in turn, and has nobody to wait for

    def submit(self, found: Incumbent) -> bool:
        is_best = super().submit(found)
        self.found += [found] * is_best
        return is_best

    def keep_pace(self, work: int) -> None:
        while work >= self._due and not self.over and threading.current_thread() is not self._preparer:
            self._due += min(max(self._due // ROUND_SHARE, SHORTEST_ROUND), LONGEST_ROUND)
            self._lockstep.meet()

    def leave(self) -> None:
        self._lockstep.leave()


class Lockstep:
    """At a meeting the lanes report to the pool in a fixed order, and then all learn the same."""

    def __init__(self, pool: SolutionPool, kernels: Sequence[Kernel]) -> None:
        self.lanes = [Lane(self, kernel, len(kernels)) for kernel in kernels]
        self._pool, self._running, self._waiting, self._meetings = pool, len(kernels), 0, 0
        self._changed = threading.Condition()
        for lane in self.lanes:
            lane.bound = pool.bound
        pool.followers += self.lanes

    def meet(self) -> None:
        with self._changed:
            self._waiting += 1
            meetings = self._meetings
            self._pool_if_complete()
            while self._meetings == meetings and not self._pool.over:
                self._changed.wait(PATIENCE)
            self._waiting -= self._meetings == meetings

    def leave(self) -> None:
        with self._changed:
            self._running -= 1
            self._pool_if_complete()

    def _pool_if_complete(self) -> None:
        if self._waiting == self._running:
            self._report()
            if not self._pool.over:  # else it may have refused a schedule that a lane's proof rests on
                self._inform()
            self._waiting, self._meetings = 0, self._meetings + 1
            self._changed.notify_all()

    def _report(self) -> None:
        """A lane's proof speaks of its own best schedule, so it counts only if the pool has one as good."""
        pool = self._pool
        for lane in self.lanes:
            for found in lane.found:
                pool.submit(found)
            lane.found.clear()
        for lane in self.lanes:
            if lane.best is None or (pool.best and pool.best.value <= lane.best.value):
                pool.raise_bound(lane.bound, lane.bound_source)
                if lane.proved:
                    pool.prove()

    def _inform(self) -> None:
        for receiver, lane in enumerate(self.lanes):
            lane.best, lane.bound = self._pool.best, self._pool.bound
            for sender in self.lanes:
                if sender is not lane:
                    lane.mailboxes[receiver] += sender.mailboxes[receiver]
                    sender.mailboxes[receiver].clear()
