"""The cost of a schedule, kept up to date as its modes, links and times change."""

import numpy as np

from schedra.plugin import END, Floats, Ints, Native, floats, grown, in_python, ints, native
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.reading.tariff import LENGTH, NO_FLOOR, Tariff

FAULT, EXCESS, BROKEN, EFFORT, TIMED, ACCOUNTS = range(6)
"""The first cells: the time by which windows and lags are missed, the same for the accounts, how many of those are
overdrawn, all work and setups, and the charges of the objective."""


@native
class Weights(Native):
    """What a search adds to the objective, to steer it."""

    penalty: float
    """For each unit of time by which a constraint is missed."""
    effort: float
    """For each unit of work or setup."""
    level: Floats
    """By peak. At first, that of a limit is all that its account allows."""

    def __init__(self, plant: Plant) -> None:
        tariff = plant.tariff
        limit = np.floor(-tariff.constant[tariff.peak_account] / tariff.peak_weight)
        self.penalty, self.level = 1 / tariff.scale[0], limit * (tariff.peak_account > 0)


@native
class Ledger(Native):
    """Its owner sets `mode` and `time`, and says so. Every change since a `mark` can be undone."""

    plant: Plant
    tariff: Tariff
    weights: Weights
    mode: Ints
    time: Ints
    """By point. After those of the operations come two for the edges of the resources."""
    cell: Floats
    first_value: int
    first_fault: int
    first_miss: int
    top: Floats
    """By peak, as of the last `objective`."""
    changed: Ints
    old: Floats
    size: int

    def __init__(self, plant: Plant, weights: Weights) -> None:
        self.plant, self.tariff, self.weights = plant, plant.tariff, weights
        self.mode, self.time = plant.first_mode[:-1].copy(), ints(2 * plant.count + 2, NEVER)
        self.first_value = ACCOUNTS + len(plant.tariff.constant)
        self.first_fault = self.first_value + len(plant.tariff.account)
        self.first_miss = self.first_fault + plant.count
        self.cell, self.top = floats(self.first_miss + len(plant.backward.lag)), floats(len(weights.level))
        self.changed, self.old = ints(256), floats(256)

    def cost(self) -> float:
        cell, weights = self.cell, self.weights
        return cell[ACCOUNTS] + weights.effort * cell[EFFORT] + weights.penalty * (cell[FAULT] + cell[EXCESS])

    def violation(self) -> float:
        return self.cell[FAULT] + (max(self.cell[EXCESS], 1e-6) if self.cell[BROKEN] else 0.0)

    def objective(self) -> float:
        """With the peaks as they are. Linear in their lines."""
        tariff, value = self.tariff, self.cell[ACCOUNTS]
        if len(self.top) == 0:
            return value
        for peak in range(len(self.top)):
            self.top[peak] = tariff.peak_floor[peak]
        for charge in range(len(tariff.peak)):
            peak = tariff.peak[charge]
            if peak != NONE:
                self.top[peak] = self.highest(charge, self.top[peak])
                value -= self.cell[self.first_value + charge] * (tariff.account[charge] == 0)
        for peak in range(len(self.top)):
            if tariff.peak_account[peak] == 0:
                value += tariff.peak_weight[peak] * (self.top[peak] - self.weights.level[peak])
        return value

    def reset(self) -> None:
        """To the constants and the modes' prices."""
        tariff = self.tariff
        for index in range(len(self.cell)):
            self.cell[index] = 0
        for account in range(len(tariff.constant)):
            self.add(account, tariff.constant[account])
        for peak in range(len(self.top)):
            self.add(tariff.peak_account[peak], tariff.peak_weight[peak] * self.weights.level[peak])
        for mode in self.mode:
            self.pay(mode, 1)
        self.size = 0

    def mark(self) -> int:
        for index in range(ACCOUNTS + 1):
            self.put(index, self.cell[index])
        return self.size - ACCOUNTS - 1

    def undo(self, mark: int) -> None:
        for entry in range(self.size - 1, mark - 1, -1):
            self.cell[self.changed[entry]] = self.old[entry]
        self.size = mark

    def put(self, index: int, value: float) -> None:
        if self.size == len(self.old):
            self.grow()
        self.changed[self.size], self.old[self.size] = index, self.cell[index]
        self.size += 1
        self.cell[index] = value

    @in_python
    def grow(self) -> None:
        self.changed, self.old = grown(self.changed, 2 * self.size), grown(self.old, 2 * self.size)

    def add(self, account: int, amount: float) -> None:
        cell, before = self.cell, self.cell[ACCOUNTS + account]
        if account == 0:
            cell[ACCOUNTS] += amount
            return
        self.put(ACCOUNTS + account, before + amount)
        cell[EXCESS] += self.tariff.scale[account] * (max(before + amount, 0.0) - max(before, 0.0))
        cell[BROKEN] += int(before + amount > 0) - int(before > 0)

    def pay(self, mode: int, sign: int) -> None:
        tariff = self.tariff
        self.cell[EFFORT] += sign * self.plant.size[mode]
        for price in range(tariff.first_price[mode], tariff.first_price[mode + 1]):
            self.add(tariff.price_account[price], sign * tariff.price[price])

    def link(self, first: int, second: int, sign: int) -> None:
        """Two uses of a machine become neighbours (1), or cease to be (-1)."""
        plant, tariff = self.plant, self.tariff
        if first < plant.edge:
            self.cell[EFFORT] += sign * plant.setups[plant.row[first] + plant.column[second]]
            if plant.follower[first] != NONE and plant.follower[first] != plant.user[second]:
                self.cell[FAULT] += sign * plant.typical_length
        if len(tariff.toll_row):
            for toll in range(tariff.first_toll[first], tariff.first_toll[first + 1]):
                if tariff.toll_is_forward[toll]:
                    self.add(
                        tariff.toll_account[toll],
                        sign * tariff.tolls[tariff.toll_row[toll] + plant.toll_column[second]],
                    )
            for toll in range(tariff.first_toll[second], tariff.first_toll[second + 1]):
                if not tariff.toll_is_forward[toll]:
                    self.add(
                        tariff.toll_account[toll], sign * tariff.tolls[tariff.toll_row[toll] + plant.toll_column[first]]
                    )

    def changeover(self, first: int, second: int) -> float:
        """What two neighbours waste, in time or its worth."""
        plant, tariff = self.plant, self.tariff
        waste = float(plant.setups[plant.row[first] + plant.column[second]]) if first < plant.edge else 0.0
        for toll in range(tariff.first_toll[first], tariff.first_toll[first + 1]):
            if tariff.toll_is_forward[toll]:
                waste += tariff.tolls[tariff.toll_row[toll] + plant.toll_column[second]]
        for toll in range(tariff.first_toll[second], tariff.first_toll[second + 1]):
            if not tariff.toll_is_forward[toll]:
                waste += tariff.tolls[tariff.toll_row[toll] + plant.toll_column[first]]
        return waste

    def charge(self, operation: int) -> None:
        """Its times or its mode have changed."""
        tariff = self.tariff
        for place in range(tariff.first_charge[operation], tariff.first_charge[operation + 1]):
            charge = tariff.charges[place]
            value = self.value_of(charge)
            change = value - self.cell[self.first_value + charge]
            if change:
                self.put(self.first_value + charge, value)
                self.add(tariff.account[charge], change)
                self.cell[TIMED] += change * (tariff.account[charge] == 0)

    def value_of(self, charge: int) -> float:
        tariff = self.tariff
        if tariff.peak[charge] != NONE:
            level = self.weights.level[tariff.peak[charge]]
            return tariff.weight[charge] * (self.highest(charge, level) - level)
        value = self.highest(charge, tariff.floor[charge])
        return tariff.base[charge] + tariff.weight[charge] * (float(value > 0) if tariff.is_fee[charge] else value)

    def highest(self, charge: int, floor: float) -> float:
        tariff, time = self.tariff, self.time
        for line in range(tariff.first_line[charge], tariff.first_line[charge + 1]):
            operation, point = tariff.operation[line], tariff.point[line]
            if not self.is_active(line):
                floor = max(floor, tariff.otherwise[line])
            elif point <= END:
                floor = max(floor, tariff.slope[line] * time[2 * operation + point] + tariff.offset[line])
            else:
                length = time[2 * operation + 1] - time[2 * operation]
                measure = length if point == LENGTH else self.plant.size[self.mode[operation]]
                floor = max(floor, tariff.slope[line] * measure + tariff.offset[line])
        return floor if floor > NO_FLOOR else 0.0

    def is_active(self, line: int) -> bool:
        operation, needed = self.tariff.operation[line], self.tariff.mode[line]
        return self.time[2 * operation] != NEVER and (needed == NONE or needed == self.mode[operation])

    def blame(self, index: int, fault: int) -> None:
        if fault != self.cell[index]:
            self.cell[FAULT] += fault - self.cell[index]
            self.put(index, fault)

    def miss(self, arc: int) -> int:
        """By how much a backward arc is missed."""
        arcs, time = self.plant.backward, self.time
        if time[arcs.target[arc]] == NEVER or not arcs.holds(arc, self.mode):
            return 0
        return max(time[arcs.source[arc]] + arcs.lag[arc] - time[arcs.target[arc]], 0)
