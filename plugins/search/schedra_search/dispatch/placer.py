"""What the ways to place a workload have in common."""

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, START, Ints, Native, grouped, ints, native
from schedra_search.dispatch.calendars import Calendars
from schedra_search.dispatch.workload import NONE, Workload

UNPLACED = -(1 << 62)


@native
class Placer(Native):
    """A workload as arrays. Each task gets its least length; the kernel judges the result against the whole model."""

    count: int
    release: Ints
    latest: Ints  # start
    urgency: Ints  # the latest or the due start
    is_needed: Ints
    length: Ints
    size: Ints
    intensity: Ints  # in `calendars`, or NONE
    first_successor: Ints
    successor: Ints
    lag: Ints
    from_end: Ints
    first_forbid: Ints
    forbidder: Ints
    forbidden: Ints
    first_demand: Ints
    resource: Ints
    amount: Ints  # taken at the start; negative if it is given
    refund: Ints  # given at the end
    slot: Ints  # in the changeovers, or -1
    follower: Ints  # the task that must have the resource next, or -1
    calendars: Calendars
    capacity: Ints  # per resource
    supply: Ints

    placed_at: Ints
    ends_at: Ints
    is_left_out: Ints
    turn: Ints  # how many were placed before
    turns: int

    _entries = ("place_all",)

    def __init__(self, workload: Workload, due: Ints, arcs: Ints) -> None:
        count, roster, demands = len(workload.length), workload.roster, workload.demands
        self.count, self.latest, self.is_needed = count, ints(count, LIMIT), ints(count, 1)
        self.latest[: len(roster.latest)], self.is_needed[: len(roster.latest)] = roster.latest, roster.is_needed
        self.urgency = np.minimum(self.latest, due)
        self.release = np.array(workload.release)
        self.length, self.size, self.intensity = map(np.array, (workload.length, workload.size, workload.intensity))
        order, self.first_successor = grouped(arcs[:, 0], count)
        self.successor, self.lag, self.from_end = arcs[order, 1:].T.copy()
        order, self.first_demand = grouped(demands[:, 0], count)
        self.resource, self.amount, self.refund, self.slot, self.follower = demands[order, 1:].T.copy()
        order, self.first_forbid = grouped(workload.forbids[:, 0], count)
        self.forbidder, self.forbidden = workload.forbids[order, 1:].T.copy()
        self.calendars = Calendars(workload.functions)
        self.capacity, self.supply = np.array(workload.capacity), np.array(workload.supply)
        self.placed_at, self.ends_at, self.turn, self.is_left_out = (ints(count, fill) for fill in (UNPLACED, 0, 0, 0))

    def place_all(self) -> None:
        """A task that it cannot place stays `UNPLACED`."""

    def record(self, task: int, start: int, end: int) -> None:
        self.placed_at[task], self.ends_at[task], self.turn[task] = start, end, self.turns
        self.turns += 1

    def end_if(self, task: int, start: int) -> int:
        if self.intensity[task] == NONE:
            return start + self.length[task]
        return max(start + self.length[task], self.calendars.reach(self.intensity[task], start, self.size[task]))

    def allowed_from(self, task: int, start: int) -> int:
        """The first time from `start` that the calendars allow, or one past the limit."""
        calendars, tried = self.calendars, start - 1
        while tried < start <= LIMIT:
            tried, end = start, self.end_if(task, start)
            if end > LIMIT:
                return LIMIT + 1
            for forbid in range(self.first_forbid[task], self.first_forbid[task + 1]):
                first = end - 1 if self.forbidden[forbid] == END else tried
                stop = tried + 1 if self.forbidden[forbid] == START else max(end, first + 1)
                delay = calendars.clear_from(self.forbidder[forbid], first, stop, 1) - first
                start = max(start, tried + delay)
                if delay > 0 and self.forbidden[forbid] == END and self.end_if(task, tried + delay) == end:
                    # Every start in one break of its intensity leads to this same end.
                    start = max(start, calendars.clear_from(self.intensity[task], tried, tried + 1, 1))
            for demand in range(self.first_demand[task], self.first_demand[task + 1]):
                supply = self.supply[self.resource[demand]]
                if supply != NONE and self.amount[demand] > 0:
                    start = max(start, calendars.clear_from(supply, tried, end, self.amount[demand]))
        return min(start, LIMIT + 1)
