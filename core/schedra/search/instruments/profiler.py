"""Times each propagator, from a table of calls that is put in front of the engine's own."""

import ctypes
import sys
import time

from schedra.kernel.engine import ENTRIES, EXPLAIN, PROPAGATE, REACT
from schedra.kernel.native import Calls, Ints, Native, ints, native
from schedra.kernel.native.layout import entries_of, jump
from schedra.kernel.propagator import Propagator
from schedra.search.kernel import Kernel

CLOCK = "PyTime_PerfCounterRaw" if sys.version_info >= (3, 13) else "_PyTime_GetPerfCounter"
"""Python's own clock, which needs no GIL. The newer function writes its reading, and the older returns it."""


@native
class Clock(Native):
    function: int
    reading: Ints
    address: int  # of the reading
    writes: bool

    def __init__(self) -> None:
        self.function = ctypes.cast(getattr(ctypes.pythonapi, CLOCK), ctypes.c_void_p).value or 0
        self.reading = ints(1)
        self.address, self.writes = self.reading.ctypes.data, CLOCK.endswith("Raw")

    def now(self) -> int:
        return time.perf_counter_ns()

    def now__compiled(self) -> int:
        returned = jump(self.function, self.address, 0, 0, 0)
        return self.reading[0] if self.writes else returned


@native
class Stopwatch(Native):
    calls: Calls
    clock: Clock
    nanoseconds: Ints  # per propagator
    propagator: int

    _entries = entries_of(Propagator)

    def __init__(self, calls: Calls, clock: Clock, nanoseconds: Ints, propagator: int) -> None:
        self.calls, self.clock, self.nanoseconds, self.propagator = calls, clock, nanoseconds, propagator

    def propagate(self) -> int:
        return self.timed(PROPAGATE, 0, 0, 0)

    def react(self, tag: int) -> int:
        return self.timed(REACT, tag, 0, 0)

    def explain(self, literal: int, note: int, event: int) -> int:
        return self.timed(EXPLAIN, literal, note, event)

    def timed(self, entry: int, a: int, b: int, c: int) -> int:
        began = self.clock.now()
        result = self.calls.call(ENTRIES * self.propagator + entry, a, b, c)
        self.nanoseconds[self.propagator] += self.clock.now() - began
        return result


def profile(kernel: Kernel) -> None:
    """From now on, `kernel.nanoseconds` counts."""
    calls, clock, count = kernel.engine.calls, Clock(), len(kernel.engine.runs)
    kernel.nanoseconds = ints(count)
    kernel.intercept([Stopwatch(calls, clock, kernel.nanoseconds, index) for index in range(count)])
