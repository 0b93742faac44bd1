"""Longest paths through lags that may form cycles, in one direction of time."""

import numpy as np

from schedra.plugin import Ints, Native, Stack, grouped, ints, native
from schedra_search.plant.annealing.graph import DE_BRUIJN
from schedra_search.plant.clock import Clock
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER

MOST_VISITS = 40
"""For each operation. A sweep that needs more has met a cycle of positive length."""


@native
class Lines(Native):
    """The order on each machine, and of all operations by time."""

    use: Ints
    owner: Ints
    before: Ints
    after: Ints
    """By node. One that is on no machine has `nowhere` on both sides."""
    edge: int
    nowhere: int
    mode: Ints
    is_out: Ints
    """By operation: whether it is absent, or taken out."""

    def __init__(self, plant: Plant, mode: Ints) -> None:
        self.edge, self.nowhere, self.mode = plant.first_node[-1], plant.first_node[-1] + plant.machines, mode
        self.use = np.concatenate([ints(self.edge), plant.edge + np.arange(plant.machines), [plant.edge]])
        self.owner = np.append(
            np.repeat(np.arange(plant.count), np.diff(plant.first_node)), ints(plant.machines + 1, plant.count)
        )
        self.before, self.after, self.is_out = (
            ints(len(self.use), self.nowhere),
            ints(len(self.use), self.nowhere),
            ints(plant.count),
        )

    def attach(self, node: int, before: int) -> None:
        self.before[node], self.after[node] = before, self.after[before]
        self.before[self.after[before]] = node
        self.after[before] = node

    def detach(self, node: int) -> None:
        before, after = self.before[node], self.after[node]
        self.after[before], self.before[after] = after, before
        self.before[node] = self.after[node] = self.nowhere


@native
class Sweep(Native):
    """Forward, `time` is the earliest time of each point. Backward it is the tail, and starts and ends change places.

    Raised operations wait in a set, and pass their times on in the order of their ranks. So a change can be followed
    only as far as it matters yet.
    """

    plant: Plant
    lines: Lines
    clock: Clock
    is_forward: bool
    time: Ints
    first_time: Ints
    """By operation, for the backward one: the tail of its end."""
    next_node: Ints
    last_node: Ints
    row: Ints
    column: Ints

    source: Ints
    target: Ints
    lag: Ints
    first_out: Ints
    into: Ints
    first_into: Ints

    order: Ints
    rank: Ints
    waiting: Ints
    first_word: int
    bit_of: Ints
    trail: Stack
    """The old times of a raised operation, then twice its number plus 1 if it waited; or the complement of one that
    left the set.
    """
    work: int

    def __init__(self, plant: Plant, lines: Lines, time: Ints, is_forward: bool) -> None:
        count, self.plant, self.lines, self.clock, self.is_forward = plant.count, plant, lines, Clock(plant), is_forward
        self.time, self.first_time, self.trail = time, ints(count, NEVER), Stack()
        self.next_node, self.last_node = (lines.after, lines.before) if is_forward else (lines.before, lines.after)
        self.row, self.column = (plant.row, plant.column) if is_forward else (plant.column, plant.row)
        source, target, lag = (
            np.append(getattr(plant.forward, part), getattr(plant.backward, part))
            for part in ("source", "target", "lag")
        )
        source, target = (source, target) if is_forward else (target ^ 1, source ^ 1)
        by_source, self.first_out = grouped(source >> 1, count)
        self.source, self.target, self.lag = source[by_source], target[by_source], lag[by_source]
        self.into, self.first_into = grouped(self.target >> 1, count)
        self.order, self.rank, self.waiting, self.bit_of = (
            np.arange(count),
            np.arange(count),
            ints(count // 32 + 1),
            ints(32),
        )
        self.bit_of[DE_BRUIJN << np.arange(32) >> 27 & 31] = range(32)

    def fit(self, operation: int, start: int, end: int) -> None:
        plant, mode = self.plant, self.lines.mode[operation]
        if len(plant.calendars.time) and self.is_forward:
            start, end = self.clock.fit(mode, start, end)
        else:
            start, end = max(start, end - plant.longest[mode]), max(end, start + plant.size[mode])
        self.time[2 * operation], self.time[2 * operation + 1] = start, end

    def reset(self, operation: int) -> None:
        plant, mode = self.plant, self.lines.mode[operation]
        if self.is_forward:
            self.fit(operation, plant.release[mode], plant.first_end[mode])
        else:
            self.fit(operation, self.first_time[operation], NEVER)

    def gap(self, node: int, following: int) -> int:
        plant, use = self.plant, self.lines.use
        return plant.setups[self.row[use[node]] + self.column[use[following]]] if len(plant.setups) > 1 else 0

    def wake(self, operation: int) -> None:
        rank = self.rank[operation]
        self.waiting[rank >> 5] |= 1 << (rank & 31)
        self.first_word = min(self.first_word, rank >> 5)

    def anew(self) -> bool:
        """Time all. False if there is a cycle."""
        plant, lines, time, rank = self.plant, self.lines, self.time, self.rank
        for word in range(len(self.waiting)):
            self.waiting[word] = 0
        for point in range(2 * plant.count):
            time[point] = NEVER
        for operation in self.order:
            if lines.is_out[operation]:
                continue
            mode = lines.mode[operation]
            start, end = (
                (plant.release[mode], plant.first_end[mode]) if self.is_forward else (self.first_time[operation], NEVER)
            )
            for place in range(self.first_into[operation], self.first_into[operation + 1]):
                arc = self.into[place]
                least, to_end = time[self.source[arc]] + self.lag[arc], self.target[arc] & 1
                start, end = max(start, least + to_end * NEVER), max(end, least + (1 - to_end) * NEVER)
                if rank[self.source[arc] >> 1] >= rank[operation]:
                    self.wake(self.source[arc] >> 1)
            for node in range(plant.first_node[operation], plant.first_node[operation + 1]):
                other = self.last_node[node]
                if other < (lines.nowhere if self.is_forward else lines.edge):
                    start = max(start, time[2 * lines.owner[other] + 1] + self.gap(other, node))
                    if other < lines.edge and rank[lines.owner[other]] > rank[operation]:
                        self.wake(lines.owner[other])
            self.fit(operation, start, end)
        self.work += plant.count // 3
        for _ in range(MOST_VISITS * plant.count):
            operation = self.pop(plant.count)
            if operation < 0:
                self.trail.size = 0
                return True
            self.pass_on(operation)
            self.trail.size = 0
        return False

    def pop(self, stop: int) -> int:
        """The first that waits, if its rank is before `stop`, or else -1."""
        while self.first_word < len(self.waiting) and self.waiting[self.first_word] == 0:
            self.first_word += 1
        if self.first_word == len(self.waiting):
            return -1
        bits = self.waiting[self.first_word]
        rank = 32 * self.first_word + self.bit_of[(bits & -bits) * DE_BRUIJN >> 27 & 31]
        if rank >= stop:
            return -1
        self.waiting[self.first_word] = bits & bits - 1
        return self.order[rank]

    def pass_on(self, operation: int) -> None:
        plant, lines, time = self.plant, self.lines, self.time
        self.work += 1
        for arc in range(self.first_out[operation], self.first_out[operation + 1]):
            if (
                time[self.source[arc]] + self.lag[arc] > time[self.target[arc]]
                and not lines.is_out[self.target[arc] >> 1]
            ):
                self.raise_point(self.target[arc], time[self.source[arc]] + self.lag[arc])
        for node in range(plant.first_node[operation], plant.first_node[operation + 1]):
            other = self.next_node[node]
            if other < lines.edge and time[2 * operation + 1] + self.gap(node, other) > time[2 * lines.owner[other]]:
                self.raise_point(2 * lines.owner[other], time[2 * operation + 1] + self.gap(node, other))

    def raise_point(self, point: int, moment: int) -> None:
        operation, time, entry = point >> 1, self.time, self.trail.extend_by(3)
        items, rank = self.trail.items, self.rank[operation]
        items[entry], items[entry + 1] = time[2 * operation], time[2 * operation + 1]
        items[entry + 2] = 2 * operation + (self.waiting[rank >> 5] >> (rank & 31) & 1)
        time[point] = moment
        self.fit(operation, time[2 * operation], time[2 * operation + 1])
        self.wake(operation)

    def undo(self, size: int) -> None:
        trail = self.trail
        while trail.size > size:
            item = trail.pop()
            if item < 0:
                self.wake(~item)
            else:
                self.time[item | 1], self.time[item & ~1], rank = trail.pop(), trail.pop(), self.rank[item >> 1]
                self.waiting[rank >> 5] &= ~((1 - (item & 1)) << (rank & 31))
