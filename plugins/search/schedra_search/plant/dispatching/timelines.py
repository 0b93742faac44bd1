"""What is booked on machines and crews, with the gaps in between. Bookings are cancelled last first."""

import numpy as np

from schedra.plugin import Ints, Native, ints, native
from schedra_search.plant.reading.calendars import DAWN, DUSK
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import CREW, NEVER


@native
class Timelines(Native):
    """Each resource has sorted entries from `first` to `stop`, with one for its edge at either end.

    A machine's entry is a use with its start and end. A crew's is a step: its start, and what is free from then on.
    """

    plant: Plant
    first: Ints
    stop: Ints
    start: Ints
    end: Ints
    item: Ints
    """The use, or the free amount."""
    work: int

    def __init__(self, plant: Plant) -> None:
        users, steps = np.bincount(plant.resource, minlength=len(plant.kind)), np.diff(plant.first_step)
        rooms = np.where(plant.kind == CREW, 2 * users + steps, users) + 2
        self.plant, self.first, self.stop = plant, np.cumsum(rooms) - rooms, np.cumsum(rooms) - rooms + 2
        self.start, self.end, self.item = (ints(rooms.sum()) for _ in range(3))
        self.start[self.first], self.end[self.first] = DAWN, NEVER
        self.start[self.first + 1] = self.end[self.first + 1] = 2 * DUSK
        self.item[self.first] = self.item[self.first + 1] = plant.edge + np.arange(len(rooms))
        for crew in np.flatnonzero(plant.kind == CREW).tolist():
            own, at = slice(plant.first_step[crew], plant.first_step[crew + 1]), self.first[crew]
            self.stop[crew] = stop = at + steps[crew] + 1
            self.start[at:stop] = DAWN, *plant.step_time[own][1:], 2 * DUSK
            self.item[at:stop] = *plant.step_amount[own], DUSK

    def last_by(self, resource: int, keys: Ints, moment: int) -> int:
        """The last entry whose key is at most `moment`."""
        low, count = self.first[resource], self.stop[resource] - self.first[resource] - 1
        while count > 1:
            half = count >> 1
            low, count = low + half * (keys[low + half] <= moment), count - half
        return low

    def gap(self, use: int, start: int, end: int, length: int) -> int:
        """`start` if the use fits on its machine so, or else the next time at which one of that `length` might."""
        plant, item, resource = self.plant, self.item, self.plant.resource[use]
        if plant.changeovers.exist and plant.changeovers.is_changed[resource]:
            return self.gap_in_open_time(use, start, end, length)
        entry = first = self.stop[resource] - 2 if plant.is_tied[resource] else self.last_by(resource, self.end, start)
        while True:
            ready = max(start, self.end[entry] + plant.setups[plant.row[item[entry]] + plant.column[use]])
            done = max(end, ready + length)
            if done + plant.setups[plant.row[use] + plant.column[item[entry + 1]]] <= self.start[entry + 1]:
                is_apart = plant.follower[item[entry]] < 0 or plant.follower[item[entry]] != plant.user[item[entry + 1]]
                if plant.reach[resource] and is_apart:
                    ready, is_apart = self.clear_of_others(use, entry, ready, done)
                if is_apart:
                    self.work += (entry - first) >> 2
                    return ready
            entry += 1

    def gap_in_open_time(self, use: int, start: int, end: int, length: int) -> int:
        """An attended changeover that is booked already may not grow."""
        item, changeovers = self.item, self.plant.changeovers
        entry = self.last_by(self.plant.resource[use], self.end, start)
        while self.start[entry + 1] < DUSK:
            following, self.work = item[entry + 1], self.work + 1
            ready = max(start, changeovers.end(use, self.end[entry], self.setup(item[entry], use)))
            setup = self.setup(use, following)
            is_booked = not changeovers.is_attended[following] or setup <= self.setup(item[entry], following)
            if is_booked and changeovers.end(following, max(end, ready + length), setup) <= self.start[entry + 1]:
                return ready
            entry += 1
        return max(start, changeovers.end(use, self.end[entry], self.setup(item[entry], use)))

    def setup(self, earlier: int, later: int) -> int:
        return self.plant.setups[self.plant.row[earlier] + self.plant.column[later]]

    def changeover(self, mode: int, start: int) -> int:
        """The setup that a mode with a changeover needs, to start then."""
        own = self.plant.changeovers.use_of[mode] if self.plant.changeovers.exist else NONE
        return 0 if own == NONE else self.setup(self.item[self.last_by(self.plant.resource[own], self.end, start)], own)

    def clear_of_others(self, use: int, entry: int, ready: int, done: int) -> tuple[int, bool]:
        """The start that the setups from earlier entries allow, and whether those to later ones are kept."""
        plant, item, other = self.plant, self.item, entry
        reach = plant.reach[plant.resource[use]]
        while self.end[other] + reach > ready:
            ready = max(ready, self.end[other] + plant.distant_setups[plant.row[item[other]] + plant.column[use]])
            other -= 1
        other = entry + 1
        while self.start[other] < done + reach:
            if done + plant.distant_setups[plant.row[use] + plant.column[item[other]]] > self.start[other]:
                return ready, False
            other += 1
        return ready, True

    def room(self, use: int, start: int, end: int, length: int) -> int:
        """The same for a crew."""
        amount, resource, ready = self.plant.take[use], self.plant.resource[use], start
        step = first = self.last_by(resource, self.start, start)
        while self.start[step] < end and start < end:
            if self.item[step] < amount:
                ready = self.start[step + 1]
                end = max(end, ready + length)
                if ready > DUSK:
                    break
            step += 1
        self.work += (step - first) >> 3
        return ready

    def insert(self, resource: int, entry: int, start: int, end: int, item: int) -> None:
        for other in range(self.stop[resource], entry, -1):
            self.start[other], self.end[other], self.item[other] = (
                self.start[other - 1],
                self.end[other - 1],
                self.item[other - 1],
            )
        self.start[entry], self.end[entry], self.item[entry] = start, end, item
        self.work += (self.stop[resource] - entry) >> 4
        self.stop[resource] += 1

    def remove(self, resource: int, entry: int) -> None:
        self.stop[resource] -= 1
        for other in range(entry, self.stop[resource]):
            self.start[other], self.end[other], self.item[other] = (
                self.start[other + 1],
                self.end[other + 1],
                self.item[other + 1],
            )

    def adjust(self, resource: int, start: int, end: int, change: int) -> None:
        """Add to what a crew has free. Equal steps are merged."""
        if start == end:
            return
        first = self.last_by(resource, self.start, start)
        if self.start[first] < start:
            first += 1
            self.insert(resource, first, start, 0, self.item[first - 1])
        step = first
        while self.start[step] < end:
            self.item[step] += change
            step += 1
        if self.start[step] > end:
            self.insert(resource, step, end, 0, self.item[step - 1] - change)
        elif self.item[step] == self.item[step - 1]:
            self.remove(resource, step)
        if self.item[first] == self.item[first - 1]:
            self.remove(resource, first)
