"""The threads of one solve, and the one way in which they are ended."""

import time
from collections.abc import Callable
from contextvars import copy_context
from functools import partial

from schedra.kernel.native.halting import HaltableThread

GRACE, LEASH, LAST_WAIT = 0.05, 0.05, 0.15
"""The seconds that a thread gets to end by itself, then at a safepoint, and then by an exception."""


class Threads:
    """The calling thread only waits for these, so that it always sees the clock, `stop` and Ctrl-C."""

    def __init__(self) -> None:
        self._threads: list[HaltableThread] = []

    def start(self, name: str, job: Callable[[], None], on_exit: Callable[[BaseException | None], None]) -> None:
        """`job` runs in the caller's context, so that what it compiles is announced, and taken off the clock."""
        self._threads.append(HaltableThread(f"schedra-{name}", partial(copy_context().run, job), on_exit))
        self._threads[-1].start()

    def end(self, is_urgent: bool) -> None:
        """They have been asked to end. One that is blocked outside Python is left behind, to end when it wakes.

        One that is compiling is waited for, unless this `is_urgent`.
        """
        while not self._end_within(GRACE):
            for thread in self._threads:
                thread.halt_compiled()
            if self._end_within(LEASH):
                return
            was_delicate = any(thread.is_delicate() for thread in self._threads)
            for thread in self._threads:
                thread.halt_interpreted()
            if self._end_within(LAST_WAIT) or is_urgent or not was_delicate:
                self._threads = []

    def _end_within(self, seconds: float) -> bool:
        deadline = time.perf_counter() + seconds
        for thread in self._threads:
            if thread.ident is not None:
                thread.join(max(deadline - time.perf_counter(), 0))
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        return not self._threads
