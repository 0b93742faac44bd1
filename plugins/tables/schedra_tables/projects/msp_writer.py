"""The report for MS Project: the file that was read, or else a new one, with the plan's dates."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from schedra import InputError, Result
from schedra.model import Clock, IntervalVar, Precedence
from schedra.plugin import ScheduleView
from schedra.reporting import Overview, TaskView
from schedra_tables.projects.msp_document import NAMESPACE, parsed
from schedra_tables.projects.msp_reader import LINK_TYPES, MspFile
from schedra_tables.projects.sheets import task_names

_ORDER = """
    UID GUID ID Name Active Manual Type IsNull CreateDate Contact WBS WBSLevel OutlineNumber OutlineLevel Priority
    Start Finish Duration ManualStart ManualFinish ManualDuration DurationFormat FreeformDurationFormat Work Stop
    Resume ResumeValid EffortDriven Recurring OverAllocated Estimated Milestone Summary DisplayAsSummary Critical
    IsSubproject IsSubprojectReadOnly SubprojectName ExternalTask ExternalTaskProject EarlyStart EarlyFinish
    LateStart LateFinish StartVariance FinishVariance WorkVariance FreeSlack TotalSlack StartSlack FinishSlack
    FixedCost FixedCostAccrual PercentComplete PercentWorkComplete Cost OvertimeCost OvertimeWork ActualStart
    ActualFinish ActualDuration ActualCost ActualOvertimeCost ActualWork ActualOvertimeWork RegularWork
    RemainingDuration RemainingCost RemainingWork RemainingOvertimeCost RemainingOvertimeWork ACWP CV ConstraintType
    CalendarUID ConstraintDate
""".split()  # noqa: SIM905
"""The schema's order of a task's fields, as far as they are written."""
_LOOSE, _NOT_EARLIER = ("", "0", "1", "4", "6"), 4
"""Types of constraint."""
_ELAPSED_HOURS, _HOURS = 6, 5
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
Dates = tuple[datetime, datetime]


def render(result: Result) -> str:
    overview, legend = Overview.of(result), result.model.legend
    if legend.clock.origin is None:
        raise InputError("MS Project needs dates: give the durations a unit, and the plan a --start")
    dates = {task: _dates(legend.clock, task) for task in overview.tasks if task.present}
    if legend.original:
        root = _updated(legend.original, {task.name: own for task, own in dates.items()})
    else:
        root = _new(result, overview, dates)
        indent(root)
    root.set("xmlns", NAMESPACE)
    text = _FORBIDDEN.sub(lambda match: match[0].encode("unicode_escape").decode(), tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{text}\n'


def _dates(clock: Clock, task: TaskView) -> Dates:
    start, end = clock.moment(task.start), clock.moment(task.end)
    assert isinstance(start, datetime) and isinstance(end, datetime)
    return start.replace(tzinfo=None), end.replace(tzinfo=None)


def _updated(text: str, dates: Mapping[str, Dates]) -> Element:
    """MS Project keeps a task's new start because it may start no earlier or, if it has another bound, is manual."""
    file = MspFile(root := parsed(text))
    placed = {activity: dates[name] for activity, name in task_names(file.project).items() if name in dates}
    moved = {uid: placed[own] for uid, own in file.activities.items() if own in placed and not own.actual_start}
    for uid, (start, end) in moved.items():
        task = file.tasks[uid]
        _put(task.element, Start=start, Finish=end)
        if task["ConstraintType"] in _LOOSE and not task.is_set("Manual"):
            _put(task.element, ConstraintType=_NOT_EARLIER, ConstraintDate=start)
        else:
            _put(task.element, Manual=1, ManualStart=start, ManualFinish=end, ManualDuration=task["Duration"])
        _forget_timing(task.element)
    for uid, leaves in file.leaves.items():
        if inside := [placed[leaf] for leaf in leaves if leaf in placed]:
            _put(file.tasks[uid].element, Start=min(inside)[0], Finish=max(end for _, end in inside))
    for assignment in file.root.each("Assignments/Assignment"):
        if own := moved.get(assignment["TaskUID"]):
            _replace(assignment.element, Start=own[0], Finish=own[1])
            _forget_timing(assignment.element)
    if placed:
        _replace(root, FinishDate=max(end for _, end in placed.values()))
    return root


def _put(task: Element, **values: object) -> None:
    for tag in values:
        if task.find(tag) is None:
            earlier = _ORDER[: _ORDER.index(tag)]
            task.insert(max((k + 1 for k, child in enumerate(task) if child.tag in earlier), default=0), Element(tag))
    _replace(task, **values)


def _replace(element: Element, **values: object) -> None:
    for child in element:
        if child.tag in values:
            child.text = _text(values[child.tag])


def _forget_timing(element: Element) -> None:
    """Delays, and the work that is left by day, belong to the old dates. Baselines stay."""
    _replace(element, LevelingDelay=0, Delay=0)
    element[:] = [child for child in element if child.tag != "TimephasedData" or child.findtext("Type") != "1"]


def _text(value: object) -> str:
    return value.isoformat(timespec="seconds") if isinstance(value, datetime) else str(value)


def _add(parent: Element, tag: str, **values: object) -> Element:
    element = SubElement(parent, tag)
    for name, value in values.items():
        if value is not None:
            SubElement(element, name).text = _text(value)
    return element


def _new(result: Result, overview: Overview, dates: Mapping[TaskView, Dates]) -> Element:
    """Its calendar is always open, so a task's duration includes its pauses."""
    clock, uids = overview.legend.clock, {task: uid for uid, task in enumerate(dates, 1)}
    start = min((start for start, _ in dates.values()), default=None)
    root = _add(
        Element(""), "Project", Title=overview.legend.title, ScheduleFromStart=1, StartDate=start, CalendarUID=1
    )
    week = _add(_add(_add(root, "Calendars"), "Calendar", UID=1, Name="24 Hours", IsBaseCalendar=1), "WeekDays")
    for day in range(1, 8):
        times = _add(_add(week, "WeekDay", DayType=day, DayWorking=1), "WorkingTimes")
        _add(times, "WorkingTime", FromTime="00:00:00", ToTime="00:00:00")
    tasks, resources, assignments = (_add(root, tag) for tag in ("Tasks", "Resources", "Assignments"))
    elements = {}
    for task, (start, end) in dates.items():
        seconds, due = int((end - start).total_seconds()), None if task.due is None else clock.moment(task.due)
        span = f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"
        elements[task] = _add(tasks, "Task", UID=uids[task], ID=uids[task], Name=task.name, Manual=0, OutlineLevel=1)
        _put(elements[task], Start=start, Finish=end, Duration=span, DurationFormat=_HOURS, Milestone=int(not seconds))
        _put(elements[task], RemainingDuration=span, ConstraintType=_NOT_EARLIER, ConstraintDate=start)
        if isinstance(due, datetime):
            SubElement(elements[task], "Deadline").text = _text(due.replace(tzinfo=None))
    kinds = {points: kind for kind, points in LINK_TYPES.items()}
    for earlier, later, points, delay in _links(result, {task.interval: task for task in dates}):
        link = {"PredecessorUID": uids[earlier], "Type": kinds[points], "LinkLag": int(delay * clock.unit / 6)}
        _add(elements[later], "PredecessorLink", **link, LagFormat=_ELAPSED_HOURS)
    for uid, resource in enumerate(overview.resources, 1):
        _add(resources, "Resource", UID=uid, ID=uid, Name=resource.name, Type=1, MaxUnits=resource.capacity.extremes[1])
        for use in resource.uses:
            ids = {"UID": len(assignments) + 1, "TaskUID": uids[use.task], "ResourceUID": uid}
            _add(assignments, "Assignment", **ids, Units=use.amount)
    return root


def _links(
    result: Result, tasks: Mapping[IntervalVar, TaskView]
) -> Iterator[tuple[TaskView, TaskView, tuple[str, str], int]]:
    """A lag in working time goes through an interval of its own, and lasts what that does in this plan."""
    lags, onward = ScheduleView(result.model).lags.constraints, defaultdict[IntervalVar, list[Precedence]](list)
    for lag in lags:
        onward[lag.first].append(lag)
    for lag in (lag for lag in lags if lag.first in tasks):
        if lag.second in tasks:
            yield tasks[lag.first], tasks[lag.second], (lag.first_point, lag.second_point), lag.delay
        elif (wait := result[lag.second]).present:
            for last in (last for last in onward[lag.second] if last.second in tasks):
                delay = lag.delay + getattr(wait, last.first_point) - getattr(wait, lag.second_point) + last.delay
                yield tasks[lag.first], tasks[last.second], (lag.first_point, last.second_point), delay
