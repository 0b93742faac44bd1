"""The resources of a model: those of its legend, or else its machines and capacities."""

from collections import Counter
from collections.abc import Iterable, Mapping

from schedra.analysis.view import ScheduleView
from schedra.language import (
    LIMIT,
    Capacity,
    Expression,
    IntervalVar,
    NoOverlap,
    Resource,
    SequencedNoOverlap,
    Solution,
    StepFunction,
)
from schedra.reports.views import ResourceView, TaskView, Use, Window

Calendars = Mapping[TaskView, list[StepFunction]]


def resource_views(
    view: ScheduleView, solution: Solution, owners: Mapping[IntervalVar, TaskView], calendars: Calendars, extent: Window
) -> list[ResourceView]:
    """`owners` has the task of each present interval."""
    if named := view.model.legend.resources:
        return [_view(resource, solution, owners, {}, extent) for resource in named]
    found = [
        Resource(machine.constraint.name or f"machine {k}", machine.constraint)
        for k, machine in enumerate(view.machines, 1)
    ]
    found += [Resource(f"resource {k}", level.bounds[0]) for k, level in enumerate(view.capacities, 1)]
    return [_view(resource, solution, owners, calendars, extent) for resource in found]


def _view(
    resource: Resource, solution: Solution, owners: Mapping[IntervalVar, TaskView], calendars: Calendars, extent: Window
) -> ResourceView:
    constraint, uses = resource.constraint, dict[TaskView, Use]()
    limit: int | Expression | StepFunction = 1
    if isinstance(constraint, NoOverlap):
        setups = _setups(constraint, solution) if isinstance(constraint, SequencedNoOverlap) else {}
        uses = {
            owners[interval]: Use(owners[interval], 1, setups.get(interval, 0))
            for interval in constraint.intervals
            if interval in owners
        }
        if not any(task.family for task in uses):
            for interval, kind in _types(constraint).items():
                if task := owners.get(interval):
                    task.family = f"type {kind}"
    elif isinstance(constraint, Capacity):
        limit = constraint.capacity
        for pulse in constraint.pulses:
            if (task := owners.get(pulse.interval)) and (amount := _number(pulse.height, solution)):
                uses.setdefault(task, Use(task, 0)).amount += amount
    capacity = limit if isinstance(limit, StepFunction) else StepFunction([(-LIMIT, _number(limit, solution))])
    in_order = sorted(uses.values(), key=lambda use: (use.task.start, use.task.end))
    view = ResourceView(resource.name, isinstance(constraint, NoOverlap), capacity, in_order, _load(in_order))
    calendar = resource.calendar or _shared_calendar(uses, calendars) or capacity
    view.closed = [(start, end) for start, end, value in calendar.pieces(*extent) if not value]
    offered = capacity.integral(*extent) - sum(capacity.integral(*window) for window in view.closed)
    view.utilisation = min(1.0, view.load.integral(*extent) / offered) if offered > 0 else 0.0
    return view


def _types(machine: NoOverlap) -> Mapping[IntervalVar, int]:
    """Unless each task has its own."""
    if isinstance(machine, SequencedNoOverlap) and len(set(machine.sequence.types)) < len(machine.intervals):
        return machine.sequence.type_of
    return {}


def _number(value: int | Expression, solution: Solution) -> int:
    return value if isinstance(value, int) else solution[value]


def _setups(machine: SequencedNoOverlap, solution: Solution) -> dict[IntervalVar, int]:
    setups, type_of = {}, machine.sequence.type_of
    for interval, (previous, _) in machine.sequence.positions(solution).items():
        if previous is None and machine.startup:
            setups[interval] = machine.startup[type_of[interval]]
        elif previous is not None and machine.transitions:
            setups[interval] = machine.transitions[type_of[previous]][type_of[interval]]
    return setups


def _load(uses: list[Use]) -> StepFunction:
    changes: Counter[int] = Counter()
    for use in uses:
        for start, end in use.task.parts:
            changes[start] += use.amount
            changes[end] -= use.amount
    level = 0
    return StepFunction([(time, level := level + changes[time]) for time in sorted(changes)])


def _shared_calendar(tasks: Iterable[TaskView], calendars: Calendars) -> StepFunction | None:
    """One that all of these tasks keep."""
    shared: list[StepFunction] | None = None
    for task in tasks:
        own = calendars.get(task, [])
        shared = own if shared is None else [function for function in shared if function in own]
    return shared[0] if shared else None
