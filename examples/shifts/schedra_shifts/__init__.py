"""Work that must not run across a change of shift."""

from collections.abc import Iterable

from schedra.plugin import Arc, Problem, Rule, SavedForm, hookimpl, minus
from schedra_shifts.boundary import Boundary
from schedra_shifts.constraint import WithinShift

__all__ = ["WithinShift"]


def post(problem: Problem, constraint: WithinShift) -> None:
    task, period = problem.task(constraint.interval), constraint.period
    problem.require(Arc(task.end, task.start, -period))  # or a task longer than a shift would be pushed on for ever
    problem.add(Boundary(task.start, task.end, period))
    problem.add(Boundary(minus(task.end), minus(task.start), period))  # the same rule, with time reversed


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [Rule("shifts.boundary", "Moves an interval off a change of shift.", WithinShift, post, enforces=True)]


@hookimpl
def schedra_constraints() -> Iterable[SavedForm]:
    return [SavedForm("shifts.within-shift", constraint=WithinShift)]
