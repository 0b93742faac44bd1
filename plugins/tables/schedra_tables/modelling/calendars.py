"""When resources are open, as step functions up to a horizon."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from functools import cache

from schedra import InputError, StepFunction
from schedra.model import LIMIT
from schedra_tables.cells.needs import Needs
from schedra_tables.links import Link
from schedra_tables.plan import ANY, Plan
from schedra_tables.shifts import DAY, Stretch
from schedra_tables.tasks import Mode

OPEN = 100
MAX_SHIFTS = 100_000
"""How often one row of shifts may recur."""
MAX_DAYS = 36_500

Pattern = frozenset[Stretch]
Window = tuple[int, int]


class Calendars:
    """Recurring shifts are laid out within the windows alone. Equal calendars are one object."""

    def __init__(self, plan: Plan, windows: Sequence[Window], recurring_only: bool = False) -> None:
        self.plan, self.windows, self.horizon, self.recurring_only = plan, windows, windows[-1][1], recurring_only
        self.of, self.headcount = cache(self._of), cache(self._headcount)
        self._pattern, self._function, self._times = cache(self._pattern_of), cache(self._joint), cache(self._times_of)
        self._shared: dict[StepFunction, StepFunction] = {}

    def _of(self, needs: Needs, calendar: str | None = None) -> StepFunction | None:
        """When all of these are open, or None for always. Work without resources has shifts only if all work is so."""
        names = [name for name, _ in needs] + ([calendar] if calendar is not None else [] if self.plan.users else [ANY])
        team = self.plan.relays.teams.get(needs, ())
        patterns = frozenset(filter(None, (self._pattern(name) for name in names if name not in team)))
        if team:
            return self._function(patterns, frozenset(map(self._pattern, team)))
        return self._function(patterns) if patterns else None

    def of_mode(self, mode: Mode) -> StepFunction | None:
        return self.of(mode.needs, mode.calendar)

    def of_lag(self, link: Link, later: Mode) -> StepFunction | None:
        """Working time: the link's own, or the shifts for all, or else the open time of the later task."""
        if link.calendar is not None:
            return self.of((), link.calendar)
        return self._function(frozenset([general])) if (general := self._pattern(ANY)) else self.of_mode(later)

    def _headcount(self, name: str) -> StepFunction:
        """Shifts that overlap add up. While it is closed, it has all that paused work may hold."""
        most, changes, level = self.plan.capacity(name), Counter[int](), 0
        for stretch in self._pattern(name):
            for start, end in self._times(stretch) if stretch.is_open else ():
                changes[start] += stretch.headcount or most
                changes[end] -= stretch.headcount or most
        for start, end in _gaps(_gaps(self._closed(self._pattern(name)), -LIMIT), -LIMIT):
            changes[start] += most
            changes[end] -= most
        steps = [(time, min((level := level + changes[time]) or most, most)) for time in sorted(changes)]
        return StepFunction([(-LIMIT, most), *(step for step in steps if -LIMIT < step[0] < LIMIT)])

    def _pattern_of(self, name: str) -> Pattern:
        """The shifts for all resources apply to those without their own, and the holidays to all."""
        own, general = self.plan.stretches.get(name, []), self.plan.stretches.get(ANY, [])
        has_shifts = any(stretch.is_open and stretch.recurs for stretch in own) or not any(
            stretch.recurs for stretch in general
        )
        has_shifts = has_shifts and any(stretch.is_open for stretch in own) and not self.plan.adds_shifts
        stretches = [*own, *(stretch for stretch in general if not (stretch.is_open and has_shifts))]
        return frozenset(stretch for stretch in stretches if stretch.recurs or not self.recurring_only)

    def _joint(self, patterns: frozenset[Pattern], relay: frozenset[Pattern] = frozenset()) -> StepFunction:
        """Open when all the `patterns` are, and one of the `relay`."""
        closed, start = [gap for pattern in patterns for gap in self._closed(pattern)], self.plan.start
        if relay:
            closed += _gaps((times for pattern in relay for times in _gaps(self._closed(pattern), start)), start)
        steps = [step for start, end in _gaps(closed, self.plan.start) for step in ((start, OPEN), (end, 0))]
        function = StepFunction(step for step in steps if step[0] < LIMIT)
        return self._shared.setdefault(function, function)

    def _closed(self, pattern: Pattern) -> Iterator[tuple[int, int]]:
        if shifts := [stretch for stretch in pattern if stretch.is_open]:
            yield from _gaps((times for stretch in shifts for times in self._times(stretch)), self.plan.start)
        yield from (times for stretch in pattern if not stretch.is_open for times in self._times(stretch))

    def _times_of(self, stretch: Stretch) -> list[tuple[int, int]]:
        plan = self.plan
        length = sum(until - since for since, until in self.windows)
        if stretch.days:
            self._require(length * plan.clock.unit / DAY + 2 <= MAX_DAYS, f"{MAX_DAYS // 365} years")
            dates = plan.times.dates
            first = dates.shown(int(plan.zero)).date()
            spans = (
                range(int(a * plan.clock.unit / DAY) - 2, int(b * plan.clock.unit / DAY) + 2) for a, b in self.windows
            )
            days = (day for span in spans for k in span if (day := first + timedelta(k)).weekday() in stretch.days)
            start, end = int(stretch.start), int(stretch.end)
            return [(plan.tick(dates.local(day, start)), plan.tick(dates.local(day, end))) for day in days]
        start, end = plan.tick(stretch.start), plan.tick(stretch.end)
        if not stretch.every:
            return [(-LIMIT if stretch.endless < 0 else start, LIMIT if stretch.endless > 0 else end)]
        period = max(1, plan.ticks(stretch.every))
        self._require(length <= MAX_SHIFTS * period, f"{MAX_SHIFTS:,} repeats")
        self._require(self.horizon <= LIMIT, "2^38 ticks")
        repeats = (
            range(start + max(0, (since - end) // period) * period, until, period) for since, until in self.windows
        )
        return [(time, time + end - start) for times in repeats for time in times]

    def _require(self, holds: bool, limit: str) -> None:
        if not holds:
            cause = f"to hold all its work and dates, the shifts would pass the limit of {limit}"
            raise InputError(f"{self.plan.mistakes.name}: {cause}")


def _gaps(stretches: Iterable[tuple[int, int]], time: int) -> Iterator[tuple[int, int]]:
    """What the stretches leave free, from `time` to the limit."""
    for start, end in sorted(stretches):
        if start < end:
            if time < start:
                yield time, start
            time = max(time, end)
    if time < LIMIT:
        yield time, LIMIT
