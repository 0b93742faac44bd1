"""What both programs say of a project. Times are those of the wall clock, and spans are seconds."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from attrs import Factory, define, frozen

from schedra_tables.shifts import DAY

Hours = tuple[tuple[int, int], ...]
"""The working times of one day, from its midnight."""
OFFICE_HOURS: Hours = (8 * 3600, 12 * 3600), (13 * 3600, 17 * 3600)
OFFICE_WEEK = (OFFICE_HOURS,) * 5 + ((),) * 2
MOST_DAYS = 36_500


class Unreadable(Exception):
    """Its text is the cause."""


@frozen(eq=False)
class Calendar:
    name: str
    week: tuple[Hours, ...] = OFFICE_WEEK
    """From Monday."""
    exceptions: Mapping[date, Hours] = Factory(dict)

    def moved(self, moment: datetime, work: int) -> datetime:
        """By so much working time, which may be negative."""
        sign, left = (1 if work > 0 else -1), abs(work)
        for near, far in self._stretches(moment.date(), sign) if work else ():
            near = max(near, moment) if sign > 0 else min(near, moment)
            if (room := sign * (far - near).total_seconds()) >= left:
                return near + timedelta(seconds=sign * left)
            left -= int(max(room, 0))
        return moment

    def _stretches(self, day: date, sign: int) -> Iterator[tuple[datetime, ...]]:
        for _ in range(MOST_DAYS):
            midnight = datetime.combine(day, time())
            for hours in self.exceptions.get(day, self.week[day.weekday()])[::sign]:
                yield tuple(midnight + timedelta(seconds=second) for second in hours[::sign])
            day += timedelta(sign)
        raise Unreadable(f"the calendar {self.name!r} has too little working time")


@frozen(eq=False)
class Resource:
    name: str
    units: Fraction | None
    """How many there are, if the file says so."""
    calendar: Calendar | None = None


@frozen
class Dependency:
    earlier: "Activity"
    first: str
    second: str
    lag: int
    calendar: Calendar | None
    """That of the lag, or None for elapsed time."""


@define(eq=False)
class Activity:
    row: int
    """As messages cite it."""
    name: str
    duration: int
    calendar: Calendar | None
    """What it keeps to, besides the calendars of its resources."""
    needs: dict[Resource, Fraction] = Factory(dict)
    links: list[Dependency] = Factory(list)
    release: datetime | None = None
    deadline: datetime | None = None
    fixed_start: datetime | None = None
    due: datetime | None = None
    actual_start: datetime | None = None
    actual_finish: datetime | None = None
    remaining: int | None = None
    extras: dict[str, str] = Factory(dict)

    def bound(self, point: str, relation: str, moment: datetime, calendar: Calendar | None) -> None:
        """Its `start` or `end` is `>=`, `<=` or `==` that moment. The duration counts in `calendar`."""
        span = self.duration if point == "start" else -self.duration
        other = calendar.moved(moment, span) if calendar else moment + timedelta(seconds=span)
        start, end = (moment, other) if point == "start" else (other, moment)
        if (point, relation) == ("start", "=="):
            self.fixed_start = start
            return
        if relation != "<=":
            self.release = max(start, self.release or start)
        if relation != ">=":
            self.deadline = min(end, self.deadline or end)


@define(eq=False)
class Project:
    title: str
    start: datetime
    now: datetime | None
    activities: list[Activity]
    remarks: list[str] = Factory(list)


def hours_of(times: list[tuple[int, int]]) -> Hours:
    """An end at midnight is that of the day."""
    return tuple(sorted((start, end if end > start else DAY) for start, end in times))


def days_from(first: date, last: date) -> Iterator[date]:
    if (last - first).days > MOST_DAYS:
        raise Unreadable(f"an exception in a calendar lasts from {first} to {last}, which is over 100 years")
    return (first + timedelta(count) for count in range((last - first).days + 1))


def moment_of(text: str, what: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text).replace(tzinfo=None, microsecond=0) if text else None
    except ValueError:
        raise Unreadable(f"{what} is {text[:40]!r}, which is not a date") from None
    if moment and not 1900 <= moment.year < 2300:
        raise Unreadable(f"{what} is {text[:40]!r}, which is not from 1900 to 2299")
    return moment


def number_of(text: str, what: str) -> Fraction:
    """An empty text is 0."""
    try:
        number = float(text.replace(",", ".") or 0)
    except ValueError:
        number = float("nan")
    if not abs(number) < 1e9:
        raise Unreadable(f"{what} is {text[:40]!r}, which is not a number below a billion")
    return Fraction(number).limit_denominator(100_000)


def second_of(text: str, what: str) -> int:
    """Of a time of day."""
    try:
        hour, minute, *rest = map(int, text.split(":"))
    except ValueError:
        hour = minute = -1
    if not (0 <= hour <= 24 and 0 <= minute < 60):
        raise Unreadable(f"{what} is {text[:40]!r}, which is not a time of day")
    return min(3600 * hour + 60 * minute + sum(rest[:1]) % 60, DAY)
