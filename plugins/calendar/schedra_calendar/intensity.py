"""Size against start and end."""

from collections.abc import Iterable, Sequence

from schedra.model import FULL, Intensity
from schedra.plugin import Problem, Task, at_least, at_most, bound_in, minus, native, view_of
from schedra_calendar.rows import SIZE, mirror_images
from schedra_calendar.work import WorkRule, prepared

TOO_LITTLE, TOO_MUCH, TOO_SHORT, TOO_LONG = 0, 1, 2, 3


@native
class Placement(WorkRule):
    """The work from start to end is at least `100 * size` and less than `100 * (size + 1)`.

    So the end is late enough for the least size, and the start late enough for the greatest: O(log steps). The start
    also skips the places where no allowed length holds an allowed size, at O(1) for each step that it passes.
    """

    def wakers_of(self, task: Task, size: int) -> Iterable[int]:
        return task.start, task.end, task.length, minus(task.length), size, minus(size)

    def enforce(self) -> bool:
        store, ahead = self.store, self.ahead
        if store.refuted(self.presence):
            return True
        least, excess = FULL * store.lower(self.size), FULL * (store.upper(self.size) + 1)
        return (
            self.raise_lower(self.start, ahead.first_start(store.lower(self.end), excess), TOO_MUCH)
            and self.skip_misfits(store.lower(self.length), excess - 1, -1, TOO_LONG)
            and self.skip_misfits(store.upper(self.length), least, 1, TOO_SHORT)
            and self.raise_lower(self.end, ahead.first_end(store.lower(self.start), least), TOO_LITTLE)
        )

    def skip_misfits(self, length: int, work: int, sign: int, note: int) -> bool:
        first, last = self.store.lower(self.start), self.store.upper(self.start)
        return self.raise_lower(self.start, self.ahead.first_fit(first, last, length, work, sign), note)

    def justify(self, literal: int, note: int, event: int) -> None:
        store, ahead = self.store, self.ahead
        if note in (TOO_LITTLE, TOO_SHORT):
            size = store.lower_at(self.size, event)
            store.because(at_least(self.size, size))
            if note == TOO_LITTLE:
                store.because(at_least(self.start, ahead.first_start(bound_in(literal, self.end) - 1, FULL * size)))
            else:
                length = store.upper_at(self.length, event)
                store.because(at_most(self.length, length))
                self.because_no_earlier_fit(store.lower_at(self.start, event), length, FULL * size, 1)
        else:
            size = store.upper_at(self.size, event)
            excess = FULL * (size + 1)
            store.because(at_most(self.size, size))
            if note == TOO_MUCH:
                store.because(at_least(self.end, ahead.first_end(bound_in(literal, self.start) - 1, excess)))
            else:
                length = store.lower_at(self.length, event)
                store.because(at_least(self.length, length))
                self.because_no_earlier_fit(store.lower_at(self.start, event), length, excess - 1, -1)


@native
class Size(WorkRule):
    """The size lies between the work from latest start to earliest end, and that from earliest start to latest end."""

    def wakers_of(self, task: Task, size: int) -> Iterable[int]:
        return task.start, minus(task.start), task.end, minus(task.end)

    def enforce(self) -> bool:
        store, ahead = self.store, self.ahead
        least = ahead.work_before(store.lower(self.end)) - ahead.work_before(store.upper(self.start))
        most = ahead.work_before(store.upper(self.end)) - ahead.work_before(store.lower(self.start))
        return self.raise_lower(self.size, least // FULL, TOO_MUCH) and self.lower_upper(
            self.size, most // FULL, TOO_LITTLE
        )

    def justify(self, literal: int, note: int, event: int) -> None:
        store, ahead = self.store, self.ahead
        if note == TOO_MUCH:
            work = FULL * bound_in(literal, self.size)
            end = ahead.first_end(store.upper_at(self.start, event), work)
            store.because(at_least(self.end, end))
            store.because(at_most(self.start, ahead.first_start(end, work) - 1))
        else:
            excess = FULL * (1 - bound_in(literal, minus(self.size)))
            end = ahead.first_end(store.lower_at(self.start, event), excess) - 1
            store.because(at_most(self.end, end))
            store.because(at_least(self.start, ahead.first_start(end, excess)))


def post_intensity(problem: Problem, intensities: Sequence[Intensity]) -> None:
    for rows, ahead, behind in prepared(problem, intensities):
        Placement(ahead, behind).post_for(problem, rows)
        Placement(behind, ahead).post_for(problem, mirror_images(rows))
        Size(ahead, behind).post_for(problem, [row for row in rows if view_of(row[SIZE])])
