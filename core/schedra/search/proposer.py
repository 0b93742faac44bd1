"""When a local search that knows only a part of the model should propose its best schedule, and when it should rest."""

from schedra.search.searcher import Literals
from schedra.search.worker import Worker

WORK_PER_TASK = 30
"""What the Python around a proposal costs."""
REST = 4


class Proposer:
    """A proposal waits until the search has worked as much as the last one took, or has stopped improving.

    After `patience` slices for which the kernel has had no use, it rests until the worker has done four times its work.
    """

    def __init__(self, worker: Worker, tasks: int, patience: int) -> None:
        self._worker, self._tasks, self.patience = worker, tasks, patience
        self._debt = self._slices_in_vain = self._rests_until = 0
        self.was_refused = False

    @property
    def is_resting(self) -> bool:
        return self._worker.work < self._rests_until

    def is_due(self, work: int, has_improved: bool) -> bool:
        """Call after each slice, with its work."""
        self._debt -= work * (1 if has_improved else REST)
        self._slices_in_vain = self._slices_in_vain + 1 if self.was_refused else 0
        if self._slices_in_vain >= self.patience:
            self._slices_in_vain, self._rests_until = 0, REST * self._worker.work
        return self._debt <= 0

    def propose(self, literals: Literals) -> bool:
        """As `Worker.propose`, with repair."""
        worker, before, best = self._worker, self._worker.work, self._worker.best
        is_accepted = worker.propose(literals, repair=True)
        worker.spend(WORK_PER_TASK * self._tasks)
        self._debt, self.was_refused = worker.work - before, not is_accepted and worker.best == best
        return is_accepted
