"""What the formats for projects share: activities, modes, resources, stocks and the model."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import add

from attrs import frozen

import schedra as sd
from schedra.model import LIMIT, Level
from schedra_formats.options import interval_with_options
from schedra_formats.rows import Durations, Row


@frozen
class Mode:
    duration: int
    demands: list[int]
    """One for each resource."""


@frozen
class Activity:
    modes: list[Mode]
    successors: list[int]
    """By their numbers, which count from 1."""


@frozen
class Resource:
    capacity: int
    renewable: bool = True
    """Whether the capacity bounds the demands at each moment."""
    consumed: bool = False
    """Whether the capacity bounds the demands of the whole project."""


@frozen
class Stock:
    initial: int
    moves: list[tuple[int, int]]
    """What each activity consumes at its start, and produces at its end."""


@frozen
class Project:
    activities: list[Activity]
    resources: list[Resource]
    release: int = 0
    stocks: Sequence[Stock] = ()


@frozen
class Work:
    """An activity in a model: its interval, and an interval for each of its modes."""

    head: sd.IntervalVar
    options: list[sd.IntervalVar]
    modes: list[Mode]

    def uses(self, resource: int) -> Iterator[tuple[sd.IntervalVar, int]]:
        """What it holds while it runs. A demand that all modes share is known before the mode is."""
        demands = [mode.demands[resource] for mode in self.modes]
        return iter([(self.head, demands[0])]) if len(set(demands)) == 1 else zip(self.options, demands, strict=True)

    def costs(self, resource: int) -> Iterator[tuple[sd.IntervalVar, int]]:
        """What it uses up: the least demand in any case, and each mode's excess if that mode is chosen."""
        least = min(mode.demands[resource] for mode in self.modes)
        yield self.head, least
        for option, mode in zip(self.options, self.modes, strict=True):
            yield option, mode.demands[resource] - least


def require_number(row: Row, number: int) -> None:
    if (found := row.integer(0, "the number of a job")) != number:
        raise row.error(f"expected the row of job {number}, but found that of job {found}")


def read_mode(row: Row, number: int, mode: int, modes: int, resources: int, durations: Durations) -> Mode:
    """A row of `job mode duration demands`. The rows after a job's first may leave out the job."""
    name = f"A{number}" if modes == 1 else f"A{number}@{mode}"
    numbered = mode == 1 or (len(row) == 3 + resources and row.words[:2] == [str(number), str(mode)])
    if numbered:
        require_number(row, number)
    row.require_length(numbered + 2 + resources, f"the {'job, ' * numbered}mode, duration and demands of {name}")
    if (found := row.integer(numbered, f"the mode of A{number}")) != mode:
        if modes == 1:
            raise row.error(f"unknown mode {found} of A{number}, which has one mode")
        raise row.error(f"expected mode {mode} of A{number}, but found mode {found}")
    duration = durations.read(row, numbered + 1, name)
    demands = [
        row.integer(numbered + 2 + index, f"the demand of {name} for resource {index + 1}")
        for index in range(resources)
    ]
    return Mode(duration, demands)


def read_resources(row: Row, renewable: int, nonrenewable: int, doubly: int) -> list[Resource]:
    """A row of capacities, for so many resources of each kind."""
    row.require_length(renewable + nonrenewable + doubly, "the capacities")
    return [
        Resource(
            row.integer(index, f"the capacity of resource {index + 1}"),
            renewable=not renewable <= index < renewable + nonrenewable,
            consumed=index >= renewable,
        )
        for index in range(len(row))
    ]


def read_successor(row: Row, position: int, number: int, activities: int) -> int:
    """A successor of the activity `number`, in a project of so many `activities`."""
    successor = row.integer(position, f"a successor of A{number}")
    if not 1 <= successor <= activities:
        raise row.error(f"unknown successor {successor} of A{number}: the activities are 1 to {activities}")
    return successor


def project_model(project: Project, preemptive: bool = False) -> sd.Model:
    """Minimise the makespan."""
    model = sd.Model()
    start = (project.release, LIMIT) if project.release else None
    works = []
    for number, activity in enumerate(project.activities, 1):
        durations = {str(label): mode.duration for label, mode in enumerate(activity.modes, 1)}
        head, options = interval_with_options(model, f"A{number}", durations, start, preemptive=preemptive)
        works.append(Work(head, options, activity.modes))
    heads = [work.head for work in works]
    for head, activity in zip(heads, project.activities, strict=True):
        model.add(sd.end_before_start(head, heads[later - 1]) for later in dict.fromkeys(activity.successors))
    limit_resources(model, works, project.resources)
    model.add(_level(stock, heads) >= 0 for stock in project.stocks)
    model.minimize(sd.max_of(sd.end_of(heads[index]) for index in _may_end_last(project.activities)))
    return model


def limit_resources(model: sd.Model, works: Sequence[Work], resources: Sequence[Resource]) -> None:
    for index, resource in enumerate(resources):
        if resource.renewable:
            pulses = [sd.pulse(interval, demand) for work in works for interval, demand in work.uses(index) if demand]
            if pulses:
                model.add(reduce(add, pulses) <= resource.capacity)
        if resource.consumed:
            costs = [cost * sd.presence_of(interval) for work in works for interval, cost in work.costs(index) if cost]
            if costs:
                model.add(sum(costs) <= resource.capacity)


def _level(stock: Stock, intervals: Sequence[sd.IntervalVar]) -> Level:
    level = sd.step_at(0, stock.initial)
    for interval, (consumed, produced) in zip(intervals, stock.moves, strict=True):
        if consumed:
            level -= sd.step_at_start(interval, consumed)
        if produced:
            level += sd.step_at_end(interval, produced)
    return level


def _may_end_last(activities: Sequence[Activity]) -> list[int]:
    """The indices of the activities without a successor, and of those that lead only into cycles."""
    predecessors: list[list[int]] = [[] for _ in activities]
    for index, activity in enumerate(activities):
        for successor in activity.successors:
            predecessors[successor - 1].append(index)
    pending = [index for index, activity in enumerate(activities) if not activity.successors]
    covered = set()
    while pending:
        for index in predecessors[pending.pop()]:
            if index not in covered:
                covered.add(index)
                pending.append(index)
    return [index for index in range(len(activities)) if index not in covered]
