"""A schedule as a table, with one row for each task."""

from collections.abc import Callable

from attrs import frozen

from schedra.reports.overview import Overview
from schedra.reports.views import TaskView


@frozen
class Moment:
    ticks: int


@frozen
class Period:
    ticks: int


Cell = str | bool | Moment | Period | None


def records(overview: Overview) -> tuple[list[str], list[list[Cell]]]:
    """The headings and the rows. Columns for due dates, setups and parts appear only where some task has them."""
    tasks, show = overview.tasks, overview.legend.clock.show_moment
    columns: dict[str, Callable[[TaskView], Cell]] = {
        "task": lambda task: task.name,
        "start": lambda task: Moment(task.start) if task.present else None,
        "end": lambda task: Moment(task.end) if task.present else None,
        "resources": lambda task: task.resources,
        "job": lambda task: task.job or "",
        "duration": lambda task: Period(task.duration) if task.present else None,
    }
    if any(task.due is not None for task in tasks):
        columns["due"] = lambda task: None if task.due is None else Moment(task.due)
        columns["late by"] = lambda task: Period(task.lateness) if task.present and task.due is not None else None
    if any(task.setup for task in tasks):
        columns["setup time"] = lambda task: Period(task.setup) if task.present else None
    if any(len(task.parts) > 1 for task in tasks):
        columns["parts"] = lambda task: ", ".join(f"{show(start)} to {show(end)}" for start, end in task.parts)
    columns["critical"] = lambda task: task.critical
    headings, carried = list(columns), overview.carried
    for heading in carried:
        while heading.strip().casefold() in columns or heading in headings:
            heading += " (table)"
        headings.append(heading)
    return headings, [
        [*(cell(task) for cell in columns.values()), *(task.extras.get(heading, "") for heading in carried)]
        for task in tasks
    ]
