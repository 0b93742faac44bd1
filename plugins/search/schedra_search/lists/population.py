"""A genetic search over activity lists, each improved by a backward and a forward pass (after Valls et al. 2008)."""

from schedra.plugin import INFINITY, Ints, Native, ints, native
from schedra.toolkit import Random
from schedra_search.lists.modes import Modes
from schedra_search.lists.project import Project
from schedra_search.lists.serial import Serial

FIRST_SIZE, MOST_ITEMS, LARGEST = 16, 1 << 21, 1024
PATIENCE = 60  # generations without progress, after which a population of twice the size starts afresh
NEARNESS = 0.3  # two schedules are close if their ends differ in all by this share of the lengths
WINDOWS, SHIFTS = 3, 2
SWITCHES, DARING = 2, 0.15
UNAFFORDABLE = 1 << 45  # what overspending adds to the value of a schedule


@native
class Population(Native):
    """A child keeps a stretch of its father that uses the resources well, and orders the rest as its mother does.

    It replaces the nearest member if it is close to one and no worse, and otherwise the worst.
    """

    count: int
    forward: Serial
    backward: Serial
    load: Ints
    random: Random
    lists: Ints  # a row for each member, by start
    ends: Ints
    choices: Ints
    modes: Modes  # the child's
    has_modes: bool
    value: Ints
    size: int
    target_size: int
    stalled: int
    own_best: int  # of this population
    child: Ints
    part: Ints  # per activity: 0, 1 or 2 for before, in or after the father's stretch
    best: int
    best_start: Ints
    best_choice: Ints
    nearness: int
    is_too_slow: bool  # whether a pass was given up, after which nothing more is bred

    _entries = ("advance", "adopt")

    def __init__(self, project: Project, seed: int) -> None:
        self.count, self.load, self.random = len(project.activities), project.load, Random(seed)
        self.modes, self.has_modes = Modes(project, self.random), len(project.modes) > self.count
        self.forward, self.backward = Serial(project, self.modes), Serial(project.mirrored(), self.modes)
        room = max(min(MOST_ITEMS // self.count, LARGEST), 4)
        self.lists, self.ends, self.choices = (ints(room * self.count) for _ in range(3))
        self.value = ints(room)
        self.child, self.part, self.best_start, self.best_choice = (ints(self.count) for _ in range(4))
        self.target_size, self.best, self.own_best = min(FIRST_SIZE, room), INFINITY, INFINITY
        self.nearness = int(project.length.mean() * self.count * NEARNESS)

    def adopt(self) -> None:
        """Take in the list in `child`."""
        value = self.improve()
        self.is_too_slow = value == INFINITY
        if not self.is_too_slow:
            self.admit(value)

    def advance(self, visits: int) -> int:
        """Breed for about so many visits of a step, and return how many there were. `child` must hold some list."""
        self.forward.visits = self.backward.visits = 0
        while self.forward.visits + self.backward.visits < visits and not self.is_too_slow:
            if self.size < self.target_size:
                self.shift(4 * self.count)
                self.modes.mutate(self.count * self.has_modes)
            else:
                self.cross(self.parent(), self.parent())
                self.shift(SHIFTS)
                self.modes.mutate(self.random.below(SWITCHES + 1) if self.has_modes else 0)
            self.adopt()
            self.stalled += 1
            if self.stalled > PATIENCE * self.target_size:
                self.target_size = min(2 * self.target_size, len(self.value))
                self.size, self.stalled, self.own_best = 0, 0, INFINITY
        return self.forward.visits + self.backward.visits

    def parent(self) -> int:
        one, other = self.random.below(self.size), self.random.below(self.size)
        return one if self.value[one] < self.value[other] else other

    def row(self, table: Ints, member: int) -> Ints:
        return table[member * self.count : (member + 1) * self.count]

    def cross(self, father: int, mother: int) -> None:
        own, ends, first, stop, densest = self.row(self.lists, father), self.row(self.ends, father), 0, 0, -1.0
        width = max(int(self.count * (0.25 + 0.5 * self.random.fraction())), 1)
        choice = self.row(self.choices, father)
        for _ in range(WINDOWS):
            begin, load = min(max(self.random.below(self.count) - width // 2, 0), self.count - width), 0.0
            for activity in own[begin : begin + width]:
                load += self.load[choice[activity]]
            density = load / max(
                ends[own[begin + width - 1]] - ends[own[begin]] + self.forward.length[choice[own[begin]]], 1
            )
            if density > densest:
                first, stop, densest = begin, begin + width, density
        for position in range(self.count):
            self.part[own[position]], self.child[position] = (position >= first) + (position >= stop), own[position]
        before, after = 0, stop
        for activity in self.row(self.lists, mother):
            if self.part[activity] == 0:
                self.child[before], before = activity, before + 1
            elif self.part[activity] == 2:
                self.child[after], after = activity, after + 1
            if self.has_modes:
                self.modes.switch(
                    activity, self.row(self.choices, father if self.part[activity] == 1 else mother)[activity]
                )

    def shift(self, times: int) -> None:
        """Move some activities of the child forward or back, but never past one that an arc ties them to."""
        child, reach = self.child, min(self.count, 60)
        for _ in range(times):
            position, way = self.random.below(self.count), 2 * self.random.below(2) - 1
            activity, serial = child[position], self.forward if way < 0 else self.backward
            tied = serial.source[serial.first_arc[activity] : serial.first_arc[activity + 1]]
            for _ in range(self.random.below(reach)):
                if not 0 <= position + way < self.count or _contains(tied, child[position + way]):
                    break
                child[position], position = child[position + way], position + way
            child[position] = activity
        self.forward.visits += 10 * times

    def improve(self) -> int:
        """Leave the child's list in the order of its starts, and its ends in `forward`."""
        daring = DARING * self.has_modes
        if self.forward.schedule(self.child, daring) == INFINITY:
            return INFINITY
        self.forward.reverse(self.child)
        if self.backward.schedule(self.child, daring) == INFINITY:
            return INFINITY
        self.backward.reverse(self.child)
        value, overspending = self.forward.schedule(self.child, 0.0), self.modes.overspending(0, self.modes.chosen[0])
        if overspending == 0 or value == INFINITY:
            return value
        return UNAFFORDABLE + int(min(overspending, 1000.0) * UNAFFORDABLE)

    def admit(self, value: int) -> None:
        if value < min(self.best, UNAFFORDABLE):
            self.best = value
            for activity in range(self.count):
                self.best_start[activity] = self.forward.start[activity]
                self.best_choice[activity] = self.modes.chosen[activity]
        if value < self.own_best:
            self.own_best, self.stalled = value, 0
        member = self.size if self.size < self.target_size else self.rival(value)
        if member == self.size or value <= self.value[member]:
            self.size, self.value[member] = max(self.size, member + 1), value
            activities, ends = self.row(self.lists, member), self.row(self.ends, member)
            for k in range(self.count):
                activities[k], ends[k] = self.child[k], self.forward.end[k]
                self.choices[member * self.count + k] = self.modes.chosen[k]

    def rival(self, value: int) -> int:
        worst, nearest, least = 0, -1, self.nearness
        for member in range(self.size):
            worst = member if self.value[member] > self.value[worst] else worst
        for member in range(self.size if value <= self.value[worst] else 0):
            distance, ends = 0, self.row(self.ends, member)
            for activity in range(self.count):
                distance += abs(ends[activity] - self.forward.end[activity])
            if distance <= least:
                nearest, least = member, distance
            self.forward.visits += self.count // 8
        return worst if nearest < 0 else nearest


def _contains(items: Ints, wanted: int) -> bool:
    for item in items:
        if item == wanted:
            return True
    return False
