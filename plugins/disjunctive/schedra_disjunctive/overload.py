"""Overload checking (Vilím 2004)."""

from schedra.plugin import native, negation
from schedra.toolkit import NOBODY, MachineRule, Tasks, ThetaLambdaTree


@native
class OverloadCheck(MachineRule):
    """Fail if some tasks need more time than lies between their earliest start and latest end.

    An optional task that would cause such an overload is absent. O(n log n).
    """

    tree: ThetaLambdaTree

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.tree = ThetaLambdaTree(tasks)

    def propagate(self) -> bool:
        tasks, tree = self.tasks, self.tree
        tasks.refresh()
        tree.clear()
        for task in tasks.by_lct():
            if tasks.is_present(task):
                tree.insert(task)
            elif not tasks.is_absent(task):
                tree.make_gray(task)
            deadline = tasks.lct[task]
            if tree.ect() > deadline:
                return self.fail(self.remember(NOBODY, tree.white.critical_start(), deadline))
            while tree.gray_ect() > deadline:
                optional, earliest = tree.responsible()
                if not self.deduce(negation(tasks.presence[optional]), self.remember(optional, earliest, deadline)):
                    return False
                tree.remove(optional)
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        optional, earliest, deadline, _ = self.recall(note)
        self.because_of_overload(event, optional, earliest, deadline)
