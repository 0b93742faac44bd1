"""Jobs with a calendar, as jobs without one in its working time."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.model import StepFunction
from schedra.plugin import Arc, Cost, Ints, Job, Problem, Propagator, Task, at_least, bound_in, minus, native, plus
from schedra_preemptive.clocks import BACKWARD, FAR, FORWARD, Clocks

CLOCK = 0


def in_working_time(problem: Problem, calendar: StepFunction, jobs: Sequence[Job]) -> list[Task]:
    """Tasks for the jobs on a time line without the pauses of `calendar`, tied to their own."""
    store, twins, links = problem.store, [], []
    times, values = calendar.times, calendar.values
    for _, task, _, _ in jobs:
        first, last = store.declared(task.start)[0], store.declared(task.end)[1]
        low = calendar.integral(0, first) if first >= 0 else -calendar.integral(first, 0)
        high = low + calendar.integral(first, last)
        start, end = (problem.new_variable(low, high, task.presence) for _ in range(2))
        problem.require(Arc(start, end, stretch=task.length))
        twins.append(task._replace(start=start, end=end))
        links += [(task.start, start, task.length), (plus(task.end, -1), plus(end, -1), task.length)]
    steps, is_open = np.array([*times, FAR]), np.array(values) != 0
    clocks = Clocks([(steps[:-1][is_open], steps[1:][is_open])])
    problem.add(WorkingTime(clocks, links, FORWARD))
    mirrored = [(plus(minus(time), -1), plus(minus(unit), -1), size) for time, unit, size in links]
    problem.add(WorkingTime(clocks, mirrored, BACKWARD))
    for interval, task, _, pinned in jobs:
        for start, way in ((task.start, FORWARD), (minus(task.end), BACKWARD)) if pinned else ():
            problem.add(ShortEnough(clocks, start, task.length, problem.task(interval).length, way))
    return twins


@native
class WorkingTime(Propagator):
    """A job that has work does its first and its last unit in working time. Ties the time of each to its number there.

    O(log steps) for each change.
    """

    clocks: Clocks
    way: int
    time: Ints
    unit: Ints
    size: Ints

    cost = Cost.CONSTANT

    def __init__(self, clocks: Clocks, links: Sequence[tuple[int, int, int]], way: int) -> None:
        self.clocks, self.way = clocks, way
        self.time, self.unit, self.size = np.array(links, np.int64).T

    def followed(self) -> Iterable[tuple[int, int]]:
        return [(term, link) for terms in (self.time, self.unit, self.size) for link, term in enumerate(terms.tolist())]

    def propagate(self) -> bool:
        link = 0
        while link < len(self.time) and self.react(link):
            link += 1
        return link == len(self.time)

    def react(self, tag: int) -> bool:
        store, time, unit = self.store, self.time[tag], self.unit[tag]
        if store.lower(self.size[tag]) == 0:
            return True
        if not self.raise_lower(unit, self.clocks.reading(CLOCK, store.lower(time), self.way), 2 * tag):
            return False
        return self.raise_lower(time, self.clocks.time_of(CLOCK, store.lower(unit), self.way), 2 * tag + 1)

    def explain(self, literal: int, note: int, event: int) -> None:
        store, time, unit = self.store, self.time[note >> 1], self.unit[note >> 1]
        store.because(at_least(self.size[note >> 1], 1))
        if note & 1:
            store.because(at_least(unit, self.clocks.reading(CLOCK, bound_in(literal, time), self.way)))
        else:
            store.because(at_least(time, self.clocks.time_of(CLOCK, bound_in(literal, unit) - 1, self.way) + 1))


@native
class ShortEnough(Propagator):
    """If the pauses make a job too long, no later start helps before the next pause.

    Without this its start and its end would chase each other in small steps.
    """

    clocks: Clocks
    start: int
    size: int
    length: int
    way: int

    cost = Cost.CONSTANT

    def __init__(self, clocks: Clocks, start: int, size: int, length: int, way: int) -> None:
        self.clocks, self.start, self.size, self.length, self.way = clocks, start, size, length, way

    def followed(self) -> Iterable[tuple[int, int]]:
        return [(self.start, 0), (self.size, 0), (minus(self.length), 0)]

    def propagate(self) -> bool:
        return self.react(0)

    def react(self, tag: int) -> bool:
        store, clocks, way = self.store, self.clocks, self.way
        est, size = store.lower(self.start), store.lower(self.size)
        unit = clocks.reading(CLOCK, est, way)
        first = clocks.time_of(CLOCK, unit, way)
        length = clocks.time_of(CLOCK, unit + size - 1, way) + 1 - first
        if size == 0 or first + length >= FAR or length <= store.upper(self.length):
            return True
        return self.raise_lower(self.start, clocks.next_stop(CLOCK, first, way), self.remember(est, size, length))

    def explain(self, literal: int, note: int, event: int) -> None:
        est, size, length, _ = self.recall(note)
        self.store.because(at_least(self.start, est))
        self.store.because(at_least(self.size, size))
        self.store.because(at_least(minus(self.length), 1 - length))
