"""A value for each variable of a model."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeVar, overload

from attrs import field, frozen

from schedra.errors import ModelError
from schedra.language.intervals import IntervalValue, IntervalVar
from schedra.language.values import brief

Value_co = TypeVar("Value_co", covariant=True)


class Derived(Protocol[Value_co]):
    """Something whose value follows from a solution, as an expression's or a level's does."""

    def value_in(self, solution: "Solution") -> Value_co: ...


@frozen(eq=False)
class Solution:
    """`solution[a]` is where the interval `a` lies, and `solution[e]` the value of a variable or any expression.

    For a level it is a `StepFunction`, for a state function the list of its segments, and for a sequence
    the list of its present intervals in order.
    """

    intervals: Mapping[IntervalVar, IntervalValue]
    integers: Mapping[Any, int] = field(factory=dict)
    owner: object = field(default=None, kw_only=True, repr=False)
    constraint_count: int | None = field(default=None, kw_only=True, repr=False)
    """The model's token, and how many constraints it had when it was solved. Segments follow from those alone."""
    _derived: dict[object, Any] = field(factory=dict, init=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("intervals", "integers", "owner", "constraint_count")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in (*state.items(), ("_derived", dict[object, Any]())):
            object.__setattr__(self, name, value)

    @overload
    def __getitem__(self, key: IntervalVar) -> IntervalValue: ...
    @overload
    def __getitem__(self, key: Derived[Value_co]) -> Value_co: ...
    def __getitem__(self, key: Any) -> Any:
        try:
            return (
                self.intervals[key] if type(key) is IntervalVar or not hasattr(key, "value_in") else key.value_in(self)
            )
        except KeyError as missing:
            raise ModelError(f"{brief(missing.args[0])} is not a variable of the model that was solved") from None

    def placed(self, interval: IntervalVar) -> tuple[int, int] | None:
        """The start and end of `interval`, or None if it is absent."""
        value = self[interval]
        return None if value.start is None or value.end is None else (value.start, value.end)


def derived(solution: Solution, key: object, make: Callable[[], Value_co]) -> Value_co:
    """What follows from `solution` is worked out once."""
    if key not in solution._derived:
        solution._derived[key] = make()
    return solution._derived[key]
