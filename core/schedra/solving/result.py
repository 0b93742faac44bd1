"""What a solve returns."""

from enum import StrEnum
from typing import Any, overload

from attrs import field, frozen

from schedra.errors import SchedraError
from schedra.model import Expression, IntervalValue, IntervalVar, Model, Solution
from schedra.model.solution import Derived, Value_co


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"

    def __repr__(self) -> str:
        return repr(self.value)


@frozen(eq=False)
class Result:
    """`result[a]` is where the interval `a` lies, and `result[e]` the value of a variable or any expression.

    For a level it is a `StepFunction`, for a state function the list of its segments, and for a sequence
    the list of its present intervals in order.

    `bound` is the proved limit of the objective. `stats` holds `solve_seconds`, `conflicts`, `decisions`,
    `restarts`, `solutions`, `work`, `workers`, `progress` as `(second, objective, bound)` and, under `propagators`,
    each one's `calls`, `prunings` and `conflicts`.
    """

    status: Status
    objective: int | None
    bound: int | None
    model: Model = field(repr=False)
    solution: Solution | None = field(repr=False)
    stats: dict[str, Any] = field(repr=False)

    @property
    def objectives(self) -> tuple[int, ...]:
        """The value of each objective, in order of priority. `objective` and `bound` speak of the first."""
        return tuple(self[one.expression] for one in self.model.objectives) if self.solution else ()

    @overload
    def __getitem__(self, key: IntervalVar) -> IntervalValue: ...
    @overload
    def __getitem__(self, key: Expression) -> int: ...
    @overload
    def __getitem__(self, key: Derived[Value_co]) -> Value_co: ...
    def __getitem__(self, key: Any) -> Any:
        if self.solution is None:
            raise SchedraError(f"there is no schedule to read {key!r} from: the status is {self.status}")
        return self.solution[key]

    def to_dataframe(self) -> Any:
        """A pandas frame with a row for each task: `task`, `start`, `end`, `resources` and so on."""
        from schedra.reporting.frames import data_frame
        from schedra.reporting.overview import Overview

        return data_frame(Overview.of(self))

    def _repr_html_(self) -> str | None:
        from schedra.reporting.notebook import drawing

        return drawing(self)
