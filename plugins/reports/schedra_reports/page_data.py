"""What the page's script draws. Times are ticks, and lists of them are flat."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from itertools import groupby
from operator import itemgetter

from schedra.model import Clock, StepFunction
from schedra.reporting import Overview, ResourceView, TaskView, bottleneck, daily_load, days_of, orders_of, waits_of
from schedra_reports.layout import PALETTE, grouped
from schedra_reports.text import has_orders, natural

DAY = 86400
MOST_PROBES = 5000
MOST_BREAKS = 100
"""Of one resource, in a stretch without any work. A longer stretch is drawn as one break."""

Window = tuple[int, int]


def page_data(overview: Overview) -> dict[str, object]:
    tasks, resources, clock, days = (
        overview.tasks,
        grouped(overview.resources),
        overview.legend.clock,
        days_of(overview),
    )
    index, closed = {task: place for place, task in enumerate(tasks)}, _breaks(overview)
    calendars = {own: place for place, own in enumerate(dict.fromkeys(map(_flat, closed.values())))}
    dues, (first, last), busiest = (
        [task.due for task in tasks if task.due is not None],
        overview.extent,
        bottleneck(overview),
    )
    return {
        "clock": {"unit": float(clock.unit), "real": clock.is_real, **_zone(clock, [first, last, *dues])},
        "extent": overview.extent,
        "idle": _idle(overview, list(closed.values())),
        "days": days,
        "palette": PALETTE,
        "tasks": [_task(task) for task in tasks],
        "columns": {key: _words(getattr(task, key) for task in tasks) for key in ("name", "resources", "family")},
        "carried": [(key, _words(task.extras.get(key, "") for task in tasks)) for key in overview.carried],
        "orders": _orders(overview, index, resources),
        "hasOrders": has_orders(overview),
        "calendars": list(calendars),
        "bottleneck": busiest and resources.index(busiest),
        "resources": [
            _resource(resource, index, first, last)
            | {
                "calendar": calendars[_flat(closed[resource])],
                "daily": [share and round(100 * share) for share in daily_load(resource, days, overview.extent)],
            }
            for resource in resources
        ],
    }


def _words(cells: Iterable[str]) -> dict[str, object]:
    """A column of text, as its distinct values in their natural order and a number for each row."""
    cells = list(cells)
    values = sorted(set(cells), key=lambda cell: (natural(cell), cell))
    places = {value: place for place, value in enumerate(values)}
    return {"values": values, "of": [places[cell] for cell in cells]}


def _flat(windows: Iterable[Window]) -> tuple[int, ...]:
    return tuple(time for window in windows for time in window)


def _task(task: TaskView) -> list[int | None]:
    """Its parts follow, from its start on, unless it works throughout."""
    parts = [] if task.parts in ([], [(task.start, task.end)]) else [time - task.start for time in _flat(task.parts)]
    flags = task.present + 2 * task.critical + 4 * task.interval.preemptive
    return [flags, task.start, task.end - task.start, task.duration, task.due, task.setup, *parts]


def _orders(overview: Overview, index: Mapping[TaskView, int], resources: list[ResourceView]) -> list[list[object]]:
    """In the order of their names. A wait is its cause or resource, its ticks, and the orders that it was behind."""
    orders = sorted(orders_of(overview), key=lambda order: natural(order.name))
    numbers: dict[object, int] = {item: place for items in (orders, resources) for place, item in enumerate(items)}
    waits = waits_of(overview, orders) if has_orders(overview) else {}
    return [
        [
            order.tasks[0].job,
            [index[task] for task in order.tasks],
            order.due,
            order.lateness,
            *(
                [numbers.get(wait.resource, wait.cause), wait.ticks, *map(numbers.get, wait.behind)]
                for wait in waits.get(order, ())
            ),
        ]
        for order in orders
    ]


def _breaks(overview: Overview) -> dict[ResourceView, list[Window]]:
    voids, reached = [], overview.extent[0]
    for start, end in sorted((task.start, task.end) for task in overview.tasks if task.present):
        counts = (
            bisect_left(resource.closed, (start,)) - bisect_left(resource.closed, (reached,))
            for resource in overview.resources
        )
        if reached < start and any(count > MOST_BREAKS for count in counts):
            voids.append((reached, start))
        reached = max(reached, end)
    return {resource: _united([*resource.closed, *voids]) if resource.closed else [] for resource in overview.resources}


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


def _resource(resource: ResourceView, index: Mapping[TaskView, int], first: int, last: int) -> dict[str, object]:
    def steps(function: StepFunction) -> list[int]:
        return [field for start, _, value in function.pieces(first, last + 1) for field in (start, value)]

    return {
        "name": resource.name,
        "group": resource.group,
        "machine": resource.is_machine,
        "helper": resource.is_helper,
        "busy": round(100 * resource.utilisation),
        "uses": [field for use in resource.uses for field in (index[use.task], use.setup)],
        "load": steps(resource.load),
        "capacity": steps(resource.capacity),
    }


def _zone(clock: Clock, times: list[int]) -> dict[str, object]:
    """The origin, and the zone's offset from each of its changes on, so that the browser's own zone plays no part."""
    if clock.origin is None:
        return {"origin": None}

    def offset(ticks: int) -> int:
        moment = clock.moment(ticks)
        return int((moment.utcoffset() or timedelta()).total_seconds()) if isinstance(moment, datetime) else 0

    first, last = min(times) - int(2 * DAY / clock.unit), max(times) + int(2 * DAY / clock.unit)
    offsets, step = [(first, offset(first))], max(1, int(DAY / clock.unit), (last - first) // MOST_PROBES)
    for start in range(first, last, step):
        if (new := offset(start + step)) != offsets[-1][1]:
            offsets.append(
                (start + bisect_left(range(start, start + step), True, key=lambda at: offset(at) == new), new)
            )
    return {"origin": clock.origin.timestamp(), "offsets": offsets}
