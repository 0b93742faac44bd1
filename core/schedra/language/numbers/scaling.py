"""Real expressions in integers, for the search: exactly over a common denominator, or else to a known error."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from schedra.errors import ModelError
from schedra.language.cases import element
from schedra.language.constraint import Constraint
from schedra.language.expressions import Constant, Expression, Extremum, Objective, Sum, bottom_up
from schedra.language.functions import range_of
from schedra.language.intervals import IntervalVar
from schedra.language.numbers.formulas import Formula
from schedra.language.numbers.reals import Real, constant_in, real, reals_in
from schedra.language.numbers.rounded import Rounded
from schedra.language.values import LIMIT, Range, brief

MOST_DENOMINATOR = 10**12
MOST_FACTOR = 1 << 20
"""In a comparison, where the variables may reach the limit of values."""
OBJECTIVE_RANGE = LIMIT >> 3
CHOICES = "max", "min", "element"
DEEPEST = 200


class Unfit(Exception):
    """A number is too large, or choices are nested too deeply."""


def _weighted(node: Real) -> list[tuple[Fraction, Expression]] | None:
    """Its terms, if it is a weighted sum."""
    if node.operator == "+":
        return [(Fraction(1), term) for term in node.terms]
    if node.operator in ("*", "/") and (number := constant_in(node.terms[1])) is not None:
        return [(number if node.operator == "*" else 1 / number, node.terms[0])]
    return None


class _Unweighted:
    def __contains__(self, node: object) -> bool:
        return not isinstance(node, Real) or _weighted(node) is None


def linear_parts(root: Expression) -> tuple[dict[Expression, Fraction], Fraction]:
    """With its real sums multiplied out: each part's factor, and a constant."""
    factors = {root: Fraction(1)}
    for node in reversed(list(bottom_up([root], _Unweighted()))):
        assert isinstance(node, Real)
        outer = factors.pop(node)
        for factor, term in _weighted(node) or ():
            factors[term] = factors.get(term, 0) + outer * factor
    constant = sum((factor * (constant_in(term) or 0) for term, factor in factors.items()), Fraction(0))
    return {term: factor for term, factor in factors.items() if factor and constant_in(term) is None}, constant


def denominator(root: Expression) -> int | None:
    """A number that makes an integer of `root` and of each part. None if it is not piecewise linear, or too fine."""
    known: dict[Expression, int] = {}
    for node in reals_in(root):
        if node.operator == "number":
            known[node] = node.number.denominator
        elif node.operator in CHOICES:
            known[node] = math.lcm(*(known.get(term, 1) for term in node.terms))
        elif (terms := _weighted(node)) is not None:
            known[node] = math.lcm(*((factor / known.get(term, 1)).denominator for factor, term in terms))
        else:
            return None
        if known[node] > MOST_DENOMINATOR:
            known[node] = MOST_DENOMINATOR + 1
            if node.operator != "number":
                return None
    return None if known.get(root, 1) > MOST_DENOMINATOR else known.get(root, 1)


def real_range(
    root: Expression, horizon: int = LIMIT, known: dict[Expression, Range] | None = None
) -> tuple[float, float]:
    formula, known = Formula(root), {} if known is None else known
    return formula.ranges([range_of(leaf, horizon, known) for leaf in formula.leaves])[-1]


class Scaled(NamedTuple):
    expression: Expression
    error: float
    """By how much it may differ from the true value."""
    size: float
    """The most that it or a part of it can be, without its penalties."""


class _Scaler:
    """A penalty is a term past the limit of values that makes the objective worse. It is cut to `penalty`."""

    def __init__(self, scale: Fraction, most: float, horizon: int = LIMIT, worse: int = 0, penalty: int = 0) -> None:
        self._scale, self._most, self._horizon, self._worse, self._penalty = scale, most, horizon, worse, penalty
        self._ranges: dict[Expression, Range] = {}
        self._done: dict[tuple[int, Fraction], Scaled] = {}
        self.penalties = 0

    def of(self, root: Expression) -> Scaled:
        return self._sum(root, self._scale, 0)

    def _sum(self, root: Expression, scale: Fraction, depth: int) -> Scaled:
        if depth > DEEPEST or len(self._done) > 1 << 22:
            raise Unfit
        if (id(root), scale) not in self._done:
            factors, constant = linear_parts(root)
            parts = [self._part(term, factor * scale, depth) for term, factor in factors.items()]
            parts += [self._part(Constant(1), constant * scale, depth)] * (constant != 0 or not parts)
            terms = tuple((factor, part.expression) for factor, part in parts)
            self._done[id(root), scale] = Scaled(
                terms[0][1] if len(terms) == 1 and terms[0][0] == 1 else Sum(terms),
                sum(part.error for _, part in parts),
                sum(part.size for _, part in parts),
            )
        return self._done[id(root), scale]

    def _part(self, term: Expression, factor: Fraction, depth: int) -> tuple[int, Scaled]:
        if not isinstance(term, Real):
            return self._integer(term, factor)
        if term.operator not in CHOICES:
            low, high = real_range(term, self._horizon, self._ranges)
            nearest = Rounded("floor", Real("+", (Real("*", (term, real(factor))), real(0.5))))
            return 1, Scaled(nearest, 0.5, float(abs(factor)) * max(high, -low))
        is_element = term.operator == "element"
        options, errors, sizes = zip(
            *(self._sum(option, factor, depth + 1) for option in term.terms[: len(term.terms) - is_element]),
            strict=True,
        )
        sign = 1 if (term.operator == "max") == (factor > 0) else -1
        return 1, Scaled(
            element(options, term.terms[-1]) if is_element else Extremum(sign, options), max(errors), max(sizes)
        )

    def _integer(self, term: Expression, factor: Fraction) -> tuple[int, Scaled]:
        low, high = range_of(term, self._horizon, self._ranges)
        reach, whole, is_constant = max(high, -low), round(factor), isinstance(term, Constant)
        error, size = float(abs(factor - whole)) * reach, float(abs(factor)) * reach
        if factor * self._worse > LIMIT * self._scale and low >= 0:
            whole, error, size = self._worse * (self._penalty // max(reach, 1)), 0.0, 0.0
            self.penalties += 1
        elif abs(whole) > (LIMIT if is_constant else self._most):
            raise Unfit
        return (1, Scaled(Constant(whole), error, size)) if is_constant else (whole, Scaled(term, error, size))


def exact_form(root: Expression) -> tuple[Expression, int] | None:
    """An integer expression and a positive number whose quotient is `root`, if they are of a modest size."""
    if (divisor := denominator(root)) is None or divisor > LIMIT:
        return None
    try:
        return _Scaler(Fraction(divisor), MOST_FACTOR).of(root).expression, divisor
    except Unfit:
        return None


def scaled_objective(
    goal: Expression, maximize: bool, intervals: Iterable[IntervalVar], constraints: Iterable[Constraint]
) -> Objective:
    """Its integers are as fine as they can be if the `intervals` may have to run one after another."""
    horizon, worse, divisor = serial_end(intervals, constraints), -1 if maximize else 1, denominator(goal)
    try:
        size = (first := _Scaler(Fraction(1), LIMIT, horizon, worse)).of(goal).size
        if divisor is not None and (divisor == 1 or divisor * max(size, 1) <= OBJECTIVE_RANGE):
            scale = Fraction(divisor)
        elif size < LIMIT**2:
            scale = Fraction(2) ** math.floor(math.log2(OBJECTIVE_RANGE / max(size, 1)))
        else:
            raise Unfit
        scaled = _Scaler(scale, LIMIT, horizon, worse, 2 * OBJECTIVE_RANGE // max(first.penalties, 1)).of(goal)
    except Unfit:
        raise ModelError(
            f"the objective {brief(goal)} could be far past the limit of ±2^38, or nests more than {DEEPEST} choices: "
            "bound its variables more tightly"
        ) from None
    return Objective(scaled.expression, maximize, real=goal, scale=scale, error=scaled.error)


def serial_end(intervals: Iterable[IntervalVar], constraints: Iterable[Constraint]) -> int:
    rooms = [room for constraint in constraints if (room := constraint.room())]
    windows = [interval.windows() for interval in intervals]
    latest = max([0, *(room.after for room in rooms), *(max(start[0], end[0]) for start, end, _ in windows)])
    return min(latest + sum(room.units for room in rooms) + sum(length[0] for *_, length in windows), LIMIT)
