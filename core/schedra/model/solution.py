"""A value for each variable of a model."""

from collections.abc import Mapping
from typing import overload

from attrs import field, frozen

from schedra.errors import ModelError
from schedra.model.expressions import Expression, IntegerVar, bottom_up
from schedra.model.intervals import IntervalValue, IntervalVar
from schedra.model.values import brief


@frozen(eq=False)
class Solution:
    """`solution[a]` is where the interval `a` lies, and `solution[e]` the value of a variable or any expression."""

    intervals: Mapping[IntervalVar, IntervalValue]
    integers: Mapping[IntegerVar, int] = field(factory=dict)
    _computed: dict[Expression, int] = field(factory=dict, init=False, repr=False)

    @overload
    def __getitem__(self, key: IntervalVar) -> IntervalValue: ...
    @overload
    def __getitem__(self, key: Expression) -> int: ...
    def __getitem__(self, key: IntervalVar | Expression) -> IntervalValue | int:
        try:
            if not isinstance(key, Expression):
                return self.intervals[key]
            values = self._computed
            for node in bottom_up([key], values):
                values[node] = node.compute([values[operand] for operand in node.operands], self)
            return values[key]
        except KeyError as missing:
            raise ModelError(f"{brief(missing.args[0])} is not a variable of the model that was solved") from None

    def placed(self, interval: IntervalVar) -> tuple[int, int] | None:
        """The start and end of `interval`, or None if it is absent."""
        value = self[interval]
        return None if value.start is None or value.end is None else (value.start, value.end)
