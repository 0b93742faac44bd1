"""Every solution of a small model, by the model's own definitions and nothing else."""

import math
from collections.abc import Iterator
from typing import Any

from schedra.errors import ModelError
from schedra.language.functions import contents
from schedra.model import (
    Alternative,
    CommonOrder,
    Constraint,
    IntegerVar,
    IntervalValue,
    IntervalVar,
    Model,
    Neighbour,
    NoOverlap,
    Preemption,
    Sequencing,
    Solution,
    variables_in,
)
from schedra.testing.slots import Slots

Variable = IntervalVar | IntegerVar
MAX_VALUES, MAX_ASSIGNMENTS = 10**4, 10**9


def variables_of(model: Model) -> list[Variable]:
    return [*model.intervals, *model.integers]


def brute_force(model: Model) -> list[Solution]:
    """All solutions, whatever the objective. Each constraint is checked as soon as its variables have values.

    Of those that differ only in the parts of preemptive intervals, it gives one.
    """
    variables = [*variables_of(model), *model.hidden_variables()]
    requirements = model.requirements()
    slots = next(
        (Slots(preemption, variables) for preemption in requirements if isinstance(preemption, Preemption)), None
    )
    domains = [_values(variable, slots) for variable in variables]
    if math.prod(map(len, domains)) > MAX_ASSIGNMENTS:
        raise ModelError(f"brute force cannot try more than {MAX_ASSIGNMENTS} assignments: make the model smaller")
    depth_of = {variable: depth for depth, variable in enumerate(variables, 1)}
    due: list[list[Constraint]] = [[] for _ in range(len(variables) + 1)]
    for constraint in requirements:
        if isinstance(constraint, Preemption) or (isinstance(constraint, Alternative) and constraint.head.preemptive):
            continue  # these see parts, so they are for `slots` to judge
        depth = max((depth_of[variable] for variable in variables_in(constraint.scope())), default=0)
        about_order = any(
            isinstance(item, Neighbour | CommonOrder) for item in (constraint, *contents(constraint.scope()))
        )
        due[len(variables) if about_order else depth].append(constraint)
        if isinstance(constraint, Sequencing) and constraint.machines:  # so that fewer ranks are tried
            machine = NoOverlap(constraint.sequence.intervals)
            due[max((depth_of[interval] for interval in machine.intervals), default=0)].append(machine)
    intervals: dict[Any, Any] = {}
    integers: dict[Any, Any] = {}

    def extensions(depth: int) -> Iterator[Solution]:
        if due[depth] or slots:
            partial = Solution(intervals, integers)
            if any(constraint.violation(partial) for constraint in due[depth]):
                return
            if slots and not slots.arrange(depth, intervals, partial):
                return
        if depth == len(variables):
            yield Solution(dict(intervals), dict(integers))
            return
        variable = variables[depth]
        assigned = intervals if isinstance(variable, IntervalVar) else integers
        for value in domains[depth]:
            assigned[variable] = value
            yield from extensions(depth + 1)

    return list(extensions(0))


def _values(variable: Variable, slots: Slots | None) -> list[IntervalValue] | list[int]:
    if isinstance(variable, IntegerVar):
        _require_few(variable, variable.max - variable.min + 1)
        return list(range(variable.min, variable.max + 1))
    if slots and variable.preemptive:
        return slots.values(variable)
    starts, _, lengths = (range(low, high + 1) for low, high in variable.windows())
    _require_few(variable, len(starts) * len(lengths))
    places = [(start, start + length) for start in (starts if lengths else ()) for length in lengths]
    placed = [IntervalValue(start, end, variable.intensity) for start, end in places]
    return [value for value in (IntervalValue(), *placed) if not variable.violation(value)]


def _require_few(variable: Variable, count: int) -> None:
    if count > MAX_VALUES:
        raise ModelError(f"{variable.name} has too many values for brute force: bound it to at most {MAX_VALUES}")
