"""The timetable with heights of either sign (Beldiceanu and Carlsson 2002)."""

import numpy as np

from schedra.plugin import Ints, Store, at_least, at_most, bound_in, minus, native, negation
from schedra.toolkit import Tasks
from schedra_cumulative.loads import Load
from schedra_cumulative.timetable import BACKWARD, FORWARD, Timetable

NEEDED, NEEDED_BACKWARD = BACKWARD + 1, BACKWARD + 2


@native
class Levels(Timetable):
    """The profile is the lowest that the level can be: a task of negative height counts wherever it may be.

    Tasks of positive height are pushed as in the timetable. One of negative height must be present, and cover each
    step that would be too high without it.
    """

    floor: Ints  # per task: the least that it adds anywhere, which needs no reason
    total_floor: int

    def __init__(self, store: Store, load: Load) -> None:
        super().__init__(store, load)
        self.floor = np.array([min(store.declared(height)[0], 0) for height in load.heights])
        self.total_floor = int(self.floor.sum())

    def draw(self, task: int) -> None:
        tasks, height = self.forward, self.height[task]
        if self.floor[task] < 0:
            self.profile.set(task, tasks.est[task], tasks.lct[task], 0 if tasks.is_absent(task) else height)
        else:
            self.profile.set(task, tasks.lst[task], tasks.ect[task], height if tasks.is_present(task) else 0)

    def sweep(self, tasks: Tasks, direction: int) -> bool:
        capacity, peak = self.store.upper(self.capacity), self.profile.level[self.profile.peak]
        for task in range(tasks.count):
            height = self.height[task]
            if peak <= capacity - abs(height) or tasks.is_absent(task):
                continue
            if height < 0:
                if not self.pull(tasks, task, capacity + height, direction):
                    return False
            elif tasks.duration[task] > 0 and not self.push(tasks, task, capacity - height, direction):
                return False
        return True

    def pull(self, tasks: Tasks, task: int, ceiling: int, direction: int) -> bool:
        """Start `task` by the first step that it must cover: one that is above `ceiling` even with it."""
        profile = self.profile
        stop = min(tasks.lst[task], tasks.lct[task]) if tasks.is_present(task) else tasks.lct[task]
        for step in range(profile.step_at(tasks.est[task]), profile.steps):
            if max(profile.time[step], tasks.est[task]) >= stop:
                break
            if profile.level[step] > ceiling:
                kind = NEEDED if direction == FORWARD else NEEDED_BACKWARD
                note = self.remember(kind, task, profile.time[step], profile.time[step + 1] - 1)
                return self.deduce(tasks.presence[task], note) and self.lower_upper(
                    tasks.start[task], profile.time[step], note
                )
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        kind, task, first, last = self.recall(note)
        if kind < NEEDED:
            self.explain_timetable(literal, note, event)
            return
        tasks, point = self.forward if kind == NEEDED else self.backward, first
        if literal != tasks.presence[task]:
            point = min(last, -bound_in(literal, minus(tasks.start[task])))
        capacity = self.store.upper_at(self.capacity, event)
        self.store.because(at_most(self.capacity, capacity))
        self.because_in_use(tasks, task, point, point + 1, capacity + 1, event)

    def because_in_use(self, tasks: Tasks, skip: int, start: int, end: int, amount: int, event: int) -> None:
        amount -= self.total_floor - (self.floor[skip] if skip >= 0 else 0)
        for task in range(tasks.count):
            if amount <= 0:
                return
            if task != skip and self.floor[task] < 0:
                amount -= self.because_of_no_relief(tasks, task, start, end, amount, event)
            elif task != skip:
                amount -= self.because_of_use(tasks, task, start, end, amount, event)

    def because_of_no_relief(self, tasks: Tasks, task: int, start: int, end: int, amount: int, event: int) -> int:
        """Cite why a task of negative height stays above its floor in `[start, end)`, and return by how much."""
        store, floor = self.store, self.floor[task]
        later, earlier = at_least(tasks.start[task], end), at_most(tasks.end[task], start)
        absent = negation(tasks.presence[task])
        if store.held_at(later, event):
            store.because(later)
        elif store.held_at(earlier, event):
            store.because(earlier)
        elif store.held_at(absent, event):
            store.because(absent)
        elif store.upper_at(tasks.end[task], event) <= store.lower_at(tasks.start[task], event):
            store.because(at_most(tasks.end[task], store.lower_at(tasks.start[task], event)))
            store.because(at_least(tasks.start[task], store.lower_at(tasks.start[task], event)))
        else:
            gain = min(store.lower_at(self.heights[task], event) - floor, amount)
            store.because(at_least(self.heights[task], floor + gain))
            return gain
        return -floor
