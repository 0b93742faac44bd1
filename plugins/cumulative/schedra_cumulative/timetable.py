"""The timetable of a cumulative resource (Baptiste, B.1.1), explained at single points in time (Schutt et al. 2011)."""

from collections.abc import Iterable, Sequence

from schedra.model import Capacity
from schedra.plugin import (
    Ints,
    Problem,
    Propagator,
    Store,
    Task,
    at_least,
    at_most,
    bound_in,
    constant,
    ints,
    native,
    negation,
)
from schedra.toolkit import Profile, Tasks, mirrored
from schedra_cumulative.demands import demands

OVERLOAD, TOO_HIGH, FORWARD, BACKWARD = 0, 1, 2, 3
MAX_HOPS = 4
"""A task passes a step in hops of its own length, each explained at one point, unless it would take more than this."""


@native
class Timetable(Propagator):
    """The compulsory parts, `[lst, ect)`, must fit the capacity, and no task may cover a step with no room for it.

    O(n log n) for the profile, and for each task the steps that it covers.
    """

    forward: Tasks
    backward: Tasks
    profile: Profile
    heights: Ints  # terms, highest first
    height: Ints  # their lower bounds
    capacity: int  # a term

    def __init__(self, store: Store, tasks: Sequence[Task], heights: Sequence[int], capacity: int) -> None:
        self.forward, self.backward = Tasks(store, tasks), Tasks(store, mirrored(tasks))
        self.profile, self.heights, self.height, self.capacity = (
            Profile(len(tasks)),
            heights,
            ints(len(tasks)),
            capacity,
        )

    def watched(self) -> Iterable[int]:
        return [*self.forward.terms(), *self.heights.tolist(), self.capacity]

    def propagate(self) -> bool:
        profile = self.profile
        self.forward.refresh()
        for task in range(len(self.height)):
            self.height[task] = self.store.lower(self.heights[task])
        profile.build(self.forward, self.height)
        peak = profile.peak
        if profile.level[peak] > self.store.lower(self.capacity):
            middle = (profile.time[peak] + profile.time[peak + 1] - 1) >> 1
            if not self.raise_lower(self.capacity, profile.level[peak], self.remember(OVERLOAD, -1, middle)):
                return False
        self.backward.refresh()
        if not self.sweep(self.forward, FORWARD):
            return False
        profile.mirror()
        return self.sweep(self.backward, BACKWARD)

    def sweep(self, tasks: Tasks, direction: int) -> bool:
        capacity, peak = self.store.upper(self.capacity), self.profile.level[self.profile.peak]
        for task in range(tasks.count):
            room = capacity - self.height[task]
            if peak <= room or tasks.is_absent(task):
                continue
            if room < 0:
                if not self.exclude(task):
                    return False
            elif tasks.duration[task] > 0 and not self.push(tasks, task, room, direction):
                return False
        return True

    def exclude(self, task: int) -> bool:
        """A task that is higher than the capacity takes no time, or is absent."""
        tasks = self.forward
        if tasks.duration[task] > 0:
            absent = negation(tasks.presence[task])
            return self.store.holds(absent) or self.deduce(absent, self.remember(TOO_HIGH, task, 1))
        return self.store.upper(tasks.length[task]) == 0 or self.lower_upper(
            tasks.length[task], 0, self.remember(TOO_HIGH, task, 0)
        )

    def push(self, tasks: Tasks, task: int, room: int, direction: int) -> bool:
        """Start `task` after each step that it would cover, and on which the others leave it no `room`."""
        profile, start, end, duration = self.profile, tasks.est[task], tasks.ect[task], tasks.duration[task]
        own_start, own_end = tasks.lst[task], tasks.ect[task] if tasks.is_present(task) else tasks.lst[task]
        if start == own_start and end <= own_end:
            return True
        step = profile.step_at(start)
        while profile.time[step] < end and start <= own_start:
            first, stop = profile.time[step], profile.time[step + 1]
            if profile.level[step] > room and not own_start <= first < own_end:
                while start < stop:
                    point = min(end, stop) - 1
                    start = point + 1 if stop - point <= MAX_HOPS * duration else stop
                    end = max(end, start + duration)
                    if not self.raise_lower(tasks.start[task], start, self.remember(direction, task, point, first)):
                        return False
            step += 1
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store = self.store
        kind, task, point, first = self.recall(note)
        if kind == OVERLOAD:
            self.because_in_use(self.forward, task, point, point + 1, bound_in(literal, self.capacity), event)
            return
        tasks = self.backward if kind == BACKWARD else self.forward
        height, capacity = store.lower_at(self.heights[task], event), store.upper_at(self.capacity, event)
        store.because(at_least(self.heights[task], height))
        store.because(at_most(self.capacity, capacity))
        if kind == TOO_HIGH:
            store.because(at_least(tasks.length[task], point))
            return
        start = bound_in(literal, tasks.start[task])
        point = max(first, min(point, start - 1))
        if store.lower_at(tasks.end[task], event) > point:
            store.because(at_least(tasks.end[task], point + 1))
            store.because(at_least(tasks.length[task], int(start > point + 1)))
        else:
            store.because(at_least(tasks.start[task], point + 1 - tasks.because_of_duration(task, event)))
        self.because_in_use(tasks, task, point, max(start, point + 1), capacity - height + 1, event)

    def because_in_use(self, tasks: Tasks, skip: int, start: int, end: int, amount: int, event: int) -> None:
        """Cite tasks other than `skip` that surely use this `amount` all through `[start, end)`."""
        store = self.store
        for task in range(tasks.count):
            begun, lasting = at_most(tasks.start[task], start), at_least(tasks.end[task], end)
            if (
                store.holds(begun)
                and store.holds(lasting)
                and task != skip
                and store.held_at(begun, event)
                and store.held_at(lasting, event)
                and store.held_at(tasks.presence[task], event)
            ):
                height = min(store.lower_at(self.heights[task], event), amount)
                store.because(begun)
                store.because(lasting)
                store.because(tasks.presence[task])
                store.because(at_least(self.heights[task], height))
                amount -= height
                if amount == 0:
                    return


def post_timetable(problem: Problem, resource: Capacity) -> None:
    heights = demands(problem, resource)
    if resource.capacity < 0:
        problem.add_clause([])
    elif sum(heights.values()) > resource.capacity:
        tasks = [problem.task(interval) for interval in heights]
        problem.add(Timetable(problem.store, tasks, [*map(constant, heights.values())], constant(resource.capacity)))
