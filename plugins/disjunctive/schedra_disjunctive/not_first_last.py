"""Not-first and not-last (Baptiste, B.1.4), by Vilím's algorithm on a Θ tree."""

from schedra.plugin import at_most, bound_in, minus, native
from schedra.toolkit import NOBODY, MachineRule, Tasks, ThetaTree


@native
class NotLast(MachineRule):
    """If some other tasks cannot all end by a task's latest start, it ends by the latest start of one of them.

    On mirrored tasks this is not-first. One run takes O(n log n); the fixpoint of runs makes every such deduction.
    Optional tasks are moved, but move no other.
    """

    tree: ThetaTree

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.tree = ThetaTree(tasks)

    def propagate(self) -> bool:
        tasks, tree = self.tasks, self.tree
        tasks.refresh()
        tree.clear()
        by_lst, seen = tasks.by_lst(), 0
        newest = second_newest = NOBODY
        for task in tasks.by_lct():
            while seen < tasks.count and tasks.lst[by_lst[seen]] < tasks.lct[task]:
                if tasks.is_present(by_lst[seen]):
                    newest, second_newest = by_lst[seen], newest
                    tree.insert(newest)
                seen += 1
            if tree.ect() <= tasks.lst[task] or tasks.is_absent(task):
                continue
            is_member = tree.contains(task)
            if is_member:
                tree.remove(task)
            if tree.ect() > tasks.lst[task]:
                end = tasks.lst[second_newest if newest == task else newest]
                if not self.lower_upper(tasks.end[task], end, self.remember(task, tree.critical_start(), end)):
                    return False
            if is_member:
                tree.insert(task)
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        task, earliest, latest, _ = self.recall(note)
        enough = store.upper_at(tasks.start[task], event) + 1 - earliest
        work = self.gather(event, task, earliest, tasks.start, latest, enough)
        self.because_within(earliest, tasks.start, -bound_in(literal, minus(tasks.end[task])))
        store.because(at_most(tasks.start[task], earliest + work - 1))
