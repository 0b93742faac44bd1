"""Notes on what a plan's reading did not use, and on what it may have taken otherwise than the planner meant."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from schedra.plugin import quoted
from schedra_tables.cells.names import folded
from schedra_tables.cells.times import Time
from schedra_tables.plan import ANY, DATED_GOALS, Plan
from schedra_tables.sheets.headings import FURTHER, GROUPINGS, LAYOUTS, MOMENTS, TASKS, UNITS, Layout, key_of
from schedra_tables.sheets.mistakes import some
from schedra_tables.sheets.sheet import Record, Sheet
from schedra_tables.shifts import DAY
from schedra_tables.tasks import Task

MAX_UNUSED = 200
FAR = 2 * 365 * DAY
"""A date is far from the others across a gap of this, and of ten times all the work."""

_AKIN = {
    "weight": ("priority", "prio", "importance"),
    "after": ("sequence", "seq", "step", "position"),
    "job": ("order", "orderid", "workorder", "project"),
    "fixed start": ("start", "startdate", "actualstart"),
    "deadline": ("finish", "end", "enddate"),
}
"""Headings that are near a known one in meaning."""
_DAYS = re.compile(r"[0-9]\s*d(?:ays?)?\b", re.IGNORECASE)
_SHARE = re.compile(r"\[\s*[0-9.,]+\s*%?\s*\]$")


def remarks(plan: Plan) -> tuple[str, ...]:
    found = [*_unused(plan), *plan.mistakes.remarks, *_far_dates(plan), *_unordered(plan), *_amounts(plan)]
    return tuple(dict.fromkeys([*_start(plan), *found, *_calendar_rules(plan)]))


def _start(plan: Plan) -> Iterator[str]:
    if plan.guess:
        yield f"The plan starts at {plan.clock.show_moment(plan.start)}, {plan.guess}. Pass --start for another start."


def _unused(plan: Plan) -> Iterator[str]:
    entries = list(_idle_columns(plan))
    for layout, sheet in plan.sheets.items():
        where = "" if layout is TASKS else f" of the {layout.names[0]}"
        for heading in sheet.records[0].extras if sheet.records else ():
            if heading not in sheet.adopted:
                entries.append(f"column {quoted(heading)}{where}{_nearest(heading, _known(layout))}")
            elif misfits := sheet.adopted[heading]:
                (row, cause), others = next(iter(misfits.items())), len(misfits) - 1
                rows = f"row {row}{f' and {others:,} more' * bool(others)}"
                entries.append(f"column {quoted(heading)}{where} in {rows} ({cause})")
        entries += [f"column {number}{where}, which has no heading" for number in sorted(sheet.unheaded)]
    sheets = {key: layout.names[0] for layout in LAYOUTS if layout not in GROUPINGS for key in layout.names}
    entries += [f"sheet {quoted(name)}{_nearest(name, sheets)}" for name in plan.mistakes.skipped]
    if entries:
        more = [f"and {len(entries) - MAX_UNUSED:,} more"] * (len(entries) > MAX_UNUSED)
        yield f"These had no effect on the plan: {'; '.join([*entries[:MAX_UNUSED], *more])}."


def _idle_columns(plan: Plan) -> Iterator[str]:
    """Known ones, which are filled to no end."""
    sheet, is_makespan = plan.sheets[TASKS], not set(plan.times.goals) & set(DATED_GOALS)
    causes = {}
    if is_makespan:
        causes["due"] = f"the objective {plan.times.objective} ignores due dates: pass --objective tardiness"
        if not any(task.optional for task in plan.tasks):
            causes["weight"] = f"the objective {plan.times.objective} ignores weights"
    if not plan.setups:
        causes["setup type"] = "there is no sheet of setups"
    for column, cause in causes.items():
        if any(record[column] for record in sheet.records):
            yield f"column {quoted(sheet.headings[column])} ({cause})"


def _known(layout: Layout) -> dict[str, str]:
    """The columns, by each of their keys."""
    known = {key: column for column, aliases in layout.columns.items() for key in (key_of(column), *aliases.split())}
    if layout is TASKS:
        known |= {key_of(column): column for column in ("successors", "lag", "link type", "work center", "operator")}
        known |= {key: column for column, keys in _AKIN.items() for key in keys}
        known |= dict.fromkeys(FURTHER["after"].split(), "after")
    return known


def _nearest(name: str, known: Mapping[str, str]) -> str:
    matches = difflib.get_close_matches(key_of(name), known, n=1, cutoff=0.75)
    return f" (nearest known: '{known[matches[0]]}')" if matches else ""


def _far_dates(plan: Plan) -> Iterator[str]:
    """Those outside the largest cluster of dates."""
    if not plan.times.is_dated:
        return
    cells: list[tuple[Time, Record, str]] = list(plan.calendar_dates)
    for task in plan.tasks:
        cells += [(time, task.record, column) for column, time in zip(MOMENTS, task.moments, strict=True) if time]
    times = sorted([time for time, _, _ in cells] + [plan.zero] * (not plan.guess))
    gap = max(FAR, 10 * sum(max(mode.duration for mode in task.modes) for task in plan.tasks))
    cuts = [0, *(place for place, (time, then) in enumerate(pairwise(times), 1) if then - time > gap), len(times)]
    if len(cuts) > 2:
        first, stop = max(pairwise(cuts), key=lambda cut: cut[1] - cut[0])
        low, high = times[first], times[stop - 1]
        far = [_cell(plan.sheets[TASKS], record, column) for time, record, column in cells if not low <= time <= high]
        far += ["the plan's start"] * (not plan.guess and not low <= plan.zero <= high)
        yield f"Years away from the plan's other dates, and read as written: {some(far, str)}."


def _cell(tasks: Sheet, record: Record, column: str) -> str:
    sheet = "" if record.sheet is tasks else f"{record.sheet.place}, "
    return f"{quoted(record[column] or record.further(column))} ({sheet}row {record.row}, column {quoted(column)})"


def _unordered(plan: Plan) -> Iterator[str]:
    jobs = defaultdict[str, list[Task]](list)
    for task in plan.tasks:
        jobs[task.job].append(task)
    if loose := [
        job for job, tasks in jobs.items() if job and len(tasks) > 1 and not any(t.after or t.progress for t in tasks)
    ]:
        yield (
            f"The rows of the job{'s' * (len(loose) > 1)} {some(loose)} have no order, and may run at the same time. "
            "Name each row's predecessor under 'after'."
        )


def _amounts(plan: Plan) -> Iterator[str]:
    needs = {need: None for task in plan.tasks for mode in task.modes for need in mode.needs}
    if short := list({name: None for name, amount in needs if amount > 1 and name not in plan.capacities}):
        yield f"A task needs several of {some(short)}, but what the capacities do not list has capacity 1."
    if shares := [name for name in plan.users if _SHARE.search(folded(name)) and name not in plan.capacities]:
        yield f"The brackets in {some(shares)} are read as part of a name. Write an amount as in '2 crew'."


def _calendar_rules(plan: Plan) -> Iterator[str]:
    """Each rule of the calendar that bears on this plan, and that some plants have otherwise."""
    has_setups = plan.setups and plan.changeovers is None
    if has_setups and any(len(mode.needs) > 1 for task in plan.tasks if plan.types[task] for mode in task.modes):
        yield (
            "A setup takes its machine alone: the task's other resources may work elsewhere meanwhile, "
            "unless the setting 'changeovers' is 'attended'."
        )
    if not any(plan.stretches.values()):
        return
    weekly = {name: {day for stretch in shifts for day in stretch.days} for name, shifts in plan.stretches.items()}
    if plan.adds_shifts is None and (
        own := [
            name for name, days in weekly.items() if name in plan.users and days and not days & weekly.get(ANY, days)
        ]
    ):
        yield (
            f"Shifts of its own take the place of those for all, so only these are worked by {some(own)}. "
            "To work both, give the setting 'own shifts' the value 'add'."
        )
    sheet = plan.sheets[TASKS]
    has_days = plan.times.unit == UNITS["d"] or any(_DAYS.search(record["duration"]) for record in sheet.records)
    if has_days and any(weekly.values()) and "day_length" not in plan.times.settings.given:
        yield "A day in a duration is 24 hours of work, and not one working day. The setting 'day length' changes that."
    if any(link.lag and not link.is_working for task in plan.tasks for link in task.links):
        yield "A lag is elapsed time, and passes also while the resources are closed."
    if has_setups:
        yield "A setup may pass while its machine is closed, unless the setting 'changeovers' is 'open hours'."
    calendars = {name: frozenset(shifts) for name, shifts in plan.stretches.items() if name != ANY}
    shared = (task for task in plan.tasks if not task.unbroken and not task.preemptive)
    joint = (task for task in shared if any(len({calendars.get(name) for name, _ in m.needs}) > 1 for m in task.modes))
    if plan.hands_over is plan.frees is None and (task := next(joint, None)):
        yield (
            f"A task such as {quoted(task.name)} pauses while one of its resources is closed. It keeps the others "
            "meanwhile, and is not handed over to an alternative. See the settings 'paused work' and 'handover'."
        )
