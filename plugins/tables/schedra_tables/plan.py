"""All the sheets of a plan as checked data."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import ceil
from pathlib import PurePath

from schedra.dates import is_date
from schedra.model import LIMIT, Clock
from schedra.plugin import Source, quoted
from schedra_tables.capacities import Period, closed_time, in_order, most_at_once, overlaps
from schedra_tables.cells.names import Spellings, plain
from schedra_tables.cells.needs import Resources
from schedra_tables.cells.numbers import is_number, is_span, truth
from schedra_tables.cells.times import Time, Times, coarsest
from schedra_tables.exports import read_exports
from schedra_tables.handover import Relays
from schedra_tables.opening import grids_in
from schedra_tables.sheets.grids import Grid
from schedra_tables.sheets.headings import (
    CAPACITIES,
    HOLIDAYS,
    MOMENTS,
    SETTINGS,
    SETUPS,
    SHIFTS,
    TASKS,
    Layout,
    key_of,
)
from schedra_tables.sheets.mistakes import Mistakes, is_slip
from schedra_tables.sheets.sheet import Record, Sheet, read_sheets
from schedra_tables.shifts import Stretch, is_days, read_holiday, read_shift, read_window
from schedra_tables.shops import read_routings
from schedra_tables.tasks import Task, read_tasks

ANY = ""
"""In place of a resource or a setup type."""
DATED_GOALS = ("tardiness", "late jobs")
_ANY = ("*", "all", "any")
_JOINED = re.compile(r"[,;&/\n]|\s(?:or|and)\s", re.IGNORECASE)
_COUNTED = re.compile(r"[0-9]+x?([^0-9].*)|(.{1,100}?)(?: x|\s?[×*:=(\[])\s?[0-9][0-9.,]*[)\]]?")
"""A resource and a number, as in `2crew`, `crew x2` or `saw (3)`."""


class Plan:
    title: str
    tasks: list[Task]
    users: dict[str, list[Task]]
    """By resource, in the order of first use."""
    capacities: dict[str, tuple[int, int]]
    """By resource, with the row that states it."""
    periods: dict[str, list[Period]]
    """The rows of the capacities, by resource and in the order of time. `capacities` has the largest amount."""
    stretches: dict[str, list[Stretch]]
    headcounts: dict[str, int]
    """Of each resource whose shifts say how many work them, the smallest number."""
    setups: dict[tuple[str, str, str], Time]
    """By resource, earlier type and later type."""
    types: dict[Task, str]
    clock: Clock
    zero: Time
    """The time of tick 0."""
    start: int
    """The tick at which the plan starts."""
    guess: str
    """What the start is, if the user did not give it."""
    calendar_dates: list[tuple[Time, Record, str]]
    """Those in the further sheets, each with its row and column."""
    earliest: int
    """The tick before which no open work starts, unless its start is fixed."""
    now: int | None
    """Takes the place of `earliest` where an earlier plan says what has begun."""
    until: int
    """The tick to which replanning may put work off."""

    def __init__(self, source: Source, sheets: Mapping[Layout, Sheet], mistakes: Mistakes) -> None:
        read_exports(sheets)
        self.mistakes, self.times = mistakes, Times(source, sheets, mistakes)
        self.title = self.times.settings.read("title", str) or PurePath(source.name).stem
        read_routings(sheets[TASKS])
        self.sheets, self._needs = sheets, Resources(sheets)
        self._names, self._types = self._needs.names, Spellings()
        self.tasks = read_tasks(sheets[TASKS], self.times, self._needs, source.preemptive)
        if not self.tasks:
            mistakes.add(sheets[TASKS].place, 0, "", "the table has no tasks below its header")
        else:
            self._check_goals(sheets)
        self.adds_shifts = self.times.settings.choice("own_shifts", {"replace": False, "add": True})
        manners = {manner.replace(" ", "-"): manner for manner in ("any time", "open hours", "attended")}
        self.changeovers = self.times.settings.choice("changeovers", manners)
        self.frees = self.times.settings.choice("paused_work", {"holds": False, "frees": True})
        self.time_limit = self.times.settings.read("time_limit", self._seconds)
        self._index_tasks()
        self.stretches, self.calendar_dates = {}, []
        self._read_capacities(sheets[CAPACITIES])
        for layout, read in ((SHIFTS, read_shift), (HOLIDAYS, read_holiday)):
            for record in sheets[layout].records:
                stretch = read(record, self.times)
                if stretch and not stretch.days:
                    times = {"days": stretch.start, "date": stretch.start, "from": stretch.start, "to": stretch.end}
                    self.calendar_dates += [(time, record, key) for key, time in times.items() if is_date(record[key])]
                for name in self._resources(record):
                    self.stretches.setdefault(name, []).extend([stretch] if stretch else [])
        self._read_headcounts(sheets[SHIFTS])
        self._check_calendars()
        self.hands_over, self.relays = self.times.settings.read("handover", truth), Relays(self.stretches)
        if self.hands_over:
            self.tasks = list(map(self.relays.added_to, self.tasks))
            self._index_tasks()
        self._read_setups(sheets[SETUPS])
        self._check_spelling()
        self._check_unread(sheets)
        self._set_clock()
        bounds = [time for time in (self.times.now, self.times.not_before) if time is not None]
        self.earliest = self.until = max([self.start, *map(self.tick, bounds)])
        self.now = None
        if source.has_previous and self.times.now is not None and not any(task.progress for task in self.tasks):
            self.now, self.earliest = self.earliest, self.start
        with suppress(ValueError):  # whoever gave the time reports it
            if source.until is not None:
                self.until = max(self.until, min(ceil(self.clock.ticks(source.until)), LIMIT))

    def ticks(self, span: Time) -> int:
        unit = self.clock.unit
        return span.numerator * unit.denominator // (span.denominator * unit.numerator)

    def tick(self, moment: Time) -> int:
        return self.ticks(moment - self.zero)

    def capacity(self, resource: str) -> int:
        return self.capacities.get(resource, (1, 0))[0]

    def last_capacity(self, resource: str) -> int:
        return self.periods[resource][-1].amount if resource in self.periods else self.capacity(resource)

    def least_capacity(self, resource: str) -> int:
        """In any shift of the last period."""
        return min(self.last_capacity(resource), self.headcounts.get(resource, LIMIT))

    def shortfalls(self, resource: str) -> list[tuple[int, int, int]]:
        """From and to which ticks some of the resource, but not all, is missing, and how much."""
        most = self.capacity(resource)
        return [
            (-LIMIT if start is None else self.tick(start), LIMIT if end is None else self.tick(end), most - amount)
            for _, amount, start, end in self.periods.get(resource, ())
            if 0 < amount < most
        ]

    def setup(self, resource: str, earlier: str, later: str) -> int:
        """In ticks. The most specific row counts, and `*` never stands for the same type as the other."""
        if ANY in (earlier, later):
            return 0
        pairs = [(earlier, later), *[(earlier, ANY), (ANY, later), (ANY, ANY)] * (earlier != later)]
        keys = ((name, *pair) for name in (resource, ANY) for pair in pairs)
        return next((self.ticks(self.setups[key]) for key in keys if key in self.setups), 0)

    def _index_tasks(self) -> None:
        self.types = {task: self._types.of(task.record["setup type"]) for task in self.tasks}
        self.users, self._calendars = {}, {task.modes[0].calendar for task in self.tasks}
        for task in self.tasks:
            for name in dict.fromkeys(name for mode in task.modes for name, _ in mode.needs):
                self.users.setdefault(name, []).append(task)

    def _seconds(self, text: str) -> float:
        numbers = self.times.numbers(self.sheets[SETTINGS])
        return float(numbers.seconds(text) if is_span(text) else numbers.amount(text))

    def _check_goals(self, sheets: Mapping[Layout, Sheet]) -> None:
        goals, causes = self.times.goals, []
        if not any(task.record["due"] for task in self.tasks):
            causes += [f"the objective {goal} needs the column 'due'" for goal in goals if goal in DATED_GOALS]
        if "changeovers" in goals and not sheets[SETUPS].records:
            causes.append("the objective changeovers needs a sheet of setups")
        if len(goals) > 1 and goals[0] != "late jobs" and any(task.optional for task in self.tasks):
            causes.append("a plan with optional rows takes one objective, or several that begin with late-jobs")
        for cause in causes:
            self.mistakes.add(sheets[TASKS].place, 0, "", cause)

    def _read_capacities(self, sheet: Sheet) -> None:
        self.capacities, self.periods = {}, {}
        for record in sheet.records:
            name = self._names.of(record["resource"])
            if name in self._needs.groups:
                self.capacities |= {
                    member: (1, record.row) for member in self._needs.groups[name] if member not in self.capacities
                }
                for _, stretch in read_window(record, self.times):
                    for member in self._needs.groups[name]:
                        self.stretches.setdefault(member, []).append(stretch)
                continue
            amount = record.read("capacity", self.times.numbers(sheet).amount)
            if amount is not None and (amount.denominator > 1 or amount > LIMIT):
                record.blame("capacity", f"{quoted(record['capacity'])} must be a whole number, up to 2^38")
            window = read_window(record, self.times)
            self.calendar_dates += [(stretch.start, record, heading) for heading, stretch in window]
            period = Period.of(record, 1 if amount is None else int(amount), [stretch for _, stretch in window])
            self.periods.setdefault(name, []).append(period)
        for name, rows in self.periods.items():
            self.periods[name] = periods = in_order(rows)
            for upper, lower in overlaps(periods):
                dates = ", and their dates overlap" * any(period[2:] != (None, None) for period in periods)
                lower.blame("resource", f"{quoted(name)} is a duplicate of row {upper.row}{dates}")
            self.capacities[name] = max(period.amount for period in periods), rows[0].record.row
            if closed := list(closed_time(periods)):
                self.stretches.setdefault(name, []).extend(closed)
        undescribed = [name for name in self.users if name not in self.capacities]
        for record in sheet.records:
            name = self._names.of(record["resource"])
            if name not in self.users and name not in self._needs.groups and self.mistakes.nearest(name, undescribed):
                self._blame_unused(record, name, undescribed)

    def _read_headcounts(self, sheet: Sheet) -> None:
        self.headcounts = {}
        for record in (record for record in sheet.records if record["capacity"]):
            names = [self._names.of(part.strip()) for part in self._needs.listed(record["resource"])]
            if any(plain(name) in ("", *_ANY) or name in self._needs.groups for name in names):
                record.blame("capacity", "a headcount needs the name of its resource, which cannot be a group")
        for name, stretches in self.stretches.items():
            if shifts := [stretch for stretch in stretches if stretch.headcount]:
                self.headcounts[name] = min(shift.headcount for shift in shifts)
                self.capacities.setdefault(name, (min(most_at_once(shifts), LIMIT), 0))

    def _check_calendars(self) -> None:
        for task in self.tasks:
            if (name := task.modes[0].calendar) and name not in self.stretches:
                nearest = self.mistakes.nearest(name, self.stretches)
                task.record.blame("calendar", f"no shift or holiday is for {quoted(name)}{nearest}")

    def _blame_unused(self, record: Record, name: str, known: list[str]) -> None:
        nearest = self.mistakes.nearest(name, known)
        remedy = ": remove it, or list it among the capacities"
        meant = next((candidate for candidate in known if nearest.endswith(f" {quoted(candidate)}?")), None)
        place = f" ({self.users[meant][0].place} of the tasks)" if meant else ""
        record.blame("resource", f"no task uses {quoted(name)}{nearest or remedy}{place}")

    def _resources(self, record: Record) -> Iterator[str]:
        cell = record["resource"]
        for part in self._needs.listed(cell):
            if not part.strip() or (plain(part) in _ANY and plain(part) not in self._names):
                yield from [ANY] * (part == cell)
                continue
            name = self._names.of(part.strip())
            if not any(name in known for known in (self.users, self.capacities, self._needs.grouped, self._calendars)):
                self._blame_unused(record, name, list(self.users))
            yield from self._needs.groups.get(name, [name])

    def _read_setups(self, sheet: Sheet) -> None:
        self.setups, used = {}, set(self.types.values()) - {ANY}
        named: list[tuple[Record, str, str]] = []
        for record in sheet.records:
            earlier, later = (
                ANY if record[column] == "*" else self._types.of(record[column]) for column in ("from", "to")
            )
            named += [(record, "from", earlier), (record, "to", later)]
            duration = record.read("duration", partial(self.times.span, sheet)) or 0
            for name in self._resources(record):
                if self.setups.setdefault((name, earlier, later), duration) != duration:
                    record.blame("duration", "an earlier row gives this setup another duration")
                if self.capacity(name) > 1:
                    record.blame("resource", f"{quoted(name)} has a capacity above 1, so it cannot have setups")
        if named and not used:
            self.mistakes.add(sheet.place, 0, "", "there are setups, but no task has a 'setup type'")
        unnamed = used - {kind for _, _, kind in named}
        for record, column, kind in named:
            if kind and kind not in used and (nearest := self.mistakes.nearest(kind, unnamed)):
                record.blame(column, f"no task has the setup type {quoted(kind)}{nearest}")
        kinds = list({kind for _, _, kind in named})[:1000]
        for task, kind in self.types.items():
            if kind in unnamed and (
                meant := [candidate for candidate in kinds if is_slip(kind.casefold(), candidate.casefold())]
            ):
                task.record.blame("setup type", f"no setup has {quoted(kind)}: did you mean {quoted(meant[0])}?")

    def _check_spelling(self) -> None:
        """A resource that is described nowhere may be a slip of another, or others in a notation that is not read."""
        uses = Counter({name: len(tasks) for name, tasks in self.users.items()})
        described = {*self._needs.grouped, *self.capacities, *self.stretches, *(name for name, _, _ in self.setups)}
        known = [*sorted(described)[:200], *(name for name, count in uses.most_common(200) if count > 2)]
        for name in [name for name in uses if name not in described]:
            parts, counted = _JOINED.split(name), _COUNTED.fullmatch(name)
            if len(parts) > 1 and any(plain(part) in self._names for part in parts):
                doubt = f"{quoted(name)} is ambiguous: write '+' if all are needed, or '|' if one will do."
            elif counted and plain(stem := counted[1] or counted[2]) in self._names:
                amount = quoted(f"2 {stem}")
                doubt = f"{quoted(name)} is ambiguous: write an amount as in {amount}, and a time under 'duration'."
            elif uses[name] == 1 and (
                meant := [candidate for candidate in known if is_slip(name.casefold(), candidate.casefold())]
            ):
                doubt = f"no other row has {quoted(name)}: did you mean {quoted(meant[0])}?"
            else:
                continue
            task, remedy = self.users[name][0], "If it is a name, list it among the capacities"
            if name in self._needs.stated:
                task.record.blame("resources", f"{doubt} {remedy}")
            else:
                self.mistakes.remark(f"In {task.place}, {doubt} It is read as a resource of its own.")

    def _check_unread(self, sheets: Mapping[Layout, Sheet]) -> None:
        """Columns that look as if they said something about the schedule, but would have no effect."""
        sheets[CAPACITIES].refuse_unread("capacity", is_number)
        sheets[SHIFTS].refuse_unread("days", is_days)
        sheets[HOLIDAYS].refuse_unread("to", is_date)
        for layout in SHIFTS, HOLIDAYS, SETUPS:
            sheets[layout].refuse_unread("resource", lambda cell: cell == "*" or plain(cell) in self._names)
        for heading in (heading for record in sheets[CAPACITIES].records[:1] for heading in record.extras):
            if key_of(heading) in SHIFTS.names:
                cause = "the column is not read: name each resource in the sheet of shifts instead"
                self.mistakes.add(sheets[CAPACITIES].place, 0, heading, cause)
        heading = sheets[TASKS].headings.get("setup type", "")
        if key_of(heading) == "setup" and not self.setups and any(is_number(t) or is_span(t) for t in self._types):
            cause = "the column is for setup types: list times in a sheet of setups, or add them to 'duration'"
            self.mistakes.add(sheets[TASKS].place, 0, heading, cause)

    def _set_clock(self) -> None:
        times, stretches = self.times, [stretch for shifts in self.stretches.values() for stretch in shifts]
        self.zero, self.guess = self._first_date(stretches) if times.is_dated else (0, "")
        cells = [(task, "duration", mode.duration) for task in self.tasks for mode in task.modes]
        for task in self.tasks:
            moments = zip(MOMENTS, task.moments, strict=True)
            cells += [(task, column, value - self.zero) for column, value in moments if value is not None]
        lags = [link.lag for task in self.tasks for link in task.links if link.lag]
        values = [value for _, _, value in cells] + list(self.setups.values()) + lags
        values += [time - self.zero for stretch in stretches for time in (stretch.start, stretch.end)]
        values += [stretch.every for stretch in stretches] + [0 if times.start is None else times.start - self.zero]
        values += [time - self.zero for time in (times.not_before, *self._past()) if time is not None]
        values += [task.progress.remaining or 0 for task in self.tasks if task.progress]
        edges = (time for periods in self.periods.values() for period in periods for time in (period.start, period.end))
        values += [time - self.zero for time in edges if time is not None]
        unit = coarsest(60 if times.is_real else 1, values)
        largest = max(*values, -min(values))
        if unit < 1:
            unit = self._affordable(unit, largest + sum(max(lag, 0) for lag in lags), stretches)
        origin = times.dates.shown(int(self.zero)) if times.is_dated else None
        self.clock = Clock(unit, times.is_real, origin, times.dates.order)
        self.start = 0 if times.start is None else self.tick(times.start)
        most = unit * LIMIT
        if largest > most:
            for task, column, value in cells:
                if not -most <= value <= most:
                    task.record.blame(column, f"{quoted(task.record[column])} is past the limit of 2^38")
        for task in self.tasks:
            if task.fixed_start is not None and self.tick(task.fixed_start) < self.start:
                shown = self.clock.show_moment(self.start)
                task.record.blame("fixed start", f"it is before the plan starts, at {shown}: pass an earlier --start")

    def _past(self) -> list[Time]:
        """Now, and the times at which work began and ended."""
        begun = [task.progress for task in self.tasks if task.progress]
        times = [self.times.now, *(time for progress in begun for time in (progress.start, progress.finish))]
        return [time for time in times if time is not None]

    def _affordable(self, unit: Fraction, latest: Time, stretches: list[Stretch]) -> Fraction:
        """The unit itself, or else a power of ten in which all the work, and the sum of its delays, can be counted."""
        work = sum(max(mode.duration for mode in task.modes) for task in self.tasks)
        total = latest + work + len(self.tasks) * max(self.setups.values(), default=0)
        total += 100 * max((stretch.every for stretch in stretches), default=0)
        total *= len(self.tasks) if "tardiness" in self.times.goals else 1
        if total <= unit * LIMIT / 2:
            return unit
        decimals = next((count for count in range(6, 0, -1) if total * 10**count <= LIMIT // 8), 0)
        if Fraction(1, 10**decimals) <= unit:
            return unit
        self.mistakes.remark(
            f"The times have too many digits to be counted exactly, and are cut to {decimals} decimals."
        )
        return Fraction(1, 10**decimals)

    def _first_date(self, stretches: list[Stretch]) -> tuple[Time, str]:
        """The given start, or else a guess with its grounds."""
        if self.times.start is not None:
            return self.times.start, ""
        dates, tasks = self.times.dates, self.tasks
        guesses = [(task.release, "the first release") for task in tasks if task.release is not None]
        guesses += [(task.fixed_start, "the first fixed start") for task in tasks if task.fixed_start is not None]
        guesses += [(time, "now or the first actual start") for time in self._past()]
        guesses += [(time, "its 'not before'") for time in (self.times.not_before,) if time is not None]
        guesses = guesses or [
            (stretch.start, "the first dated shift") for stretch in stretches if stretch.is_open and not stretch.days
        ]
        if ends := [time for task in tasks for time in (task.due, task.deadline) if time is not None]:
            midnight = dates.local(dates.shown(int(min(ends)) - 1).date())
            guesses.append((midnight, "the midnight before the first due date or deadline"))
        guesses = guesses or [
            (stretch.end, "the first date of a capacity") for stretch in stretches if stretch.endless < 0
        ]
        if guesses:
            return min(guesses, key=lambda guess: guess[0])
        if "start" not in self.times.settings.given and not any(t.record[moment] for t in tasks for moment in MOMENTS):
            cause = "no task has a date, so the shifts and holidays need one: pass --start, such as '2027-03-01 08:00'"
            self.mistakes.add(self.mistakes.name, 0, "", cause)
        return 0, ""


def read_plan(source: Source, grids: list[Grid] | None = None) -> Plan:
    """Its `mistakes` are still to be raised."""
    mistakes = Mistakes(source.name)
    return Plan(source, read_sheets(source, grids or grids_in(source), mistakes), mistakes)
