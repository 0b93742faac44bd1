"""The cheapest path through time on each machine, from job to job."""

import numpy as np

from schedra.plugin import Ints, entry, ints, native
from schedra_costs.reading.lines import Line
from schedra_costs.reading.modes import NONE
from schedra_costs.reading.workload import Workload
from schedra_costs.sequences.visits import BARRED, Visits

VALUE, VISIT, BEFORE, STATE = 0, 1, 2, 3
"""A state is its value, the last visit of its path, and the state before that."""


@native
class Paths(Visits):
    """A job may come again, but not twice in a row (Abdul-Razaq and Potts 1988; Tanaka, Fujikuma and Araki 2009).

    For each cell of time and each setup type there are two states: the best path that has ended by then with a job of
    that type, and the best that ends with another job. O(cells × (jobs + types²)).
    """

    first_entry: Ints
    """By line and cell. An entry is a visit that can end there."""
    entrant: Ints
    """By entry, as is the next: its visit."""
    cost: Ints
    prize: Ints
    """By visit."""
    states: Ints

    def __init__(self, workload: Workload, lines: list[Line], span: tuple[int, int], shift: int, scale: int) -> None:
        super().__init__(workload, lines, span, shift, scale)
        row = np.repeat(np.arange(len(lines)) * self.cells, np.diff(self.first_visit))
        is_open, changes = self.first <= self.last, ints(len(lines) * self.cells + 1)
        np.add.at(changes, (row + self.first)[is_open], 1)
        np.add.at(changes, (row + self.last + 1)[is_open], -1)
        self.first_entry = np.append(0, np.cumsum(np.cumsum(changes)))
        self.entrant, self.cost = (ints(int(self.first_entry[-1])) for _ in range(2))
        self.prize, self.states = ints(len(self.mode)), ints(2 * STATE * self.cells * int(self.types.max()))
        entry(self, "tabulate")()

    def tabulate_visits(self) -> None:
        for line in range(len(self.types)):
            for cell in range(self.cells):
                self.lowest[cell] = self.first_entry[line * self.cells + cell]
            for visit in range(self.first_visit[line], self.first_visit[line + 1]):
                mode = self.mode[visit]
                for cell in range(self.first[visit], self.last[visit] + 1):
                    low, place = self.start + (cell << self.shift), self.lowest[cell]
                    high = min(low + (1 << self.shift) - 1, self.last_end[mode])
                    self.cost[place] = self.least(mode, max(low, self.first_end[visit]), high)
                    self.entrant[place], self.lowest[cell] = visit, place + 1
        self.work += 6 * len(self.cost)

    def solve(self, line: int) -> None:
        states, width, best, least = self.states, 2 * STATE * self.types[line], NONE, 0
        prize, stride, kind, lowest, entrant, cost = (
            self.prize,
            self.stride,
            self.kind,
            self.lowest,
            self.entrant,
            self.cost,
        )
        for visit in range(self.first_visit[line], self.first_visit[line + 1]):
            prize[visit] = self.price[self.operation[visit]]
        for cell in range(self.cells):
            row, first, stop = (
                cell * width,
                self.first_entry[line * self.cells + cell],
                self.first_entry[line * self.cells + cell + 1],
            )
            for place in range(row, row + width):
                states[place] = states[place - width] if cell else BARRED
            for place in range(first, stop):
                visit = entrant[place]
                here, gain = row + 2 * STATE * kind[visit], cost[place] - prize[visit]
                if lowest[cell - stride[visit]] + gain < states[here + STATE]:
                    self.extend(line, visit, cell - stride[visit], gain, here)
                    if states[here] < least:
                        best, least = here, states[here]
            lowest[cell] = least
            self.work += stop - first + width // 2
        while best != NONE:
            self.gradient[self.operation[states[best + VISIT]]] -= 1
            best = states[best + BEFORE]

    def extend(self, line: int, visit: int, cell: int, gain: int, here: int) -> None:
        """Start a visit in `cell`, after the best path that allows it, and keep it if it is one of the two best."""
        states, types, kind = self.states, self.types[line], self.kind[visit]
        own, width = self.first_type[line] + kind, 2 * STATE * types
        is_again = states[here] != BARRED and self.operation[states[here + VISIT]] == self.operation[visit]
        limit = states[here if is_again else here + STATE] - gain
        value, before = limit, NONE
        if cell >= self.opening[own]:
            value = min(value, self.first_toll[own])
        if cell >= self.own_setup[own]:
            state = (cell - self.own_setup[own]) * width + 2 * STATE * kind
            if states[state] != BARRED and self.operation[states[state + VISIT]] == self.operation[visit]:
                state += STATE
            if states[state] != BARRED and states[state] + self.own_toll[own] < value:
                value, before = states[state] + self.own_toll[own], state
        first = self.first_pair[line] + kind * types
        for pair in range(first, first + types):
            ended = cell - self.setup[pair]
            if ended < 0 or self.lowest[ended] >= value:
                break
            state = ended * width + 2 * STATE * self.source[pair]
            if states[state] + self.toll[pair] < value and self.source[pair] != kind and states[state] != BARRED:
                value, before = states[state] + self.toll[pair], state
            self.work += 2
        self.work += 6
        if value < limit:
            if not is_again and value + gain < states[here]:
                for field in range(STATE):
                    states[here + STATE + field] = states[here + field]
            elif not is_again:
                here += STATE
            states[here], states[here + VISIT], states[here + BEFORE] = value + gain, visit, before
