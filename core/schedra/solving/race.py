"""What the workers of one solve share."""

import threading
from collections import deque
from collections.abc import Sequence
from queue import SimpleQueue

from attrs import frozen

from schedra.kernel.literals import INFINITY
from schedra.kernel.native import Ints
from schedra.solving.kernels import Kernel

BACKLOG = 200  # batches of clauses that wait for a slow worker


@frozen(eq=False)
class Incumbent:
    value: int  # of the term to minimise
    bounds: Ints


class Race:
    def __init__(self, kernels: Sequence[Kernel], solution_limit: int | None, announce: bool) -> None:
        self.best: Incumbent | None = None
        self.bound = -INFINITY
        self.solutions = 0
        self.proved = False
        """Whether there is nothing better than `best`."""
        self.over = False
        self.mailboxes = [deque[Ints](maxlen=BACKLOG) for _ in kernels]
        self.news = SimpleQueue[Incumbent | BaseException | None]()
        """For the thread that waits: each solution if they are announced, then how each worker ended."""
        self._kernels, self._solution_limit, self._announce = kernels, solution_limit, announce
        self._lock = threading.RLock()

    def submit(self, found: Incumbent) -> bool:
        """Returns whether it is the new best one."""
        with self._lock:
            if self.solutions == self._solution_limit or (self.best and found.value >= self.best.value):
                return False
            self.best = found
            self.solutions += 1
            if self._announce:
                self.news.put(found)
            self._interrupt()
            self.raise_bound(self.bound)
            if self.solutions == self._solution_limit:
                self.stop()
            return True

    def raise_bound(self, bound: int) -> None:
        """No solution that beats the best one has a value below `bound`."""
        with self._lock:
            self.bound = max(self.bound, bound)
            if self.best and self.bound >= self.best.value:
                self.prove()

    def share(self, sender: int, clauses: Ints) -> None:
        for receiver, mailbox in enumerate(self.mailboxes):
            if receiver != sender:
                mailbox.append(clauses)

    def prove(self) -> None:
        self.proved = True
        self.stop()

    def stop(self) -> None:
        self.over = True
        self._interrupt()

    def _interrupt(self) -> None:
        for kernel in self._kernels:
            kernel.engine.interrupt = True
