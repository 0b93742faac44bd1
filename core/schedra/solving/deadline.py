"""The clock of one search, and what ends it from outside."""

import time
from threading import Event

from schedra.kernel.literals import INFINITY
from schedra.kernel.native.halting import Halted
from schedra.kernel.native.loader import CompileListener

LEAST_SECONDS = 0.1
"""A small model is always built, so that its mistakes are named."""


class Deadline:
    """It holds nothing of the search, so whatever holds it forms no cycle, and is freed at once."""

    def __init__(self, time_limit: float | None, stop: Event | None, compiler: CompileListener) -> None:
        self.allowed = INFINITY if time_limit is None else time_limit
        self.began, self._stop, self._compiler = time.perf_counter() - compiler.seconds, stop, compiler
        self.is_over = False
        """Set once the search has ended for any reason."""

    def seconds(self) -> float:
        """Compiling aside."""
        return time.perf_counter() - self.began - self._compiler.seconds

    def left(self) -> float:
        return self.allowed - self.seconds()

    def is_stopped(self) -> bool:
        return bool(self._stop and self._stop.is_set())

    def heartbeat(self) -> None:
        """Ends the building of a problem that is no longer wanted."""
        if self.is_over or self.is_stopped() or self.seconds() > max(self.allowed, LEAST_SECONDS):
            raise Halted
