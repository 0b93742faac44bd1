"""The cheapest path through time on each machine, where each job that it does earns a prize."""

import numpy as np

from schedra.plugin import Floats, Ints, entry, ints, native
from schedra_costs.ascent import Ascent
from schedra_costs.reading.lines import Line
from schedra_costs.reading.modes import NONE
from schedra_costs.reading.ramps import Ramps
from schedra_costs.reading.workload import Workload

BARRED = 1 << 60
VALUE, VISIT, BEFORE, STATE = 0, 1, 2, 3
"""A state is its value, the last visit of its path, and the state before that."""


@native
class Paths(Ascent):
    """A job may come again, but not twice in a row (Abdul-Razaq and Potts 1988; Tanaka, Fujikuma and Araki 2009).

    For each cell of time and each setup type there are two states: the best path that has ended by then with a job of
    that type, and the best that ends with another job. O(cells × (jobs + types²)).
    """

    ramps: Ramps
    scale: int
    start: int
    shift: int
    cells: int
    elsewhere: Ints
    """By operation: the least that it costs off the lines or past the cells, or `BARRED`."""
    first_visit: Ints
    """By line, as are the next three. A visit is a mode on its line; they are in the order of their first cells."""
    types: Ints
    first_type: Ints
    first_pair: Ints
    mode: Ints
    """By visit, as are the next eight."""
    operation: Ints
    kind: Ints
    stride: Ints
    """The cells that it takes at least."""
    first: Ints
    """The cells in which it can end."""
    last: Ints
    first_cost: Ints
    first_end: Ints
    last_end: Ints
    shortest: Ints
    """By mode, as is the next."""
    longest: Ints
    cost: Ints
    """By visit and cell."""
    opening: Ints
    """By line and type, as are the next three: the first cell in which it can start first, and its toll for that."""
    first_toll: Ints
    own_setup: Ints
    own_toll: Ints
    source: Ints
    """By line and type, the other types in the order of their setups to it. The next two are those and their tolls."""
    setup: Ints
    toll: Ints
    states: Ints
    lowest: Ints
    """By cell: the least value of any path, on the line that was solved last."""

    _entries = ("climb", "revisit", "tabulate")

    def __init__(
        self, workload: Workload, lines: list[Line], span: tuple[int, int], shift: int, scale: int, prizes: Floats
    ) -> None:
        """Each mode of the `lines` is on just one, and at least a cell long."""
        (start, end), modes, grain = span, workload.modes, workload.grain
        self.ramps, self.scale, self.start, self.shift = workload.ramps, scale, start, shift
        self.cells, self.shortest, self.longest = ((end - start) >> shift) + 1, workload.shortest, workload.longest
        super().__init__(prizes, np.ones(modes.count), BARRED // 4 // (self.cells * len(lines) + modes.count))
        first_end = np.maximum(workload.first_end, workload.earliest + workload.shortest)
        last_end = np.minimum(workload.last_end, workload.latest + workload.longest)
        orders = [np.argsort(first_end[line.resource.modes], kind="stable") for line in lines]
        self.mode = np.concatenate([line.resource.modes[order] for line, order in zip(lines, orders, strict=True)])
        self.kind = np.concatenate([line.types[order] for line, order in zip(lines, orders, strict=True)])
        self.first_visit, self.types = np.cumsum([0, *map(len, orders)]), np.array([len(line.setups) for line in lines])
        self.operation, self.stride = modes.owner[self.mode], workload.shortest[self.mode] >> shift
        self.first_end, self.last_end = first_end[self.mode], last_end[self.mode]
        self.first, self.last = (
            (self.first_end - start) >> shift,
            np.minimum((self.last_end - start) >> shift, self.cells - 1),
        )
        self.first_cost = np.append(0, np.cumsum((self.last - self.first + 1).clip(0)))
        self.cost, self.lowest = ints(int(self.first_cost[-1])), ints(self.cells)
        self.states = ints(2 * STATE * self.cells * int(self.types.max()))
        self._read_setups(lines, grain)
        first_end[self.mode] = np.maximum(self.first_end, start + (self.cells << shift))
        self.elsewhere, self.late_first, self.late_last = ints(modes.count, BARRED), first_end, last_end
        self.owner = modes.owner
        entry(self, "tabulate")()

    late_first: Ints
    """By mode, as are the next two: the ends that the cells do not cover."""
    late_last: Ints
    owner: Ints

    def _read_setups(self, lines: list[Line], grain: int) -> None:
        self.first_type, self.first_pair = (np.cumsum([0, *sizes]) for sizes in (self.types, self.types**2))
        tables = []
        for line in lines:
            setups = (line.setups.T // grain >> self.shift).clip(max=self.cells)
            order = np.argsort(setups, axis=1, kind="stable")
            tolls = line.tolls.T * self.scale
            opening = ((line.startup // grain - self.start) >> self.shift).clip(0)
            ranked = (np.take_along_axis(table, order, 1).ravel() for table in (setups, tolls))
            tables.append(
                (opening, line.first_toll * self.scale, setups.diagonal(), tolls.diagonal(), order.ravel(), *ranked)
            )
        self.opening, self.first_toll, self.own_setup, self.own_toll, self.source, self.setup, self.toll = (
            np.concatenate(parts) for parts in zip(*tables, strict=True)
        )

    def least(self, mode: int, first_end: int, last_end: int) -> int:
        starts = first_end - self.longest[mode], last_end - self.shortest[mode]
        return self.scale * self.ramps.least(mode, starts[0], starts[1], first_end, last_end)

    def tabulate(self) -> None:
        for visit in range(len(self.mode)):
            for cell in range(self.first[visit], self.last[visit] + 1):
                low = self.start + (cell << self.shift)
                self.cost[self.first_cost[visit] + cell - self.first[visit]] = self.least(
                    self.mode[visit],
                    max(low, self.first_end[visit]),
                    min(low + (1 << self.shift) - 1, self.last_end[visit]),
                )
        for mode in range(len(self.owner)):
            if self.late_first[mode] <= self.late_last[mode]:
                cost = self.least(mode, self.late_first[mode], self.late_last[mode])
                self.elsewhere[self.owner[mode]] = min(self.elsewhere[self.owner[mode]], cost)
        self.work += 4 * len(self.cost)

    def evaluate(self) -> float:
        total = 0
        for operation in range(len(self.price)):
            total += min(self.price[operation], self.elsewhere[operation])
            self.gradient[operation] = self.price[operation] < self.elsewhere[operation]
        for line in range(len(self.types)):
            state = self.solve(line)
            total += self.lowest[self.cells - 1]
            while state != NONE:
                self.gradient[self.operation[self.states[state + VISIT]]] -= 1
                state = self.states[state + BEFORE]
        self.total = total
        return float(total)

    def solve(self, line: int) -> int:
        """Returns the last state of the best path, or `NONE` if that is empty."""
        states, width, low = self.states, 2 * STATE * self.types[line], self.first_visit[line]
        stop, best, lowest = low, NONE, 0
        for cell in range(self.cells):
            row = cell * width
            for place in range(row, row + width):
                states[place] = states[place - width] if cell else BARRED
            while stop < self.first_visit[line + 1] and self.first[stop] <= cell:
                stop += 1
            while low < stop and self.last[low] < cell:
                low += 1
            for visit in range(low, stop):
                if cell <= self.last[visit]:
                    here = row + 2 * STATE * self.kind[visit]
                    gain = (
                        self.cost[self.first_cost[visit] + cell - self.first[visit]] - self.price[self.operation[visit]]
                    )
                    if self.lowest[cell - self.stride[visit]] + gain < states[here + STATE]:
                        self.extend(line, visit, cell - self.stride[visit], gain, here)
                        if states[here] < lowest:
                            best, lowest = here, states[here]
            self.lowest[cell] = lowest
            self.work += 2 * (stop - low) + width // 2
        return best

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
