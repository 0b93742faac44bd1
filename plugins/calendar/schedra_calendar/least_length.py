"""The least time that an interval's work takes within its window."""

from collections.abc import Iterable, Sequence

from schedra.model import FULL, Intensity
from schedra.plugin import Cost, Problem, Task, at_least, bound_in, minus, native, view_of
from schedra_calendar.rows import LENGTH
from schedra_calendar.work import WorkRule, prepared

MAX_STEPS = 64
"""Once the search has begun, a wider window is not scanned."""
BY_SIZE, BY_WINDOW = 0, 1


@native
class LeastLength(WorkRule):
    """The length is at least the size, and at least the time that the least size takes from the best start left.

    Some best placement begins at an end of the window, or begins or ends at a step. O(log steps) for each of those.
    """

    cost = Cost.LINEAR

    def wakers_of(self, task: Task, size: int) -> Iterable[int]:
        return task.start, minus(task.start), size

    def enforce(self) -> bool:
        store, ahead = self.store, self.ahead
        if not self.raise_lower(self.length, store.lower(self.size), BY_SIZE):
            return False
        first, last, work = store.lower(self.start), store.upper(self.start), FULL * store.lower(self.size)
        if work == 0 or not store.is_open(self.length):
            return True
        if store.level > 0 and self.steps_in_reach(first, last, work) > MAX_STEPS:
            return True
        if ahead.first_fit(first, last, store.lower(self.length), work, 1) <= last:
            return True
        return self.raise_lower(self.length, self.shortest(first, last, work), BY_WINDOW)

    def steps_in_reach(self, first: int, last: int, work: int) -> int:
        ahead = self.ahead
        ends = ahead.piece_at(ahead.first_end(last, work)) - ahead.piece_at(ahead.first_end(first, work))
        return max(ahead.piece_at(last) - ahead.piece_at(first), ends)

    def shortest(self, first: int, last: int, work: int) -> int:
        ahead = self.ahead
        first_end, last_end = ahead.first_end(first, work), ahead.first_end(last, work)
        best = min(first_end - first, last_end - last)
        for start in ahead.edge[ahead.piece_at(first) + 1 : ahead.piece_at(last) + 1]:
            best = min(best, ahead.first_end(start, work) - start)
        for end in ahead.edge[ahead.piece_at(first_end - 1) + 1 : ahead.piece_at(last_end) + 1]:
            best = min(best, end - min(ahead.first_start(end, work) - 1, last))
        return best

    def justify(self, literal: int, note: int, event: int) -> None:
        store, length = self.store, bound_in(literal, self.length)
        size = length if note == BY_SIZE else store.lower_at(self.size, event)
        store.because(at_least(self.size, size))
        if note == BY_WINDOW:
            self.because_no_earlier_fit(store.lower_at(self.start, event), length - 1, FULL * size, 1)
            self.because_no_later_fit(store.upper_at(self.start, event), length - 1, FULL * size)


def post_least_length(problem: Problem, intensities: Sequence[Intensity]) -> None:
    for rows, ahead, behind in prepared(problem, intensities):
        LeastLength(ahead, behind).post_for(problem, [row for row in rows if view_of(row[LENGTH])])
