"""One capacity on which all preemptive work has the same height: identical machines, for which a flow is exact."""

from schedra.plugin import Ints, Native, Stack, ints, native
from schedra.toolkit import NOBODY
from schedra_preemptive.sharing.cells import CELL, COUNT, MEMBERS, TIME, Cells

UNREACHED, SOURCE = -2, -3


@native
class Lanes(Native):
    """Repairs the dispatched runs by shortest paths (Horn 1974). A demand takes `width` lanes of each cell.

    After a failure, the demands that the last search reached have too little room together.
    """

    cells: Cells
    lane: int  # the height of one
    width: Ints  # per demand
    left: Ints
    first_share: Ints  # into `shares`, less its first cell
    shares: Stack
    spare: Ints  # per cell
    taker: Ints
    queue: Ints
    queued: int
    yielding: Ints  # per demand: the cell in which it would give way

    _entries = ("solve",)

    def __init__(self, cells: Cells, lane: int) -> None:
        self.cells, self.lane, self.shares = cells, lane, Stack()
        self.width, self.left, self.first_share, self.queue, self.yielding = (ints(cells.demands) for _ in range(5))
        self.spare, self.taker = ints(len(cells.point)), ints(len(cells.point))

    def solve(self) -> bool:
        """After a dispatch that was not enough."""
        self.take_runs()
        for demand in self.cells.by_deadline.items:
            while self.left[demand] > 0:
                cell = self.search(demand)
                if cell == NOBODY:
                    return False
                self.augment(demand, cell)
        return True

    def take_runs(self) -> None:
        cells, runs, run, widths, self.shares.size = self.cells, self.cells.runs.items, 0, 0, 0
        for demand in range(cells.demands):
            self.width[demand] = cells.height[demand] // self.lane
            self.left[demand], widths = self.width[demand] * cells.need[demand], widths + self.width[demand]
            count = max(cells.stop[demand] - cells.first[demand], 0) if cells.amount[demand] > 0 else 0
            self.first_share[demand] = self.shares.extend_by(count) - cells.first[demand]
        for share in range(self.shares.size):
            self.shares.items[share] = 0
        for cell in range(cells.count):
            self.spare[cell] = min(max(cells.room(cell, 0), 0) // self.lane, widths) * self.length(cell)
        while run < cells.runs.size:
            for demand in runs[run + MEMBERS : run + MEMBERS + runs[run + COUNT]]:
                self.shares.items[self.first_share[demand] + runs[run + CELL]] += self.width[demand] * runs[run + TIME]
                self.spare[runs[run + CELL]] -= self.width[demand] * runs[run + TIME]
            run += MEMBERS + runs[run + COUNT]

    def length(self, cell: int) -> int:
        return self.cells.point[cell + 1] - self.cells.point[cell]

    def share(self, demand: int, cell: int) -> int:
        return self.shares.items[self.first_share[demand] + cell]

    def headroom(self, demand: int, cell: int) -> int:
        return self.width[demand] * self.length(cell) - self.share(demand, cell)

    def search(self, source: int) -> int:
        """The nearest cell with lanes to spare, breadth first."""
        cells, done = self.cells, 0
        for demand in range(cells.demands):
            self.yielding[demand] = UNREACHED
        for cell in range(cells.count):
            self.taker[cell] = NOBODY
        self.queue[0], self.queued, self.yielding[source] = source, 1, SOURCE
        while done < self.queued:
            demand, done = self.queue[done], done + 1
            for cell in range(cells.first[demand], cells.stop[demand]):
                if self.taker[cell] == NOBODY and self.headroom(demand, cell) > 0 and cells.is_open(demand, cell):
                    self.taker[cell] = demand
                    if self.spare[cell] > 0:
                        return cell
                    self.reach_from(cell)
        return NOBODY

    def reach_from(self, cell: int) -> None:
        cells = self.cells
        for demand in range(cells.demands):
            is_within = cells.first[demand] <= cell < cells.stop[demand] and cells.amount[demand] > 0
            if is_within and self.yielding[demand] == UNREACHED and self.share(demand, cell) > 0:
                self.queue[self.queued], self.yielding[demand] = demand, cell
                self.queued += 1

    def augment(self, source: int, last: int) -> None:
        work, cell = min(self.spare[last], self.left[source]), last
        while cell != SOURCE:
            demand = self.taker[cell]
            work, cell = min(work, self.headroom(demand, cell)), self.yielding[demand]
            work = work if cell == SOURCE else min(work, self.share(demand, cell))
        self.spare[last], self.left[source], cell = self.spare[last] - work, self.left[source] - work, last
        while cell != SOURCE:
            demand = self.taker[cell]
            self.shares.items[self.first_share[demand] + cell] += work
            cell = self.yielding[demand]
            if cell != SOURCE:
                self.shares.items[self.first_share[demand] + cell] -= work
