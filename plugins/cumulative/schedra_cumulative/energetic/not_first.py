"""Not-first and not-last on a resource of any capacity (Nuijten 1994), by the algorithm of Schutt and Wolf 2010."""

from schedra.plugin import INFINITY, Cost, Problem, at_least, at_most, bound_in, native
from schedra.toolkit import ThetaTree
from schedra_cumulative.energetic.energy import EnergyRule
from schedra_cumulative.energetic.windows import Turns
from schedra_cumulative.loads import Load


@native
class NotFirst(EnergyRule):
    """If a task starts before any of some others ends, they get only the rest of the capacity until its earliest end.

    Where that is too little, it starts no sooner than one of them can end. On mirrored tasks this is not-last.
    One run takes O(n² log n), and the fixpoint of runs makes every such deduction.
    """

    tree: ThetaTree  # of energies, in a time that is scaled by the rest of the capacity
    turns: Turns

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, load: Load) -> None:
        super().__init__(problem, load)
        self.tree, self.turns = ThetaTree(self.tasks), Turns()

    def filter(self) -> bool:
        tasks = self.tasks
        self.turns.plan(tasks.count * tasks.count)
        tasks.by_lct()
        for task in range(self.turns.first, tasks.count, self.turns.stride):
            if 0 < self.height[task] <= self.capacity and tasks.duration[task] > 0 and not self.try_first(task):
                return False
        return True

    def try_first(self, task: int) -> bool:
        tasks, tree, height = self.tasks, self.tree, self.height[task]
        tree.clear()
        for other in tasks.lct_order.items:
            energy, until = self.height[other] * tasks.duration[other], tasks.lct[other]
            if other != task and energy > 0 and tasks.is_present(other) and tasks.ect[other] > tasks.est[task]:
                tree.set_leaf(other, energy, (self.capacity - height) * tasks.est[other] + energy)
                if tree.ect() > self.capacity * until - height * min(tasks.ect[task], until):
                    return self.delay(task, tree.critical_start(), until)
        return True

    def delay(self, task: int, since: int, until: int) -> bool:
        tasks, start = self.tasks, INFINITY
        for other in range(tasks.count):
            if self.tree.contains(other) and tasks.est[other] >= since:
                start = min(start, tasks.ect[other])
        return self.raise_lower(tasks.start[task], start, self.remember(task, since, until))

    def explain(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        task, since, until, _ = self.recall(note)
        start, end = bound_in(literal, tasks.start[task]), min(self.earliest_end(task, event), until)
        store.because(at_least(tasks.end[task], end))
        store.because(at_least(tasks.length[task], 1))
        room = self.because_of_capacity(event) * (until - since) - self.because_of_height(task, event) * (end - since)
        for other in range(tasks.count):
            begun, due = at_least(tasks.start[other], since), at_most(tasks.end[other], until)
            lasting = at_least(tasks.end[other], start)
            is_inside = store.held_at(begun, event) and store.held_at(due, event) and store.held_at(lasting, event)
            if other != task and is_inside and store.held_at(tasks.presence[other], event):
                for premise in (begun, due, lasting, tasks.presence[other]):
                    store.because(premise)
                room -= self.because_of_height(other, event) * tasks.because_of_duration(other, event)
                if room < 0:
                    return
