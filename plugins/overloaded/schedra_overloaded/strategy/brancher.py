"""Which job to put on time next (Baptiste, C.4.1.1)."""

import numpy as np

from schedra.plugin import INFINITY, TRUE, Brancher, Ints, Worker, at_most, native, negation, value_of, view_of
from schedra.toolkit import NOBODY, Tasks
from schedra_overloaded.dominance.rule import dominance_of
from schedra_overloaded.strategy.dispatch import Dispatch
from schedra_overloaded.structure import structure_of

TOLERANCE = 1.1


@native
class SmallAndWide(Brancher):
    """While the jobs that are on time have a schedule, adds a small one with a wide window. Then fixes the times.

    Where dominance has split the late weight, it takes one stretch after the other, and bisects the weight of each.
    """

    dispatch: Dispatch
    tasks: Tasks
    weight: Ints  # per job
    stretch: Ints
    lost: Ints  # per stretch, if there are several: the term for its late weight

    def __init__(self, worker: Worker) -> None:
        overloads, dominance = structure_of(worker.problem).overloads, dominance_of(worker.problem)
        self.dispatch = Dispatch(worker.store, worker.problem, overloads)
        self.tasks = self.dispatch.tasks
        self.weight = np.array([weight for overload in overloads for weight in overload.weights], np.int64)
        stretches = dominance.stretch_of if dominance else {}
        self.stretch = np.array(
            [stretches.get(job, 0) for overload in overloads for job in overload.intervals], np.int64
        )
        self.lost = np.array(dominance.lost if dominance else [], np.int64)

    def decide(self) -> int:
        dispatch = self.dispatch
        dispatch.plan()
        late = dispatch.first_late()
        literal = TRUE if late == NOBODY else dispatch.repair(late)
        if literal != TRUE:
            return literal
        job = self.select()
        if job == NOBODY:
            return dispatch.follow()
        presence = self.tasks.presence[job]
        if len(self.lost) > 0 and self.incumbent.size > 0:
            lost = self.lost[self.stretch[job]]
            least, known = self.store.lower(lost), self.incumbent.items[view_of(lost)] + value_of(lost)
            target = max(least, (least + known - 1) // 2)
            if self.store.upper(lost) > target:
                return at_most(lost, target)
            if known <= target and self.incumbent.items[view_of(presence)] < value_of(presence):
                return negation(presence)
        return presence if self.weight[job] > 0 else negation(presence)

    def select(self) -> int:
        """In the first open stretch, the widest window among the jobs with about the least work per unit of weight."""
        tasks, stretch, least, chosen, widest = self.tasks, INFINITY, 0.0, NOBODY, -INFINITY
        for job in range(tasks.count):
            if self.is_open(job) and self.stretch[job] <= stretch:
                least = min(least, self.price(job)) if self.stretch[job] == stretch else self.price(job)
                stretch = self.stretch[job]
        for job in range(tasks.count):
            small = self.is_open(job) and self.stretch[job] == stretch and self.price(job) <= TOLERANCE * least
            if small and tasks.lct[job] - tasks.est[job] > widest:
                chosen, widest = job, tasks.lct[job] - tasks.est[job]
        return chosen

    def is_open(self, job: int) -> bool:
        return not self.tasks.is_present(job) and not self.tasks.is_absent(job)

    def price(self, job: int) -> float:
        return self.tasks.duration[job] / self.weight[job] if self.weight[job] > 0 else float(INFINITY)
