"""The integer that a real expression rounds to. Products, quotients and whatever else is not linear are such."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from attrs import frozen

from schedra.language.expressions import Condition, Expression
from schedra.language.numbers.formulas import Formula
from schedra.language.numbers.reals import Real, constant_in
from schedra.language.solution import Solution
from schedra.language.values import Range

FARTHEST = 1 << 62


@frozen(eq=False, repr=False)
class Rounded(Expression):
    """The `floor`, `ceil`, `trunc` or `sgn` of `real`, as doubles compute it. Its operands are the integers in that."""

    rounding: str
    real: Expression

    @cached_property
    def formula(self) -> Formula:
        return Formula(self.real, self.rounding)

    @property
    def operands(self) -> Sequence[Expression]:
        return self.formula.leaves

    @property
    def quotient(self) -> tuple[Expression, int] | None:
        """If it rounds an integer over a positive constant: those two."""
        if not isinstance(self.real, Real) or self.real.operator != "/" or self.rounding == "sgn":
            return None
        dividend, divisor = self.real.terms
        number = constant_in(divisor) or 0
        return (dividend, int(number)) if number > 0 and not (dividend.is_real or divisor.is_real) else None

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return _whole(self.formula.at(operands))

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        low, high = self.formula.ranges(operands)[-1]
        return _whole(low), _whole(high)

    def implied(self) -> Iterable[Condition]:
        return [condition for node in self.formula.reals for condition in node.implied()]

    def show(self, operands: Sequence[str]) -> str:
        texts = dict(zip(self.formula.leaves, operands, strict=True))
        for node in self.formula.reals:
            texts[node] = node.show([texts.get(term) or repr(term) for term in node.terms])[:2000]
        text, real = texts.get(self.real) or repr(self.real), self.real
        is_whole = isinstance(real, Real) and not any(term.is_real for term in real.terms)
        if is_whole and isinstance(real, Real) and (real.operator == "*" or real.factors is not None):
            return text if self.rounding != "sgn" else f"sgn{text}"
        return f"{self.rounding}({text})"


def _whole(value: float) -> int:
    return max(-FARTHEST, min(int(value), FARTHEST))
