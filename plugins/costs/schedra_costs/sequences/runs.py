"""The cheapest path through time on each machine, from setup type to setup type."""

import numpy as np

from schedra.plugin import Ints, entry, grouped, ints, native
from schedra_costs.reading.lines import Line
from schedra_costs.reading.modes import NONE
from schedra_costs.reading.workload import Workload
from schedra_costs.sequences.visits import BARRED, Visits


@native
class Runs(Visits):
    """For costs that do not depend on time. A run of one type earns the prize of each job of that type whose window it
    meets, but only once. It need be no longer than its shortest job. O(cells × types² + jobs of a type²).
    """

    member: Ints
    """By line and type: its visits, in the order of their last starts. The next four are by those places."""
    last_start: Ints
    entered: Ints
    """The best value at which a run can start after the last start before this one, and by this one."""
    entered_at: Ints
    earned: Ints
    """What such a run has earned so far."""
    first_member: Ints
    """By line and type, as are the next three."""
    least_stride: Ints
    cursor: Ints
    """The first of its members whose last start has not passed."""
    leader: Ints
    """The member of the best run."""
    ended: Ints
    """By cell and type, as are the next two: the best path that ends with a run of it, and that run's start."""
    began: Ints
    before: Ints
    """The state that a run which starts there follows."""

    def __init__(self, workload: Workload, lines: list[Line], span: tuple[int, int], shift: int, scale: int) -> None:
        super().__init__(workload, lines, span, shift, scale)
        kinds = np.repeat(self.first_type[:-1], np.diff(self.first_visit)) + self.kind
        last_start = (np.minimum(workload.latest, self.last_end - self.shortest)[self.mode] - self.start) >> shift
        self.member, self.first_member = np.lexsort((last_start, kinds)), grouped(kinds, int(self.first_type[-1]))[1]
        self.last_start, self.least_stride = last_start[self.member], ints(int(self.first_type[-1]), self.cells)
        np.minimum.at(self.least_stride, kinds, self.stride)
        self.entered, self.entered_at, self.earned = (ints(len(self.mode)) for _ in range(3))
        self.cursor, self.leader = (ints(len(self.least_stride)) for _ in range(2))
        self.ended, self.began, self.before = (ints(self.cells * int(self.types.max())) for _ in range(3))
        entry(self, "tabulate")()

    def gain(self, visit: int) -> int:
        return max(self.price[self.operation[visit]] - self.scale * self.ramps.price[self.mode[visit]], 0)

    def solve(self, line: int) -> None:
        types, first_type, visit, best, least = self.types[line], self.first_type[line], self.first_visit[line], NONE, 0
        for place in range(self.first_visit[line], self.first_visit[line + 1]):
            self.entered[place], self.earned[place] = BARRED, 0
        for own in range(first_type, first_type + types):
            self.cursor[own], self.leader[own] = self.first_member[own], NONE
        for cell in range(self.cells):
            for kind in range(types):
                self.enter(line, kind, cell - self.least_stride[first_type + kind])
            while visit < self.first_visit[line + 1] and self.first[visit] <= cell:
                self.earn(first_type + self.kind[visit], visit)
                visit += 1
            for kind in range(types):
                state, leader = cell * types + kind, self.leader[first_type + kind]
                self.ended[state] = BARRED if leader == NONE else self.worth(leader)
                self.began[state] = 0 if leader == NONE else self.entered_at[leader]
                if self.ended[state] < least:
                    best, least = state, self.ended[state]
            self.lowest[cell] = least
            self.work += 4 * types
        while best != NONE:
            own, start = first_type + best % types, self.began[best]
            for place in range(self.first_member[own], self.first_member[own + 1]):
                visit = self.member[place]
                if self.last_start[place] >= start and self.first[visit] <= best // types and self.gain(visit) > 0:
                    self.gradient[self.operation[visit]] -= 1
            best = self.before[start * types + best % types]

    def worth(self, place: int) -> int:
        return self.entered[place] - self.earned[place]

    def enter(self, line: int, kind: int, cell: int) -> None:
        """Offer a run that starts in `cell`."""
        types, own = self.types[line], self.first_type[line] + kind
        while self.cursor[own] < self.first_member[own + 1] and self.last_start[self.cursor[own]] < cell:
            self.cursor[own] += 1
        place = self.cursor[own]
        if cell < 0 or place == self.first_member[own + 1]:
            return
        value, before = self.first_toll[own] if cell >= self.opening[own] else BARRED, NONE
        first = self.first_pair[line] + kind * types
        for pair in range(first, first + types):
            state = (cell - self.setup[pair]) * types + self.source[pair]
            if state >= 0 and self.source[pair] != kind and self.ended[state] + self.toll[pair] < value:
                value, before = self.ended[state] + self.toll[pair], state
        self.work += types
        if value < self.entered[place]:
            self.entered[place], self.entered_at[place], self.before[cell * types + kind] = value, cell, before
            if self.leader[own] == NONE or self.worth(place) < self.worth(self.leader[own]):
                self.leader[own] = place

    def earn(self, own: int, visit: int) -> None:
        """It can have ended, so each run that starts in time for it gets its prize."""
        gain, place, last_start = self.gain(visit), self.first_member[own], self.cells
        while gain > 0 and place < self.first_member[own + 1] and self.last_start[place] <= last_start:
            self.earned[place] += gain
            if self.entered[place] != BARRED and self.worth(place) < self.worth(self.leader[own]):
                self.leader[own] = place
            last_start = self.last_start[place] if self.member[place] == visit else last_start
            place += 1
        self.work += place - self.first_member[own]
