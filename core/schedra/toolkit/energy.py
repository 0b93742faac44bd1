"""Earliest starts from the work that must come first."""

from collections.abc import Iterable

from schedra.kernel.literals import INFINITY, at_least, bound_in
from schedra.kernel.native import Ints, ints, native
from schedra.kernel.propagator import Cost, Propagator
from schedra.toolkit.tasks import Tasks


@native
class EnergyPrecedence(Propagator):
    """On one machine, a task starts after any set of its present predecessors has run from their earliest start.

    For latest ends, give it mirrored tasks and the transposed matrix. O(n²). Laborie 1999, 3.4.1.
    """

    tasks: Tasks
    order: Ints  # at a * count + b: the literal that a ends by the time b starts, if both are present
    members: Ints

    cost = Cost.QUADRATIC

    def __init__(self, tasks: Tasks, order: Ints) -> None:
        self.tasks, self.order, self.members = tasks, order, ints(tasks.count)

    def watched(self) -> Iterable[int]:
        return [*self.tasks.terms(), *self.order.tolist()]

    def wakers(self) -> Iterable[int]:
        tasks = self.tasks
        return [term for terms in (tasks.start, tasks.length, tasks.presence, self.order) for term in terms.tolist()]

    def propagate(self) -> bool:
        store, tasks = self.store, self.tasks
        tasks.refresh()
        by_est = tasks.by_est()
        for task in by_est:
            end = since = -INFINITY
            for other in by_est:
                if tasks.is_present(other) and store.holds(self.order[other * tasks.count + task]):
                    if tasks.est[other] >= end:
                        end = since = tasks.est[other]
                    end += tasks.duration[other]
            if end > tasks.est[task] and not self.raise_lower(tasks.start[task], end, self.remember(task, since)):
                return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        task, since, _, _ = self.recall(note)
        start, work, count = bound_in(literal, tasks.start[task]), 0, 0
        for other in range(tasks.count):
            before = self.order[other * tasks.count + task]
            if (
                store.held_at(before, event)
                and store.held_at(tasks.presence[other], event)
                and store.lower_at(tasks.start[other], event) >= since
            ):
                store.because(before)
                store.because(tasks.presence[other])
                work += tasks.because_of_duration(other, event)
                self.members[count] = other
                count += 1
                if since + work >= start:
                    break
        for other in self.members[:count]:
            store.because(at_least(tasks.start[other], start - work))
