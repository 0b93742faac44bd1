"""What the page's script draws. Times are ticks, and lists of them are flat."""

from bisect import bisect_left
from datetime import datetime, timedelta
from itertools import groupby
from operator import itemgetter

from schedra.model import Clock, StepFunction
from schedra.reporting import Overview, ResourceView
from schedra_reports.layout import PALETTE, Row, by_job, by_resource, colours

DAY = 86400
MOST_PROBES = 5000
MOST_BREAKS = 100
"""Of one resource, in a stretch without any work. A longer stretch is drawn as one break."""

Window = tuple[int, int]


def page_data(overview: Overview) -> dict[str, object]:
    tasks, colour, carried = [task for task in overview.tasks if task.present], colours(overview), overview.carried
    index, clock = {task: place for place, task in enumerate(tasks)}, overview.legend.clock
    resources = {resource: place for place, resource in enumerate(overview.resources)}
    closed = _breaks(overview)

    def packed(row: Row) -> dict[str, object]:
        lanes = [[field for bar in lane for field in (*bar[:3], index[bar.task])] for lane in row.lanes]
        return {"name": row.name, "lanes": lanes, "resource": resources[row.resource] if row.resource else None}

    return {
        "clock": {"unit": float(clock.unit), "real": clock.is_real, **_zone(clock, *overview.extent)},
        "extent": overview.extent,
        "idle": _idle(overview, closed),
        "palette": PALETTE,
        "carried": carried,
        "tasks": [
            [
                *(task.name, task.start, task.end, task.duration, task.resources, task.job, task.due, task.setup),
                *(len(task.parts), int(task.critical), colour[task], [task.extras.get(key, "") for key in carried]),
            ]
            for task in tasks
        ],
        "resources": [
            _resource(resource, own, *overview.extent) for resource, own in zip(overview.resources, closed, strict=True)
        ],
        "views": {"resource": list(map(packed, by_resource(overview))), "job": list(map(packed, by_job(overview)))},
    }


def _breaks(overview: Overview) -> list[list[Window]]:
    """Those of each resource."""
    voids, reached = [], overview.extent[0]
    for start, end in sorted((task.start, task.end) for task in overview.tasks if task.present):
        counts = (
            bisect_left(resource.closed, (start,)) - bisect_left(resource.closed, (reached,))
            for resource in overview.resources
        )
        if reached < start and any(count > MOST_BREAKS for count in counts):
            voids.append((reached, start))
        reached = max(reached, end)
    return [_united([*resource.closed, *voids]) if resource.closed else [] for resource in overview.resources]


def _united(windows: list[Window]) -> list[Window]:
    united: list[Window] = []
    for start, end in sorted(windows):
        if united and start <= united[-1][1]:
            united[-1] = united[-1][0], max(united[-1][1], end)
        else:
            united.append((start, end))
    return united


def _idle(overview: Overview, breaks: list[list[Window]]) -> list[int]:
    """The stretches in which every resource with breaks is closed and no task works. The page can fold them."""
    calendars = max(1, sum(map(bool, breaks)))
    changes = [(time, sign, 0) for own in breaks for at in own for time, sign in zip(at, (1, -1), strict=True)]
    for task in overview.tasks:
        changes += [(time, 0, sign) for part in task.parts for time, sign in zip(part, (1, -1), strict=True)]
    idle, closed, working = list[int](), 0, 0
    for time, together in groupby(sorted(changes), key=itemgetter(0)):
        for _, closing, starting in together:
            closed, working = closed + closing, working + starting
        if (closed >= calendars and not working) != len(idle) % 2:
            idle.append(time)
    return idle


def _resource(resource: ResourceView, closed: list[Window], first: int, last: int) -> dict[str, object]:
    def steps(function: StepFunction) -> list[int]:
        return [field for start, _, value in function.pieces(first, last + 1) for field in (start, value)]

    return {
        "machine": resource.is_machine,
        "busy": f"{resource.utilisation:.0%}",
        "load": steps(resource.load),
        "capacity": steps(resource.capacity),
        "closed": [time for window in closed for time in window],
    }


def _zone(clock: Clock, first: int, last: int) -> dict[str, object]:
    """The origin, and the zone's offset from each of its changes on, so that the browser's own zone plays no part."""
    if clock.origin is None:
        return {"origin": None}

    def offset(ticks: int) -> int:
        moment = clock.moment(ticks)
        return int((moment.utcoffset() or timedelta()).total_seconds()) if isinstance(moment, datetime) else 0

    offsets, step = [(first, offset(first))], max(1, int(DAY / clock.unit), (last - first) // MOST_PROBES)
    for start in range(first, last, step):
        if (new := offset(start + step)) != offsets[-1][1]:
            offsets.append(
                (start + bisect_left(range(start, start + step), True, key=lambda at: offset(at) == new), new)
            )
    return {"origin": clock.origin.timestamp(), "offsets": offsets}
