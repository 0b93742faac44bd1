"""The calendars in MS Project's XML."""

from collections.abc import Iterator
from datetime import date, timedelta

from schedra_tables.projects.msp_document import Fields
from schedra_tables.projects.project import OFFICE_HOURS, Calendar, Hours, days_from, hours_of, second_of

_WEEKDAYS = {str(number): (number + 5) % 7 for number in range(1, 8)}
"""The file counts from Sunday."""


def read_calendars(root: Fields, remarks: list[str]) -> dict[str, Calendar]:
    """By UID. One that is derived from another has what it does not change."""
    given = {fields["UID"]: fields for fields in root.each("Calendars/Calendar")}
    found: dict[str, Calendar] = {}
    for uid, fields in sorted(given.items(), key=lambda entry: entry[1]["BaseCalendarUID"] in given):
        fields.place = f"the calendar {fields['Name']!r}"
        base = found.get(fields["BaseCalendarUID"], Calendar(""))
        week = dict(enumerate(base.week)) | _week(fields)
        found[uid] = Calendar(fields["Name"], tuple(week.values()), {**base.exceptions, **_exceptions(fields, remarks)})
    return found


def _week(fields: Fields) -> dict[int, Hours]:
    days = [*fields.each("WeekDays/WeekDay"), *fields.each("WeekDay")]
    return {_WEEKDAYS[day["DayType"]]: _hours(day) for day in days if day["DayType"] in _WEEKDAYS}


def _exceptions(calendar: Fields, remarks: list[str]) -> dict[date, Hours]:
    """MS Project also lists the days of each exception that recurs, as weekdays of type 0."""
    found: dict[date, Hours] = {}
    for period in calendar.each("WorkWeeks/WorkWeek"):
        week = _week(period)
        found |= {day: week[day.weekday()] for day in _days(period) if day.weekday() in week}
    listed = [day for day in calendar.each("WeekDays/WeekDay") if day["DayType"] == "0"]
    for exception in (*listed, *calendar.each("Exceptions/Exception")):
        if exception["Type"] in ("", "1", "7") and exception["Period"] in ("", "0", "1"):
            found |= dict.fromkeys(_days(exception), _hours(exception))
        elif not listed:
            remarks.append(f"The exception {exception['Name']!r} of {calendar.place} recurs, and is not read.")
    return found


def _days(fields: Fields) -> Iterator[date]:
    for period in fields.each("TimePeriod"):
        if (first := period.moment("FromDate")) and (last := period.moment("ToDate")):
            yield from days_from(first.date(), max(first, last - timedelta(seconds=1)).date())


def _hours(day: Fields) -> Hours:
    def second(times: Fields, tag: str) -> int:
        return second_of(times[tag], f"{tag} in {day.place}")

    given = (times for times in day.each("WorkingTimes/WorkingTime") if times["FromTime"] and times["ToTime"])
    hours = hours_of([(second(times, "FromTime"), second(times, "ToTime")) for times in given])
    return hours or OFFICE_HOURS if day.is_set("DayWorking") else ()
