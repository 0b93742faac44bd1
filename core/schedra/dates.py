"""Dates and time zones, as people write them."""

import difflib
import re
from bisect import bisect_left
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from fractions import Fraction
from functools import cache
from unicodedata import normalize
from zoneinfo import ZoneInfo, available_timezones

from schedra.errors import quoted
from schedra.language import Clock

__all__ = [
    "DateError", "Dates", "is_date", "is_serial", "is_whole_day", "serial_date", "shown_order", "shown_zone",
    "ticks_of", "time_of_day", "zone_named",
]  # fmt: skip

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTHS = "january february march april may june july august september october november december"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_TIME = (
    r"(?P<hour>[0-9]{1,2})(?:[:.](?P<minute>[0-9]{2})(?:[:.](?P<second>[0-9]{2}(?:\.[0-9]+)?))?|(?=\s*[ap]))"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
)
_TIME_OF_DAY = re.compile(_TIME, re.IGNORECASE)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    rf"(?P<a>[0-9]{{1,4}}|{_MONTH})(?P<mark>[-/.]\s?|\s)(?P<b>[0-9]{{1,2}}|{_MONTH})(?:[-/.,]\s?|\s)(?P<c>[0-9]{{1,4}})"
    rf"(?:(?:T|,?\s+){_TIME})?\s*(?P<offset>Z|UTC|GMT|(?:UTC|GMT)?[+-][0-9]{{2}}(?::?[0-9]{{2}})?)?"
    r"\s*\[?(?P<zone>[a-z]+/[\w/+-]+|(?<=\[)[\w+-]+)?\]?",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])([01]?[0-9])(?::?([0-5][0-9]))?", re.IGNORECASE)

_SERIAL = re.compile(r"([0-9]{5})(?:[.,]([0-9]{1,20}))?")
_SERIAL_DAYS = range(36526, 73051)
"""The years 2000 to 2099."""
_ERAS = {"令和": 2018, "平成": 1988, "民國": 1911, "民国": 1911}
_EASTERN_DAY = re.compile(
    rf"^({'|'.join(_ERAS)})? ?([0-9]{{1,4}}|元) ?[年년] ?([0-9]{{1,2}}) ?[月월] ?([0-9]{{1,2}}) ?[日일号號]?"
)
_EASTERN_WEEKDAY = re.compile(
    r"\(?(?:(?:星期|周|週)[一二三四五六日天]|[月火水木金土日](?:曜日?)?|[월화수목금토일](?:요일)?)\)?"
)
_EASTERN_TIME = re.compile(r"([0-9]{1,2}) ?[時时点點시](?: ?([0-9]{1,2}) ?[分분]?(?: ?([0-9]{1,2}) ?[秒초])?)?")
_EASTERN_HALF = re.compile(r"(?:(上午|午前|오전)|下午|午後|오후) ?([0-9:]+)")
_FINAL_DOT = re.compile(r"^([0-9]{4}\. ?[0-9]{1,2}\. ?[0-9]{1,2})\.")


class DateError(ValueError):
    """Why a text is not a date, a time of day or a time zone."""


def _western(text: str) -> str:
    """`2027年5月3日(月) 午後2時30分` as `2027-5-3 2:30:00 pm`."""

    def day(match: re.Match[str]) -> str:
        year = (1 if match[2] == "元" else int(match[2])) + _ERAS.get(match[1], 0)
        return f"{year + 2000 * (year < 100)}-{match[3]}-{match[4]} "

    if not text.isascii():
        text = _EASTERN_WEEKDAY.sub(" ", _EASTERN_DAY.sub(day, normalize("NFKC", text)))
        text = _EASTERN_TIME.sub(lambda time: f"{time[1]}:{time[2] or 0:0>2}:{time[3] or 0:0>2}", text)
        text = " ".join(_EASTERN_HALF.sub(lambda time: f" {time[2]} {'am' if time[1] else 'pm'}", text).split())
    return _FINAL_DOT.sub(r"\1", text)


def is_serial(text: str) -> bool:
    """Whether it is a number that a spreadsheet would show as a date of this century."""
    return bool((match := _SERIAL.fullmatch(text)) and int(match[1]) in _SERIAL_DAYS)


def serial_date(text: str) -> str:
    """`2027-05-03` for `46510`, and `2027-05-03 12:00` for `46510.5`.

    Few decimals cannot tell the second, so they are rounded to the minute.
    """
    days, _, decimals = text.replace(",", ".").partition(".")
    step = 60 if len(decimals) < 6 else 1
    seconds = step * round(Fraction(f"0.{decimals}0") * 86400 / step)
    moment = datetime(1899, 12, 30) + timedelta(int(days), seconds)
    return moment.isoformat(" ", "seconds" if moment.second else "minutes") if seconds else moment.date().isoformat()


def _match(text: str) -> re.Match[str] | None:
    match = _DATE.fullmatch(_western(text)) if len(text) < 100 else None
    return match if match and len(match["c"]) != 3 else None  # 1.200.000 is a number


def is_date(text: str) -> bool:
    return bool(_match(text))


def is_whole_day(text: str) -> bool:
    return bool((match := _match(text)) and not match["hour"])


def shown_order(cells: Iterable[str]) -> str:
    """`dmy` or `mdy`, if the dates that can be read in only one way agree on it."""
    orders = set()
    for match in filter(None, map(_match, cells)):
        if match["a"].isdigit() and match["b"].isdigit() and len(match["a"]) < 3:
            orders.update(["dmy"] * (int(match["a"]) > 12) + ["mdy"] * (int(match["b"]) > 12))
    return orders.pop() if len(orders) == 1 else ""


def shown_zone(cells: Iterable[str]) -> str | None:
    """The zone, or else the offset, of the first date that has one."""
    return next(
        (zone for match in filter(None, map(_match, cells)) if (zone := match["zone"] or match["offset"])), None
    )


@cache
def zone_named(name: str) -> tzinfo:
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    if match := _OFFSET.fullmatch(name):
        return timezone(int(f"{match[1]}1") * timedelta(hours=int(match[2]), minutes=int(match[3] or 0)))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = {zone.casefold(): zone for zone in available_timezones()}
        if name.casefold() in zones:
            return ZoneInfo(zones[name.casefold()])
        near = difflib.get_close_matches(name[:100].casefold(), zones, n=1, cutoff=0.5)
        nearest = f": did you mean {quoted(zones[near[0]])}?" if near else ": name one such as Europe/Berlin"
        raise DateError(f"the time zone {quoted(name)} is unknown{nearest}") from None


def time_of_day(text: str) -> int | None:
    """In seconds from midnight, up to 24:00."""
    match = _TIME_OF_DAY.fullmatch(_western(text[:100]))
    return _seconds(match) if match else None


def _seconds(match: re.Match[str]) -> int:
    hour, minute, second = int(match["hour"] or 0), int(match["minute"] or 0), round(float(match["second"] or 0))
    if minute > 59 or second > 60 or (hour, minute, second) > ((12, 60, 0) if match["half"] else (24, 0, 0)):
        raise DateError(f"{quoted(match[0])} has no valid time of day")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    return 3600 * hour + 60 * minute + second


def instant(moment: datetime) -> int:
    """Seconds from 1970."""
    return (moment - EPOCH) // timedelta(seconds=1)


class Dates:
    def __init__(self, zone: tzinfo, order: str) -> None:
        self.zone, self.order = zone, order

    def local(self, day: date, seconds: int = 0) -> int:
        """The instant at which the clocks first show that time, or skip it."""
        moment = datetime(day.year, day.month, day.day, tzinfo=self.zone) + timedelta(seconds=seconds)
        first, skipped = instant(moment), range(instant(moment.replace(fold=1)), instant(moment))
        return skipped.start + bisect_left(skipped, moment, key=self.shown) if skipped else first

    def shown(self, seconds: int) -> datetime:
        return (EPOCH + timedelta(seconds=seconds)).astimezone(self.zone)

    def instant(self, text: str) -> int:
        match = _match(text)
        if not match:
            raise DateError(f"{quoted(text)} is not a date, such as 2027-03-01 08:00")
        zone = zone_named(name) if (name := match["offset"] or match["zone"]) else self.zone
        try:
            year, month, day = self._day(match)
            if not 1900 <= year < 3000:
                raise DateError(f"{quoted(text)} is outside the years 1900 to 2999")
            moment = datetime(year, month, day, tzinfo=zone) + timedelta(seconds=_seconds(match))
        except DateError:
            raise
        except ValueError:
            raise DateError(f"{quoted(text)} is not a date of the calendar") from None
        first, second = instant(moment), instant(moment.replace(fold=1))
        if match["hour"] and first > second:
            raise DateError(f"{quoted(text)} does not exist in {zone}: the clocks skip that time")
        if match["hour"] and first < second:
            both = " or ".join(moment.replace(fold=fold).isoformat(" ", "minutes") for fold in (0, 1))
            raise DateError(f"{quoted(text)} is ambiguous, as the clocks in {zone} show it twice: write {both}")
        return first

    def _day(self, match: re.Match[str]) -> tuple[int, int, int]:
        a, b, c = (int(part) if part.isdigit() else _month(part) for part in match.group("a", "b", "c"))
        if match["a"].isdigit() and (len(match["a"]) > 2 or (self.order == "ymd" and len(match["c"]) < 3)):
            return a + 2000 * (len(match["a"]) < 3), b, c
        if match["a"].isalpha() or match["b"].isalpha():
            is_day_first = match["b"].isalpha()
        elif self.order in ("dmy", "mdy"):
            is_day_first = self.order == "dmy"
        elif match["mark"][0] == "." or a == b or min(a, b) > 12:
            is_day_first = True
        else:
            why = "the day or the month may come first" if max(a, b) <= 12 else "the table's dates differ in order"
            raise DateError(f"{quoted(match[0])} is ambiguous, as {why}: pass --date-order dmy or --date-order mdy")
        year = c + 2000 * (len(match["c"]) < 3)
        return (year, b, a) if is_day_first else (year, a, b)


def ticks_of(clock: Clock, moment: object) -> Fraction:
    """As `clock.ticks`, for a date in any way that a table may write it."""
    try:
        return clock.ticks(moment)
    except ValueError:
        text = str(moment).strip()
        text = serial_date(text) if is_serial(text) else text
        if clock.origin is None or not is_date(text):
            raise
        dates = Dates(clock.origin.tzinfo or UTC, clock.date_order)
        return clock.ticks(dates.shown(dates.instant(text)))


def _month(word: str) -> int:
    """0 if there is none of that name."""
    return next((k for k, name in enumerate(_MONTHS.split(), 1) if name.startswith(word.lower())), 0)
