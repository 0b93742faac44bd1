"""Searches on the view alone, which give a schedule before the kernel is built."""

import time
from collections.abc import Callable
from functools import partial
from itertools import count
from threading import Event

from schedra.analysis.view import ScheduleView
from schedra.kernel.literals import INFINITY
from schedra.kernel.native.halting import Halted
from schedra.language import Model, Solution
from schedra.language.values import collector_paused
from schedra.registry.plugins import blaming
from schedra.registry.selection import Selection
from schedra.search.schedules import Schedule
from schedra.search.scout import Board, Scout
from schedra.search.tactics import TacticRecord
from schedra.search.threads import Threads
from schedra.solving.deadline import Deadline
from schedra.solving.options import Options

WORK_PER_INTERVAL = 1500
"""What scouts get before the kernel is built, if they cannot work meanwhile. That takes about as long."""
PATIENCE, CHECK_MARGIN = 15, 1.5
"""The time between two checks, and what is kept back from the limit for the last, in the time that one takes."""
Step = Callable[[], int | None]


class Scouting:
    solution: Solution | None
    """The best post that has passed the check of the model as it was written."""
    progress: list[tuple[float, int]]
    """The second and the value, to be minimised, of each such solution."""
    work: int
    """Of the opening, which counts as the first worker's."""
    failure: BaseException | None
    """What a scout's thread has raised."""

    def __init__(
        self, model: Model, view: ScheduleView, selection: Selection, options: Options, deadline: Deadline
    ) -> None:
        is_timed = options.time_limit is not None and not options.deterministic
        used = (lambda: deadline.seconds() / max(deadline.allowed, 1e-9)) if is_timed else float
        self._model, self._options, self._deadline = model, options, deadline
        self._board = Board(view, selection, used, not options.deterministic)
        self.scouts = [Scout(self._board, index, options.seed) for index in range(options.worker_count())]
        self.solution, self.progress, self.work, self.failure, self.check_seconds = None, [], 0, None, 0.0
        self._checked: Schedule | None = None
        self._next_check, self._ended, self._is_over, self._is_open = 0.0, list[Event](), False, False

    @property
    def value(self) -> int | None:
        return self.progress[-1][1] if self.progress else None

    @property
    def is_enough(self) -> bool:
        """Whether the solve wants no more than it has."""
        return self.solution is not None and self._wants_one

    @property
    def _wants_one(self) -> bool:
        return not self._model.objective or self._options.solution_limit == 1

    def open(
        self, records: list[list[TacticRecord]], hinted: Solution | None, wish: Schedule | None, threads: Threads
    ) -> None:
        """Finds a first schedule. Then all scouts but one go on in `threads`, while the caller builds the kernel.

        With a `wish`, each tactic has one turn for that. If none is successful, the kernel repairs the hint.
        """
        options, steps = self._options, self._steps(0, records[0])
        is_alone = len(records) == 1 or options.deterministic or options.work_limit is not None
        most = INFINITY if options.work_limit is None else options.work_limit // len(records) // 2
        most = min(most, WORK_PER_INTERVAL * len(self._board.view.intervals))
        if steps and hinted:
            self._checked = Schedule.of_solution(self._board.view, hinted, self._value_of(hinted))
            self.scouts[0].post(self._checked)
        self.scouts[0].wish, turns = wish, iter(range(len(steps)) if wish else count())
        self.work = self._run(steps, lambda work: work > most or bool(self._board.posts) or next(turns, None) is None)
        self._check(None)
        if wish and self.solution is None:
            return
        self._deadline.allowed -= CHECK_MARGIN * self.check_seconds
        self._is_open = not self._wants_one
        if is_alone and not self._wants_one:
            self.work += self._run(steps, lambda work: self.work + work > most)
        for index in range(len(records) - 1) if steps and not is_alone and not self.is_enough else ():
            self._ended.append(Event())
            job = partial(self._go_on, index, records[index], steps)
            threads.start(f"scout-{index}", job, partial(self._end, self._ended[-1]))

    def join(self) -> None:
        """The workers take over."""
        self._is_over = True
        for ended in self._ended:
            ended.wait()

    def close(self) -> None:
        """What a tactic has kept may refer to its scout, and would then wait for the collector."""
        for scout in self.scouts:
            scout.kept.clear()

    def look(self, to_beat: int | None, is_last: bool = False) -> None:
        """Check the best post, if it says that it is better. A deterministic run does that only at its end."""
        if self._is_open and (is_last or (not self._options.deterministic and time.perf_counter() >= self._next_check)):
            self._check(to_beat)

    def _steps(self, index: int, records: list[TacticRecord]) -> list[Step]:
        scout, steps = self.scouts[index], list[Step]()
        for record in records:
            prepare = record.tactic.scout if record.is_allowed else None
            if prepare and (step := record.turn(partial(prepare, scout), int)) is not None:
                steps.append(partial(_counted_turn, record, scout, step))
        return steps

    def _run(self, steps: list[Step], is_enough: Callable[[int], bool]) -> int:
        """In turns, until their work `is_enough`. Those that have no more to give leave the list."""
        work = 0
        while steps and not self._is_over and not is_enough(work) and self._deadline.left() > 0:
            self._deadline.heartbeat()
            if (done := (step := steps.pop(0))()) is not None:
                steps.append(step)
                work += done + 1
        return work

    def _go_on(self, index: int, records: list[TacticRecord], first_steps: list[Step]) -> None:
        self._run(self._steps(index, records) if index else first_steps, lambda _: False)

    def _end(self, ended: Event, failure: BaseException | None) -> None:
        self.failure = self.failure or (None if isinstance(failure, Halted) else failure)
        ended.set()

    def _check(self, to_beat: int | None) -> None:
        post, began = self._board.best(), time.perf_counter()
        least = min((value for value in (to_beat, self.value) if value is not None), default=INFINITY)
        if post is None or post is self._checked or post.value >= least:
            return
        self._checked = post
        with collector_paused(), blaming("that defines a constraint"):
            solution = post.solution(self._board.view)
            value = INFINITY if self._model.violations(solution) else self._value_of(solution)
        self.check_seconds = time.perf_counter() - began
        self._next_check = time.perf_counter() + PATIENCE * self.check_seconds
        if value < least:
            self.solution = solution
            self.progress.append((self._deadline.seconds(), value))

    def _value_of(self, solution: Solution) -> int:
        goal = self._model.objective
        return 0 if goal is None else (-1 if goal.maximize else 1) * solution[goal.expression]


def _counted_turn(record: TacticRecord, scout: Scout, step: Step) -> int | None:
    work = record.turn(step, lambda: scout.posts)
    record.work += work or 0
    return work
