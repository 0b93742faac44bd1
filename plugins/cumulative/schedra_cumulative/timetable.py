"""The timetable of a cumulative resource (Baptiste, B.1.1), explained at single points in time (Schutt et al. 2011)."""

from collections.abc import Iterable

import numpy as np

from schedra.model import FOREVER, LIMIT
from schedra.plugin import INFINITY, Ints, Propagator, Store, at_least, at_most, bound_in, ints, minus, native, negation
from schedra.toolkit import Profile, Tasks, mirrored
from schedra_cumulative.loads import Load

OVERLOAD, TOO_HIGH, HEIGHT, FORWARD, BACKWARD = 0, 1, 2, 3, 4
NOBODY = -1
MAX_HOPS = 4
"""A task passes a step in hops of its own length, each explained at one point, unless it would take more than this."""


@native
class Timetable(Propagator):
    """The compulsory parts, `[lst, ect)`, must fit the capacity, and no task may cover a step with no room for it.

    It also raises a variable capacity and lowers variable heights. O(n log n) for the profile, and for each task the
    steps that it covers.
    """

    forward: Tasks
    backward: Tasks
    profile: Profile
    heights: Ints  # terms, highest first
    height: Ints  # their lower bounds
    varying: Ints  # the tasks whose height is a variable
    capacity: int  # a term
    seen_start: Ints  # per task and direction: the others left it this room from this start to this end,
    seen_end: Ints
    seen_room: Ints
    rise_since: int  # except between these times, where the profile may have risen since
    rise_until: int
    swept: bool  # whether the last run reached its end

    def __init__(self, store: Store, load: Load) -> None:
        self.forward, self.backward = Tasks(store, load.tasks), Tasks(store, mirrored(load.tasks))
        self.profile, self.capacity = Profile(len(load.tasks)), load.capacity
        self.heights, self.height = np.array(load.heights), ints(len(load.tasks))
        self.varying = np.flatnonzero([low < high for low, high in map(store.declared, load.heights)])
        self.seen_start, self.seen_end, self.seen_room = (ints(2 * len(load.tasks), INFINITY) for _ in range(3))

    def watched(self) -> Iterable[int]:
        return [*self.forward.terms(), *self.heights.tolist(), self.capacity]

    def propagate(self) -> bool:
        profile = self.profile
        self.rise_since, self.rise_until = (FOREVER, -LIMIT) if self.swept else (-LIMIT, FOREVER)
        self.swept = False
        self.forward.refresh()
        for task in range(len(self.height)):
            self.height[task] = self.store.lower(self.heights[task])
            self.draw(task)
        profile.build()
        peak = profile.peak
        if profile.level[peak] > self.store.lower(self.capacity):
            note = self.remember(OVERLOAD, NOBODY, (profile.time[peak] + profile.time[peak + 1] - 1) >> 1)
            if not self.raise_lower(self.capacity, profile.level[peak], note):
                return False
        self.backward.refresh()
        if not (self.limit_heights() and self.sweep(self.forward, FORWARD)):
            return False
        profile.mirror()
        self.swept = self.sweep(self.backward, BACKWARD)
        return self.swept

    def draw(self, task: int) -> None:
        tasks, profile = self.forward, self.profile
        since, until, amount = tasks.lst[task], tasks.ect[task], self.height[task] if tasks.is_present(task) else 0
        higher = amount > profile.amount[task]
        earlier, later = higher | (since < profile.since[task]), higher | (until > profile.until[task])
        if (since < until) & (earlier | later):
            self.rise_since = min(self.rise_since, since if earlier else max(since, profile.until[task]))
            self.rise_until = max(self.rise_until, until if later else min(until, profile.since[task]))
        profile.set(task, since, until, amount)

    def limit_heights(self) -> bool:
        tasks, profile = self.forward, self.profile
        for task in self.varying:
            if tasks.is_present(task) and tasks.lst[task] < tasks.ect[task]:
                step = profile.highest_step(tasks.lst[task], tasks.ect[task])
                most = self.store.upper(self.capacity) - profile.level[step] + self.height[task]
                if most < self.store.upper(self.heights[task]):
                    note = self.remember(HEIGHT, task, max(profile.time[step], tasks.lst[task]))
                    self.lower_upper(self.heights[task], most, note)
        return not self.store.failed

    def sweep(self, tasks: Tasks, direction: int) -> bool:
        """Looks only at the tasks that have moved, or under which the profile has risen, since they last had room."""
        capacity, peak = self.store.upper(self.capacity), self.profile.level[self.profile.peak]
        since, until = (
            (self.rise_since, self.rise_until) if direction == FORWARD else (-self.rise_until, -self.rise_since)
        )
        risen_peak = self.profile.level[self.profile.highest_step(since, until)] if since < until else -INFINITY
        for task in range(tasks.count):
            room, start, end = capacity - self.height[task], tasks.est[task], tasks.ect[task]
            seen = 2 * task + direction - FORWARD
            stale = (start != self.seen_start[seen]) | (end > self.seen_end[seen]) | (room < self.seen_room[seen])
            self.seen_start[seen], self.seen_end[seen], self.seen_room[seen] = start, end, room
            if (peak > room) & (stale | (risen_peak > room) & (start < until) & (since < end)):
                if tasks.is_absent(task) or tasks.duration[task] == 0 or room < 0:
                    self.seen_room[seen] = INFINITY
                    if room < 0 and not self.exclude(task):
                        return False
                elif not self.push(tasks, task, room, direction):
                    return False
                elif self.store.lower(tasks.start[task]) != start or self.store.refuted(tasks.presence[task]):
                    self.seen_room[seen] = INFINITY
        return True

    def exclude(self, task: int) -> bool:
        """A task that is higher than the capacity takes no time, or is absent."""
        tasks = self.forward
        if tasks.duration[task] > 0:
            return self.deduce(negation(tasks.presence[task]), self.remember(TOO_HIGH, task, 1))
        length = tasks.length[task]
        return self.store.upper(length) == 0 or self.lower_upper(length, 0, self.remember(TOO_HIGH, task, 0))

    def push(self, tasks: Tasks, task: int, room: int, direction: int) -> bool:
        """Start `task` after each step that it would cover, and on which the others leave it no `room`."""
        profile, start, end, duration = self.profile, tasks.est[task], tasks.ect[task], tasks.duration[task]
        own_start, own_end = tasks.lst[task], tasks.ect[task] if tasks.is_present(task) else tasks.lst[task]
        if start == own_start and end <= own_end:
            return True
        for step in range(profile.step_at(start), profile.steps):
            first, stop = profile.time[step], profile.time[step + 1]
            if first >= end or start > own_start:
                break
            if profile.level[step] > room and not own_start <= first < own_end:
                while start < stop:
                    point = min(end, stop) - 1
                    start = point + 1 if stop - point <= MAX_HOPS * duration else stop
                    end = max(end, start + duration)
                    if not self.raise_lower(tasks.start[task], start, self.remember(direction, task, point, first)):
                        return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        self.explain_timetable(literal, note, event)

    def explain_timetable(self, literal: int, note: int, event: int) -> None:
        store = self.store
        kind, task, point, first = self.recall(note)
        tasks = self.backward if kind == BACKWARD else self.forward
        if kind == OVERLOAD:
            self.because_in_use(tasks, task, point, point + 1, bound_in(literal, self.capacity), event)
            return
        capacity = store.upper_at(self.capacity, event)
        store.because(at_most(self.capacity, capacity))
        if kind == HEIGHT:
            self.because_covers(tasks, task, point, point + 1)
            amount = capacity + bound_in(literal, minus(self.heights[task]))
            self.because_in_use(tasks, task, point, point + 1, amount, event)
            return
        height = store.lower_at(self.heights[task], event)
        store.because(at_least(self.heights[task], height))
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
        """Cite why the tasks other than `skip` surely use this `amount` all through `[start, end)`."""
        for task in range(tasks.count):
            if amount <= 0:
                return
            if task != skip:
                amount -= self.because_of_use(tasks, task, start, end, amount, event)

    def because_of_use(self, tasks: Tasks, task: int, start: int, end: int, amount: int, event: int) -> int:
        """If `task` surely covered `[start, end)`, cite that and up to `amount` of its height, and return how much."""
        store = self.store
        begun, lasting = at_most(tasks.start[task], start), at_least(tasks.end[task], end)
        if not (
            store.holds(begun) & store.holds(lasting)
            and store.held_at(begun, event)
            and store.held_at(lasting, event)
            and store.held_at(tasks.presence[task], event)
        ):
            return 0
        height = min(store.lower_at(self.heights[task], event), amount)
        if height > 0:
            self.because_covers(tasks, task, start, end)
            store.because(at_least(self.heights[task], height))
        return height

    def because_covers(self, tasks: Tasks, task: int, start: int, end: int) -> None:
        self.store.because(at_most(tasks.start[task], start))
        self.store.because(at_least(tasks.end[task], end))
        self.store.because(tasks.presence[task])
