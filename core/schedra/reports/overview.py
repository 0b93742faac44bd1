"""One view of a result for all reports. It follows the legend where that is filled, and the model otherwise."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from attrs import frozen

from schedra.analysis.view import ScheduleView
from schedra.language import IntervalVar, Legend, Model, Solution, StepFunction
from schedra.reports.critical import mark_critical
from schedra.reports.groups import note_groups
from schedra.reports.jobs import inferred_jobs
from schedra.reports.resources import Calendars, resource_views
from schedra.reports.views import ResourceView, TaskView, Window
from schedra.solving.result import Result

Point = tuple[float, int | None, int | None]


@frozen(eq=False)
class Overview:
    """Without a schedule it has no tasks and no resources."""

    legend: Legend
    tasks: Sequence[TaskView] = ()
    """The table's rows, or every interval that is not an option of another, in the model's order."""
    resources: Sequence[ResourceView] = ()
    extent: Window = (0, 0)
    """From time 0, or an earlier start, to the last end. With dates it begins at the first start."""
    progress: Sequence[Point] = ()
    """The search's `(second, objective, bound)`."""

    @classmethod
    def of(cls, result: Result) -> "Overview":
        return cls.of_schedule(result.model, result.solution, result.stats.get("progress", ()))

    @classmethod
    def of_schedule(cls, model: Model, solution: Solution | None, progress: Sequence[Point] = ()) -> "Overview":
        if solution is None:
            return cls(model.legend, progress=progress)
        view = ScheduleView(model)
        tasks, owners = _tasks(view, solution)
        present = [task for task in tasks if task.present]
        first = min((task.start for task in present), default=0)
        first = first if model.legend.clock.origin else min(0, first)
        extent = first, max((task.end for task in present), default=first)
        calendars = _calendars(view, owners)
        resources = resource_views(view, solution, owners, calendars, extent)
        _note_uses(resources, is_table=bool(model.legend.rows))
        note_groups(view, resources)
        _note_predecessors(view, solution, owners)
        for task in present:
            task.calendars = calendars.get(task, ())
        mark_critical(view, owners, resources, calendars)
        return cls(model.legend, tasks, resources, extent, progress)

    @property
    def carried(self) -> list[str]:
        """The headings of the table's unknown columns."""
        return list({heading: None for row in self.legend.rows.values() for heading in row.extras})


def _tasks(view: ScheduleView, solution: Solution) -> tuple[list[TaskView], dict[IntervalVar, TaskView]]:
    """The tasks, and for each present interval the task that it is or stands for."""
    options = defaultdict[IntervalVar, list[IntervalVar]](list)
    for alternative in view.alternatives:
        options[alternative.head] += alternative.members
    rows, members = view.model.legend.rows, {member for some in options.values() for member in some}
    intervals = list(rows) or [interval for interval in view.intervals if interval not in members]
    jobs = {} if rows else inferred_jobs(view, intervals)
    tasks, owners = [], dict[IntervalVar, TaskView]()
    for interval in intervals:
        task = TaskView(interval, interval, solution[interval].present, job=jobs.get(interval))
        if row := rows.get(interval):
            task.job, task.due, task.extras, task.family = row.job, row.due, row.extras, row.family
            task.resources = row.resources if task.present else ""
        tasks.append(task)
        stack = [interval]
        while stack:
            if solution[option := stack.pop()].present and option not in owners:
                owners[option], task.chosen = task, option
                stack += options.get(option, ())
        if place := solution.placed(interval):
            task.start, task.end = place
            timed = interval if task.chosen.intensity is None else task.chosen
            task.duration, task.parts = timed.size_in(solution[timed]), solution[timed].parts
            if timed.intensity and not timed.preemptive:
                task.parts = _working(timed.intensity, place)
    return tasks, owners


def _working(intensity: StepFunction, place: Window) -> list[Window]:
    parts: list[Window] = []
    for start, end, value in intensity.pieces(*place):
        if value:
            parts.append((parts.pop()[0] if parts and parts[-1][1] == start else start, end))
    return parts


def _calendars(view: ScheduleView, owners: Mapping[IntervalVar, TaskView]) -> Calendars:
    calendars = defaultdict[TaskView, list[StepFunction]](list)
    for interval, task in owners.items():
        if interval.intensity:
            calendars[task].append(interval.intensity)
    for forbid in view.calendars.constraints:
        if forbid.interval in owners:
            calendars[owners[forbid.interval]].append(forbid.function)
    return calendars


def _note_predecessors(view: ScheduleView, solution: Solution, owners: Mapping[IntervalVar, TaskView]) -> None:
    """A link may pass through an interval that is no task, as a lag in working time does."""
    lags = view.lags.constraints
    passed = {lag.second: owners[lag.first] for lag in lags if lag.first in owners and lag.second not in owners}
    for lag in lags:
        later, earlier = owners.get(lag.second), owners.get(lag.first) or passed.get(lag.first)
        if later and earlier and earlier is not later and (place := solution.placed(lag.first)):
            start = (
                place[lag.first_point == "end"] + lag.delay - (later.end - later.start) * (lag.second_point == "end")
            )
            if earlier.start <= later.start and (later.after is None or start > later.after[1]):
                later.after = earlier, start


def _note_uses(resources: Sequence[ResourceView], is_table: bool) -> None:
    """A table's row, or the name of its option, lists them as the user did. Otherwise machines come first."""
    needs = defaultdict[TaskView, list[str]](list)
    for resource in sorted(resources, key=lambda resource: not resource.is_machine):
        for use in resource.uses:
            needs[use.task].append(resource.name if use.amount == 1 else f"{use.amount} {resource.name}")
            use.task.setup = max(use.task.setup, use.setup)
    for task, names in needs.items():
        is_named = is_table and task.chosen.name.startswith(f"{task.name}@")
        task.resources = task.chosen.name[len(task.name) + 1 :] if is_named else task.resources or " + ".join(names)
