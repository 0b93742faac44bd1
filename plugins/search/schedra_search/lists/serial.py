"""The serial scheme: each activity of a list starts as early as it fits."""

import numpy as np

from schedra.plugin import INFINITY, Ints, Native, grouped, ints, native
from schedra.toolkit import Order
from schedra_search.lists.modes import Modes
from schedra_search.lists.project import Project

MOST_VISITS = 100_000_000
"""In one pass, which nothing can interrupt. With few arcs it takes quadratic time."""


@native
class Serial(Native):
    """In one direction of time. The profile is a linked list of steps, so nothing depends on the unit of time."""

    count: int
    words: int
    modes: Modes
    length: Ints  # per mode
    release: Ints
    final: Ints
    demand: Ints
    first_arc: Ints  # per activity: the arcs into it
    source: Ints
    delay: Ints
    room: Ints  # the capacities with their guard bits
    guards: Ints

    time: Ints  # per step
    following: Ints
    free: Ints
    steps: int
    start: Ints  # per activity
    end: Ints
    step_at_end: Ints
    key: Ints
    sorter: Order
    visits: int
    most_visits: int

    def __init__(self, project: Project, modes: Modes) -> None:
        self.count, self.words, self.modes = len(project.activities), project.demand.shape[1], modes
        self.length, self.release, self.final = project.length, project.release, project.final
        self.demand, self.room, self.guards = project.demand.ravel(), project.capacity | project.guards, project.guards
        order, self.first_arc = grouped(project.arcs[:, 1], self.count)
        self.source, self.delay = project.arcs[order, 0], project.arcs[order, 2]
        most = 2 * self.count + 2
        self.time, self.following, self.free = ints(most), ints(most), np.zeros(most * self.words, np.int64)
        self.start, self.end, self.step_at_end, self.key = (ints(self.count) for _ in range(4))
        self.sorter, self.most_visits = Order(self.count), MOST_VISITS

    def schedule(self, activities: Ints, daring: float) -> int:
        """Set `end` for a list that follows the arcs, and return the objective, or `INFINITY` if that takes too long.

        With the probability `daring`, an activity takes the affordable mode that ends first.
        """
        self.time[0], self.time[1], self.following[0], self.steps, makespan = -INFINITY, INFINITY, 1, 2, -INFINITY
        for word in range(self.words):
            self.free[word] = self.room[word]
        stop = self.visits + self.most_visits
        for activity in activities:
            if self.visits > stop:
                return INFINITY
            start, step, latest = self.release[activity], 0, -INFINITY
            for arc in range(self.first_arc[activity], self.first_arc[activity + 1]):
                source = self.source[arc]
                start = max(start, self.end[source] + self.delay[arc])
                step, latest = (
                    self.step_at_end[source] if self.end[source] > latest else step,
                    max(latest, self.end[source]),
                )
            while self.time[self.following[step]] <= start:
                step, stop = self.following[step], stop - 1
            if daring > 0 and self.modes.random.fraction() < daring:
                self.choose_mode(activity, start, step)
            self.place(activity, start, step)
            makespan = max(makespan, self.end[activity] + self.final[activity])
        self.visits += 6 * self.count + len(self.source)
        return makespan

    def fits(self, mode: int, step: int) -> bool:
        for word in range(self.words):
            left = self.free[step * self.words + word] - self.demand[mode * self.words + word]
            if left & self.guards[word] != self.guards[word]:
                return False
        return True

    def choose_mode(self, activity: int, start: int, step: int) -> None:
        """Of two that end together, the cheaper."""
        modes, best, least = self.modes, self.modes.chosen[activity], INFINITY
        overspending = modes.overspending(activity, best)
        for mode in range(modes.first[activity], modes.first[activity + 1]):
            if start + self.length[mode] <= least and modes.overspending(activity, mode) <= overspending:
                end = max(self.time[self.first_fit(mode, start, step)], start) + self.length[mode]
                if end < least or (end == least and modes.cost(mode) < modes.cost(best)):
                    best, least = mode, end
            self.visits += 4
        modes.switch(activity, best)

    def first_fit(self, mode: int, start: int, first: int) -> int:
        """The step in which a mode can start. `first` is the one that holds `start`."""
        time, following, length, step, visits = self.time, self.following, self.length[mode], first, 0
        while time[step] < start + length:
            fits, step, visits = self.fits(mode, step), following[step], visits + 1
            first, start = first if fits else step, start if fits else time[step]
        self.visits += visits
        return first

    def place(self, activity: int, start: int, first: int) -> None:
        time, following, mode = self.time, self.following, self.modes.chosen[activity]
        first, length = self.first_fit(mode, start, first), self.length[mode]
        start = max(start, time[first])
        step = self.split(first, start)
        while time[step] < start + length:
            if time[following[step]] > start + length:
                self.split(step, start + length)
            for word in range(self.words):
                self.free[step * self.words + word] -= self.demand[mode * self.words + word]
            step = following[step]
        self.start[activity], self.end[activity], self.step_at_end[activity] = start, start + length, step

    def split(self, step: int, time: int) -> int:
        """The step that begins at `time`, which lies in `step`."""
        if self.time[step] == time:
            return step
        new, self.steps = self.steps, self.steps + 1
        self.time[new], self.following[new], self.following[step] = time, self.following[step], new
        for word in range(self.words):
            self.free[new * self.words + word] = self.free[step * self.words + word]
        return new

    def reverse(self, activities: Ints) -> None:
        """Turn the list just scheduled into one for the other direction: by falling end."""
        for position in range(self.count):
            self.key[activities[position]] = -self.end[activities[position]] * self.count - position
        by_key = self.sorter.by(self.key)
        for position in range(self.count):
            activities[position] = by_key[position]
        self.visits += 10 * self.count
