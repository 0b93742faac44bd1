"""Piecewise-linear functions of one time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from attrs import Factory, define

MOST_LINES = 40  # of one charge, since each two are crossed
Line = tuple[int, int]


@define
class Curve:
    """`constant + slope * t`, and from each kink on, its change of slope. Any function on the integers can be one."""

    constant: int = 0
    slope: int = 0
    kinks: Counter[int] = Factory(Counter)

    def add_charge(self, lines: Sequence[Line], weight: int, is_fee: bool) -> None:
        """Of lines, each a slope and an offset."""
        crossings = combinations([*lines, (0, 0)] if is_fee else lines, 2)
        near = {(d - b) // (a - c) + step for (a, b), (c, d) in crossings if a != c for step in (-1, 0, 1)} or {0}
        value = {time + step: charged(lines, weight, is_fee, time + step) for time in near for step in (-1, 0, 1)}
        first = min(near)
        slope = value[first] - value[first - 1]
        self.constant, self.slope = self.constant + value[first] - slope * first, self.slope + slope
        for time in near:
            if bend := value[time + 1] - 2 * value[time] + value[time - 1]:
                self.kinks[time] += bend

    def minus(self, other: "Curve") -> "Curve":
        kinks = self.kinks.copy()
        kinks.subtract(other.kinks)
        return Curve(self.constant - other.constant, self.slope - other.slope, kinks)

    def at(self, time: int) -> int:
        bends = sum(bend * (time - kink) for kink, bend in self.kinks.items() if time > kink)
        return self.constant + self.slope * time + bends

    def ramps(self, low: int, high: int) -> Iterator[tuple[int, int, int]]:
        """The slope, the start and the end of each stretch between `low` and `high` that is not flat."""
        slope = self.slope + sum(bend for kink, bend in self.kinks.items() if kink <= low)
        for start, end in pairwise([low, *sorted(kink for kink in self.kinks if low < kink < high), high]):
            slope += self.kinks.get(start, 0) * (start > low)
            if slope and start < end:
                yield slope, start, end

    def least(self, low: int, high: int) -> int:
        return min(map(self.at, (low, high, *(kink for kink in self.kinks if low < kink < high))))


def charged(lines: Sequence[Line], weight: int, is_fee: bool, time: int) -> int:
    highest = max(slope * time + offset for slope, offset in lines)
    return weight * (highest > 0 if is_fee else highest)
