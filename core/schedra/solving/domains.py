"""`Model.propagate`: one fixpoint, and the bounds that it leaves."""

from functools import partial
from typing import Any, overload

from attrs import field, frozen

from schedra.analysis.view import ScheduleView
from schedra.building.builder import build
from schedra.building.built import Built
from schedra.errors import ModelError, SchedraError
from schedra.kernel.literals import at_most, negation, view_of
from schedra.kernel.store import LEARNED
from schedra.language import IntegerVar, IntervalVar, Model
from schedra.language.values import brief
from schedra.registry.plugins import Registry
from schedra.registry.selection import Selection
from schedra.search.kernel import Kernel, kernels
from schedra.search.statistics import propagator_statistics, rules_off
from schedra.solving.options import Options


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
    built, kernel = exhaustive(model, options)
    problem, feasible, store = built.problem, kernel.propagate(), kernel.store

    def bounds(*terms: int) -> list[int]:
        return [int(bound) for term in terms for bound in (store.lower(term), store.upper(term))]

    domains: dict[IntervalVar | IntegerVar, IntervalDomain | IntegerDomain] = {}
    for interval in model.intervals:
        start, end, length, presence = problem.task(interval)
        present = True if store.holds(presence) else False if store.refuted(presence) else None
        domains[interval] = IntervalDomain(present, *bounds(start, end, length))
    for integer in model.integers:
        domains[integer] = IntegerDomain(*bounds(problem.integer(integer)))
    stats = {"propagators": propagator_statistics(built, [kernel], learns=False), "rules_off": rules_off(built)}
    return Domains(feasible, stats, domains)


def exhaustive(model: Model, options: Options) -> tuple[Built, Kernel]:
    """A problem that keeps every solution, and one kernel for it, at its first fixpoint."""
    selection = Selection(Registry.load(options.plugins), options.enable, options.disable, options.inference)
    built = build(ScheduleView(model), selection, optimizing=False)
    kernel = kernels(built, 1)[0]
    kernel.propagate(partial(_stop_creeping, built, kernel))
    return built, kernel


def within_horizon(built: Built) -> list[int]:
    """Literals that some solution satisfies, with the same presences, for every solution that there is."""
    ends = [built.problem.task(interval).end for interval in built.problem.model.intervals if interval.open_ended]
    return [at_most(end, built.horizon.proved) for end in ends]


def _stop_creeping(built: Built, kernel: Kernel) -> None:
    """An interval that has been pushed past the horizon is absent, however much further it could be pushed."""
    store = kernel.store
    for literal in within_horizon(built):
        if store.refuted(literal):
            store.tighten(negation(int(store.presence[view_of(literal)])), LEARNED, 0)
