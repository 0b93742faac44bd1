"""What the relaxations of "each job once" share."""

import numpy as np

from schedra.plugin import Ints, ints, native
from schedra_costs.ascent import Priced
from schedra_costs.reading.lines import Line
from schedra_costs.reading.ramps import Ramps
from schedra_costs.reading.workload import Workload

BARRED = 1 << 60


@native
class Visits(Priced):
    """Each operation has a prize, which a line earns whenever it does it. A visit is a mode on its line.

    Time is cut into cells. Lengths and setups are rounded down to those, so the ends of a schedule keep their cells.
    """

    ramps: Ramps
    scale: int
    start: int
    shift: int
    cells: int
    elsewhere: Ints
    """By operation: the least that it costs off the lines or past the cells, or `BARRED`."""
    owner: Ints
    """By mode, as are the next four."""
    shortest: Ints
    longest: Ints
    late_first: Ints
    """The ends that the cells do not cover."""
    last_end: Ints
    first_visit: Ints
    """By line, as are the next three."""
    types: Ints
    first_type: Ints
    first_pair: Ints
    mode: Ints
    """By visit, in the order of their first ends, as are the next six."""
    operation: Ints
    kind: Ints
    stride: Ints
    """The cells that it takes at least."""
    first_end: Ints
    first: Ints
    """The cells in which it can end."""
    last: Ints
    opening: Ints
    """By line and type, as are the next three: the first cell in which it can start first, and its toll for that."""
    first_toll: Ints
    own_setup: Ints
    own_toll: Ints
    source: Ints
    """By line and type, all types in the order of their setups to it. The next two are those and their tolls."""
    setup: Ints
    toll: Ints
    lowest: Ints
    """By cell: the least value of a path that has ended by then, on the line that was solved last."""

    _entries = ("evaluate", "tabulate")

    def __init__(self, workload: Workload, lines: list[Line], span: tuple[int, int], shift: int, scale: int) -> None:
        """Each mode of the `lines` is on just one, and at least a cell long."""
        (start, end), modes = span, workload.modes
        self.ramps, self.scale, self.start, self.shift = workload.ramps, scale, start, shift
        self.cells, self.shortest, self.longest = ((end - start) >> shift) + 1, workload.shortest, workload.longest
        super().__init__(np.ones(modes.count), BARRED // 4 // (self.cells * len(lines) + modes.count))
        first_end = np.maximum(workload.first_end, workload.earliest + workload.shortest)
        self.last_end, self.owner = np.minimum(workload.last_end, workload.latest + workload.longest), modes.owner
        orders = [np.argsort(first_end[line.resource.modes], kind="stable") for line in lines]
        self.mode = np.concatenate([line.resource.modes[order] for line, order in zip(lines, orders, strict=True)])
        self.kind = np.concatenate([line.types[order] for line, order in zip(lines, orders, strict=True)])
        self.first_visit, self.types = np.cumsum([0, *map(len, orders)]), np.array([len(line.setups) for line in lines])
        self.operation, self.stride = modes.owner[self.mode], workload.shortest[self.mode] >> shift
        self.first_end, self.lowest = first_end[self.mode], ints(self.cells)
        self.first = (self.first_end - start) >> shift
        self.last = np.minimum((self.last_end[self.mode] - start) >> shift, self.cells - 1)
        first_end[self.mode] = np.maximum(self.first_end, start + (self.cells << shift))
        self.elsewhere, self.late_first = ints(modes.count, BARRED), first_end
        self._read_setups(lines, workload.grain)

    def _read_setups(self, lines: list[Line], grain: int) -> None:
        self.first_type, self.first_pair = (np.cumsum([0, *sizes]) for sizes in (self.types, self.types**2))
        tables = []
        for line in lines:
            setups, tolls = (line.setups.T // grain >> self.shift).clip(max=self.cells), line.tolls.T * self.scale
            order = np.argsort(setups, axis=1, kind="stable")
            opening = ((line.startup // grain - self.start) >> self.shift).clip(0)
            ranked = (np.take_along_axis(table, order, 1).ravel() for table in (setups, tolls))
            own = opening, line.first_toll * self.scale, setups.diagonal(), tolls.diagonal()
            tables.append((*own, order.ravel(), *ranked))
        self.opening, self.first_toll, self.own_setup, self.own_toll, self.source, self.setup, self.toll = (
            np.concatenate(parts) for parts in zip(*tables, strict=True)
        )

    def least(self, mode: int, first_end: int, last_end: int) -> int:
        first_start, last_start = first_end - self.longest[mode], last_end - self.shortest[mode]
        return self.scale * self.ramps.least(mode, first_start, last_start, first_end, last_end)

    def tabulate(self) -> None:
        """Once, before the first evaluation."""
        for mode in range(len(self.owner)):
            if self.late_first[mode] <= self.last_end[mode]:
                cost = self.least(mode, self.late_first[mode], self.last_end[mode])
                self.elsewhere[self.owner[mode]] = min(self.elsewhere[self.owner[mode]], cost)
        self.tabulate_visits()

    def tabulate_visits(self) -> None:
        """Work out what does not depend on the prizes."""

    def solve(self, line: int) -> None:
        """Set `lowest`, and take 1 from the gradient for each prize on the best path."""

    def evaluate(self) -> None:
        total = 0
        for operation in range(len(self.price)):
            total += min(self.price[operation], self.elsewhere[operation])
            self.gradient[operation] = self.price[operation] < self.elsewhere[operation]
        for line in range(len(self.types)):
            self.solve(line)
            total += self.lowest[self.cells - 1]
        self.total, self.value = total, float(total)
