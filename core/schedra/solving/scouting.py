"""Searches on the view alone, which give a schedule before the kernel is built."""

import time
from collections.abc import Callable
from functools import partial

from schedra.analysis.view import ScheduleView
from schedra.language import Model, Solution
from schedra.language.values import collector_paused
from schedra.registry.plugins import blaming
from schedra.registry.selection import Selection
from schedra.search.schedules import Schedule
from schedra.search.scout import Board, Scout
from schedra.search.tactics import TacticRecord
from schedra.solving.deadline import Deadline
from schedra.solving.options import Options

WORK_PER_INTERVAL = 1500
"""What scouts get before the kernel is built, if they cannot work meanwhile. That takes about as long."""
PATIENCE = 15
"""The time between two checks, in that of one."""


class Scouting:
    solution: Solution | None
    """The best post that has passed the check of the model as it was written."""
    progress: list[tuple[float, int]]
    """The second and the value, to be minimised, of each such solution."""

    def __init__(
        self, model: Model, view: ScheduleView, selection: Selection, options: Options, deadline: Deadline
    ) -> None:
        is_timed = options.time_limit is not None and not options.deterministic
        used = (lambda: deadline.seconds() / max(deadline.allowed, 1e-9)) if is_timed else float
        self._model, self._deadline, self._board = (
            model,
            deadline,
            Board(view, selection, used, not options.deterministic),
        )
        self.scouts = [Scout(self._board, index, options.seed) for index in range(options.worker_count())]
        self.solution, self.progress, self.check_seconds, self.is_over = None, [], 0.0, False
        self._checked: Schedule | None = None
        self._next_check = 0.0

    @property
    def value(self) -> int | None:
        return self.progress[-1][1] if self.progress else None

    def begin_with(self, hinted: Solution) -> None:
        self._checked = Schedule.of_solution(self._board.view, hinted, self._value_of(hinted))
        self.scouts[0].post(self._checked)

    def steps(self, index: int, records: list[TacticRecord]) -> list[Callable[[], int | None]]:
        """Of the tactics that have something to do without a kernel."""
        scout, steps = self.scouts[index], list[Callable[[], int | None]]()
        for record in records:
            prepare = record.tactic.scout if record.is_allowed else None
            if prepare and (step := record.turn(partial(prepare, scout), int)) is not None:
                steps.append(partial(_counted_turn, record, scout, step))
        return steps

    def run(self, steps: list[Callable[[], int | None]], is_enough: Callable[[int], bool]) -> None:
        """In turns, until their work `is_enough`. Those that have no more to give leave the list."""
        work = 0
        while steps and not self.is_over and not is_enough(work) and self._deadline.left() > 0:
            self._deadline.heartbeat()
            if (done := (step := steps.pop(0))()) is not None:
                steps.append(step)
                work += done + 1

    def open(self, steps: list[Callable[[], int | None]], takes_its_time: bool) -> None:
        most = WORK_PER_INTERVAL * len(self._board.view.intervals)
        self.run(steps, lambda work: work > most or bool(self._board.posts))
        self.check(None)
        if takes_its_time:
            self.run(steps, lambda work: work > most)

    def check_if_due(self, to_beat: int | None) -> bool:
        return time.perf_counter() >= self._next_check and self.check(to_beat)

    def check(self, to_beat: int | None) -> bool:
        """Returns whether the best post is a better solution."""
        post, began = self._board.best(), time.perf_counter()
        known = [value for value in (to_beat, self.value) if value is not None]
        if post is None or post is self._checked or (known and post.value >= min(known)):
            return False
        self._checked = post
        with collector_paused(), blaming("that defines a constraint"):
            solution = post.solution(self._board.view)
            value = None if self._model.violations(solution) else self._value_of(solution)
        self.check_seconds = time.perf_counter() - began
        self._next_check = time.perf_counter() + PATIENCE * self.check_seconds
        if value is None or (known and value >= min(known)):
            return False
        self.solution = solution
        self.progress.append((self._deadline.seconds(), value))
        return True

    def _value_of(self, solution: Solution) -> int:
        goal = self._model.objective
        return 0 if goal is None else (-1 if goal.maximize else 1) * solution[goal.expression]


def _counted_turn(record: TacticRecord, scout: Scout, step: Callable[[], int | None]) -> int | None:
    work = record.turn(step, lambda: scout.posts)
    record.work += work or 0
    return work
