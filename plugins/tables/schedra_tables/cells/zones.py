"""The name of a time zone that came as an object. Its dates' offsets alone would lose its summer time."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

YEARS = 3
"""For so long, a zone must agree with one that has a name."""


def zone_name(zone: tzinfo, year: int) -> str:
    """It is empty for a fixed offset, and for rules that no known zone has."""
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):  # of zoneinfo and pytz
        try:
            return ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            pass
    if not changes_offset(zone, year):
        return ""
    days = list(_days(year))
    offsets = [_offset(zone, day) for day in days]
    changes = [day for day, before, after in zip(days, offsets, offsets[1:], strict=False) if before != after]
    moments = [*(day + timedelta(minutes=minutes) for day in changes for minutes in range(0, 1441, 30)), *days]
    words = set(re.findall(r"[\w+-]+", repr(zone)))  # a zone of dateutil shows the path of its file

    def rank(name: str) -> tuple[int, bool, str]:
        parts = name.split("/")
        return -len(parts) * words.issuperset(parts), len(parts) != 2, name

    names = sorted(available_timezones() - {"localtime"}, key=rank)
    return next((name for name in names if _agree(zone, ZoneInfo(name), moments)), "")


def changes_offset(zone: tzinfo, year: int) -> bool:
    return not isinstance(zone, timezone) and len({_offset(zone, day) for day in _days(year)}) > 1


def _agree(first: tzinfo, second: tzinfo, moments: list[datetime]) -> bool:
    return all(_offset(first, moment) == _offset(second, moment) for moment in moments)


def _days(year: int) -> Iterator[datetime]:
    first = datetime(max(2, min(year, 9990)), 1, 1, tzinfo=UTC)
    return (first + timedelta(days=day) for day in range(365 * YEARS))


def _offset(zone: tzinfo, moment: datetime) -> timedelta | None:
    return moment.astimezone(zone).utcoffset()
