"""The basis of the dual simplex method, in whole numbers."""

from math import isqrt

import numpy as np

from schedra.plugin import Floats, Ints, Native, floats, ints, native

NONE = -1
MOST_WEAR = 1e12
"""After moves of this total length, rounding could show in the point, so it is computed afresh."""


@native
class Cone(Native):
    """As many tight rows as there are variables. They meet in `point`, and each has a ray along which it alone loosens.

    Every ray is lexicographically positive, so the point is the least one of the cone, by the first variable and then
    by the others. That holds whatever the limits are, so backtracking has nothing to restore. Rays are exact.

    Rows `2v` and `2v + 1` say that the variable `v`, and minus it, is at most its limit.
    """

    size: int
    first: Ints  # per row: where its terms begin
    variable: Ints  # per term
    factor: Ints
    limit: Ints  # per row
    tight: Ints  # per ray: its row,
    scale: Ints  # by how much one step along it loosens that,
    slope: Ints  # and by how much it raises the row that was `measured` last
    ray_of: Ints  # per row, or NONE
    rays: Ints
    largest: int  # entry of a ray that cannot overflow a pivot
    point: Floats
    wear: float
    steps: int  # a count of the operations

    def __init__(self, size: int, rows: list[list[tuple[int, int]]]) -> None:
        """A row is pairs of a variable and its factor."""
        rows = [*([(variable, sign)] for variable in range(size) for sign in (1, -1)), *rows]
        self.size, self.first = size, np.cumsum([0, *map(len, rows)])
        self.variable, self.factor = np.array([term for row in rows for term in row]).T.copy()
        self.limit, self.ray_of, self.rays, self.point = ints(len(rows)), ints(len(rows)), ints(size**2), floats(size)
        self.tight, self.scale, self.slope = ints(size), ints(size), ints(size)
        self.largest = isqrt((1 << 61) // max(sum(abs(factor) for _, factor in row) for row in rows))

    def reset(self) -> None:
        """Every variable at its lower bound."""
        for row in range(len(self.ray_of)):
            self.ray_of[row] = NONE
        for entry in range(len(self.rays)):
            self.rays[entry] = 0
        for ray in range(self.size):
            self.tight[ray], self.scale[ray], self.ray_of[2 * ray + 1] = 2 * ray + 1, 1, ray
            self.rays[ray * self.size + ray] = 1
        self.locate()

    def locate(self) -> None:
        for variable in range(self.size):
            self.point[variable] = 0.0
        for ray in range(self.size):
            self.move(ray, -self.limit[self.tight[ray]] / self.scale[ray])
        self.wear = 0.0

    def ray(self, ray: int) -> Ints:
        return self.rays[ray * self.size : (ray + 1) * self.size]

    def move(self, ray: int, distance: float) -> None:
        direction = self.ray(ray)
        for variable in range(self.size):
            self.point[variable] += distance * direction[variable]
        self.wear += max(distance, -distance) * self.scale[ray]
        self.steps += self.size

    def set_limit(self, row: int, limit: int) -> None:
        ray = self.ray_of[row]
        if ray != NONE and limit != self.limit[row]:
            self.move(ray, (self.limit[row] - limit) / self.scale[ray])
        self.limit[row] = limit

    def excess(self, row: int) -> float:
        total = -float(self.limit[row])
        for term in range(self.first[row], self.first[row + 1]):
            total += self.factor[term] * self.point[self.variable[term]]
        return total

    def along(self, row: int, ray: int) -> int:
        total = 0
        for term in range(self.first[row], self.first[row + 1]):
            total += self.factor[term] * self.rays[ray * self.size + self.variable[term]]
        return total

    def measure(self, row: int) -> int:
        """Set the slopes for a violated `row`. Returns the ray that mends it most cheaply, or NONE if none can."""
        best = NONE
        for ray in range(self.size):
            self.slope[ray] = self.along(row, ray)
            if self.slope[ray] < 0 and (best == NONE or self.is_cheaper(ray, best)):
                best = ray
        self.steps += self.size * (self.first[row + 1] - self.first[row])
        return best

    def is_cheaper(self, ray: int, other: int) -> bool:
        mine, theirs = self.ray(ray), self.ray(other)
        for variable in range(self.size):
            difference = mine[variable] * self.slope[other] - theirs[variable] * self.slope[ray]
            if difference != 0:
                return difference > 0
        return False

    def pivot(self, row: int, leaving: int) -> bool:
        """The measured `row` takes the place of that of `leaving`. False if a ray grew too long: then `reset`."""
        descent = -self.slope[leaving]
        self.move(leaving, self.excess(row) / descent)
        self.ray_of[self.tight[leaving]] = NONE
        self.tight[leaving], self.scale[leaving], self.ray_of[row] = row, descent, leaving
        for ray in range(self.size):
            if ray != leaving and self.slope[ray] != 0 and not self.combine(ray, descent, leaving):
                return False
        if self.wear > MOST_WEAR:
            self.locate()
        return True

    def combine(self, ray: int, descent: int, leaving: int) -> bool:
        """Add to `ray` so much of `leaving` that it keeps the new row tight."""
        entries, added, common = self.ray(ray), self.ray(leaving), gcd(descent, self.slope[ray])
        own, lent, longest = descent // common, self.slope[ray] // common, 0
        for variable in range(self.size):
            entries[variable] = own * entries[variable] + lent * added[variable]
            longest = max(longest, entries[variable], -entries[variable])
        divisor = self.scale[ray] = own * self.scale[ray]
        for variable in range(self.size if divisor > 1 else 0):
            divisor = gcd(divisor, entries[variable])
        for variable in range(self.size if divisor > 1 else 0):
            entries[variable] //= divisor
        self.scale[ray] //= divisor
        self.steps += self.size
        return longest // divisor <= self.largest


def gcd(a: int, b: int) -> int:
    while b != 0:
        a, b = b, a % b
    return max(a, -a)
