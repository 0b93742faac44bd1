"""What the rules about energy share: their tasks, and reasons made of one window of time."""

from collections.abc import Callable, Iterable

import numpy as np

from schedra.model import LIMIT, Capacity
from schedra.plugin import (
    Cost,
    Ints,
    Problem,
    Propagator,
    Task,
    at_least,
    at_most,
    bound_in,
    constant,
    ints,
    native,
    value_of,
    view_of,
)
from schedra.toolkit import Backoff, Tasks, mirrored
from schedra_cumulative import defaults
from schedra_cumulative.loads import Load, loads_of

NOBODY = -1
WINDOW, START, END = 0, 1, 2
HEIGHT_BITS = 19
"""Times span 41 bits at most, so heights whose sum has no more than this give energies that fit."""


@native
class EnergyRule(Propagator):
    """A rule on one cumulative resource, in one direction of time. A subclass defines `filter`.

    Heights and the capacity are rounded down by one power of two where their energies could overflow. That keeps
    every schedule.
    """

    tasks: Tasks
    heights: Ints  # terms
    capacity_term: int
    shift: int
    height: Ints  # the least height, or 0 if the task is absent
    capacity: int  # the most
    share: Ints  # per task, while explaining: its least time in the window
    backoff: Backoff

    cost = Cost.QUADRATIC

    def __init__(self, problem: Problem, load: Load) -> None:
        store = problem.store
        self.tasks, self.heights, self.capacity_term = Tasks(store, load.tasks), np.array(load.heights), load.capacity
        total = sum(max(store.declared(term)[1], 0) for term in (*load.heights, load.capacity))
        self.shift = max(total.bit_length() - HEIGHT_BITS, 0)
        self.height, self.share = ints(len(load.tasks)), ints(len(load.tasks))
        self.backoff = Backoff(store, None if problem.is_forced else defaults.REWARD)

    def watched(self) -> Iterable[int]:
        return [*self.tasks.terms(), *self.heights.tolist(), self.capacity_term]

    def filter(self) -> bool:
        """Deduce from the snapshot. Only present tasks may move others."""
        return True

    def propagate(self) -> bool:
        if self.backoff.rests():
            return True
        store, tasks = self.store, self.tasks
        tasks.refresh()
        for task in range(tasks.count):
            self.height[task] = 0 if tasks.is_absent(task) else store.lower(self.heights[task]) >> self.shift
        self.capacity = store.upper(self.capacity_term) >> self.shift
        return self.backoff.after(self.capacity < 0 or self.filter())

    # Deductions that the least energy in one window explains, with each task shifted to the left or to the right.

    def overloaded(self, since: int, until: int) -> bool:
        """The present tasks need more than `[since, until)` holds."""
        return self.fail(self.remember(WINDOW, NOBODY, since, until))

    def start_from(self, task: int, start: int, since: int, until: int) -> bool:
        """If `task` started before `start`, it would overload `[since, until)` with the present others."""
        return self.raise_lower(self.tasks.start[task], start, self.remember(START, task, since, until))

    def end_from(self, task: int, end: int, since: int, until: int) -> bool:
        """The same if it ended before `end`."""
        return self.raise_lower(self.tasks.end[task], end, self.remember(END, task, since, until))

    def explain(self, literal: int, note: int, event: int) -> None:
        self.explain_window(literal, note, event)

    def explain_window(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        kind, task, since, until = self.recall(note)
        needed = self.because_of_capacity(event) * (until - since) + 1
        if kind != WINDOW:
            duration = tasks.because_of_duration(task, event)
            latest = bound_in(literal, tasks.start[task] if kind == START else tasks.end[task]) - 1
            latest -= duration * (kind == END)
            time = min(until - since, duration, self.earliest_end(task, event) - since, until - latest)
            if time > 0:
                needed -= time * self.because_of_height(task, event)
                store.because(at_least(tasks.end[task], since + time))
        self.because_of_energy(task, since, until, needed, event)

    def because_of_energy(self, skip: int, since: int, until: int, needed: int, event: int) -> None:
        """Cite why the present tasks but `skip` spend `needed` in the window. What is over weakens the reason."""
        store, tasks, spare = self.store, self.tasks, -needed
        for task in range(tasks.count):
            self.share[task] = 0 if task == skip else self.time_within(task, since, until, event)
            if self.share[task] > 0:
                spare += self.share[task] * (store.lower_at(self.heights[task], event) >> self.shift)
        spare = self.because_of_more(spare, since, until, event)
        for shortening in range(2):  # first leave out whole tasks, the lowest first, and then shorten the others
            for task in range(tasks.count - 1, -1, -1):
                height = store.lower_at(self.heights[task], event) >> self.shift if self.share[task] > 0 else 0
                if self.share[task] * height <= spare:
                    spare, self.share[task] = spare - self.share[task] * height, 0
                elif shortening:
                    time, spare = self.share[task] - max(spare, 0) // height, max(spare, 0) % height
                    self.because_spends(task, time, since, until, event)

    def because_of_more(self, spare: int, since: int, until: int, event: int) -> int:
        """For a subclass with other users of the window: cite their energy, and return what is then over."""
        return spare

    def time_within(self, task: int, since: int, until: int, event: int) -> int:
        """The least time that `task` surely spent in the window, by what was known before `event`."""
        store, tasks = self.store, self.tasks
        if store.upper(tasks.start[task]) >= until or not store.held_at(tasks.presence[task], event):
            return 0
        shifted = min(self.earliest_end(task, event) - since, until - store.upper_at(tasks.start[task], event))
        return max(min(shifted, until - since, store.lower_at(tasks.length[task], event)), 0)

    def earliest_end(self, task: int, event: int) -> int:
        return self.store.lower_at(self.tasks.end[task], event)

    def because_spends(self, task: int, time: int, since: int, until: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        store.because(tasks.presence[task])
        store.because(at_least(tasks.length[task], time))
        store.because(at_least(tasks.end[task], since + time))
        store.because(at_most(tasks.start[task], until - time))
        self.because_of_height(task, event)

    def because_of_height(self, task: int, event: int) -> int:
        height = self.store.lower_at(self.heights[task], event) >> self.shift
        self.store.because(at_least(self.heights[task], height << self.shift))
        return height

    def because_of_capacity(self, event: int) -> int:
        capacity = self.store.upper_at(self.capacity_term, event) >> self.shift
        self.store.because(at_most(self.capacity_term, (capacity + 1 << self.shift) - 1))
        return capacity


def posting(*rules: type[EnergyRule], mirror: bool = True) -> Callable[[Problem, Capacity], None]:
    """The function that posts `rules` on a resource, and with `mirror` on its mirror image too."""

    def post(problem: Problem, resource: Capacity) -> None:
        for load in energy_loads(problem, resource):
            for view in (load, Load(mirrored(load.tasks), load.heights, load.capacity))[: 1 + mirror]:
                for rule in rules:
                    problem.add(rule(problem, view))

    return post


def energy_loads(problem: Problem, resource: Capacity) -> list[Load]:
    """As for the timetable, but a fixed stretch of lower capacity has its true length, and ends within the limits."""
    loads = []
    for load in loads_of(problem, [resource]):
        tasks = [_with_true_length(task) if view_of(task.start) == 0 else task for task in load.tasks]
        if len(tasks) > 1:
            loads.append(Load(tasks, load.heights, load.capacity))
    return loads


def _with_true_length(task: Task) -> Task:
    start, end = value_of(task.start), min(value_of(task.end), LIMIT)
    start = min(max(start, end - LIMIT), end)
    return task._replace(start=constant(start), end=constant(end), length=constant(end - start))
