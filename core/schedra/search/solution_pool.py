"""What the workers of one solve share."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from queue import SimpleQueue
from weakref import WeakSet

from attrs import frozen

from schedra.kernel.literals import INFINITY
from schedra.kernel.native import Ints
from schedra.search.kernel import Kernel

BACKLOG = 200  # batches of clauses that wait for a slow worker
MOST_POINTS = 500
PROPAGATION, SEARCH = "propagation", "search"


@frozen(eq=False)
class Incumbent:
    value: int  # of the term to minimise
    bounds: Ints


class SolutionPool:
    def __init__(
        self,
        kernels: Sequence[Kernel],
        count: int,
        solution_limit: int | None = None,
        announce: bool = False,
        clock: Callable[[], float] = float,
    ) -> None:
        self.best: Incumbent | None = None
        self.bound = -INFINITY
        self.bound_source = PROPAGATION
        """What raised `bound` last: a tactic, by its name, or else the propagation at the root or the search."""
        self.solutions = 0
        self.proved = False
        """Whether there is nothing better than `best`."""
        self.over = False
        self.mailboxes = [deque[Ints](maxlen=BACKLOG) for _ in range(count)]
        self.news = SimpleQueue[Incumbent | BaseException | None]()
        """For the thread that waits: each solution if they are announced, then how each worker ended."""
        self.kernels, self._solution_limit, self._announce = kernels, solution_limit, announce
        self.progress: list[tuple[float, int | None, int]] = []
        """The second, the best value and the bound, at each change. It is thinned when it gets long."""
        self.gap_limits: tuple[float, float] = 0, 0
        """It stops once the gap is at most this share of the best value, or at most this much."""
        self.first_ordinal = 0
        """On a cluster, how many threads the machines before this one have."""
        self.followers: list[SolutionPool] = []
        """Pools that stop with this one."""
        self._clock, self._subsolvers = clock, WeakSet[Kernel]()
        self._lock = threading.RLock()

    def watch(self, subsolver: Kernel) -> None:
        """Interrupt one more kernel, but only at the end."""
        with self._lock:
            self._subsolvers.add(subsolver)
            subsolver.engine.interrupt = self.over

    def keep_pace(self, work: int) -> None:
        """A worker has done so much work in all. In a deterministic run, it may have to wait."""

    def leave(self) -> None:
        """A worker has finished."""

    def submit(self, found: Incumbent) -> bool:
        """Returns whether it is the new best one."""
        with self._lock:
            if self.solutions == self._solution_limit or (self.best and found.value >= self.best.value):
                return False
            self.best = found
            self.solutions += 1
            if self._announce:
                self.news.put(found)
            for kernel in self.kernels:
                if kernel.wants_news:
                    kernel.engine.interrupt = True
            self.raise_bound(self.bound)
            if self.solutions == self._solution_limit:
                self.stop()
            return True

    def raise_bound(self, bound: int, source: str = SEARCH) -> None:
        """No solution that beats the best one has a value below `bound`."""
        with self._lock:
            if bound > self.bound and not self.proved:
                self.bound_source = source
            self.bound = max(self.bound, bound)
            self._note_progress()
            if self.best and self.bound >= self.best.value:
                self.prove()
            elif self.best and self.best.value - self.bound <= max(
                self.gap_limits[0] * abs(self.best.value), self.gap_limits[1]
            ):
                self.stop()

    def _note_progress(self) -> None:
        value = self.best.value if self.best else None
        if self.proved and self.progress and self.progress[-1][1] == value:
            return
        if not self.progress or self.progress[-1][1:] != (value, self.bound):
            if len(self.progress) == MOST_POINTS:
                del self.progress[1 : MOST_POINTS * 2 // 3 : 2]
            self.progress.append((self._clock(), value, self.bound))

    def share(self, sender: int, clauses: Ints) -> None:
        for receiver, mailbox in enumerate(self.mailboxes):
            if receiver != sender:
                mailbox.append(clauses)

    def prove(self) -> None:
        self.proved = True
        with self._lock:
            if self.best is None or self.bound < self.best.value:
                self.bound_source = SEARCH
            if self.best and self.progress and self.progress[-1][2] < self.best.value:
                self.progress.append((self._clock(), self.best.value, self.best.value))
        self.stop()

    def stop(self) -> None:
        self.over = True
        with self._lock:
            for kernel in (*self.kernels, *self._subsolvers):
                kernel.engine.interrupt = True
        for follower in self.followers:
            follower.stop()
