"""The time-table rule for preemptive and mixed machines (Baptiste, B.2.1)."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.plugin import INFINITY, Cost, Ints, Propagator, at_least, at_most, bound_in, ints, native
from schedra.toolkit import Order, Tasks

CLASH, START, END = 0, 1, 2  # the kinds of deduction


@native
class MixedTimetable(Propagator):
    """No job works at a time at which another surely does.

    A job surely works in its compulsory part if it is ordinary, in all of its window if it has no slack, and at a
    fixed start or end if it is pinned. Job `j` owns the parts `2j` and `2j + 1`. O(n log n + nk) with k parts.
    """

    tasks: Tasks
    is_whole: Ints
    is_pinned: Ints
    first: Ints  # per part; INFINITY if it is empty
    last: Ints
    order: Order

    cost = Cost.QUADRATIC

    def __init__(self, tasks: Tasks, is_whole: Sequence[bool], is_pinned: Sequence[bool]) -> None:
        self.tasks, self.is_whole, self.is_pinned = tasks, np.array(is_whole, np.int64), np.array(is_pinned, np.int64)
        self.first, self.last, self.order = ints(2 * tasks.count), ints(2 * tasks.count), Order(2 * tasks.count)

    def watched(self) -> Iterable[int]:
        return self.tasks.terms()

    def propagate(self) -> bool:
        tasks, count = self.tasks, 0
        tasks.refresh()
        for part in range(2 * tasks.count):
            first, last = self.sure_times(part, self.store.events)
            self.first[part], self.last[part] = first if first < last else INFINITY, last
            count += first < last
        parts = self.order.by(self.first)[:count]
        for rank in range(1, count):
            earlier, later = parts[rank - 1], parts[rank]
            if self.first[later] < self.last[earlier]:
                return self.fail(self.remember(CLASH, earlier // 2, later // 2, self.first[later]))
        for task in range(tasks.count):
            if tasks.is_absent(task) or tasks.duration[task] == 0:
                continue
            if (self.is_whole[task] or self.is_pinned[task]) and not self.push_start(task, parts):
                return False
            if not self.is_whole[task] and not self.push_end(task, parts):
                return False
        return True

    def sure_times(self, part: int, event: int) -> tuple[int, int]:
        store, tasks, task = self.store, self.tasks, part // 2
        if not store.held_at(tasks.presence[task], event):
            return 0, 0
        est, lst = store.lower_at(tasks.start[task], event), store.upper_at(tasks.start[task], event)
        ect, lct = store.lower_at(tasks.end[task], event), store.upper_at(tasks.end[task], event)
        duration, is_first = store.lower_at(tasks.length[task], event), part % 2 == 0
        if self.is_whole[task]:
            return (lst, ect) if is_first else (0, 0)
        if lct - est <= duration:
            return (est, lct) if is_first else (0, 0)
        if not self.is_pinned[task] or duration == 0:
            return 0, 0
        return (lst, est + 1) if is_first else (lct - 1, ect)

    def push_start(self, task: int, parts: Ints) -> bool:
        """What the job must do without a pause, which is all of it or its first unit, moves past the parts."""
        tasks, store = self.tasks, self.store
        for part in parts:
            start = store.lower(tasks.start[task])
            if self.first[part] >= (store.lower(tasks.end[task]) if self.is_whole[task] else start + 1):
                break
            if part // 2 != task and self.last[part] > start:
                note = self.remember(START, task, part // 2, self.first[part])
                if not self.raise_lower(tasks.start[task], self.last[part], note):
                    return False
        return True

    def push_end(self, task: int, parts: Ints) -> bool:
        """The job ends no sooner than the gaps between the parts add up to its work."""
        start = self.store.lower(self.tasks.start[task])
        end = start + self.tasks.duration[task]
        for part in parts:
            if self.first[part] >= end:
                break
            if part // 2 != task and self.last[part] > start:
                end += self.last[part] - max(self.first[part], start)
        if end <= self.store.lower(self.tasks.end[task]):
            return True
        return self.raise_lower(self.tasks.end[task], end, self.remember(END, task))

    def explain(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        kind, task, other, time = self.recall(note)
        if kind == CLASH:
            self.because_works(task, time, time + 1, event)
            self.because_works(other, time, time + 1, event)
        elif kind == START:
            start = bound_in(literal, tasks.start[task])
            self.because_works(other, time, max(start, time + 1), event)
            store.because(at_least(tasks.length[task], 1))
            store.because(
                at_least(tasks.end[task], time + 1) if self.is_whole[task] else at_least(tasks.start[task], time)
            )
        else:
            start, too_soon = store.lower_at(tasks.start[task], event), bound_in(literal, tasks.end[task]) - 1
            store.because(at_least(tasks.start[task], start))
            tasks.because_of_duration(task, event)
            for job in range(tasks.count):
                if job != task:
                    self.because_works(job, start, too_soon, event)

    def because_works(self, task: int, earliest: int, latest: int, event: int) -> None:
        """Cite all that was sure of the job's work between two times."""
        store, tasks = self.store, self.tasks
        start, end, length = tasks.start[task], tasks.end[task], tasks.length[task]
        for part in range(2 * task, 2 * task + 2):
            first, last = self.sure_times(part, event)
            if max(first, earliest) >= min(last, latest):
                continue
            store.because(tasks.presence[task])
            if self.is_whole[task]:
                store.because(at_most(start, max(first, earliest)))
                store.because(at_least(end, min(last, latest)))
            elif store.lower_at(start, event) == first and store.upper_at(end, event) == last:
                store.because(at_least(start, first))
                store.because(at_most(end, last))
                store.because(at_least(length, last - first))
            else:
                store.because_of_bounds(start if part % 2 == 0 else end, event)
                store.because(at_least(length, 1))
