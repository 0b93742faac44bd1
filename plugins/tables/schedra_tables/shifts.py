"""The sheets of shifts and holidays."""

import re
from datetime import timedelta
from functools import partial

from attrs import evolve, frozen

from schedra.dates import is_date, is_whole_day, time_of_day
from schedra.model import LIMIT
from schedra.plugin import quoted
from schedra_tables.cells.numbers import is_number
from schedra_tables.cells.times import Time, Times
from schedra_tables.sheets.mistakes import Mistake, Mistakes
from schedra_tables.sheets.sheet import Record

DAY = 86400
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_RANGES = {"daily": "mon-sun", "all": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}


@frozen
class Stretch:
    """With `days`, from 0 for Monday, it recurs weekly, and its times are seconds from the local midnight."""

    start: Time
    end: Time
    days: frozenset[int] = frozenset()
    every: Time = 0
    is_open: bool = True
    endless: int = 0
    """-1 if it has lasted for ever before its end, and 1 if it lasts for ever from its start."""
    headcount: int = 0
    """How many work this shift, if its row says so."""

    @property
    def recurs(self) -> bool:
        return bool(self.days or self.every)


def read_shift(record: Record, times: Times) -> Stretch | None:
    stretch, count = _shift(record, times), record.read("capacity", times.numbers(record.sheet).amount)
    if count is not None and (count.denominator > 1 or count > LIMIT):
        record.blame("capacity", f"{quoted(record['capacity'])} must be a whole number, up to 2^38")
    elif count is not None and stretch and stretch.is_open:
        return evolve(stretch, headcount=int(count), is_open=count > 0)
    return stretch


def _shift(record: Record, times: Times) -> Stretch | None:
    if is_date(record["days"]) and not (record["from"] or record["to"]):
        return _stretch(record, times, "days", is_open=False)
    if not (record["from"] and record["to"]):
        record.blame("to" if record["from"] else "from", "the cell is empty")
        return None
    if not times.is_dated or is_date(record["from"]):
        if record["days"]:
            record.blame("days", "leave it empty where 'from' is a date")
        return _stretch(record, times, "from", is_open=True)
    if record["every"]:
        record.blame("every", "leave it empty: a shift with times of day recurs on its 'days'")
    if is_date(record["days"]):
        return _hours_on(record, times, "days", is_open=True)
    days = record.read("days", partial(_days, record.sheet.mistakes)) or frozenset(range(7))
    hours = _hours(record, times)
    return Stretch(*hours, days) if hours else None


def read_holiday(record: Record, times: Times) -> Stretch | None:
    if is_date(record["date"]) and record["from"] and not is_date(record["from"]):
        return _hours_on(record, times, "date", is_open=False)
    if record["from"] and not record["to"] and not times.is_dated:
        record.blame("to", "the cell is empty")
    return _stretch(record, times, "from" if record["from"] else "date", is_open=False)


def read_window(record: Record, times: Times) -> list[tuple[str, Stretch]]:
    """The closed time before the `from` of a capacity and after its `to`, each with its heading."""
    found, moment = [], partial(times.moment, record.sheet)
    for heading in record.sheet.adopt("from", most=1):
        if (start := record.take(heading, moment)) is not None:
            found.append((heading, Stretch(start, start, is_open=False, endless=-1)))
    for heading in record.sheet.adopt("to", most=1):
        if (end := record.take(heading, moment)) is not None:
            if times.is_dated and is_whole_day(record.further(heading)):
                end = times.dates.local(times.dates.shown(int(end)).date() + timedelta(days=1))
            if found and end <= found[0][1].end:
                for column in (found[0][0], heading):
                    record.leave(column, f"{quoted(heading)} is not after {quoted(found[0][0])}")
                return []
            found.append((heading, Stretch(end, end, is_open=False, endless=1)))
    return found


def is_days(text: str) -> bool:
    try:
        return is_date(text) or bool(_days(Mistakes(""), text))
    except Mistake:
        return False


def _hours(record: Record, times: Times) -> tuple[int, int] | None:
    """In seconds from midnight. An end that is not after the start is on the next day."""
    start, end = (record.read(column, partial(_time_of_day, record, times)) for column in ("from", "to"))
    if not record["to"]:
        record.blame("to", "the cell is empty")
    return None if start is None or end is None else (start, end + DAY * (end <= start))


def _hours_on(record: Record, times: Times, column: str, is_open: bool) -> Stretch | None:
    hours, midnight = _hours(record, times), record.read(column, times.dates.instant)
    if hours is None or midnight is None:
        return None
    day = times.dates.shown(midnight).date()
    return Stretch(times.dates.local(day, hours[0]), times.dates.local(day, hours[1]), is_open=is_open)


def _stretch(record: Record, times: Times, first: str, is_open: bool) -> Stretch | None:
    """A last day without a time of day is included, and so is the rest of a day that has no `to`."""
    last = "to" if record["to"] else first
    start, end = (record.read(column, partial(times.moment, record.sheet)) for column in (first, last))
    every = record.read("every", partial(times.span, record.sheet)) or 0
    if start is None or end is None:
        return None
    if times.is_dated and (last == first or is_whole_day(record[last])):
        end = times.dates.local(times.dates.shown(int(end)).date() + timedelta(days=1))
    if end <= start and last != first:
        record.blame("to", f"{quoted(record['to'])} is not after {quoted(record[first])}")
    return Stretch(start, end, every=every, is_open=is_open)


def _time_of_day(record: Record, times: Times, text: str) -> int:
    """A plain number is in hours, but `8.30` could be half past."""
    if is_number(text) and not re.fullmatch(r"[0-9]+\.(?:15|30|45)", text):
        if (hours := times.numbers(record.sheet).amount(text)) <= 24:
            return round(hours * 3600)
    elif (seconds := time_of_day(text)) is not None:
        return seconds
    raise Mistake(f"{quoted(text)} is not a time of day, such as 08:00")


def _days(mistakes: Mistakes, text: str) -> frozenset[int]:
    days: set[int] = set()
    words = re.sub(r" ?(?:[-–]|\bto\b) ?", "-", " ".join(text.casefold().split())).replace("every day", "daily")
    for part in filter(None, re.split("[ ,;+|/]", words)):
        first, _, last = _RANGES.get(part, part).partition("-")
        start, end = _day(mistakes, first), _day(mistakes, last or first)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return frozenset(days)


def _day(mistakes: Mistakes, word: str) -> int:
    for number, name in enumerate(_DAYS):
        if len(word) > 1 and name.startswith(word.rstrip(".")):
            return number
    nearest = mistakes.nearest(word, [*_DAYS, *(day[:3] for day in _DAYS)])
    raise Mistake(f"{quoted(word)} is not a day of the week{nearest or ': write Mon-Fri, Sat or a date'}")
