"""Linear expressions with fractions, such as `endOf(a) / 2`. Multiplied out, they compare exactly."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from attrs import frozen

from schedra import ModelError
from schedra.model import Expression, Sum
from schedra_cpo.values import Number, integer, term

MAX_DENOMINATOR = 10**6


@frozen(eq=False, repr=False)
class Ratio:
    numerator: Expression
    denominator: int

    def __repr__(self) -> str:
        return f"one in steps of 1/{self.denominator}: use a smaller unit, or div, which rounds"


def is_fractional(value: Any) -> bool:
    return isinstance(value, Ratio) or (isinstance(value, float) and math.isfinite(value) and not value.is_integer())


def exact(value: Number) -> Fraction:
    """The fraction that a decimal stands for: 0.3333333333333333 is a third."""
    if not is_fractional(value):
        return Fraction(integer(value))
    fraction = Fraction(value).limit_denominator(MAX_DENOMINATOR)
    if float(fraction) != value:
        raise ModelError(f"{value} has too many decimals: use a smaller unit")
    return fraction


def combined(terms: Iterable[tuple[Fraction | int, Any]]) -> Expression | Ratio:
    """The sum of each factor times its number, expression or ratio."""
    parts = [_part(Fraction(factor), value) for factor, value in terms]
    denominator = 1
    for factor, _ in parts:
        denominator = math.lcm(denominator, factor.denominator)
        if denominator > MAX_DENOMINATOR:
            raise ModelError(f"the fractions have no common denominator up to {MAX_DENOMINATOR:,}: use a smaller unit")
    numerator = Sum(tuple((integer(int(factor * denominator)), expression) for factor, expression in parts))
    return numerator if denominator == 1 else Ratio(numerator, denominator)


def difference(left: Any, right: Any) -> Expression:
    """An integer expression with the sign of `left - right`."""
    gap = combined([(1, left), (-1, right)])
    return gap.numerator if isinstance(gap, Ratio) else gap


def _part(factor: Fraction, value: Any) -> tuple[Fraction, Expression]:
    if isinstance(value, Ratio):
        return factor / value.denominator, value.numerator
    return (factor * exact(value), term(1)) if isinstance(value, Number) else (factor, term(value))
