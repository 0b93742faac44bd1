"""A real expression as a flat list of steps in floating point: its value at a point, and its range over a box.

Rounding to the nearest double is monotone, so the range holds every value that the same steps give at a point.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from schedra.language.expressions import Expression
from schedra.language.numbers.reals import Real, constant_in, reals_in
from schedra.language.values import Range

LEAF, NUMBER, PLUS, MAX, MIN, TIMES, OVER, POWER, PRODUCT, CASE, EXPONENT, LOG, FLOOR, CEIL, TRUNC, SIGN = range(16)
CODES = {
    "+": PLUS, "max": MAX, "min": MIN, "*": TIMES, "/": OVER, "**": POWER, "exponent": EXPONENT, "log": LOG,
    "floor": FLOOR, "ceil": CEIL, "trunc": TRUNC, "sgn": SIGN,
}  # fmt: skip
HUGE, TINY, MOST_EXPONENT = 1e150, 1e-150, 345.0
"""Each step is held within ±HUGE, so that none overflows."""
TOLERANCE = 1e-6
"""A difference this small has no sign."""


class Step(NamedTuple):
    code: int
    a: int = 0
    b: int = 0
    switch: int = 0
    """A `CASE` is the step `a` if this step is at most `number`, and else `b`."""
    number: float = 0.0
    """Also the factors of a `PRODUCT` of `a`, and the least that a divisor or a base other than 0 can be."""


class Formula:
    """The first steps are the `leaves`, which are integer expressions. The last is the whole, perhaps rounded."""

    def __init__(self, root: Expression, rounding: str | None = None) -> None:
        self.reals: list[Real] = list(reals_in(root))
        operands = [root, *(term for node in self.reals for term in node.terms)]
        self.leaves = tuple(dict.fromkeys(term for term in operands if not term.is_real and constant_in(term) is None))
        self.steps = [Step(LEAF)] * len(self.leaves)
        self._places = {leaf: place for place, leaf in enumerate(self.leaves)}
        for node in self.reals:
            if node.terms:
                self._places[node] = self._steps_for(node, list(map(self._place, node.terms)))
        whole = self._place(root)
        self._add(Step(CODES[rounding], whole) if rounding else Step(MAX, whole, whole))

    def _add(self, step: Step) -> int:
        self.steps.append(step)
        return len(self.steps) - 1

    def _place(self, node: Expression) -> int:
        return (
            self._places[node]
            if node in self._places
            else self._add(Step(NUMBER, number=float(constant_in(node) or 0)))
        )

    def _steps_for(self, node: Real, places: list[int]) -> int:
        if node.factors is not None:
            return self._add(Step(PRODUCT, places[0], number=node.factors))
        if node.operator == "element":
            *values, rest, index = places
            for k in reversed(range(len(values))):
                rest = self._add(Step(CASE, values[k], rest, index, k))
            return rest
        if node.operator in ("exponent", "log"):
            return self._add(Step(CODES[node.operator], places[0]))
        total, least = places[0], TINY if node.terms[0 if node.operator == "**" else -1].is_real else 1
        for place in places[1:]:
            total = self._add(Step(CODES[node.operator], total, place, number=least))
        return total

    def at(self, leaves: Sequence[int]) -> float:
        values = list(map(float, leaves))
        for code, a, b, index, number in self.steps[len(leaves) :]:
            if code == NUMBER:
                values.append(number)
            elif code == CASE:
                values.append(values[a if values[index] <= number else b])
            else:
                values.append(held(_AT_A_POINT[code](values[a], number if code == PRODUCT else values[b])))
        return values[-1]

    def ranges(self, leaves: Sequence[Range]) -> list[tuple[float, float]]:
        """Of each step."""
        found = [(float(max(least, -HUGE)), float(min(most, HUGE))) for least, most in leaves]
        for code, a, b, switch, number in self.steps[len(leaves) :]:
            found.append(
                (number, number) if code == NUMBER else step_range(code, number, *found[a], *found[b], *found[switch])
            )
        return found

    def directions(self, leaves: Sequence[Range]) -> list[int]:
        """For each leaf: 1 if the whole never falls as it rises, -1 if it never rises, and 0 if it may do either."""
        ranges, ways = self.ranges(leaves), [set[int]() for _ in self.steps]
        signs = [1 if low >= 0 else -1 if high <= 0 else 0 for low, high in ranges]
        ways[-1].add(1)
        for place in reversed(range(len(leaves), len(self.steps))):
            code, a, b, index, number = self.steps[place]
            growth = 1 if ranges[a][0] >= 1 else -1 if ranges[a][1] <= 1 else 0
            special = {
                NUMBER: [],
                TIMES: [(a, signs[b]), (b, signs[a])],
                OVER: [(a, signs[b]), (b, -signs[a] * abs(signs[b]))],
                POWER: [(a, signs[b]), (b, growth)],
                PRODUCT: [(a, 1 if number % 2 else signs[a])],
                CASE: [(a, 1), (b, 1), (index, 0)],
            }
            for operand, sign in special.get(code, [(a, 1), (b, 1)] if code <= MIN else [(a, 1)]):
                ways[operand] |= {sign * way for way in ways[place]}
        return [sum(found) if len(found) == 1 else 0 for found in ways[: len(leaves)]]


def held(value: float) -> float:
    return max(-HUGE, min(value, HUGE))


def power(base: float, exponent: float) -> float:
    if base <= 0:
        return 1.0 if exponent == 0 else 0.0 if exponent > 0 else HUGE
    return HUGE if exponent * math.log(base) > MOST_EXPONENT else math.pow(base, exponent)


def product(base: float, factors: float) -> float:
    total = 1.0
    for _ in range(int(factors)):
        total = held(total * base)
    return total


def rising(code: int, x: float) -> float:
    """The functions of one operand, none of which ever falls."""
    if code == EXPONENT:
        return math.exp(min(x, MOST_EXPONENT))
    if code == LOG:
        return math.log(max(x, TINY))
    if code == SIGN:
        return 1.0 if x > TOLERANCE else -1.0 if x < -TOLERANCE else 0.0
    if abs(x) > 2.0**53:
        return x
    return float(math.floor(x) if code == FLOOR or (code == TRUNC and x > 0) else math.ceil(x))


_AT_A_POINT: dict[int, Callable[[float, float], float]] = {
    PLUS: lambda a, b: a + b,
    MAX: max,
    MIN: min,
    TIMES: lambda a, b: a * b,
    OVER: lambda a, b: a / b if b else 0.0,
    POWER: power,
    PRODUCT: product,
    **{code: lambda x, _, code=code: rising(code, x) for code in range(EXPONENT, SIGN + 1)},
}


def step_range(
    code: int, number: float, p: float, q: float, r: float, s: float, t: float, u: float
) -> tuple[float, float]:
    """If its `a` is from `p` to `q`, its `b` from `r` to `s`, and its `switch` from `t` to `u`.

    It leaves out where the step is not defined. Compiled code may call this.
    """
    if code == NUMBER:
        return number, number
    if code == PLUS:
        return held(p + r), held(q + s)
    if code == MAX:
        return max(p, r), max(q, s)
    if code == MIN:
        return min(p, r), min(q, s)
    if code == CASE:
        return (r, s) if t > number else (p, q) if u <= number else (min(p, r), max(q, s))
    if code == TIMES:
        return _hull(p * r, p * s, q * r, q * s)
    if code == POWER:
        least, most = power(0.0, max(s, 0.0)), power(0.0, max(r, 0.0))  # of 0
        if q <= 0:
            return least, most
        low, high = _hull(power(max(p, number), r), power(max(p, number), s), power(q, r), power(q, s))
        return _hull(low, high, least, most) if p <= 0 else (low, high)
    if code == PRODUCT:
        nearest = product(max(p, min(q, 0.0)), number)
        return _hull(product(p, number), product(q, number), nearest, nearest)
    if code != OVER:
        return rising(code, p), rising(code, q)
    if r < 0 < s or r == s == 0:
        most = held(max(q, -p) / number)
        return -most, most
    r, s = (number if r == 0 else r), (-number if s == 0 else s)
    return _hull(p / r, p / s, q / r, q / s)


def _hull(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    return held(min(min(a, b), min(c, d))), held(max(max(a, b), max(c, d)))
