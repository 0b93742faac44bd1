"""Edge finding (Baptiste, B.1.3), by Vilím's algorithm on a Θ-Λ tree."""

from schedra.plugin import at_least, bound_in, native
from schedra.toolkit import NOBODY, MachineRule, Tasks, ThetaLambdaTree


@native
class EdgeFinding(MachineRule):
    """If a task cannot end by the deadline of a set Θ when run among it, it starts after all of Θ has ended.

    Optional tasks are moved, but never belong to Θ. O(n log n).
    """

    tree: ThetaLambdaTree

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.tree = ThetaLambdaTree(tasks)

    def propagate(self) -> bool:
        tasks, tree = self.tasks, self.tree
        tasks.refresh()
        tree.fill()
        by_lct = tasks.by_lct()
        for rank in range(tasks.count - 1, -1, -1):
            last = by_lct[rank]
            if not tasks.is_present(last):
                continue
            deadline = tasks.lct[last]
            if tree.ect() > deadline:
                return self.fail(self.remember(NOBODY, tree.white.critical_start(), deadline))
            while tree.gray_ect() > deadline:
                task, earliest = tree.responsible()
                if tree.ect() > tasks.est[task]:
                    note = self.remember(task, earliest, deadline, tree.white.critical_start())
                    if not self.raise_lower(tasks.start[task], tree.ect(), note):
                        return False
                tree.remove(task)
            tree.make_gray(last)
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        tasks = self.tasks
        task, earliest, deadline, critical_start = self.recall(note)
        if task == NOBODY:
            self.because_of_overload(event, NOBODY, earliest, deadline)
            return
        # The task ends after `too_soon`, since the others that start from `earliest` end by then.
        work = tasks.because_of_duration(task, event) + self.gather(event, task, earliest, tasks.end, deadline)
        too_soon = earliest + work - 1
        self.store.because(at_least(tasks.start[task], earliest))
        self.because_within(earliest, tasks.end, too_soon)
        # So it follows every task that ends by then.
        start = bound_in(literal, tasks.start[task])
        work = self.gather(event, task, critical_start, tasks.end, deadline, start - critical_start)
        self.because_within(start - work, tasks.end, too_soon)
