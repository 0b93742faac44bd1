"""The tasks of one resource, in one direction of time."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from schedra.algorithms.structures.order import Order
from schedra.kernel.literals import at_least, minus
from schedra.kernel.native import Ints, Native, ints, native
from schedra.kernel.store import Store

ABSENT, OPEN, PRESENT = 0, 1, 2


class Task(NamedTuple):
    """An interval as three terms, which hold if it is present, and the literal that says so."""

    start: int
    end: int
    length: int
    presence: int


def mirrored(tasks: Iterable[Task]) -> list[Task]:
    """The same tasks with time reversed. A rule that raises earliest starts lowers latest ends on these."""
    return [Task(minus(end), minus(start), length, presence) for start, end, length, presence in tasks]


@native
class Tasks(Native):
    """Each task's terms, and a snapshot of their bounds under the names that the papers use."""

    store: Store
    count: int
    start: Ints
    end: Ints
    length: Ints
    presence: Ints

    est: Ints  # earliest start time
    lst: Ints  # latest start time
    ect: Ints  # earliest completion time
    lct: Ints  # latest completion time
    duration: Ints  # the least length
    status: Ints

    est_order: Order
    lst_order: Order
    ect_order: Order
    lct_order: Order

    def __init__(self, store: Store, tasks: Sequence[Task]) -> None:
        self.store, self.count = store, len(tasks)
        self.start, self.end, self.length, self.presence = np.array(tasks, np.int64).reshape(-1, 4).T
        self.est, self.lst, self.ect, self.lct, self.duration, self.status = (ints(self.count) for _ in range(6))
        self.est_order, self.lst_order, self.ect_order, self.lct_order = (Order(self.count) for _ in range(4))

    def terms(self) -> list[int]:
        """All that a rule on these tasks reads."""
        return [term for terms in (self.start, self.end, self.length, self.presence) for term in terms.tolist()]

    def refresh(self) -> None:
        """Take the snapshot."""
        store = self.store
        for task in range(self.count):
            start, end, presence = self.start[task], self.end[task], self.presence[task]
            self.est[task], self.lst[task] = store.lower(start), store.upper(start)
            self.ect[task], self.lct[task] = store.lower(end), store.upper(end)
            self.duration[task] = store.lower(self.length[task])
            self.status[task] = PRESENT if store.holds(presence) else ABSENT if store.refuted(presence) else OPEN

    def is_present(self, task: int) -> bool:
        return self.status[task] == PRESENT

    def is_absent(self, task: int) -> bool:
        return self.status[task] == ABSENT

    def by_est(self) -> Ints:
        return self.est_order.by(self.est)

    def by_lst(self) -> Ints:
        return self.lst_order.by(self.lst)

    def by_ect(self) -> Ints:
        return self.ect_order.by(self.ect)

    def by_lct(self) -> Ints:
        return self.lct_order.by(self.lct)

    def because_of_duration(self, task: int, event: int) -> int:
        """Cite the least length that `task` had before `event`, and return it."""
        duration = self.store.lower_at(self.length[task], event)
        self.store.because(at_least(self.length[task], duration))
        return duration
