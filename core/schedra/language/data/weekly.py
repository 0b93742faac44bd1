"""Calendars that repeat each week."""

import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice, pairwise
from numbers import Real
from typing import Any, SupportsIndex

from schedra.errors import ModelError
from schedra.language.data.step_function import StepFunction
from schedra.language.intervals import FULL
from schedra.language.values import MAX_ITEMS, at_most, brief, is_sequence, whole

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MAX_SHIFTS = MAX_ITEMS // 2
"""In all weeks together. Each makes two steps."""
Shift = tuple[int, int, int]
"""From, to and percent."""


def weekly(
    shifts: Mapping[str, Iterable[Any]],
    *,
    weeks: SupportsIndex,
    units_per_day: SupportsIndex = 24,
    holidays: Iterable[SupportsIndex] = (),
    first_day: str = "mon",
) -> StepFunction:
    """A calendar that is 100 during shifts and 0 outside them: `weekly({"mon-fri": [(8, 12), (13, 17)]}, weeks=4)`.

    `shifts` maps days (`"sat"`, `"mon-fri"`, `"mon,wed"`) to a shift or a list of them. A shift is `(from, to)` or
    `(from, to, percent)`, in hours (`8`, `8.5`, `"08:30"`). If `to` is not after `from`, it lies on the next day.

    Time 0 is the midnight that begins day 0, a `first_day`. Shifts begin on the days of so many `weeks`, except on
    those whose numbers are in `holidays`.
    """
    if not isinstance(shifts, Mapping):
        raise ModelError(f"weekly needs shifts by day, such as {{'mon-fri': (8, 16)}}, not {brief(shifts)}")
    if not is_sequence(holidays):
        raise ModelError(f"the holidays of weekly must be a list of day numbers, not {brief(holidays)}")
    days, unit = 7 * whole(weeks, "the weeks of weekly", 1), whole(units_per_day, "the units_per_day of weekly", 1)
    whole(days * unit, "the end of the last week")
    closed = {whole(day, "the day number of a holiday") for day in at_most(holidays, "the holidays of weekly")}
    first = _weekday(first_day)
    week: list[list[Shift]] = [[] for _ in DAYS]
    for names, given in shifts.items():
        parsed = [_shift(shift, names, unit) for shift in _listed(given)]
        for weekday in _weekdays(names):
            week[weekday] = sorted(week[weekday] + parsed)
    _refuse_overlaps(week, unit)
    if (count := days // 7 * sum(map(len, week))) > MAX_SHIFTS:
        raise ModelError(f"{days // 7:,} weeks have {count:,} shifts, past the limit of {MAX_SHIFTS:,} for weekly")
    steps: dict[int, int] = {}
    for day in range(days if count else 0):
        for start, end, percent in () if day in closed else week[(first + day) % 7]:
            steps[day * unit + start], steps[day * unit + end] = percent, 0
    return StepFunction(steps.items())


def _weekday(name: object) -> int:
    for number, day in enumerate(DAYS):
        if str(name).strip().lower() in (day, day[:3]):
            return number
    raise ModelError(f"{name!r} is not a day of the week: write one of {', '.join(day[:3] for day in DAYS)}")


def _weekdays(names: object) -> set[int]:
    found = set[int]()
    for part in str(names).split(","):
        ends = [_weekday(name) for name in part.split("-", 1)]
        found.update((ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1))
    return found


def _listed(given: Any) -> list[Any]:
    items = at_most(given, "the shifts of a day") if is_sequence(given) else [given]
    return items if all(map(is_sequence, items)) else [items]


def _shift(given: Iterable[Any], days: str, unit: int) -> Shift:
    parts = tuple(islice(given, 10))
    what = f"the shift {brief(parts)} on {days}"
    if len(parts) not in (2, 3):
        raise ModelError(f"{what} must be (from, to) or (from, to, percent)")
    start, end = _time_of_day(parts[0], what, unit), _time_of_day(parts[1], what, unit)
    percent = whole(parts[2], f"the percent of {what}") if len(parts) == 3 else FULL
    if not 0 <= percent <= FULL:
        raise ModelError(f"the percent of {what} must be 0..100")
    if start == unit:
        raise ModelError(f"{what} must begin before 24:00")
    return start, end if end > start else end + unit, percent


def _time_of_day(given: Any, what: str, unit: int) -> int:
    hours = Fraction(-1)
    if isinstance(given, str) and (clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", given.strip())):
        hours = int(clock[1]) + Fraction(int(clock[2]), 60) + Fraction(int(clock[3] or 0), 3600)
    elif isinstance(given, Real) and math.isfinite(given):
        hours = Fraction(float(given)).limit_denominator(10**6)
    if not 0 <= hours <= 24:
        raise ModelError(f"{what} needs hours from 0 to 24, such as 8, 8.5 or '08:30', not {given!r}")
    time = hours * unit / 24
    if time.denominator != 1:
        raise ModelError(f"in {what}, {given!r} is not a whole number of units: units_per_day is {unit}")
    return int(time)


def _refuse_overlaps(week: list[list[Shift]], unit: int) -> None:
    spans = [(day * unit + start, day * unit + end) for day in range(8) for start, end, _ in week[day % 7]]
    for (_, end), (start, _) in pairwise(spans):
        if start < end:
            raise ModelError(f"two shifts of weekly overlap on {DAYS[start // unit % 7].title()}")
