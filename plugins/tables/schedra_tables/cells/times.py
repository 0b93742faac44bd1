"""The settings of a plan, and the terms in which its times are written."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC
from fractions import Fraction
from functools import partial
from math import gcd, lcm

from schedra.dates import DateError, Dates, is_date, shown_order, shown_zone, zone_named
from schedra.model import LIMIT
from schedra.plugin import Source, quoted
from schedra_tables.cells.numbers import Numbers, is_number, is_span, shown_mark
from schedra_tables.cells.serials import rewrite_serials
from schedra_tables.cells.settings import Settings
from schedra_tables.sheets.grids import Number
from schedra_tables.sheets.headings import (
    CAPACITIES,
    HOLIDAYS,
    MOMENTS,
    SETTINGS,
    SETUPS,
    SHIFTS,
    TASKS,
    UNITS,
    Layout,
    unit_of,
)
from schedra_tables.sheets.mistakes import Mistake, Mistakes
from schedra_tables.sheets.sheet import Sheet

Time = int | Fraction
"""One of the user's plain numbers, or seconds. A date is in seconds from 1970."""

_TIMED = {
    TASKS: ("duration", *MOMENTS),
    SHIFTS: ("days", "from", "to", "every"),
    HOLIDAYS: ("date", "from", "to"),
    SETUPS: ("duration",),
}
_OBJECTIVES = {
    "makespan": "makespan",
    **dict.fromkeys(("tardiness", "total-tardiness", "weighted-tardiness"), "tardiness"),
    **dict.fromkeys(("late-jobs", "late", "weighted-late-jobs"), "late jobs"),
    "changeovers": "changeovers",
}
_ORDERS = {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd", "day-first": "dmy", "month-first": "mdy"}
_MARKS = {"point": ".", "comma": ",", "dot": ".", ".": ".", ",": ","}


def coarsest(unit: int, values: Iterable[Time]) -> Fraction:
    """The largest fraction of `unit` of which all values are multiples."""
    distinct = set(values)
    return Fraction(
        gcd(unit, *(number.numerator for number in distinct)), lcm(*(number.denominator for number in distinct))
    )


class Times:
    """Times are plain numbers, or real time. Real time is *dated* if the plan has a date or shifts."""

    def __init__(self, source: Source, sheets: Mapping[Layout, Sheet], mistakes: Mistakes) -> None:
        self.settings = settings = Settings(source, sheets[SETTINGS], mistakes)
        self.goals = settings.read("objective", self._goals) or ["makespan"]
        self.objective = self.goals[0]
        self.unit = settings.choice("time_unit", UNITS) or sheets[TASKS].unit("duration")
        start = rewrite_serials(sheets, settings.read("start", str) or "", self.unit)
        timed = (record[column] for kind in _TIMED for record in sheets[kind].records for column in _TIMED[kind])
        cells = [start, *(part for cell in timed if cell for part in alternatives(cell))]
        cells += [text for name in ("now", "not_before") if (text := settings.read(name, str))]
        cells = list(dict.fromkeys(cells))
        weights = {record["weight"] for record in sheets[TASKS].records}
        self.mark = settings.choice("decimal", _MARKS) or shown_mark([*cells, *weights])
        dates = list(filter(is_date, cells))
        dates += self._capacity_dates(sheets, is_dated=bool(dates), start=start)
        has_days = any(record["days"] for record in sheets[SHIFTS].records)
        units = {sheets[kind].unit(column) for kind in _TIMED for column in _TIMED[kind]} - {None}
        self.is_real = bool(dates) or has_days or len(units) > 1 or any(map(is_span, cells))
        self.is_dated = bool(dates) or (self.is_real and bool(sheets[SHIFTS].records))
        try:
            zone = settings.read("timezone", zone_named) or zone_named(shown_zone(dates) or "UTC")
        except DateError:  # it is reported with its cell
            zone = UTC
        self.dates = Dates(zone, settings.choice("date_order", _ORDERS) or shown_order(dates))
        self.start = settings.read("start", lambda _: self.moment(sheets[SETTINGS], start))
        self.now, self.not_before = (
            settings.read(name, partial(self.moment, sheets[SETTINGS])) for name in ("now", "not_before")
        )
        self.day = settings.read("day_length", partial(self._day_length, sheets[SETTINGS])) or UNITS["d"]
        """The seconds in a day of work."""

    def _goals(self, text: str) -> list[str]:
        goals = [self.settings.chosen(_OBJECTIVES, word.strip()) for word in re.split("[,;]", text)]
        if "late jobs" in goals[1:]:
            raise Mistake("late-jobs leaves late work out, so it can only be the first goal")
        return list(dict.fromkeys(goals))

    def _day_length(self, sheet: Sheet, text: str) -> int:
        numbers = self.numbers(sheet)
        seconds = numbers.seconds(text) if is_span(text) else round(3600 * numbers.amount(text))
        if not 0 < seconds <= UNITS["d"]:
            raise Mistake(f"{quoted(text)} is not the length of a working day, such as 8 h")
        return seconds

    def _capacity_dates(self, sheets: Mapping[Layout, Sheet], is_dated: bool, start: str) -> list[str]:
        """A `from` makes a plan dated if its durations have a unit, and it counts time in no other way."""
        sheet, tasks = sheets[CAPACITIES], sheets[TASKS].records
        starts, ends = (
            [
                cell
                for heading in sheet.adopt(column, most=1)
                for record in sheet.records
                if is_date(cell := record.further(heading))
            ]
            for column in ("from", "to")
        )
        if starts and not is_dated:
            has_unit = self.unit or all(is_span(record["duration"]) for record in tasks)
            has_numbers = start or sheets[HOLIDAYS].records or any(record["every"] for record in sheets[SHIFTS].records)
            is_dated = bool(has_unit) and not (has_numbers or any(r[column] for r in tasks for column in MOMENTS))
        return starts + ends if is_dated else []

    def numbers(self, sheet: Sheet) -> Numbers:
        return Numbers(self.mark, sheet.mark)

    def span(self, sheet: Sheet, text: str, column: str = "duration") -> Time:
        if is_span(text):
            return self.numbers(sheet).seconds(text)
        if not is_number(text):
            cause = "is negative" if is_span(text.lstrip("-−")) else "is not a duration, such as 3, 90 min or 1:30"
            raise Mistake(f"{quoted(text)} {cause}")
        value, unit = self.numbers(sheet).amount(text), sheet.unit(column) or self.unit
        if self.is_real and value and not unit:
            raise Mistake(
                f"{quoted(text)} has no unit, but the table has real times: write one, as in 90 min, "
                "or pass --time-unit min or --time-unit h"
            )
        return round(value * (unit or 0)) if self.is_real else value

    def work(self, sheet: Sheet, text: str, column: str = "duration") -> Time:
        """A span in which a day is a day of work."""
        span = self.span(sheet, text, column)
        if self.day == UNITS["d"] or not self.is_real:
            return span
        if is_span(text):
            return self.numbers(sheet).seconds(text, self.day)
        is_in_days = (sheet.unit(column) or self.unit) == UNITS["d"]
        return round(Fraction(span) * self.day / UNITS["d"]) if is_in_days else span

    def lag(self, sheet: Sheet, heading: str, text: str) -> Time:
        """It may be negative, and have another unit than the durations."""
        size, unit = (Number if isinstance(text, Number) else str)(text.lstrip("+-−").strip()), unit_of(heading)
        lag: Time
        if self.is_real and not unit:
            lag = self.span(sheet, size)
        elif is_span(size):
            if not (self.is_real or self.unit):
                raise Mistake(f"{quoted(text)} has a unit, but the durations have none")
            lag = Fraction(self.numbers(sheet).seconds(size), 1 if self.is_real else self.unit or 1)
        else:
            lag = self.numbers(sheet).amount(size)
            if self.is_real:
                lag = round(lag * (unit or 0))
            elif unit and self.unit:
                lag = lag * unit / self.unit
        if lag > LIMIT:
            raise Mistake(f"{quoted(text)} is past the limit of 2^38")
        return -lag if text.startswith(("-", "−")) else lag

    def moment(self, sheet: Sheet, text: str, column: str = "") -> Time:
        if self.is_dated:
            return self.dates.instant(text)
        if not (is_number(text) or is_span(text)):
            raise Mistake(f"{quoted(text)} is not a time, such as 12, 1:30 or 2027-03-01 08:00")
        return self.span(sheet, text, column) if self.is_real else self.numbers(sheet).number(text)


def alternatives(cell: str) -> list[str]:
    return [part.strip() for part in cell.split("|")] if "|" in cell else [cell]
