"""What a delay of each operation would cost, to the first order."""

import numpy as np

from schedra.plugin import END, Floats, Ints, Native, Stack, floats, ints, native
from schedra_search.plant.ledger import ACCOUNTS, FAULT, Ledger
from schedra_search.plant.reading.modes import NONE


@native
class Pressure(Native):
    """Each operation that costs something passes its rate on to the one that it waits for, and so on.

    Those are critical.

    These rates are a solution of the dual problem. So where costs are convex, the changes that have been timed so far,
    each times the rate of what has not been timed yet, bound the rest of a move's cost from below.
    """

    ledger: Ledger
    critical: Stack
    passed: Floats
    """By operation: the rate that it passes on to its `parent`. The next is the rate that it has received."""
    received: Floats
    parent: Ints
    end: Ints
    """Of a critical operation, when the rates were found."""
    waiting: Ints
    """How many have yet to pass their rates on to it, and one more if it is critical."""
    left: Floats
    """The rates of those that have been timed before it, in the move `left_in`."""
    left_in: Ints
    moves: int
    charged: Ints
    is_convex: bool
    is_reliable: bool

    def __init__(self, ledger: Ledger) -> None:
        count, tariff = ledger.plant.count, ledger.tariff
        self.ledger, self.critical, self.passed, self.received = ledger, Stack(), floats(count), floats(count)
        self.parent, self.end, self.waiting = ints(count), ints(count), ints(count)
        self.left, self.left_in = floats(count), ints(count)
        self.charged, self.is_convex = (
            np.flatnonzero(np.diff(tariff.first_charge)),
            bool(not tariff.is_fee.any() and (tariff.weight > 0).all()),
        )

    def survey(self, cause: Ints) -> None:
        ledger, passed, waiting = self.ledger, self.passed, self.waiting
        for operation in self.critical.contents():
            passed[operation], self.received[operation], waiting[operation] = 0.0, 0.0, 0
        self.critical.size = 0
        for operation in self.charged:
            self.press(operation, self.own_rate(operation), cause)
        for operation in range(len(cause) if ledger.cell[FAULT] else 0):
            if ledger.cell[ledger.first_fault + operation]:
                self.press(operation, ledger.weights.penalty, cause)
        for operation in self.critical.contents():
            while waiting[operation] == 1 and self.parent[operation] != NONE:
                if ledger.cell[ledger.first_fault + operation]:
                    passed[operation] = ledger.weights.penalty
                parent, waiting[operation] = self.parent[operation], -1
                passed[parent], self.received[parent] = (
                    passed[parent] + passed[operation],
                    self.received[parent] + passed[operation],
                )
                operation, waiting[parent] = parent, waiting[parent] - 1
        self.is_reliable = self.is_convex and (ledger.cell[FAULT] == 0 or len(ledger.plant.backward.lag) == 0)

    def press(self, operation: int, rate: float, cause: Ints) -> None:
        if rate <= 0:
            return
        self.passed[operation] += rate
        is_new = self.waiting[operation] == 0
        while is_new:
            self.critical.push(operation)
            self.waiting[operation] += 1
            self.parent[operation], self.end[operation] = cause[operation], self.ledger.time[2 * operation + 1]
            operation = cause[operation]
            if operation == NONE:
                break
            is_new = self.waiting[operation] == 0
            self.waiting[operation] += 1

    def own_rate(self, operation: int) -> float:
        ledger, tariff, total = self.ledger, self.ledger.tariff, 0.0
        for charge in tariff.charges[tariff.first_charge[operation] : tariff.first_charge[operation + 1]]:
            account, is_peak = tariff.account[charge], tariff.peak[charge] != NONE
            least = 0.0 if is_peak or tariff.is_fee[charge] else tariff.weight[charge] * tariff.floor[charge]
            if ledger.cell[ledger.first_value + charge] - tariff.base[charge] <= least or (
                account and ledger.cell[ACCOUNTS + account] <= 0
            ):
                continue
            highest, slope = -1e300, 0.0
            for line in range(tariff.first_line[charge], tariff.first_line[charge + 1]):
                if tariff.point[line] <= END and ledger.is_active(line):
                    value = (
                        tariff.slope[line] * ledger.time[2 * tariff.operation[line] + tariff.point[line]]
                        + tariff.offset[line]
                    )
                    if value > highest:
                        highest, slope = value, tariff.slope[line] * (tariff.operation[line] == operation)
            total += (
                tariff.weight[charge] * slope * (ledger.weights.penalty * tariff.scale[account] if account else 1.0)
            )
        return total

    def outlook(self, operation: int) -> float:
        """By how much the bound on the rest changes, now that a critical operation has been timed.

        Raise `moves` first.
        """
        time, parent = self.ledger.time, self.parent[operation]
        rate = self.received[operation] - self.left[operation] * (self.left_in[operation] == self.moves)
        change = rate * (time[2 * operation + 1] - self.end[operation])
        if parent == NONE:
            return change
        self.left[parent] = self.passed[operation] + self.left[parent] * (self.left_in[parent] == self.moves)
        self.left_in[parent] = self.moves
        return change - self.passed[operation] * (time[2 * parent + 1] - self.end[parent])
