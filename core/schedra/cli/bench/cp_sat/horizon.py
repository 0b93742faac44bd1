"""A time by which some best schedule has ended. CP-SAT needs one, and is faster the earlier it is."""

from schedra.analysis.trends import HIGH
from schedra.analysis.view import ScheduleView
from schedra.model import LIMIT, IntervalVar


def horizon(view: ScheduleView) -> int:
    """The last fixed time plus all lengths, delays and setups, unless the model can gain from waiting.

    Past that time, a unit can be cut out of a schedule, with everything later moving up, unless it lies in an interval
    that may not shrink, in a delay or in a setup. That keeps precedences, groups, sequences and levels.
    """
    trends = [view.trends, *(cost.trends for cost in view.costs[:1])]
    wanted = [(interval, part, ways) for some in trends for (interval, part), ways in some.items()]
    if any(part in ("start", "end") and HIGH in ways for _, part, ways in wanted):
        return LIMIT
    measured = {interval for interval, part, _ in wanted if part in ("length", "size")}
    fixed = [time for interval in view.intervals for time in (interval.start[0], interval.end[0])]
    setups = [machine.sequencing.room() for machine in view.machines if machine.sequencing is not None]
    rooms = [*setups, *(bound.room() for level in (*view.capacities, *view.stocks) for bound in level.bounds)]
    fixed += [LIMIT if room is None else room.after for room in rooms]
    return min(LIMIT, max(fixed, default=0) + _units_to_keep(view, measured) + sum(room.units for room in setups))


def _units_to_keep(view: ScheduleView, measured: set[IntervalVar]) -> int:
    """An interval may shrink to its least length unless that is `measured`. An alternative takes one place."""
    kept = {interval: max(0, interval.windows()[2][interval in measured]) for interval in view.intervals}
    delays: dict[tuple[IntervalVar, str], int] = {}
    for lag in view.lags.constraints:
        if lag.delay >= 0 or lag.exact:
            point = (lag.first, lag.first_point) if lag.delay >= 0 else (lag.second, lag.second_point)
            delays[point] = max(delays.get(point, 0), abs(lag.delay))
    for interval in view.intervals:  # a delay from the start runs beside the interval itself
        kept[interval] = max(kept[interval], delays.pop((interval, "start"), 0))
    groups = [(alternative.head, *alternative.members) for alternative in view.alternatives]
    grouped = {interval for group in groups for interval in group}
    groups += [(interval,) for interval in view.intervals if interval not in grouped]
    return sum(max(kept[interval] for interval in group) for group in groups) + sum(delays.values())
