"""Earliest starts from the work that must come first."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.algorithms.tasks import Tasks
from schedra.kernel.literals import INFINITY, at_least, at_most, bound_in, constant, minus
from schedra.kernel.native import Ints, ints, native
from schedra.kernel.propagator import Cost, Propagator

ONE = constant(1)
HALF = 20  # bits of a length


def spread(length: int, height: int, capacity: int) -> tuple[int, int]:
    """`divmod(length * height, capacity)`, for a product that may not fit 64 bits. No height counts above capacity."""
    if height >= capacity:
        return length, 0
    high = (length >> HALF) * height
    low = (high % capacity << HALF) + (length & (1 << HALF) - 1) * height
    return (high // capacity << HALF) + low // capacity, low % capacity


@native
class EnergyPrecedence(Propagator):
    """A task starts after any set of its present predecessors has had its energy, counted from their earliest start.

    Without `heights` and `capacity`, which are terms, the resource is a machine. For latest ends, give it mirrored
    tasks and the transposed matrix. O(n²). Laborie 1999, 3.4.1 and 3.4.2.
    """

    tasks: Tasks
    order: Ints  # at a * count + b: the literal that a ends by the time b starts, if both are present
    heights: Ints
    capacity: int
    work: Ints  # per task: its energy in whole units of time at full capacity,
    rest: Ints  # and what is left over
    members: Ints

    cost = Cost.QUADRATIC

    def __init__(self, tasks: Tasks, order: Ints, heights: Sequence[int] = (), capacity: int = ONE) -> None:
        self.tasks, self.order, self.capacity = tasks, order, capacity
        self.heights = np.array(heights or [ONE] * tasks.count, np.int64)
        self.work, self.rest, self.members = (ints(tasks.count) for _ in range(3))

    def watched(self) -> Iterable[int]:
        return [*self.tasks.terms(), *np.unique(self.order).tolist(), *self.heights.tolist(), self.capacity]

    def wakers(self) -> Iterable[int]:
        tasks = self.tasks
        rising = np.concatenate([tasks.start, tasks.length, tasks.presence, np.unique(self.order), self.heights])
        return [*rising.tolist(), minus(self.capacity)]

    def precedes(self, a: int, b: int) -> bool:
        """A subclass that knows of more predecessors overrides this and `because_it_precedes`."""
        return self.store.holds(self.order[a * self.tasks.count + b])

    def because_it_precedes(self, a: int, b: int, event: int) -> bool:
        """Cite why `a` precedes `b`, if that was known before `event`."""
        literal = self.order[a * self.tasks.count + b]
        if not self.store.held_at(literal, event):
            return False
        self.store.because(literal)
        return True

    def propagate(self) -> bool:
        store, tasks = self.store, self.tasks
        tasks.refresh()
        by_est, capacity = tasks.by_est(), max(store.upper(self.capacity), 1)
        for task in range(tasks.count):
            self.work[task], self.rest[task] = spread(tasks.duration[task], store.lower(self.heights[task]), capacity)
        for task in by_est:
            if tasks.is_absent(task):
                continue
            end, since, idle = -INFINITY, -INFINITY, 0  # `idle` is the capacity left in the last unit before `end`
            for other in by_est:
                if tasks.is_present(other) and self.precedes(other, task):
                    if tasks.est[other] >= end:
                        end, since, idle = tasks.est[other], tasks.est[other], 0
                    end, idle = end + self.work[other], idle - self.rest[other]
                    if idle < 0:
                        end, idle = end + 1, idle + capacity
            if end > tasks.est[task] and not self.raise_lower(tasks.start[task], end, self.remember(task, since)):
                return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        task, since, _, _ = self.recall(note)
        start, capacity = bound_in(literal, tasks.start[task]), max(store.upper_at(self.capacity, event), 1)
        store.because(at_most(self.capacity, capacity))
        work = idle = count = 0
        for other in range(tasks.count):
            if (
                store.held_at(tasks.presence[other], event)
                and store.lower_at(tasks.start[other], event) >= since
                and self.because_it_precedes(other, task, event)
            ):
                height = min(store.lower_at(self.heights[other], event), capacity)
                store.because(tasks.presence[other])
                store.because(at_least(self.heights[other], height))
                whole, rest = spread(tasks.because_of_duration(other, event), height, capacity)
                work, idle = work + whole, idle - rest
                if idle < 0:
                    work, idle = work + 1, idle + capacity
                self.members[count] = other
                count += 1
                if since + work >= start:
                    break
        for other in self.members[:count]:
            store.because(at_least(tasks.start[other], start - work))
