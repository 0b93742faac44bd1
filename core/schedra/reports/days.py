"""The load of each resource, day by day."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import islice, pairwise
from math import ceil

from schedra.language import Clock
from schedra.reports.axis import marks
from schedra.reports.overview import Overview
from schedra.reports.views import ResourceView, Window

PERIODS, MOST_DAYS = 12, 1500


def days_of(overview: Overview) -> list[Window]:
    """The local days on which some task works. A plan without dates, or of many years, has round periods instead."""
    parts = sorted(part for task in overview.tasks if task.present for part in task.parts or [(task.start, task.end)])
    clock, (first, last), days = overview.legend.clock, overview.extent, list[Window]()
    for start, end in parts if clock.origin else ():
        further = _days(clock, max(start, days[-1][1]) if days else start, max(end, start + 1))
        days += islice(further, MOST_DAYS + 1 - len(days))
    if not parts or 0 < len(days) <= MOST_DAYS:
        return days
    cuts = {ceil(tick) for tick, _ in marks(clock, first, last, PERIODS)}
    return list(pairwise(sorted({first, *(cut for cut in cuts if first < cut < last), max(last, first + 1)})))


def _days(clock: Clock, start: int, end: int) -> Iterator[Window]:
    while start < end:
        moment = clock.moment(start)
        assert isinstance(moment, datetime)
        midnight = datetime.combine(moment.date(), time())
        dawn, dusk = (ceil(clock.ticks(midnight + timedelta(days))) for days in (0, 1))
        yield dawn, (start := max(dusk, start + 1))


def daily_load(resource: ResourceView, days: Sequence[Window], extent: Window) -> list[float | None]:
    """The share of its open capacity that works on each day, as far as the plan goes. None where it is closed."""
    shares: list[float | None] = []
    for dawn, dusk in days:
        start, end = max(dawn, extent[0]), max(min(dusk, extent[1]), dawn, extent[0])
        first, stop = (bisect_left(resource.closed, (moment,)) for moment in (start, end))
        closed = [(max(a, start), min(b, end)) for a, b in resource.closed[max(first - 1, 0) : stop] if b > start]
        offered = resource.capacity.integral(start, end) - sum(resource.capacity.integral(*at) for at in closed)
        busy = resource.load.integral(start, end)
        shares.append(min(busy / offered, 1.0) if offered > 0 else 1.0 if busy else None)
    return shares


def bottleneck(overview: Overview) -> ResourceView | None:
    """The resource that works for the largest share of its open time."""
    return max((view for view in overview.resources if view.uses), key=lambda view: view.utilisation, default=None)
