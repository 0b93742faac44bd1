"""What is free of each resource over time, with gaps that later tasks can fill."""

import numpy as np

from schedra.model import LIMIT, StepFunction
from schedra.plugin import Ints, Native, ints, native
from schedra_search.dispatch.calendars import DAWN
from schedra_search.dispatch.workload import NONE, Workload


@native
class Timelines(Native):
    """One linked list of steps for each resource. Its last step comes after all times."""

    first: Ints  # per resource
    time: Ints  # per step
    free: Ints
    next: Ints
    size: int
    visits: int

    def __init__(self, workload: Workload) -> None:
        functions = list(workload.functions)
        lists = [
            [(DAWN, 0), *(StepFunction([(-LIMIT, max(most, 0))]) if supply == NONE else functions[supply]).steps]
            for most, supply in zip(workload.capacity, workload.supply, strict=True)
        ]
        steps = np.array([step for profile in lists for step in (*profile, (-DAWN, 0))], np.int64).reshape(-1, 2)
        self.size, room = len(steps), ints(2 * len(workload.demands))
        self.first = np.cumsum([0, *(len(profile) + 1 for profile in lists)])
        self.time, self.free = np.append(steps[:, 0], room), np.append(steps[:, 1], room)
        self.next = np.arange(1, len(self.time) + 1)

    def step_at(self, step: int, time: int) -> int:
        """The one that covers `time`, which `step` must not come after."""
        while self.time[self.next[step]] <= time:
            step = self.next[step]
            self.visits += 1
        return step

    def clear_from(self, step: int, start: int, end: int, amount: int) -> int:
        """`start`, which `step` covers, if so much is free until `end`; or else the end of the first lack."""
        while self.time[step] < end and self.free[step] >= amount:
            step = self.next[step]
            self.visits += 1
        return start if self.time[step] >= end else int(self.time[self.next[step]])

    def take(self, step: int, start: int, end: int, amount: int) -> None:
        step = self.split(self.step_at(step, start), start)
        self.split(self.step_at(step, end), end)
        while self.time[step] < end:
            self.free[step] -= amount
            step = self.next[step]

    def split(self, step: int, time: int) -> int:
        """The step that begins at `time`."""
        if self.time[step] == time:
            return step
        new = self.size
        self.size += 1
        self.time[new], self.free[new], self.next[new] = time, self.free[step], self.next[step]
        self.next[step] = new
        return new
