"""The constraint of each resource."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import schedra as sd
from schedra.model import LIMIT, Expression, Level
from schedra.plugin import quoted
from schedra_tables.cells.needs import Needs
from schedra_tables.modelling.calendars import Calendars
from schedra_tables.plan import ANY, Plan
from schedra_tables.tasks import Task

MAX_TYPES = 1000


class Use(NamedTuple):
    task: Task
    interval: sd.IntervalVar
    amount: int
    needs: Needs
    """All that this alternative needs."""


class Setups(NamedTuple):
    types: dict[str, int]
    matrix: list[list[int]]


def setups_of(plan: Plan) -> dict[str, Setups]:
    """For each machine on which some change of type takes time."""
    found, named = {}, {name for name, _, _ in plan.setups}
    for name, tasks in plan.users.items():
        if plan.capacity(name) != 1 or not named & {name, ANY}:
            continue
        types = list(dict.fromkeys(plan.types[task] for task in tasks))
        if len(types) > MAX_TYPES:
            tasks[-1].record.blame("setup type", f"{quoted(name)} passes the limit of {MAX_TYPES:,} setup types")
            continue
        matrix = [[plan.setup(name, earlier, later) for later in types] for earlier in types]
        if any(map(any, matrix)):
            found[name] = Setups({kind: number for number, kind in enumerate(types)}, matrix)
            for task in tasks:
                if task.preemptive:
                    cause = f"{quoted(name)} has setups, and what it costs to resume there is not known"
                    task.record.blame("preemptive", f"the task cannot be preemptive: {cause}")
    return found


def limit(
    model: sd.Model,
    plan: Plan,
    name: str,
    uses: Sequence[Use],
    setups: Setups | None,
    extra: Sequence[tuple[sd.IntervalVar, int]] = (),
) -> list[tuple[sd.Constraint, str]]:
    """Its constraints, each with its note. The first stands for the resource. `extra` is its other load."""
    capacity, row = plan.capacities.get(name, (1, 0))
    place, intervals = f"capacities, row {row}: " if row else "", [use.interval for use in uses]
    found = []
    if setups:
        sequence = model.sequence_var(intervals, [setups.types[plan.types[use.task]] for use in uses], name)
        machine = sd.no_overlap(sequence, setups.matrix, direct=True, name=name)
        found.append((machine, f"{place}{name} does one task at a time, with setups between them"))
    if capacity != 1 or extra or any(use.amount > 1 for use in uses):
        now = plan.times.now if any(use.task.progress for use in uses) else None
        past = -LIMIT if now is None else plan.tick(now)
        missing = [(max(start, past), end, amount) for start, end, amount in plan.shortfalls(name) if end > past]
        level = sum((sd.pulse((start, end), amount) for start, end, amount in missing), _level(uses, extra))
        found.append((level <= capacity, f"{place}{name} has a capacity of {'up to ' * bool(missing)}{capacity}"))
    return found or [(sd.no_overlap(intervals, name=name), f"{place}{name} does one task at a time")]


def by_shift(
    plan: Plan, calendars: Calendars, name: str, uses: Sequence[Use], extra: Sequence[tuple[sd.IntervalVar, int]]
) -> tuple[sd.Constraint, str]:
    """What has begun keeps its people, however few the shift has."""
    staffed, changes, held = calendars.headcount(name), Counter[int](), 0
    for use in (use for use in uses if use.task.progress):
        changes[use.interval.start[0]] += use.amount
        changes[use.interval.end[0]] -= use.amount
    steps = [(time, max(staffed(time), held := held + changes[time])) for time in sorted({*staffed.times, *changes})]
    return _level(uses, extra) <= sd.StepFunction(steps), f"shifts: {name} has the headcount of each shift"


def _level(uses: Sequence[Use], extra: Sequence[tuple[sd.IntervalVar, int]]) -> Level:
    level = sum((sd.pulse(use.interval, use.amount) for use in uses[1:]), sd.pulse(uses[0].interval, uses[0].amount))
    for interval, amount in extra:
        level = level + sd.pulse(interval, amount) if amount > 0 else level - sd.pulse(interval, -amount)
    return level


def changeovers(machines: Sequence[tuple[sd.SequenceVar, Setups]]) -> Expression | int:
    """How often a task is followed by one that needs a setup."""
    return sum(
        sd.element([int(time > 0) for time in row], sd.type_of_next(sequence, interval, free, free))
        for sequence, setups in machines
        for interval, kind in zip(sequence.intervals, sequence.types, strict=True)
        for row, free in [_with_free_change(setups.matrix[kind], kind)]
    )


def _with_free_change(row: list[int], kind: int) -> tuple[list[int], int]:
    """A row of setups, and a type in it that takes none, to stand for the end of the sequence."""
    return ([*row, 0], len(row)) if row[kind] else (row, kind)
