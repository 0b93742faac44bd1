"""The propagator."""

from collections.abc import Iterable

from schedra.plugin import Cost, Propagator, at_least, native


@native
class Boundary(Propagator):
    """A task that must end after a change of shift starts at that change or later. O(1)."""

    start: int
    end: int
    period: int

    cost = Cost.CONSTANT

    def __init__(self, start: int, end: int, period: int) -> None:
        self.start, self.end, self.period = start, end, period

    def watched(self) -> Iterable[int]:
        return [self.end]

    def propagate(self) -> bool:
        change = (self.store.lower(self.end) - 1) // self.period * self.period
        return self.raise_lower(self.start, change, note=change)

    def explain(self, literal: int, note: int, event: int) -> None:
        self.store.because(at_least(self.end, note + 1))
