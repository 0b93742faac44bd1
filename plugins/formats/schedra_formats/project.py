"""What the formats for projects share: activities, resources and the model."""

from collections.abc import Sequence
from functools import reduce
from operator import add

from attrs import frozen

import schedra as sd
from schedra.model import LIMIT
from schedra_formats.rows import Row


@frozen
class Activity:
    duration: int
    demands: list[int]
    """One for each resource."""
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
class Project:
    activities: list[Activity]
    resources: list[Resource]
    release: int = 0


def read_successor(row: Row, position: int, number: int, activities: int) -> int:
    """A successor of the activity `number`, in a project of so many `activities`."""
    successor = row.integer(position, f"a successor of A{number}")
    if not 1 <= successor <= activities:
        raise row.error(f"unknown successor {successor} of A{number}: the activities are 1 to {activities}")
    return successor


def project_model(project: Project) -> sd.Model:
    """Minimise the makespan."""
    model = sd.Model()
    start = (project.release, LIMIT) if project.release else None
    intervals = [
        model.interval_var(start=start, size=activity.duration, name=f"A{number}")
        for number, activity in enumerate(project.activities, 1)
    ]
    pairs = list(zip(intervals, project.activities, strict=True))
    for interval, activity in pairs:
        model.add(sd.end_before_start(interval, intervals[later - 1]) for later in dict.fromkeys(activity.successors))
    for index, resource in enumerate(project.resources):
        uses = [(interval, activity.demands[index]) for interval, activity in pairs if activity.demands[index]]
        if uses and resource.renewable:
            model.add(reduce(add, (sd.pulse(interval, demand) for interval, demand in uses)) <= resource.capacity)
        if uses and resource.consumed:
            model.add(sum(demand * sd.presence_of(interval) for interval, demand in uses) <= resource.capacity)
    model.minimize(sd.max_of(sd.end_of(intervals[index]) for index in _may_end_last(project.activities)))
    return model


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
