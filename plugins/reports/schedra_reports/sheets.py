"""What a planner steers by, as rows of cells: the orders, the load by day, and the work lists."""

from collections.abc import Sequence
from datetime import datetime

from schedra.model import Clock
from schedra.reporting import Cell, Moment, OrderView, Overview, Period, daily_load, days_of, orders_of, waits_of
from schedra_reports.layout import grouped
from schedra_reports.text import waited_for

Table = tuple[list[str], list[list[Cell | float]]]
_WAITS = ("material", "machines", "people", "setup", "closed hours", "other")


def latest_first(overview: Overview) -> list[OrderView]:
    return sorted(orders_of(overview), key=lambda order: (not order.is_late, -order.lateness, order.finish or 0))


def shared_cell(order: OrderView, heading: str) -> str:
    """What its rows say in a carried column, if they agree."""
    cells = {task.extras.get(heading, "") for task in order.tasks} - {""}
    return cells.pop() if len(cells) == 1 else ""


def order_table(overview: Overview) -> Table:
    orders, clock, rows = latest_first(overview), overview.legend.clock, list[list[Cell | float]]()
    carried = [heading for heading in overview.carried if any(shared_cell(order, heading) for order in orders)]
    for order, waits in waits_of(overview, orders).items():
        totals = dict.fromkeys(_WAITS, 0)
        for cause, ticks, resource, _ in waits:
            kind = ("people" if resource.is_helper else "machines") if resource else cause
            totals[kind if kind in totals else "other"] += ticks
        times = [None if tick is None else Moment(tick) for tick in (order.start, order.finish, order.due)]
        late: Cell = "left out" if order.finish is None else None if order.due is None else Period(order.lateness)
        cells = [shared_cell(order, heading) for heading in carried]
        rows.append([order.name, *times, late, waited_for(clock, waits), *map(Period, totals.values()), *cells])
    headings = ["order", "start", "finish", "due", "late by", "waited for", *(f"wait: {kind}" for kind in _WAITS)]
    return [*headings, *carried], rows


def load_table(overview: Overview) -> Table:
    """In percent."""
    days, rows = days_of(overview), list[list[Cell | float]]()
    for resource in grouped(overview.resources):
        shares = [resource.utilisation, *daily_load(resource, days, overview.extent)]
        rows.append([resource.name, *(None if share is None else round(100 * share, 1) for share in shares)])
    return ["resource", "busy %", *(_day(overview.legend.clock, day) for day in days)], rows


def _day(clock: Clock, day: Sequence[int]) -> str:
    first, last = clock.moment(day[0]), clock.moment(day[1] - 1)
    if isinstance(first, datetime) and isinstance(last, datetime) and first.date() == last.date():
        return f"{first:%a %Y-%m-%d}"
    return " to ".join(map(clock.show_moment, day))


def work_table(overview: Overview) -> Table:
    """A resource's rows stand together. A person's has the setup of the task's machine."""
    carried, rows = overview.carried, list[list[Cell | float]]()
    for resource in grouped(overview.resources):
        for use in resource.uses:
            task, setup = use.task, use.task.setup if resource.is_helper else use.setup
            times = Moment(task.start - setup) if setup else None, Moment(task.start), Moment(task.end)
            work = task.name, task.job, Period(task.duration), Period(setup) if setup else None, task.family
            rows.append([resource.name, *times, *work, task.resources, *(task.extras.get(key) for key in carried)])
    headings = ["resource", "setup from", "start", "end", "task", "order", "duration", "setup", "setup type", "with"]
    return [*headings, *carried], rows
