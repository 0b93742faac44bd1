"""`Model.propagate`: one fixpoint, and the bounds that it leaves."""

from typing import Any, overload

from attrs import field, frozen

from schedra.errors import ModelError, SchedraError
from schedra.model import IntegerVar, IntervalVar, Model
from schedra.model.values import brief
from schedra.solving.kernels import exhaustive
from schedra.solving.options import Options
from schedra.solving.statistics import propagator_statistics


@frozen
class IntervalDomain:
    """The bounds hold if the interval is present. `present` is None while that is open."""

    present: bool | None
    start_min: int
    start_max: int
    end_min: int
    end_max: int
    length_min: int
    length_max: int


@frozen
class IntegerDomain:
    min: int
    max: int


@frozen(eq=False)
class Domains:
    """`domains[a]` is what is left of a variable. `feasible` is False if propagation alone refutes the model."""

    feasible: bool
    stats: dict[str, Any] = field(repr=False)
    _domains: dict[IntervalVar | IntegerVar, IntervalDomain | IntegerDomain] = field(repr=False)

    @overload
    def __getitem__(self, variable: IntervalVar) -> IntervalDomain: ...
    @overload
    def __getitem__(self, variable: IntegerVar) -> IntegerDomain: ...
    def __getitem__(self, variable: IntervalVar | IntegerVar) -> IntervalDomain | IntegerDomain:
        if not self.feasible:
            raise SchedraError(f"{brief(variable)} has no bounds: the model is infeasible")
        if variable not in self._domains:
            raise ModelError(f"{brief(variable)} is not a variable of the model that was propagated")
        return self._domains[variable]


def propagate(model: Model, options: Options) -> Domains:
    problem, kernel = exhaustive(model, options)
    feasible, store = kernel.propagate(), kernel.store

    def bounds(*terms: int) -> list[int]:
        return [int(bound) for term in terms for bound in (store.lower(term), store.upper(term))]

    domains: dict[IntervalVar | IntegerVar, IntervalDomain | IntegerDomain] = {}
    for interval in model.intervals:
        start, end, length, presence = problem.task(interval)
        present = True if store.holds(presence) else False if store.refuted(presence) else None
        domains[interval] = IntervalDomain(present, *bounds(start, end, length))
    for integer in model.integers:
        domains[integer] = IntegerDomain(*bounds(problem.integer(integer)))
    return Domains(feasible, {"propagators": propagator_statistics(problem, [kernel])}, domains)
