"""The energy of elastic activities, beside that of ordinary ones (Baptiste, B.3.1 and B.3.2)."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.model import LIMIT, Elastic, ElasticCapacity
from schedra.plugin import INFINITY, Cost, Ints, Problem, Task, at_least, at_most, bound_in, ints, native
from schedra.toolkit import Order, Tasks, mirrored
from schedra_cumulative.energetic.energy import NOBODY, EnergyRule
from schedra_cumulative.energetic.windows import Pushes
from schedra_cumulative.loads import Load, whole_load

ELASTIC_END = 3


@native
class ElasticActivities(EnergyRule):
    """No window holds less than is needed in it. An activity ends late enough to spend the rest after the window.

    A fully elastic activity counts as partially elastic at the pace of the capacity. Once all bounds are fixed, the
    check is exact (proposition B-8). It takes O(n² log n), and each window with little slack O(n) more.
    """

    activities: Tasks
    energy: Ints
    pace: Ints
    bounds: Ints  # of all tasks and activities
    bound_order: Order
    points: Ints  # the distinct bounds
    point_count: int
    jump: Ints  # per point: what the need of the window that ends there gains at once,
    slope: Ints  # and how the rate at which it grows changes from there on
    starts: Pushes
    ends: Pushes
    skipped: int  # while explaining: the activity that is being moved

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, load: Load, tasks: Sequence[Task], activities: Sequence[Elastic]) -> None:
        super().__init__(problem, load)
        self.shift, self.activities, self.backoff.reward = 0, Tasks(problem.store, tasks), -1
        self.energy = np.array([activity.energy for activity in activities])
        self.pace = np.array([activity.pace or LIMIT for activity in activities])
        count = 4 * len(load.tasks) + 2 * len(tasks)
        self.bounds, self.points, self.jump, self.slope = (ints(count + 1) for _ in range(4))
        self.bounds[-1], self.bound_order = INFINITY, Order(count + 1)
        self.starts, self.ends = Pushes(len(load.tasks)), Pushes(len(tasks))

    def watched(self) -> Iterable[int]:
        return [*super().watched(), *self.activities.terms()]

    def filter(self) -> bool:
        starts, ends = self.starts, self.ends
        self.activities.refresh()
        self.find_points()
        starts.clear()
        ends.clear()
        for first in range(self.point_count - 1):
            if not self.sweep(first):
                return False
        for task in range(self.tasks.count):
            if starts.has(task) and not self.start_from(
                task, starts.start[task], starts.since[task], starts.until[task]
            ):
                return False
        for k in range(self.activities.count):
            if ends.has(k):
                note = self.remember(ELASTIC_END, k, ends.since[k], ends.until[k])
                if not self.raise_lower(self.activities.end[k], ends.start[k], note):
                    return False
        return True

    def find_points(self) -> None:
        tasks, activities, bounds = self.tasks, self.activities, self.bounds
        for task in range(tasks.count):
            bounds[4 * task], bounds[4 * task + 1] = tasks.est[task], tasks.lst[task]
            bounds[4 * task + 2], bounds[4 * task + 3] = tasks.ect[task], tasks.lct[task]
        for k in range(activities.count):
            bounds[4 * tasks.count + 2 * k], bounds[4 * tasks.count + 2 * k + 1] = activities.est[k], activities.lct[k]
        count = 0
        for bound in self.bound_order.by(bounds)[:-1]:
            if count == 0 or self.points[count - 1] < bounds[bound]:
                self.points[count] = bounds[bound]
                count += 1
        self.point_count = count

    def sweep(self, first: int) -> bool:
        """All windows that start at this point."""
        tasks, activities, since, most = self.tasks, self.activities, self.points[first], 0
        for point in range(first, self.point_count + 1):
            self.jump[point] = self.slope[point] = 0
        for task in range(tasks.count):
            time, height = min(tasks.duration[task], tasks.ect[task] - since), self.height[task]
            if time > 0 and height > 0:
                most = max(most, height * time * (tasks.est[task] < tasks.lst[task] or not tasks.is_present(task)))
                if tasks.is_present(task):
                    self.add_ramp(first, height * time, height, max(tasks.lst[task], since) + time)
        for k in range(activities.count):
            energy = 0 if activities.is_absent(k) else self.after(k, since - activities.est[k], self.capacity)
            most = max(most, energy)
            if energy > 0 and activities.is_present(k):
                self.add_ramp(first, energy, self.rate(k, self.capacity), activities.lct[k])
        needed = rate = 0
        for point in range(first + 1, self.point_count):
            until = self.points[point]
            needed += rate * (until - self.points[point - 1]) + self.jump[point]
            rate += self.slope[point]
            slack = self.capacity * (until - since) - needed
            if slack < 0:
                return self.overloaded(since, until)
            if slack < most:
                self.adjust(since, until, slack)
        return True

    def add_ramp(self, first: int, energy: int, rate: int, done: int) -> None:
        """A need that grows at `rate` with the window's end, and reaches `energy` at `done`."""
        begun, full = self.point_from(first + 1, done - (energy - 1) // rate), self.point_from(first + 1, done)
        if begun < full:
            self.jump[begun] += energy - rate * (done - self.points[begun])
            self.slope[begun] += rate
            self.slope[full - 1] -= rate
            energy = rate * (done - self.points[full - 1])
        self.jump[full] += energy

    def point_from(self, low: int, time: int) -> int:
        high = self.point_count
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if self.points[middle] < time else (low, middle)
        return low

    def rate(self, k: int, capacity: int) -> int:
        return min(self.pace[k], max(capacity, 1))

    def after(self, k: int, time: int, capacity: int) -> int:
        """The energy that is left after so much time at its pace."""
        return max(self.energy[k] - self.rate(k, capacity) * max(time, 0), 0)

    def adjust(self, since: int, until: int, slack: int) -> None:
        tasks, activities = self.tasks, self.activities
        for task in range(tasks.count):
            height, time = self.height[task], min(until - since, tasks.duration[task], tasks.ect[task] - since)
            room = slack + height * max(min(time, until - tasks.lst[task]), 0) * tasks.is_present(task)
            if height * min(time, until - tasks.est[task]) > room:
                self.starts.offer(task, until - room // height, since, until)
        for k in range(activities.count):
            rate, energy = self.rate(k, self.capacity), self.after(k, since - activities.est[k], self.capacity)
            room = slack + max(energy - rate * max(activities.lct[k] - until, 0), 0) * activities.is_present(k)
            if energy > room and not activities.is_absent(k):
                self.ends.offer(k, until + (energy - room + rate - 1) // rate, since, until)

    def explain(self, literal: int, note: int, event: int) -> None:
        kind, k, since, until = self.recall(note)
        self.skipped = k if kind == ELASTIC_END else NOBODY
        if kind != ELASTIC_END:
            self.explain_window(literal, note, event)
            return
        capacity, start = self.because_of_capacity(event), self.activities.start[k]
        earliest = min(self.store.lower_at(start, event), since)
        self.store.because(at_least(start, earliest))
        outside = since - earliest + max(bound_in(literal, self.activities.end[k]) - 1 - until, 0)
        needed = capacity * (until - since) + 1 - self.after(k, outside, capacity)
        self.because_of_energy(NOBODY, since, until, needed, event)

    def because_of_more(self, spare: int, since: int, until: int, event: int) -> int:
        store, activities, capacity = self.store, self.activities, self.store.upper_at(self.capacity_term, event)
        for k in range(activities.count):
            spare += self.need(k, since, until, capacity, event)
        for k in range(activities.count):
            energy, rate = self.need(k, since, until, capacity, event), self.rate(k, capacity)
            if energy <= spare:
                spare -= energy
            elif energy > 0:
                latest, spare = max(store.upper_at(activities.end[k], event), until) + spare // rate, spare % rate
                store.because(activities.presence[k])
                store.because(at_least(activities.start[k], min(store.lower_at(activities.start[k], event), since)))
                store.because(at_most(activities.end[k], latest))
        return spare

    def need(self, k: int, since: int, until: int, capacity: int, event: int) -> int:
        store, activities = self.store, self.activities
        if k == self.skipped or not store.held_at(activities.presence[k], event):
            return 0
        before = max(since - store.lower_at(activities.start[k], event), 0)
        return self.after(k, before + max(store.upper_at(activities.end[k], event) - until, 0), capacity)


def post_elastic(problem: Problem, resource: ElasticCapacity) -> None:
    load, tasks = whole_load(problem, resource.base), [problem.task(item.interval) for item in resource.activities]
    problem.add_clause([at_least(load.capacity, 0)])
    problem.add(ElasticActivities(problem, load, tasks, resource.activities))
    backward = Load(mirrored(load.tasks), load.heights, load.capacity)
    problem.add(ElasticActivities(problem, backward, mirrored(tasks), resource.activities))
