"""What the propagators on a limited cost share."""

from collections.abc import Iterable

from schedra.model import LIMIT
from schedra.plugin import Cost, Ints, Problem, Propagator, at_most, minus, native
from schedra.toolkit import Backoff

NO_NOTE = -1
REWARD = 4


@native
class CostRule(Propagator):
    """The cost is at most the term `limit`. One run has one reason, which it writes down with its first deduction."""

    limit: int
    reads: Ints
    backoff: Backoff
    reason: int

    cost = Cost.QUADRATIC

    def __init__(self, problem: Problem, limit: int, reads: Iterable[int]) -> None:
        self.limit, self.reads = limit, [*dict.fromkeys(reads)]  # type: ignore[assignment]
        self.backoff = Backoff(problem.store, None if problem.is_forced else REWARD)

    def watched(self) -> Iterable[int]:
        return [*self.reads.tolist(), self.limit]

    def wakers(self) -> Iterable[int]:
        return [*self.reads.tolist(), minus(self.limit)]

    def propagate(self) -> bool:
        if self.backoff.rests():
            return True
        self.reason = NO_NOTE
        is_consistent = self.reason_on()
        self.backoff.events = self.store.events  # it nearly always moves some bound a little, so only a conflict counts
        return self.backoff.after(is_consistent)

    def reason_on(self) -> bool:
        """Make the deductions."""
        return True

    def write_reason(self) -> None:
        """Push on the store's `memo` the literals that the bound rests on."""

    def note(self, cites_limit: bool) -> int:
        memo = self.store.memo
        if self.reason == NO_NOTE:
            self.reason = memo.extend_by(1)
            self.write_reason()
            memo.items[self.reason] = memo.size
        return 2 * self.reason + cites_limit

    def bound_cost(self, least: int) -> bool:
        if least <= self.store.lower(self.limit):
            return True
        return self.raise_lower(self.limit, min(least, self.store.upper(self.limit) + 1), self.note(False))

    def bound_time(self, term: int, most: int) -> bool:
        """Any more would take the cost past its limit."""
        return most >= self.store.upper(term) or self.lower_upper(term, max(most, -LIMIT - 1), self.note(True))

    def explain(self, literal: int, note: int, event: int) -> None:
        store, first = self.store, note >> 1
        for premise in store.memo.items[first + 1 : store.memo.items[first]]:
            store.because(premise)
        if note & 1:
            store.because(at_most(self.limit, store.upper_at(self.limit, event)))
