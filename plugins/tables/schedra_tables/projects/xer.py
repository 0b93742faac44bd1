"""Primavera P6's XER: tables of tab-separated lines, each marked `%T` for a name, `%F` for fields or `%R` for a row."""

import re
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from fractions import Fraction

from attrs import evolve

from schedra_tables.projects.project import (
    Activity,
    Calendar,
    Dependency,
    Hours,
    Project,
    Resource,
    Unreadable,
    hours_of,
    moment_of,
    number_of,
    second_of,
)
from schedra_tables.sheets.mistakes import some

_POINTS = {"S": "start", "F": "end"}
_BOUNDS = {
    "CS_MSO": ("start", "=="),
    "CS_MANDSTART": ("start", "=="),
    "CS_MSOA": ("start", ">="),
    "CS_MSOB": ("start", "<="),
    "CS_MEO": ("end", "=="),
    "CS_MANDFIN": ("end", "=="),
    "CS_MEOA": ("end", ">="),
    "CS_MEOB": ("end", "<="),
}
_SPANNING = ("TT_LOE", "TT_WBS")
_ENTRY = re.compile(r"\|\|(\w*)\(([^()]*)\)")
"""A calendar is a tree of `(0||name(key|value|...)(children))`."""
_EPOCH = date(1899, 12, 30)


class _Row(dict[str, str]):
    line: int

    def __missing__(self, field: str) -> str:
        return ""

    def number(self, field: str) -> Fraction:
        return number_of(self[field], f"{field} on line {self.line}")

    def seconds(self, field: str) -> int:
        return round(60 * self.number(field)) * 60

    def moment(self, field: str) -> datetime | None:
        return moment_of(self[field], f"{field} on line {self.line}")


def read_xer(text: str) -> Project:
    return _Xer(_tables(text)).project


def _tables(text: str) -> defaultdict[str, list[_Row]]:
    tables, name, fields = defaultdict[str, list[_Row]](list), "", list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        mark, *cells = (cell.strip(" ") for cell in line.split("\t"))
        if mark == "%T":
            name = "".join(cells[:1])
        elif mark == "%F":
            fields = cells
        elif mark == "%R":
            tables[name].append(row := _Row(zip(fields, (cell.replace('""', '"') for cell in cells), strict=False)))
            row.line = number
        elif mark == "%E":
            return tables
    raise Unreadable("the file ends before its last line, %E")


class _Xer:
    """Several projects are planned as one, since they share their resources."""

    def __init__(self, tables: defaultdict[str, list[_Row]]) -> None:
        self._tables, self._remarks = tables, list[str]()
        listed = {row["proj_id"]: row for row in tables["PROJECT"]}
        self._projects = {key: row for key, row in listed.items() if row["export_flag"] != "N"}
        self._calendars = {row["clndr_id"]: _calendar(row) for row in tables["CALENDAR"]}
        for row in tables["CALENDAR"]:
            if base := self._calendars.get(row["base_clndr_id"]):
                own = self._calendars[row["clndr_id"]]
                self._calendars[row["clndr_id"]] = evolve(own, exceptions={**base.exceptions, **own.exceptions})
        self._office, self._phases = Calendar("Standard"), {row["wbs_id"]: row["wbs_name"] for row in tables["PROJWBS"]}
        rows = [row for row in tables["TASK"] if row["proj_id"] in self._projects or row["proj_id"] not in listed]
        self._rows = {row["task_id"]: row for row in rows if row["task_type"] not in _SPANNING}
        self._activities = {key: self._activity(row) for key, row in self._rows.items()}
        self._link()
        self._assign()
        if spanning := [row["task_code"] for row in rows if row["task_type"] in _SPANNING]:
            self._remarks.append(
                f"Levels of effort and summaries follow other work, and are left out: {some(spanning)}."
            )
        if late := [row["task_code"] for row in self._rows.values() if row["cstr_type"] == "CS_ALAP"]:
            self._remarks.append(f"'As late as possible' is not read: {some(late)}.")
        starts = [moment for row in self._projects.values() if (moment := _start(row))]
        if not starts:
            raise Unreadable("it has no project with a start")
        now = max(filter(None, (row.moment("last_recalc_date") for row in self._projects.values())), default=None)
        title = " + ".join(row["proj_short_name"] for row in self._projects.values())
        self.project = Project(title, min(starts), now, list(self._activities.values()), self._remarks)

    def _activity(self, row: _Row) -> Activity:
        project = self._projects.get(row["proj_id"])
        calendar = self._calendars.get(row["clndr_id"]) or self._default(project)
        name, duration = f"{row['task_code']} {row['task_name']}", row.seconds("target_drtn_hr_cnt")
        activity = Activity(row.line, name, duration, calendar)
        activity.actual_start, activity.actual_finish = row.moment("act_start_date"), row.moment("act_end_date")
        activity.remaining = row.seconds("remain_drtn_hr_cnt") if row["remain_drtn_hr_cnt"] else None
        if not activity.actual_start and activity.remaining is not None:
            activity.duration = activity.remaining
        for suffix in ("", "2"):
            if (bound := _BOUNDS.get(row[f"cstr_type{suffix}"])) and (moment := row.moment(f"cstr_date{suffix}")):
                activity.bound(*bound, moment, calendar)
        if project is not None and len(self._projects) > 1 and (start := _start(project)):
            activity.bound("start", ">=", start, calendar)
        activity.extras["phase"] = self._phases.get(row["wbs_id"], "")
        return activity

    def _default(self, project: _Row | None) -> Calendar:
        return self._calendars.get(project["clndr_id"] if project else "", self._office)

    def _link(self) -> None:
        options = {row["proj_id"]: row["sched_calendar_on_relationship_lag"] for row in self._tables["SCHEDOPTIONS"]}
        outside = []
        for row in self._tables["TASKPRED"]:
            earlier, later = (self._activities.get(row[field]) for field in ("pred_task_id", "task_id"))
            if not (kind := re.fullmatch("PR_([SF])([SF])1?", row["pred_type"])):
                raise Unreadable(f"pred_type on line {row.line} is none of PR_FS, PR_SS, PR_FF and PR_SF")
            if earlier and later:
                project = self._rows[row["task_id"]]["proj_id"]
                calendar = {
                    "rcal_Successor": later.calendar,
                    "rcal_24Hour": None,
                    "rcal_ProjDefault": self._default(self._projects.get(project)),
                }.get(options.get(project, ""), earlier.calendar)
                points = _POINTS[kind[1]], _POINTS[kind[2]]
                later.links.append(Dependency(earlier, *points, row.seconds("lag_hr_cnt"), calendar))
            elif later:
                outside.append(later.name)
        if outside:
            self._remarks.append(f"A link from work that is not planned here is not read: {some(outside)}.")

    def _assign(self) -> None:
        """A resource has the calendar of its activities, if they agree on one."""
        rates = sorted(self._tables["RSRCRATE"], key=lambda row: row["start_date"])
        limits = {row["rsrc_id"]: abs(round(row.number("max_qty_per_hr"), 2)) for row in rates}
        shares = defaultdict[str, Counter[Activity]](Counter)
        for row in self._tables["TASKRSRC"]:
            if activity := self._activities.get(row["task_id"]):
                shares[row["rsrc_id"]][activity] += round(100 * row.number("target_qty_per_hr"))
        for row in self._tables["RSRC"]:
            users = +shares[row["rsrc_id"]] if row["rsrc_type"] != "RT_Mat" else Counter()
            calendars = {activity.calendar for activity in users}
            units = Fraction(limits.get(row["rsrc_id"], 0))
            resource = Resource(row["rsrc_name"], units, calendars.pop() if len(calendars) == 1 else None)
            for activity, percent in users.items():
                activity.needs[resource] = Fraction(percent, 100)


def _start(project: _Row) -> datetime | None:
    """Nothing open starts before the data date."""
    return max(filter(None, map(project.moment, ("plan_start_date", "last_recalc_date"))), default=None)


def _calendar(row: _Row) -> Calendar:
    what = f"a time in the calendar on line {row.line}"
    week, days = dict[int, list[tuple[int, int]]](), dict[date, list[tuple[int, int]]]()
    times: list[tuple[int, int]] = []
    for name, text in _ENTRY.findall(re.sub(r"[\s\x7f]", "", row["clndr_data"])):
        fields = dict(zip(text.split("|")[::2], text.split("|")[1::2], strict=False))
        if fields.get("s") and fields.get("f"):
            times.append((second_of(fields["s"], what), second_of(fields["f"], what)))
        elif "d" in fields:
            times = days[_EPOCH + timedelta(min(max(int(number_of(fields["d"], what)), 0), 150_000))] = []
        elif not text and re.fullmatch("[1-7]", name):
            times = week[(int(name) + 5) % 7] = []
    exceptions: dict[date, Hours] = {day: hours_of(own) for day, own in days.items()}
    if not week:
        return Calendar(row["clndr_name"], exceptions=exceptions)
    return Calendar(row["clndr_name"], tuple(hours_of(week.get(day, [])) for day in range(7)), exceptions)
