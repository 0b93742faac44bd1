"""A value for each variable of a model."""

from collections.abc import Mapping
from typing import Any, Protocol, TypeVar, overload

from attrs import field, frozen

from schedra.errors import ModelError
from schedra.model.expressions import Expression, IntegerVar, bottom_up
from schedra.model.intervals import IntervalValue, IntervalVar
from schedra.model.values import brief

Value_co = TypeVar("Value_co", covariant=True)


class Derived(Protocol[Value_co]):
    """Something whose value follows from a solution, as a level's profile does."""

    def value_in(self, solution: "Solution") -> Value_co: ...


@frozen(eq=False)
class Solution:
    """`solution[a]` is where the interval `a` lies, and `solution[e]` the value of a variable or any expression.

    For a level it is a `StepFunction`, for a state function the list of its segments, and for a sequence
    the list of its present intervals in order.
    """

    intervals: Mapping[IntervalVar, IntervalValue]
    integers: Mapping[IntegerVar, int] = field(factory=dict)
    owner: object = field(default=None, kw_only=True, repr=False)
    constraint_count: int | None = field(default=None, kw_only=True, repr=False)
    """The model's token, and how many constraints it had when it was solved. Segments follow from those alone."""
    _computed: dict[Expression, int] = field(factory=dict, init=False, repr=False)
    _derived: dict[object, Any] = field(factory=dict, init=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("intervals", "integers", "owner", "constraint_count")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        caches: dict[str, Any] = {"_computed": {}, "_derived": {}}
        for name, value in (state | caches).items():
            object.__setattr__(self, name, value)

    @overload
    def __getitem__(self, key: IntervalVar) -> IntervalValue: ...
    @overload
    def __getitem__(self, key: Expression) -> int: ...
    @overload
    def __getitem__(self, key: Derived[Value_co]) -> Value_co: ...
    def __getitem__(self, key: Any) -> Any:
        try:
            if type(key) is IntervalVar:
                return self.intervals[key]
            if not isinstance(key, Expression):
                return key.value_in(self) if hasattr(key, "value_in") else self.intervals[key]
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
