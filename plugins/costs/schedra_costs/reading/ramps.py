"""The costs of the modes' times, for compiled code."""

import numpy as np

from schedra.plugin import END, Ints, Native, grouped, native


@native
class Ramps(Native):
    """A mode costs its price, plus for each of its ramps the slope times how much of the ramp lies before a point."""

    price: Ints
    first: Ints
    point: Ints
    slope: Ints
    low: Ints
    high: Ints
    grain: int
    """The ramps are in the model's time, and the arguments in this unit."""

    def __init__(self, price: Ints, rows: Ints, grain: int) -> None:
        """Rows of mode, point, slope, low and high."""
        order, self.first = grouped(rows[:, 0], len(price))
        self.point, self.slope, self.low, self.high = rows[order, 1:].T.copy()
        self.price, self.grain = price, grain

    def modes(self) -> Ints:
        """By ramp."""
        return np.repeat(np.arange(len(self.price)), np.diff(self.first))

    def least(self, mode: int, first_start: int, last_start: int, first_end: int, last_end: int) -> int:
        """A lower bound on its cost within these windows. It is exact where all of its ramps run one way."""
        cost = self.price[mode]
        for ramp in range(self.first[mode], self.first[mode + 1]):
            if self.slope[ramp] > 0:
                time = first_end if self.point[ramp] == END else first_start
            else:
                time = last_end if self.point[ramp] == END else last_start
            cost += self.slope[ramp] * (min(max(time * self.grain, self.low[ramp]), self.high[ramp]) - self.low[ramp])
        return cost
