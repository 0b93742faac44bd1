"""Expressions whose value need not be an integer."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from attrs import field, frozen

from schedra.errors import ModelError
from schedra.language.expressions import Condition, Constant, Expression, Sum, bottom_up, expression
from schedra.language.solution import Solution
from schedra.language.values import LIMIT

LARGEST = 1e100  # of a constant
MOST_FACTORS = 64
"""A whole exponent up to this stands for a product, so its base may be negative."""
NAMES = {"max": "max_of", "min": "min_of"}


@frozen(eq=False, repr=False)
class Real(Expression):
    """It stands in objectives, comparisons and other such. `result[real]` is a float.

    The `operator` is `number`, `+`, `*`, `/`, `**`, `exponent`, `log`, `max`, `min`, or `element` with its index last.
    """

    operator: str
    terms: tuple[Expression, ...]
    number: Fraction = field(default=Fraction(0), kw_only=True)

    is_real = True

    @property
    def operands(self) -> Sequence[Expression]:
        return self.terms

    @property
    def factors(self) -> int | None:
        """The exponent of a power that stands for a product."""
        count = constant_in(self.terms[1]) if self.operator == "**" else None
        return int(count) if count is not None and count.denominator == 1 and 0 <= count <= MOST_FACTORS else None

    def compute(self, operands: Sequence[Any], solution: Solution) -> Any:
        """Exact, but for powers and logarithms. NaN where it is not defined."""
        try:
            return self.number if self.operator == "number" else _MEANINGS[self.operator](*operands)
        except (ArithmeticError, ValueError):
            return math.nan

    def value_in(self, solution: Solution) -> Any:
        return float(Expression.value_in(self, solution))

    def implied(self) -> Iterable[Condition]:
        first, last = self.terms[:1], self.terms[-1:]
        if self.operator == "/" and constant_in(*last) is None:
            return [last[0] != 0]
        if self.operator == "log":
            return [first[0] > 0]
        if self.operator == "**" and self.factors is None:
            return [first[0] >= 0, (first[0] > 0) | (last[0] >= 0)]
        if self.operator == "element" and not (isinstance(last[0], Condition) and len(self.terms) > 2):
            return [(last[0] >= 0) & (last[0] < len(self.terms) - 1)]
        return ()

    def show(self, operands: Sequence[str]) -> str:
        if self.operator == "number":
            return str(self.number) if self.number.denominator == 1 else repr(float(self.number))
        if self.operator == "element":
            return f"element([{', '.join(operands[:-1])}], {operands[-1]})"
        if self.operator.isalpha():
            return f"{NAMES.get(self.operator, self.operator)}({', '.join(operands)})"
        pairs = zip(self.terms, operands, strict=True)
        texts = (f"({text})" if isinstance(term, Sum | Condition) or text[:1] == "-" else text for term, text in pairs)
        return f"({f' {self.operator} '.join(texts)})"


_MEANINGS: dict[str, Any] = {
    "+": lambda *terms: sum(terms),
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b if isinstance(a, float) else Fraction(a) / b,
    "**": math.pow,
    "exponent": math.exp,
    "log": math.log,
    "max": lambda *terms: max(terms),
    "min": lambda *terms: min(terms),
    "element": lambda *terms: terms[terms[-1]] if 0 <= terms[-1] < len(terms) - 1 else math.nan,
}


def fraction(value: Any, what: str = "a constant in an expression") -> Fraction:
    """What a number stands for: 0.1 is a tenth, and 0.3333333333333333 a third."""
    if not isinstance(value, numbers.Real) or not abs(value) <= LARGEST:  # type: ignore[operator]
        raise ModelError(f"{what} must be a number within ±{LARGEST:g}, not {value!r:.80}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    simple = Fraction(float(value)).limit_denominator(10**6)
    return simple if float(simple) == float(value) else Fraction(repr(float(value)))


def real(value: Any) -> Expression:
    """An expression as it is, or any number as one. Only an integer within the limit becomes a `Constant`."""
    if isinstance(value, Expression):
        return value
    if not isinstance(value, numbers.Real):
        return expression(value)
    number = fraction(value)
    return (
        Constant(int(number)) if number.denominator == 1 and abs(number) <= LIMIT else Real("number", (), number=number)
    )


def constant_in(node: Expression) -> Fraction | None:
    if isinstance(node, Constant):
        return Fraction(node.value)
    return node.number if isinstance(node, Real) and node.operator == "number" else None


class _Integers:
    def __contains__(self, node: object) -> bool:
        return not isinstance(node, Real)


def reals_in(root: Expression) -> Iterator[Any]:
    """Operands first, without entering integer expressions."""
    return bottom_up([root], _Integers())
