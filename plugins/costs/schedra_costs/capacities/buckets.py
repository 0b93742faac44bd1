"""The stretches of time in which each resource has one price."""

import numpy as np

from schedra.plugin import Floats, Ints, floats, ints
from schedra_costs.reading.clocks import ALWAYS, readings
from schedra_costs.reading.resources import Resource
from schedra_costs.reading.workload import Workload


class Buckets:
    """They are equally long on the resource's own clock. Each resource has one more, for all that is later, at 0."""

    first: Ints
    """By resource, as are the next three."""
    clock: Ints
    zero: Ints
    """The readings at which its buckets begin and end."""
    last: Ints
    supply: Ints
    """By bucket, the capacity times the time."""
    calendars: list[Ints]

    def __init__(self, workload: Workload, resources: list[Resource], start: int, end: int, width: int) -> None:
        self.resources, self.width, self.calendars = resources, width, list(workload.calendars)
        number = {edges.tobytes(): clock for clock, edges in reversed(list(enumerate(self.calendars)))}
        self.clock, self.zero, supplies = ints(len(resources), ALWAYS), ints(len(resources)), [ints(0)]
        for place, resource in enumerate(resources):
            edges = workload.clock_of(resource)
            self.clock[place] = number.setdefault(edges.tobytes(), len(self.calendars))
            self.calendars += [edges] * int(self.clock[place] == len(self.calendars))
            self.zero[place], last = readings(edges, np.array([start, end]))
            marks = np.minimum(np.arange(self.zero[place], last + width, width), last)
            supplies += np.diff(supplied(workload, resource, edges, start, marks)), ints(1)
        self.supply = np.concatenate(supplies)
        self.first = np.cumsum([0, *(len(supply) + 1 for supply in supplies[1::2])])
        self.last = np.array([readings(self.calendars[clock], np.array([end]))[0] for clock in self.clock], np.int64)

    def carried_over(self, before: "Buckets", prices: Floats) -> Floats:
        """The prices of coarser buckets, at the middle of each of these."""
        source = {key: place for place, resource in enumerate(before.resources) for key in resource.keys}
        carried = floats(len(self.supply))
        for place, resource in enumerate(self.resources):
            if (old := source.get(resource.keys[0])) is not None:
                own = prices[before.first[old] : before.first[old + 1]]
                middles = (np.arange(self.first[place + 1] - self.first[place] - 1) + 0.5) * self.width
                span, old_span = self.last[place] - self.zero[place], before.last[old] - before.zero[old]
                places = middles * old_span / max(span, 1) / before.width - 0.5
                carried[self.first[place] : self.first[place + 1] - 1] = np.interp(places, np.arange(len(own)), own)
        return carried


def supplied(workload: Workload, resource: Resource, edges: Ints, start: int, marks: Ints) -> Ints:
    """The capacity times the open time, from `start` to some readings of its clock."""
    times, capacities = workload.steps_of(resource)
    steps = readings(edges, np.maximum(times, start))
    before = np.append(0, np.cumsum(np.diff(steps) * capacities[:-1]))
    step = np.searchsorted(steps, marks, "right") - 1
    return before[step] + capacities[step] * (marks - steps[step])
