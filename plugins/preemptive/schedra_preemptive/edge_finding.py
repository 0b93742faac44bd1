"""The mixed edge-finder (Baptiste, B.2.4), on a Θ-Λ tree."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import Ints, at_least, bound_in, minus, native
from schedra.toolkit import NOBODY, MachineRule, Tasks, ThetaLambdaTree

START, RELEASE = 1 << 30, 1 << 31  # added to the task in a note about its start


@native
class MixedEdgeFinding(MachineRule):
    """If a job cannot end by the deadline of a set Θ when run among it, it ends when it and Θ can all be done.

    One that cannot be interrupted also starts after all of Θ, and any job starts after a window that Θ fills. With only
    preemptive jobs and no calendars, no earliest start or end is too low. O(n log n), and O(n) for each full window.
    """

    tree: ThetaLambdaTree
    is_whole: Ints

    def __init__(self, tasks: Tasks, is_whole: Sequence[bool]) -> None:
        super().__init__(tasks)
        self.tree, self.is_whole = ThetaLambdaTree(tasks), np.array(is_whole, np.int64)

    def wakers(self) -> list[int]:
        tasks = self.tasks
        return [
            *tasks.start.tolist(),
            *map(minus, tasks.end.tolist()),
            *tasks.length.tolist(),
            *tasks.presence.tolist(),
        ]

    def propagate(self) -> bool:
        tasks, tree = self.tasks, self.tree
        tasks.refresh()
        tree.fill()
        for task in range(tasks.count):
            if tasks.duration[task] == 0:  # it holds nothing, even in the middle of an ordinary job
                tree.remove(task)
        by_lct = tasks.by_lct()
        for rank in range(tasks.count - 1, -1, -1):
            last = by_lct[rank]
            if not tasks.is_present(last) or tasks.duration[last] == 0:
                continue
            deadline = tasks.lct[last]
            if tree.ect() > deadline:
                return self.fail(self.remember(NOBODY, tree.white.critical_start(), deadline))
            if tree.ect() == deadline and not self.keep_out(deadline):
                return False
            while tree.gray_ect() > deadline:
                task, earliest = tree.responsible()
                if not self.put_last(task, earliest, deadline):
                    return False
                tree.remove(task)
            tree.make_gray(last)
        return True

    def keep_out(self, deadline: int) -> bool:
        """Θ fills a window up to `deadline`, so no other job starts within the widest such."""
        tasks, white, work, since = self.tasks, self.tree.white, 0, deadline
        for rank in range(tasks.count - 1, -1, -1):
            task = tasks.est_order.items[rank]
            if white.contains(task):
                work += tasks.duration[task]
                since = tasks.est[task] if tasks.est[task] + work == deadline else since
        for task in range(tasks.count):
            is_barred = since <= self.store.lower(tasks.start[task]) < deadline and not white.contains(task)
            if is_barred and tasks.duration[task] > 0 and not self.is_whole[task]:
                note = self.remember(RELEASE + task, since, deadline)
                if not self.raise_lower(tasks.start[task], deadline, note):
                    return False
        return True

    def put_last(self, task: int, earliest: int, deadline: int) -> bool:
        tasks, tree = self.tasks, self.tree
        if self.is_whole[task] and tree.ect() > tasks.est[task]:
            note = self.remember(START + task, earliest, deadline, tree.white.critical_start())
            if not self.raise_lower(tasks.start[task], tree.ect(), note):
                return False
        if tree.gray_ect() <= self.store.lower(tasks.end[task]):
            return True
        return self.raise_lower(tasks.end[task], tree.gray_ect(), self.remember(task, earliest, deadline))

    def explain(self, literal: int, note: int, event: int) -> None:
        tasks = self.tasks
        task, earliest, deadline, critical_start = self.recall(note)
        if task == NOBODY:
            self.because_of_overload(event, NOBODY, earliest, deadline)
        elif task >= RELEASE:
            self.store.because(at_least(tasks.start[task - RELEASE], earliest))
            self.store.because(at_least(tasks.length[task - RELEASE], 1))
            self.gather(event, task - RELEASE, earliest, tasks.end, deadline)
            self.because_within(earliest, tasks.end, deadline)
        elif task < START:
            latest = max(deadline, bound_in(literal, tasks.end[task]) - 1)
            self.because_ends_after(task, earliest, deadline, latest, event)
        else:
            self.because_ends_after(task - START, earliest, deadline, deadline, event)
            start = bound_in(literal, tasks.start[task - START])
            work = self.gather(event, task - START, critical_start, tasks.end, deadline, start - critical_start)
            self.because_within(start - work, tasks.end, deadline)

    def because_ends_after(self, task: int, earliest: int, deadline: int, latest: int, event: int) -> None:
        """It does not fit by `latest` with those others that lie within `earliest` and `deadline`."""
        work = self.tasks.because_of_duration(task, event)
        work += self.gather(event, task, earliest, self.tasks.end, deadline)
        self.store.because(at_least(self.tasks.start[task], latest + 1 - work))
        self.because_within(latest + 1 - work, self.tasks.end, latest)
