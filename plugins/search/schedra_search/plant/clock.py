"""When a mode can run, by its own windows, its arcs and its calendar."""

from schedra.model import FULL, LIMIT
from schedra.plugin import END, EXTENT, START, Ints, Native, native
from schedra_search.plant.reading.arcs import Arcs
from schedra_search.plant.reading.calendars import DUSK, Calendars
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant

NO_START, NO_END, NO_COVER = 1 << START, 1 << END, 1 << EXTENT
TRIES_PER_STEP = 8
"""A mode whose length and size hardly agree could else creep through its calendar unit by unit."""


@native
class Clock(Native):
    plant: Plant
    calendars: Calendars
    finger: Ints
    """By calendar, the step that was last looked up."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.calendars, self.finger = plant, plant.calendars, plant.calendars.first[:-1].copy()

    def after(self, arcs: Arcs, operation: int, modes: Ints, time: Ints, start: int, end: int) -> tuple[int, int, int]:
        """The least start and end that the arcs into it allow, and whose arc sets the start."""
        cause = NONE
        for arc in range(arcs.first_into[operation], arcs.first_into[operation + 1]):
            least = time[arcs.source[arc]] + arcs.lag[arc]
            if arcs.target[arc] & 1:
                if least > end and arcs.holds(arc, modes):
                    end, cause = least, arcs.source[arc] >> 1 if cause == NONE else cause
            elif least > start and arcs.holds(arc, modes):
                start, cause = least, arcs.source[arc] >> 1
        return start, end, cause

    def fit(self, mode: int, start: int, end: int) -> tuple[int, int]:
        """The first start and end from these on. They are past `LIMIT` if its calendar has no room."""
        plant = self.plant
        if self.calendars.of_mode[mode] != NONE:
            return self.fit_calendar(mode, max(start, end - plant.longest[mode]), end)
        if start + plant.size[mode] >= end:
            return start, start + plant.size[mode]
        return max(start, end - (plant.longest[mode] if plant.may_stretch[mode] else plant.size[mode])), end

    def overrun(self, mode: int, start: int, end: int) -> int:
        return max(start - self.plant.last_start[mode], end - self.plant.deadline[mode], 0)

    def step_at(self, calendar: int, moment: int) -> int:
        time, step = self.calendars.time, self.finger[calendar]
        if not time[step] <= moment < time[step + 1]:
            step, stop = self.calendars.first[calendar], self.calendars.first[calendar + 1] - 1
            while stop - step > 1:
                middle = (step + stop) >> 1
                step, stop = (middle, stop) if time[middle] <= moment else (step, middle)
            self.finger[calendar] = step
        return step

    def fit_calendar(self, mode: int, start: int, least_end: int) -> tuple[int, int]:
        plant, time, rate, bans = self.plant, self.calendars.time, self.calendars.rate, self.calendars.bans
        calendar = self.calendars.of_mode[mode]
        for _ in range(TRIES_PER_STEP * (self.calendars.first[calendar + 1] - self.calendars.first[calendar])):
            if start > LIMIT:
                break
            step = self.step_at(calendar, start)
            while bans[step] & (NO_START | NO_COVER) and start < DUSK:
                step, start = step + 1, time[step + 1]
            left, end = FULL * plant.size[mode], start
            while left > rate[step] * (time[step + (end < DUSK)] - end) and not bans[step] & NO_COVER:
                left, step, end = left - rate[step] * (time[step + 1] - end), step + 1, time[step + 1]
            if left > 0 and not bans[step] & NO_COVER:
                end += left // FULL if rate[step] == FULL and left % FULL == 0 else -(-left // rate[step])
            wanted = max(least_end, start + plant.shortest[mode])
            if plant.may_stretch[mode] and end < wanted:
                end = wanted
                while time[step + (time[step] < DUSK)] < end and not bans[step] & NO_COVER:
                    step += 1
            last = step - (end == time[step] and end == start)
            if bans[step] & NO_COVER:
                start = max(time[step], start + 1)
            elif end < wanted:
                start = start + least_end - end if end < least_end else time[self.step_at(calendar, start) + 1]
            elif bans[last] & NO_END:
                least_end = time[last + 1] + 1
                start = max(start, least_end - plant.longest[mode])
            elif end - start > plant.longest[mode]:
                start = max(end - plant.longest[mode], time[step + 1] - end + start if time[step] <= start else start)
            else:
                return start, end
        return DUSK, DUSK
