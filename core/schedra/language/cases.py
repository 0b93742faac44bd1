"""Expressions that take one of several values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from attrs import frozen

from schedra.errors import ModelError
from schedra.language.constraints.sequences import Neighbour
from schedra.language.expressions import (
    ARITHMETIC,
    Condition,
    Expression,
    Numeric,
    Operand,
    condition,
    expression,
    is_real,
    saved_operand,
)
from schedra.language.forms import saved_form
from schedra.language.solution import Solution
from schedra.language.values import LIMIT, Range, at_most, brief, is_sequence


@frozen(eq=False, repr=False)
class Cases(Expression):
    """The value whose condition holds. In a schedule exactly one does."""

    conditions: tuple[Condition, ...]
    values: tuple[Expression, ...]

    @property
    def operands(self) -> Sequence[Expression]:
        return *self.conditions, *self.values

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        count = len(self.conditions)
        return next((value for holds, value in zip(operands[:count], operands[count:], strict=True) if holds), 0)

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        values = operands[len(self.conditions) :]
        return min(low for low, _ in values), max(high for _, high in values)

    def show(self, operands: Sequence[str]) -> str:
        pairs = zip(operands[: len(self.conditions)], operands[len(self.conditions) :], strict=True)
        return f"({' + '.join(f'({value}) * ({condition})' for condition, value in pairs)})"


@frozen(eq=False, repr=False)
class Element(Cases):
    index: Expression
    in_range: Condition

    def enter_value(self, values: dict[Expression, int], solution: Solution) -> Sequence[Expression]:
        """Only the chosen value is needed, however long the list."""
        if self.index not in values:
            return (self.index,)
        chosen = self.values[values[self.index]] if 0 <= values[self.index] < len(self.values) else None
        if chosen is not None and chosen not in values:
            return (chosen,)
        values[self] = 0 if chosen is None else values[chosen]
        return ()

    def implied(self) -> Iterable[Condition]:
        if isinstance(self.index, Neighbour | Condition):
            low, high = self.index.bounds((), LIMIT)
            return () if 0 <= low <= high < len(self.values) else (self.in_range,)
        return (self.in_range,)

    def show(self, operands: Sequence[str]) -> str:
        index = operands[0].removesuffix(" == 0")
        return f"element([{', '.join(operands[len(self.conditions) :])}], {index})"


def element(values: Iterable[Numeric], index: Operand) -> Expression:
    """`values[index]`, counting from 0. Wherever this stands in a model, it also keeps `index` within the list."""
    if not is_sequence(values) or isinstance(values, Expression):
        raise ModelError(f"element needs a list of values and then an index, not {brief(values)}")
    choices, position = at_most(values, "the values of element"), expression(index)
    if not choices:
        raise ModelError(f"the element at {brief(position)} has no values to choose from")
    if any(map(is_real, choices)):
        return ARITHMETIC["element"](choices, position)
    in_range = (position >= 0) & (position < len(choices))
    return Element(
        tuple(position == k for k in range(len(choices))), tuple(map(expression, choices)), position, in_range
    )


def conditional(p: Condition | bool, then: Numeric, otherwise: Numeric) -> Expression:
    """`then` where `p` holds, and `otherwise` elsewhere."""
    return element([otherwise, then], condition(p, "conditional"))


saved_form(
    Element,
    save=lambda e: {"type": "element", "values": list(map(saved_operand, e.values)), "index": saved_operand(e.index)},
    load={"element": lambda node: element(node.operands("values"), node.operand("index"))},
)
