"""Detectable precedences (Vilím 2004)."""

from schedra.plugin import INFINITY, at_least, bound_in, native
from schedra.toolkit import MachineRule, Tasks, ThetaTree


@native
class DetectablePrecedences(MachineRule):
    """A task follows all those whose latest start is before its earliest end, so it starts after they can have ended.

    Optional tasks are moved, but move no other. O(n log n).
    """

    tree: ThetaTree

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.tree = ThetaTree(tasks)

    def propagate(self) -> bool:
        tasks, tree = self.tasks, self.tree
        tasks.refresh()
        tree.clear()
        by_lst, detected = tasks.by_lst(), 0
        for task in tasks.by_ect():
            while detected < tasks.count and tasks.lst[by_lst[detected]] < tasks.ect[task]:
                if tasks.is_present(by_lst[detected]):
                    tree.insert(by_lst[detected])
                detected += 1
            if tree.ect() <= tasks.est[task] or tasks.is_absent(task):
                continue
            is_member = tree.contains(task)
            if is_member:
                tree.remove(task)
            if tree.ect() > tasks.est[task]:
                note = self.remember(task, tree.critical_start(), tasks.ect[task] - 1)
                if not self.raise_lower(tasks.start[task], tree.ect(), note):
                    return False
            if is_member:
                tree.insert(task)
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        task, earliest, latest, _ = self.recall(note)
        start = bound_in(literal, tasks.start[task])
        work = self.gather(event, task, earliest, tasks.start, latest, start - earliest)
        latest = -INFINITY
        for member in self.members[: self.member_count]:
            latest = max(latest, store.upper_at(tasks.start[member], event))
        self.because_within(start - work, tasks.start, latest)
        store.because(at_least(tasks.end[task], latest + 1))
