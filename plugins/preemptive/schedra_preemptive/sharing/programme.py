"""The linear programme that gives each cell's time to sets of demands (Słowiński 1980; Mingozzi et al. 1998)."""

from schedra.plugin import Floats, Ints, Native, Stack, floats, grown, in_python, ints, native
from schedra.toolkit import NOBODY
from schedra_preemptive.sharing.cells import CELL, COUNT, MEMBERS, TIME, Cells
from schedra_preemptive.sharing.knapsack import Knapsack

SERVED, REFUTED, UNDECIDED = 0, 1, 2
UNSERVED, SLACK = -1, -2  # in the basis, beside the runs
EPSILON, SCALE, MARGIN = 1e-9, 1 << 30, 1 << 8  # prices are rounded to weights at that scale


@native
class Programme(Native):
    """Minimises the work that is left undone, by the revised simplex method. Each set is made when it is priced in.

    It has a row for each demand, each cell in which not all fit, and each limited run. Its floating point only
    proposes: the knapsack checks a refutation, and whoever takes the runs rounds and checks those.
    """

    cells: Cells
    knapsack: Knapsack
    rows: int
    demand_row: Ints  # or NOBODY
    cell_row: Ints
    first_limit_row: int
    runs: Stack  # all that were made. The time of one is the row of its limit, or NOBODY
    basic: Ints  # per row
    value: Floats
    price: Floats
    column: Floats
    inverse: Floats
    next_cell: int
    work: int

    _entries = ("solve",)

    def __init__(self, cells: Cells, knapsack: Knapsack) -> None:
        self.cells, self.knapsack, self.runs = cells, knapsack, Stack()
        self.demand_row, self.cell_row, self.basic = ints(cells.demands), ints(len(cells.point)), ints(0)
        self.value = self.price = self.column = self.inverse = floats(0)

    @in_python
    def grow(self, rows: int) -> None:
        self.basic = grown(self.basic, rows)
        self.value, self.price, self.column = (floats(len(self.basic)) for _ in range(3))
        self.inverse = floats(len(self.basic) ** 2)

    def solve(self, most_rows: int) -> int:
        """For the cells' `need` and `span`. A cell without a row gives all its time to all that are open in it."""
        self.number_rows()
        if self.rows > most_rows:
            return UNDECIDED
        self.set_up()
        for _ in range(200 * self.rows + 200):
            if self.find_prices() < EPSILON:
                return SERVED
            self.work += self.rows * self.rows // 64 + 1
            entering = self.find_entering()
            if entering == UNSERVED:
                return REFUTED if self.is_refuted() else UNDECIDED
            self.pivot(entering)
        return UNDECIDED

    def number_rows(self) -> None:
        cells, rows, run = self.cells, 0, 0
        for demand in range(cells.demands):
            self.demand_row[demand] = cells.need[demand]
        for cell in range(cells.count):
            is_contested = cells.span[cell] > 0 and self.is_contested(cell)
            self.cell_row[cell], rows = rows if is_contested else NOBODY, rows + is_contested
            for demand in range(0 if is_contested else cells.demands):
                self.demand_row[demand] -= cells.span[cell] * cells.is_open(demand, cell)
        for demand in range(cells.demands):
            self.knapsack.weight[demand] = max(self.demand_row[demand], 0)  # kept here for `set_up`
            self.demand_row[demand] = rows if self.demand_row[demand] > 0 else NOBODY
            rows += self.demand_row[demand] != NOBODY
        self.first_limit_row = rows
        while run < self.knapsack.limits.size:
            rows, run = rows + 1, run + MEMBERS + self.knapsack.limits.items[run + COUNT]
        self.rows = rows

    def is_contested(self, cell: int) -> bool:
        cells = self.cells
        cells.open_run(cell)
        for demand in range(cells.demands):
            if cells.is_open(demand, cell):
                if not cells.fits(demand):
                    return True
                cells.occupy(demand, 1)
        return False

    def set_up(self) -> None:
        cells, limits, rows, run = self.cells, self.knapsack.limits, self.rows, 0
        if rows > len(self.basic):
            self.grow(rows)
        for place in range(rows * rows):
            self.inverse[place] = place % (rows + 1) == 0
        for cell in range(cells.count):
            if self.cell_row[cell] != NOBODY:
                self.basic[self.cell_row[cell]], self.value[self.cell_row[cell]] = SLACK, cells.span[cell]
        for demand in range(cells.demands):
            row = self.demand_row[demand]
            if row != NOBODY:
                self.basic[row], self.value[row] = UNSERVED, self.knapsack.weight[demand]
        self.runs.size = 0
        for field in limits.contents():
            self.runs.push(field)
        for row in range(self.first_limit_row, rows):
            self.basic[row], self.value[row], self.runs.items[run + TIME] = SLACK, limits.items[run + TIME], row
            run += MEMBERS + limits.items[run + COUNT]

    def find_prices(self) -> float:
        """Returns the work that is undone, less what rounding could account for."""
        rows, price, undone, largest = self.rows, self.price, 0.0, 1e6
        for row in range(rows):
            price[row], largest = 0.0, max(largest, self.value[row])
        for row in range(rows):
            if self.basic[row] == UNSERVED:
                undone += self.value[row]
                for other in range(rows):
                    price[other] += self.inverse[row * rows + other]
        return undone - 1e-13 * largest

    def find_entering(self) -> int:
        """Puts its column, in terms of the basis, into `column`. Returns `UNSERVED` if none would gain."""
        cells, price, run = self.cells, self.price, 0
        for row in range(self.rows):
            self.column[row] = 0.0
        for demand in range(cells.demands):
            row = self.demand_row[demand]
            self.knapsack.weight[demand] = 0 if row == NOBODY else int(min(max(price[row], 0.0), 1024.0) * SCALE)
            if row != NOBODY and price[row] < -EPSILON:
                self.add_row(row, -1.0)
                return SLACK
        for cell in range(cells.count + self.rows - self.first_limit_row):
            row = self.cell_row[cell] if cell < cells.count else self.first_limit_row + cell - cells.count
            if row != NOBODY and price[row] > EPSILON:
                self.add_row(row, 1.0)
                return SLACK
        while run < self.knapsack.limits.size:
            if self.cell_row[self.runs.items[run + CELL]] != NOBODY and self.gain(run) > EPSILON:
                return self.enter(run)
            run += MEMBERS + self.runs.items[run + COUNT]
        return self.price_cells()

    def price_cells(self) -> int:
        cells, knapsack = self.cells, self.knapsack
        knapsack.sort()
        for _ in range(cells.count):
            cell = self.next_cell = (self.next_cell + 1) % cells.count
            if self.cell_row[cell] != NOBODY:
                floor = int(max(-self.price[self.cell_row[cell]], 0.0) * SCALE) + MARGIN
                if knapsack.heaviest(cell, floor, True) > floor:
                    return self.enter(self.add_run(cell))
        return UNSERVED

    def add_run(self, cell: int) -> int:
        """The knapsack's set, and whatever else fits beside it."""
        cells, runs, run = self.cells, self.runs, self.runs.extend_by(MEMBERS)
        cells.open_run(cell)
        for is_chosen in (1, 0):
            for demand in range(cells.demands):
                if self.knapsack.chosen[demand] == is_chosen and cells.is_open(demand, cell) and cells.fits(demand):
                    cells.occupy(demand, 1)
                    runs.push(demand)
        runs.items[run + CELL], runs.items[run + TIME], runs.items[run + COUNT] = (
            cell,
            NOBODY,
            runs.size - run - MEMBERS,
        )
        return run

    def members(self, run: int) -> Ints:
        return self.runs.items[run + MEMBERS : run + MEMBERS + self.runs.items[run + COUNT]]

    def gain(self, run: int) -> float:
        gain = self.price[self.cell_row[self.runs.items[run + CELL]]] + self.price[self.runs.items[run + TIME]]
        for demand in self.members(run):
            gain += 0.0 if self.demand_row[demand] == NOBODY else self.price[self.demand_row[demand]]
        return gain

    def enter(self, run: int) -> int:
        self.add_row(self.cell_row[self.runs.items[run + CELL]], 1.0)
        self.add_row(self.runs.items[run + TIME], 1.0)
        for demand in self.members(run):
            self.add_row(self.demand_row[demand], 1.0)
        return run

    def add_row(self, row: int, factor: float) -> None:
        for other in range(0 if row == NOBODY else self.rows):
            self.column[other] += factor * self.inverse[other * self.rows + row]

    def pivot(self, entering: int) -> None:
        rows, column, inverse, leaving, least = self.rows, self.column, self.inverse, NOBODY, 0.0
        for row in range(rows):
            if column[row] > EPSILON:
                ratio = max(self.value[row], 0.0) / column[row]
                is_tie = leaving != NOBODY and ratio <= least + EPSILON and self.is_preferred(row, leaving)
                if leaving == NOBODY or ratio < least - EPSILON or is_tie:
                    leaving, least = row, ratio
        if leaving == NOBODY:
            return
        for other in range(rows):
            inverse[leaving * rows + other] /= column[leaving]
        for row in range(rows):
            if row != leaving and abs(column[row]) > 1e-13:
                self.value[row] -= least * column[row]
                for other in range(rows):
                    inverse[row * rows + other] -= column[row] * inverse[leaving * rows + other]
        self.basic[leaving], self.value[leaving] = entering, least

    def is_preferred(self, row: int, other: int) -> bool:
        """The lexicographic rule, under which no basis comes twice."""
        for place in range(self.rows):
            own = self.inverse[row * self.rows + place] / self.column[row]
            rival = self.inverse[other * self.rows + place] / self.column[other]
            if abs(own - rival) > EPSILON:
                return own < rival
        return False

    def is_refuted(self) -> bool:
        """Prices are fractions with small denominators, so one of a few scales makes them whole."""
        cells, knapsack = self.cells, self.knapsack
        for scale in (1, 12, 840, 720720, 232792560):
            is_whole = True
            for demand in range(cells.demands):
                row = self.demand_row[demand]
                weight = 0.0 if row == NOBODY else min(max(self.price[row], 0.0), 1024.0) * scale
                knapsack.weight[demand] = int(weight + 0.5)
                is_whole &= abs(weight - knapsack.weight[demand]) < 1e-4
            if (is_whole or scale > 1000) and knapsack.excess() > 0:
                return True
        return False
