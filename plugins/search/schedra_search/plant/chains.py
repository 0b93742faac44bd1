"""Crews, stocks and states, taken by their users one after another."""

import numpy as np

from schedra.plugin import Ints, Native, Stack, ints, native
from schedra_search.plant.reading.calendars import DUSK
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import ALIGNS_END, ALIGNS_START, CREW, HOLDS, MACHINE, NEVER, STATE

MOST_LOTS, MOST_DELIVERIES = 24, 200
LOW, HIGH, OPENS, CLOSES, FLAGS = range(1, 6)
"""What a user leaves of a state function, after the length of that record."""


@native
class Chains(Native):
    """Each node has a record of what its user leaves to the next.

    Of a level that is some lots, each a time and the amount that is free from then on. A user takes the latest that it
    can. Of a state function it is the last segment, which a user joins if it can.
    """

    plant: Plant
    stride: int
    record: Ints
    fresh: Ints
    top: Ints
    """By resource, its highest capacity."""
    history: Stack

    def __init__(self, plant: Plant, with_crews: bool) -> None:
        self.plant, self.stride, self.history = plant, self.stride_for(plant, with_crews), Stack()
        self.record = ints(self.stride * (plant.first_node[-1] + len(plant.kind)))
        self.fresh, self.top = ints(self.stride + 4), ints(len(plant.kind))
        for resource in range(plant.machines, len(plant.kind)) if self.stride else ():
            own = slice(plant.first_step[resource], plant.first_step[resource + 1])
            times, amounts = plant.step_time[own], plant.step_amount[own]
            self.top[resource] = amounts.max(initial=0)
            if plant.kind[resource] == STATE:
                first = [0, -1, NEVER, NEVER, 0]
            elif plant.kind[resource] == CREW:
                first = [NEVER, self.top[resource]]
            else:  # where deliveries are too many, some wait for the next
                kept = np.arange(len(times))[:: -(len(times) // MOST_DELIVERIES + 1)][::-1]
                first = np.column_stack([times[kept], np.diff(amounts.cumsum()[kept], prepend=0)]).ravel().tolist()
            at = self.stride * (plant.first_node[-1] + resource)
            self.record[at : at + len(first) + 1] = len(first), *first

    @staticmethod
    def stride_for(plant: Plant, with_crews: bool) -> int:
        lots = [0]
        for resource in np.flatnonzero((plant.kind != MACHINE) & (with_crews | (plant.kind != CREW))).tolist():
            amounts = plant.step_amount[plant.first_step[resource] : plant.first_step[resource + 1]]
            is_crew = plant.kind[resource] == CREW
            lots += [
                3,
                min(amounts.max(), 2 * MOST_LOTS) if is_crew else MOST_LOTS + min(len(amounts), MOST_DELIVERIES),
            ]
        return 2 * int(max(lots)) + 1 if max(lots) else 0

    def earliest(self, before: int, use: int, start: int, end: int) -> int:
        """`start` if it can follow the node `before` so, or else a later time to try, which may be `DUSK`."""
        plant, at, resource = self.plant, before * self.stride, self.plant.resource[use]
        if plant.kind[resource] == STATE:
            return self.earliest_in_state(at, use, start, end)
        ready = self.free_from(at, plant.take[use])
        step, stop = plant.first_step[resource], plant.first_step[resource + 1]
        if ready > start or plant.kind[resource] != CREW or stop - step == 1:
            return max(ready, start)
        high = stop
        while high - step > 1:
            middle = (step + high) >> 1
            step, high = (middle, high) if plant.step_time[middle] <= start else (step, middle)
        while step < stop and plant.step_time[step] < end:
            ready = self.free_from(at, plant.take[use] + self.top[resource] - plant.step_amount[step])
            if ready > max(start, plant.step_time[step]):
                return min(ready, plant.step_time[step + 1] if step + 1 < stop else DUSK)
            step += 1
        return start

    def free_from(self, at: int, amount: int) -> int:
        if amount <= 0:
            return NEVER
        for lot in range(at + 1, at + self.record[at], 2):
            amount -= self.record[lot + 1]
            if amount <= 0:
                return self.record[lot]
        return DUSK

    def joins(self, at: int, use: int, start: int, end: int) -> bool:
        plant, record, flags = self.plant, self.record, self.plant.flags[use]
        if max(record[at + LOW], plant.take[use]) > min(record[at + HIGH], plant.give[use]):
            return False
        if start < record[at + OPENS] or (flags & ALIGNS_START and start > record[at + OPENS]):
            return False
        return not (flags & ALIGNS_END and end < record[at + CLOSES]) and not (
            record[at + FLAGS] & ALIGNS_END and end > record[at + CLOSES]
        )

    def earliest_in_state(self, at: int, use: int, start: int, end: int) -> int:
        plant, record, resource = self.plant, self.record, self.plant.resource[use]
        join = max(
            start, record[at + OPENS], start + record[at + CLOSES] - end if plant.flags[use] & ALIGNS_END else start
        )
        if self.joins(at, use, join, join + end - start):
            return join
        gap = plant.reach[resource]
        is_known = record[at + LOW] == record[at + HIGH] and plant.take[use] == plant.give[use]
        if plant.width[resource] and is_known and record[at + FLAGS] & plant.flags[use] & HOLDS:
            gap = plant.setups[plant.table[resource] + plant.width[resource] * record[at + LOW] + plant.take[use]]
        return max(start, record[at + CLOSES] + gap)

    def advance(self, before: int, node: int, use: int, start: int, end: int) -> bool:
        """Write the record of `node`. Returns whether that has changed."""
        plant, record, fresh, at = self.plant, self.record, self.fresh, before * self.stride
        for k in range(record[at] + 1):
            fresh[k] = record[at + k]
        if plant.kind[plant.resource[use]] == STATE:
            if not self.joins(at, use, start, end):
                fresh[LOW], fresh[HIGH], fresh[OPENS], fresh[FLAGS] = plant.take[use], plant.give[use], start, 0
            fresh[LOW], fresh[HIGH] = max(fresh[LOW], plant.take[use]), min(fresh[HIGH], plant.give[use])
            fresh[CLOSES], fresh[FLAGS] = max(fresh[CLOSES], end), fresh[FLAGS] | plant.flags[use]
        else:
            if plant.take[use] > 0:
                self.take(start, plant.take[use])
            else:
                self.give(start, -plant.take[use])
            self.give(end, plant.give[use])
        at, same = node * self.stride, 0
        while same <= fresh[0] and fresh[same] == record[at + same]:
            same += 1
        if same > fresh[0]:
            return False
        first = self.history.extend_by(record[at] + 3)
        for k in range(record[at] + 1):
            self.history.items[first + k] = record[at + k]
        self.history.items[self.history.size - 2], self.history.items[self.history.size - 1] = at, first
        for k in range(same, fresh[0] + 1):
            record[at + k] = fresh[k]
        return True

    def undo(self, size: int) -> None:
        history = self.history
        while history.size > size:
            first, at = history.pop(), history.pop()
            for k in range(history.size - first):
                self.record[at + k] = history.items[first + k]
            history.size = first

    def take(self, moment: int, amount: int) -> None:
        """What is lacking is left as a debt in the first lot."""
        fresh, stop = self.fresh, 1
        while stop < self.fresh[0] and fresh[stop] <= moment:
            stop += 2
        lot = stop
        while lot > 1 and amount >= fresh[lot - 1] > 0:
            amount, lot = amount - fresh[lot - 1], lot - 2
        if amount and lot == 1:
            if stop == 1:
                fresh[1], fresh[2], fresh[0] = (
                    fresh[1] if fresh[0] else NEVER,
                    (fresh[2] if fresh[0] else 0) - amount,
                    max(fresh[0], 2),
                )
                return
            fresh[2], lot = 0, 3
        if amount:
            fresh[lot - 1] -= amount
        for k in range(stop, fresh[0] + 1):
            fresh[lot + k - stop] = fresh[k]
        fresh[0] -= stop - lot

    def give(self, moment: int, amount: int) -> None:
        fresh, lot = self.fresh, self.fresh[0] + 1
        if amount == 0:
            return
        while lot > 1 and fresh[lot - 2] > moment:
            lot -= 2
        if lot > 1 and fresh[lot - 2] == moment:
            fresh[lot - 1] += amount
            return
        for k in range(fresh[0], lot - 1, -1):
            fresh[k + 2] = fresh[k]
        fresh[lot], fresh[lot + 1], fresh[0] = moment, amount, fresh[0] + 2
        if fresh[0] >= self.stride:  # the oldest lot waits for the next
            fresh[4] += fresh[2]
            fresh[0] -= 2
            for k in range(1, fresh[0] + 1):
                fresh[k] = fresh[k + 2]
