"""The general search beside a kernel: the pool's schedules come in, and better ones go out."""

from schedra.plugin import Schedule, Worker
from schedra_search.plant.planner import Planner

THRIFT = 12
"""Between two proposals it works so many times what the last one took."""
WORK_PER_TASK = 5
"""What the Python around a proposal costs."""


class Exchange:
    def __init__(self, worker: Worker, planner: Planner) -> None:
        self._worker, self._planner, self._debt = worker, planner, 0
        self._proposed: Schedule | None = None
        self._taken: Schedule | None = None
        self._refusals = 0

    def step(self) -> int | None:
        worker, planner = self._worker, self._planner
        if self._debt <= 0 or worker.best is None:
            self._propose(planner.schedule)
        work = planner.advance(worker.used, self._news)
        self._debt -= work or 0
        if work is None:
            self._propose(planner.schedule)
        return work

    def _news(self) -> Schedule | None:
        if self._taken is None or self._taken.value != self._worker.best:
            self._taken = self._worker.best_schedule
        return self._taken

    def _propose(self, schedule: Schedule | None) -> None:
        """After each refusal it waits twice as long."""
        worker, before, best = self._worker, self._worker.work, self._worker.best
        if schedule is None or schedule is self._proposed or (best is not None and schedule.value >= best):
            return
        self._proposed = schedule
        is_accepted = worker.propose(worker.literals_of(schedule), repair=True)
        worker.spend(WORK_PER_TASK * len(schedule.start))
        self._refusals = 0 if is_accepted or worker.best != best else min(self._refusals + 1, 3)
        self._debt = THRIFT * (worker.work - before) << self._refusals
