"""Setups that take open time, and may hold more than their machine."""

import numpy as np

from schedra.model import FULL, LIMIT
from schedra.plugin import Ints, Native, ScheduleView, ints, native
from schedra_search.plant.reading.calendars import DAWN, DUSK
from schedra_search.plant.reading.modes import NONE, Modes
from schedra_search.plant.reading.resources import Resource


@native
class Changeovers(Native):
    """A mode has one at most, right before it. Its resources are then taken from the changeover's start on."""

    exist: bool
    use_of: Ints
    """By mode: the use of the machine that is changed over, or `NONE`."""
    is_attended: Ints
    """By use: whether it is that of a machine whose changeover holds something else too."""
    calendar: Ints
    """By use: that of the changeover which holds it, or `NONE`."""
    is_changed: Ints
    """By resource: whether it is a machine with changeovers."""
    first: Ints
    """By calendar, where its steps begin. They run from `DAWN` to one more at `DUSK`."""
    time: Ints
    rate: Ints
    passed: Ints
    """The open time before the step."""

    def __init__(self, view: ScheduleView, modes: Modes, resources: list[Resource], use_of: Ints) -> None:
        """`use_of` numbers the resources' modes, taken one resource after another."""
        self.exist, self.use_of = bool(modes.setups), ints(len(modes.owner), NONE)
        uses, setup_of = len(use_of) + len(resources), ints(len(modes.owner), NONE)
        self.is_attended, self.calendar, self.is_changed = ints(uses), ints(uses, NONE), ints(len(resources))
        setups = np.array(list(modes.setups), np.int64)
        rows, users = modes.of(modes.stand_in[setups])
        setup_of[users] = setups[rows]
        kinds = np.column_stack([view.tasks.intensity[setups], view.tasks.start_min[setups]]) if self.exist else ints(0)
        kinds, calendars = np.unique(kinds.reshape(-1, 2), axis=0, return_inverse=True)
        calendar_of, first, holders = dict(zip(setups.tolist(), calendars.ravel().tolist(), strict=True)), 0, ints(uses)
        for number, resource in enumerate(resources if self.exist else ()):
            members, sequencing = set(resource.members.tolist()), resource.machine and resource.machine.sequencing
            for mode, use in zip(resource.modes.tolist(), use_of[first:].tolist(), strict=False):
                if (setup := int(setup_of[mode])) != NONE:
                    if modes.setups[setup].sequencing is sequencing:
                        self.use_of[mode], self.is_changed[number], self.calendar[use] = use, 1, calendar_of[setup]
                    elif setup in members and sequencing is None:
                        self.calendar[use] = calendar_of[setup]
                        holders[self.use_of[mode]] = 1
            first += len(resource.modes)
        self.is_attended[:-1] = holders[:-1]
        tables = [_steps(view, function, release) for function, release in kinds.tolist()]
        self.first = np.cumsum([0, *map(len, tables)])
        self.time, self.rate, self.passed = np.concatenate([ints(0).reshape(0, 3), *tables]).T

    def end(self, use: int, start: int, setup: int) -> int:
        """Of a setup before that use, which is past `LIMIT` if its calendar has no room."""
        calendar = self.calendar[use]
        if calendar == NONE or setup <= 0 or start > LIMIT:
            return start + setup
        goal = self.open_before(calendar, start) + setup
        step = self.last_below(calendar, self.passed, goal)
        return self.time[step] + goal - self.passed[step] if self.rate[step] else DUSK

    def start(self, use: int, end: int, setup: int) -> int:
        """The last time from which a setup is over by `end`. It is `end` if the setup does not hold that use."""
        calendar = self.calendar[use]
        if calendar == NONE or setup <= 0:
            return end
        goal = max(self.open_before(calendar, end) - setup, 0)
        step = self.last_below(calendar, self.passed, goal + 1)
        return min(self.time[step] + goal - self.passed[step], end)

    def open_before(self, calendar: int, moment: int) -> int:
        step = self.last_below(calendar, self.time, moment)
        return self.passed[step] + self.rate[step] * (moment - self.time[step])

    def last_below(self, calendar: int, keys: Ints, value: int) -> int:
        step, stop = self.first[calendar], self.first[calendar + 1] - 1
        while stop - step > 1:
            middle = (step + stop) >> 1
            step, stop = (middle, stop) if keys[middle] < value else (step, middle)
        return step


def _steps(view: ScheduleView, intensity: int, release: int) -> Ints:
    pieces = [(release, LIMIT, FULL)] if intensity == NONE else view.functions[intensity].pieces(release, LIMIT)
    time, rate = np.array([(DAWN, 0), *((start, value // FULL) for start, _, value in pieces), (DUSK, 0)], np.int64).T
    return np.column_stack([time, rate, np.append(0, np.cumsum(rate[:-1] * np.diff(time)))])
