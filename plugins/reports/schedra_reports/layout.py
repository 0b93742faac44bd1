"""The rows of a Gantt chart. Within a lane, no two bars overlap."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from typing import NamedTuple

from schedra.reporting import Overview, ResourceView, TaskView, Use
from schedra_reports.text import natural

PALETTE = ("#7fb2f0", "#f5b867", "#6fcfb0", "#b9a0f0", "#f29fbb", "#a9d177", "#6cc9e0", "#e6d269", "#d6a888", "#dc9fe0")


class Kind(IntEnum):
    WORK = 0
    SETUP = 1
    PAUSE = 2


class Bar(NamedTuple):
    start: int
    end: int
    kind: Kind
    task: TaskView


class Row(NamedTuple):
    name: str
    lanes: list[list[Bar]]
    resource: ResourceView | None = None


def grouped(resources: Sequence[ResourceView]) -> list[ResourceView]:
    """Machines of a kind stand together, and people last."""
    groups = defaultdict[str | ResourceView, list[ResourceView]](list)
    for resource in sorted(resources, key=lambda resource: resource.is_helper):
        groups[resource.group or resource].append(resource)
    ordered = (sorted(group, key=lambda view: (not view.is_machine, natural(view.name))) for group in groups.values())
    return [resource for group in ordered for resource in group]


def by_resource(overview: Overview) -> list[Row]:
    rows = [
        Row(
            resource.name,
            [_machine(resource.uses)] if resource.is_machine else _lanes([use.task for use in resource.uses]),
            resource,
        )
        for resource in grouped(overview.resources)
    ]
    served = {use.task for resource in overview.resources for use in resource.uses}
    others = [task for task in overview.tasks if task.present and task not in served]
    return [*rows, Row("no resource", _lanes(others))] if rows and others else rows


def by_job(overview: Overview) -> list[Row]:
    """In order of start. A task without a job has a row of its own."""
    groups = defaultdict[str | TaskView, list[TaskView]](list)
    for task in sorted((task for task in overview.tasks if task.present), key=lambda task: task.start):
        groups[task.job or task].append(task)
    return [Row(tasks[0].job or tasks[0].name, _lanes(tasks)) for tasks in groups.values()]


def colours(overview: Overview) -> dict[TaskView, int]:
    """Places in the palette. The tasks of a job share one."""
    places: dict[str | TaskView, int] = {}
    return {task: places.setdefault(task.job or task, len(places) % len(PALETTE)) for task in overview.tasks}


def _machine(uses: Sequence[Use]) -> list[Bar]:
    bars = [bar for use in uses for bar in _bars(use.task, pauses=not use.task.interval.preemptive)]
    bars += [Bar(use.task.start - use.setup, use.task.start, Kind.SETUP, use.task) for use in uses if use.setup]
    return sorted(bars, key=lambda bar: bar[:2])


def _lanes(tasks: Sequence[TaskView]) -> list[list[Bar]]:
    """Each task takes the first lane that is free."""
    lanes, free, busy = list[list[Bar]](), list[int](), list[tuple[int, int]]()
    for task in sorted(tasks, key=lambda task: (task.start, task.end)):
        while busy and busy[0][0] <= task.start:
            heappush(free, heappop(busy)[1])
        if not free:
            free.append(len(lanes))
            lanes.append([])
        lane = heappop(free)
        lanes[lane] += _bars(task, pauses=True)
        heappush(busy, (task.end, lane))
    return lanes or [[]]


def _bars(task: TaskView, pauses: bool) -> Iterator[Bar]:
    reached = task.start
    for start, end in task.parts or [(task.start, task.start)]:
        if pauses and reached < start:
            yield Bar(reached, start, Kind.PAUSE, task)
        yield Bar(start, end, Kind.WORK, task)
        reached = end
    if pauses and reached < task.end:
        yield Bar(reached, task.end, Kind.PAUSE, task)
