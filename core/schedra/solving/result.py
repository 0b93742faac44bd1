"""What a solve returns."""

from enum import StrEnum
from typing import Any, overload

from attrs import field, frozen

from schedra.errors import SchedraError
from schedra.language import Expression, IntervalValue, IntervalVar, Model, Solution
from schedra.language.solution import Derived, Value_co


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"

    def __repr__(self) -> str:
        return repr(self.value)


@frozen(eq=False)
class Result:
    """`schedra.Result` adds what shows it."""

    status: Status
    objective: int | None
    bound: int | None
    model: Model = field(repr=False)
    solution: Solution | None = field(repr=False)
    stats: dict[str, Any] = field(repr=False)

    @property
    def objectives(self) -> tuple[int, ...]:
        """The value of each objective, in order of priority. `objective` and `bound` speak of the first."""
        return tuple(self[goal.written] for goal in self.model.objectives) if self.solution else ()

    @property
    def tolerance(self) -> float:
        """By how much a schedule may be better than an `optimal` one. 0, unless the objective had to be rounded."""
        goal = self.model.objective
        return 2 * goal.error / goal.scale if goal else 0.0

    @property
    def kpis(self) -> dict[str, float]:
        """The figures that the model's `advice` asks for."""
        return {name: self[kpi] for name, kpi in self.model.advice.kpis.items()} if self.solution else {}

    @property
    def bound_source(self) -> str | None:
        """What gave `bound`: a relaxation, by the name of its tactic, or `"propagation"` or `"search"`."""
        return None if self.bound is None else self.stats.get("bound_source") or "search"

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
