"""One propagator for many small constraints of one kind."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from schedra.kernel.literals import FALSE, VIEW_MASK, at_least, at_most
from schedra.kernel.native import Ints, ints, native
from schedra.kernel.propagator import Propagator


@native
class Batch(Propagator):
    """Applies a rule to each of its rows whose terms have changed, at no cost for the others.

    Define `load`, `enforce` and `justify`, which are about one row, and call `post` in place of `problem.add`.
    """

    rows: int
    row: int  # the one that is loaded
    due: Ints  # the rows that wait for `enforce`, in the order in which they changed
    due_count: int
    is_due: Ints

    def post(self, problem: Any, count: int, terms: Ints, rows: Ints) -> None:
        """Add it with `count` rows. The row `rows[k]` is enforced again when the lower bound of `terms[k]` rises."""
        self.rows, self.due, self.due_count, self.is_due = count, np.arange(count), count, ints(count, 1)
        pairs = np.sort((terms & VIEW_MASK) * count + rows)
        wanted = pairs >= 2 * count  # constants never rise
        wanted[1:] &= pairs[1:] > pairs[:-1]
        self._views, self._rows = np.divmod(pairs[wanted], count)
        problem.add(self)
        self.scope = ints(0)  # the work of a run does not grow with the number of rows

    def load(self, row: int) -> None:
        """Set the fields that `enforce` and `justify` read."""

    def enforce(self) -> bool:
        """Like `propagate`, for the row that is loaded."""
        raise NotImplementedError

    def justify(self, literal: int, note: int, event: int) -> None:
        """Like `explain`, for the row that is loaded."""
        raise NotImplementedError

    def __deepcopy__(self, memo: dict[int, object]) -> "Batch":
        memo.update({id(fixed): fixed for fixed in (self._views, self._rows, self._wakers)})
        return super().__deepcopy__(memo)

    def wakers(self) -> Iterable[int]:
        return self._views.tolist()

    def followed(self) -> Iterable[tuple[int, int]]:
        return zip(self._views.tolist(), self._rows.tolist(), strict=True)

    def react(self, tag: int) -> bool:
        if not self.is_due[tag]:
            self.is_due[tag], self.due[self.due_count] = 1, tag
            self.due_count += 1
        return True

    def propagate(self) -> bool:
        count, self.due_count = self.due_count, 0
        feasible = True
        for row in self.due[:count]:
            self.is_due[row] = 0
            if feasible:
                self.row = row
                self.load(row)
                feasible = self.enforce()
        return feasible

    def explain(self, literal: int, note: int, event: int) -> None:
        self.load(note % self.rows)
        self.justify(literal, note // self.rows, event)

    def deduce(self, literal: int, note: int = 0) -> bool:
        return self.store.tighten(literal, self.cause, note * self.rows + self.row)

    def raise_lower(self, term: int, value: int, note: int = 0) -> bool:
        return self.deduce(at_least(term, value), note)

    def lower_upper(self, term: int, value: int, note: int = 0) -> bool:
        return self.deduce(at_most(term, value), note)

    def fail(self, note: int = 0) -> bool:
        return self.deduce(FALSE, note)
