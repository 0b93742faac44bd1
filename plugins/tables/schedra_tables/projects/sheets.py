"""A project as a planner's sheets."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from schedra_tables.cells.names import plain
from schedra_tables.cells.times import coarsest
from schedra_tables.links import Link, Links
from schedra_tables.projects.project import Activity, Calendar, Hours, Project, Resource, Unreadable
from schedra_tables.sheets.grids import HEAD, Contents, Grid, Row
from schedra_tables.sheets.mistakes import some
from schedra_tables.shifts import DAY

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DATES = ("release", "deadline", "fixed_start", "due", "actual_start", "actual_finish")
Cells = dict[str, str]


def task_names(project: Project) -> dict[Activity, str]:
    """A name that repeats gets the number of its row."""
    names = {activity: " ".join(activity.name.split()) for activity in project.activities}
    counts = Counter(names.values())
    return {
        activity: name if counts[name] == 1 and name.strip("-–—") else f"{name} ({activity.row})".strip()
        for activity, name in names.items()
    }


def project_grids(project: Project, place: str) -> list[Grid]:
    if not project.activities:
        raise Unreadable("the project has no tasks")
    return _Sheets(project).grids(place)


class _Sheets:
    def __init__(self, project: Project) -> None:
        self.project, self.tasks, self.remarks = project, task_names(project), list(project.remarks)
        self.shares = defaultdict[Resource, set[Fraction]](set)
        for activity in project.activities:
            for resource, share in activity.needs.items():
                self.shares[resource].add(share)
        calendars = [calendar for task in project.activities for calendar in _calendars(task)]
        self.names = _distinct([*self.shares, *dict.fromkeys(calendars)])
        self.totals = {resource: resource.units or max(shares) for resource, shares in self.shares.items()}
        self.units = {resource: coarsest(1, [self.totals[resource], *own]) for resource, own in self.shares.items()}
        actuals = [
            moment for task in project.activities for moment in (task.actual_start, task.actual_finish) if moment
        ]
        self.now = max([*actuals, project.now or project.start]) if actuals else None
        fixed = [task.fixed_start for task in project.activities if task.fixed_start]
        self.start = min([project.start, *fixed, *actuals])

    def grids(self, place: str) -> list[Grid]:
        self._remark()
        tasks = [(activity.row, self._task(activity)) for activity in self.project.activities]
        settings = {"title": self.project.title, "start": _shown(self.start), "now": _shown(self.now)}
        settings["calendar column"] = "calendar" * any(cells["calendar"] for _, cells in tasks)
        capacities = [
            {"resource": name, "capacity": str(self.totals[own] / self.units[own] if isinstance(own, Resource) else 1)}
            for own, name in self.names.items()
        ]
        timed = [(name, own.calendar if isinstance(own, Resource) else own) for own, name in self.names.items()]
        calendars = [(name, calendar) for name, calendar in timed if calendar]
        sheets = {
            "settings": [{"setting": key, "value": value} for key, value in settings.items() if value],
            "capacities": capacities,
            "shifts": [row for name, calendar in calendars for row in _shifts(name, calendar, self.start.date())],
            "holidays": [row for name, calendar in calendars for row in _holidays(name, calendar, self.start.date())],
        }
        further = [_grid(name, f"{place}, {name}", enumerate(rows, 1)) for name, rows in sheets.items() if rows]
        return [_grid("tasks", place, tasks, self.remarks), *further]

    def _task(self, activity: Activity) -> Cells:
        _require_common_hours(activity)
        if self.start < self.project.start and not activity.fixed_start:
            activity.bound("start", ">=", self.project.start, None)
        needs = (
            f"{min(share, self.totals[resource]) / self.units[resource]} x {self.names[resource]}"
            for resource, share in activity.needs.items()
        )
        links = (
            Link(
                self.tasks[link.earlier],
                link.first,
                link.second,
                link.lag,
                bool(link.lag and link.calendar),
                self.names[link.calendar] if link.lag and link.calendar else None,
            )
            for link in activity.links
        )
        return {
            "task": self.tasks[activity],
            "duration": f"{activity.duration} s",
            "resources": " + ".join(needs),
            "after": Links(tuple(dict.fromkeys(links))),
            "calendar": self.names[activity.calendar] if activity.calendar else "",
            **{column.replace("_", " "): _shown(getattr(activity, column)) for column in _DATES},
            "remaining": f"{activity.remaining} s" if activity.actual_start and activity.remaining is not None else "",
            **activity.extras,
        }

    def _remark(self) -> None:
        def names(resources: Iterable[Resource]) -> str:
            return some([self.names[resource] for resource in resources])

        if parted := [resource for resource, unit in self.units.items() if unit < 1]:
            self.remarks.append(f"Tasks take fractions of {names(parted)}, so amounts count the smallest such parts.")
        if short := [resource for resource, shares in self.shares.items() if max(shares) > self.totals[resource]]:
            self.remarks.append(f"A task asks for more than there is of {names(short)}, and takes all of it instead.")
        if unknown := [resource for resource in self.shares if not resource.units]:
            self.remarks.append(f"The file has no limit for {names(unknown)}: it is the most that one task needs.")


def _calendars(activity: Activity) -> Iterator[Calendar]:
    return filter(None, (activity.calendar, *(link.calendar for link in activity.links if link.lag)))


def _require_common_hours(activity: Activity) -> None:
    weeks = [calendar.week for calendar in (activity.calendar, *(need.calendar for need in activity.needs)) if calendar]
    starts = {(day, start) for week in weeks for day, hours in enumerate(week) for start, _ in hours}
    meet = any(all(any(a <= second < b for a, b in week[day]) for week in weeks) for day, second in starts)
    if starts and all(map(any, weeks)) and not meet and activity.duration and not activity.actual_start:
        raise Unreadable(
            f"all that {activity.name!r} needs must work at once, but their hours never meet: split it by shift"
        )


def _distinct(named: Sequence[Resource | Calendar]) -> dict[Resource | Calendar, str]:
    names, taken = {}, {"", "*", "all", "any", "-", "–", "—"}
    for item in named:
        name = stem = " ".join(item.name.split()) + " calendar" * isinstance(item, Calendar)
        number = 1
        while plain(name) in taken:
            name = f"{stem} #{(number := number + 1)}".strip()
        names[item] = name
        taken.add(plain(name))
    return names


def _shifts(name: str, calendar: Calendar, first: date) -> Iterator[Cells]:
    days = defaultdict[tuple[int, int], list[str]](list)
    for weekday, hours in zip(_WEEKDAYS, calendar.week, strict=True):
        for times in hours:
            days[times].append(weekday)
    shifts = [(",".join(weekdays), times) for times, weekdays in days.items()]
    shifts += [(str(day), times) for day, hours in calendar.exceptions.items() if day >= first for times in hours]
    if not shifts:
        raise Unreadable(f"the calendar {calendar.name!r} has no working time")
    for when, times in shifts:
        start, end = (f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}" for second in times)
        yield {"resource": name, "days": when, "from": start, "to": end}


def _holidays(name: str, calendar: Calendar, first: date) -> Iterator[Cells]:
    closed: list[list[datetime]] = []
    for day in sorted(day for day in calendar.exceptions if day >= first):
        for times in _outside(calendar.exceptions[day]):
            start, end = (datetime.combine(day, time()) + timedelta(seconds=second) for second in times)
            closed.append([closed.pop()[0] if closed and closed[-1][1] == start else start, end])
    return ({"resource": name, "from": _shown(start), "to": _shown(end)} for start, end in closed)


def _outside(hours: Hours) -> Iterator[tuple[int, int]]:
    reached = 0
    for start, end in (*hours, (DAY, DAY)):
        yield from [(reached, start)] * (reached < start)
        reached = max(reached, end)


def _shown(moment: datetime | None) -> str:
    return moment.isoformat(" ") if moment else ""


def _grid(name: str, place: str, records: Iterable[tuple[int, Cells]], remarks: Sequence[str] = ()) -> Grid:
    """Without the columns that are empty."""
    records = list(records)
    headings = list({heading: None for _, cells in records for heading, cell in cells.items() if cell})
    rows: list[Row] = [(0, headings), *((row, [cells.get(key, "") for key in headings]) for row, cells in records)]
    return Grid(name, place, rows[:HEAD], lambda: Contents(rows, tuple(remarks)))
