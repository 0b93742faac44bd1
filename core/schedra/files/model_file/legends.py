"""A model's legend in a file."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from schedra.errors import ModelError, quoted
from schedra.files.model_file.fields import Fields, plain
from schedra.language import (
    LIMIT,
    Capacity,
    Clock,
    Constraint,
    Expression,
    IntervalVar,
    Legend,
    NoOverlap,
    Resource,
    Row,
    StepFunction,
)
from schedra.language.forms import Record
from schedra.language.values import whole

_FRACTION = re.compile(r"[1-9][0-9]{0,29}(/[1-9][0-9]{0,29})?")


def described(legend: Legend) -> Record:
    """Only what differs from an empty legend."""
    blank = _described(Legend())
    differing = {key: value for key, value in _described(legend).items() if value != blank[key]}
    return differing | _given(left_out=legend.left_out)


def _described(legend: Legend) -> Record:
    clock, origin = legend.clock, legend.clock.origin
    return {
        "title": legend.title,
        "clock": _given(
            unit=str(clock.unit),
            real_time=clock.is_real,
            origin=origin and origin.isoformat(),
            timezone=origin and getattr(origin.tzinfo, "key", None),
            date_order=clock.date_order or None,
        ),
        "objective": legend.objective,
        "measure": legend.measure,
        "scale": str(legend.scale),
        "omission": legend.omission,
        "tasks": [
            _given(
                interval=interval,
                place=row.place,
                job=row.job,
                due=row.due,
                columns=dict(row.extras),
                needs=row.resources,
            )
            for interval, row in legend.rows.items()
        ],
        "resources": [
            _given(name=resource.name, constraint=resource.constraint, calendar=resource.calendar)
            for resource in legend.resources
        ],
        "notes": [{"node": node, "text": text} for node, text in legend.notes.items()],
        "remarks": list(legend.remarks),
    }


def _given(**fields: object) -> Record:
    return {key: value for key, value in fields.items() if value is not None}


def built(fields: Fields) -> Legend:
    def each(key: str, read: Any) -> list[Any]:
        found = []
        for entry in fields.plain(key, list, []):
            found.append(read(inner := Fields(entry, f'each of "{key}"', fields.table)))
            inner.finish()
        return found

    try:
        notes = dict(each("notes", lambda note: (note.node("node", IntervalVar, Constraint), note.plain("text", str))))
    except TypeError:
        raise ModelError("a note is on a constraint that cannot have one") from None
    legend = Legend(
        title=fields.plain("title", str, ""),
        clock=_clock(fields.inner("clock")),
        rows=dict(each("tasks", _task)),
        resources=tuple(each("resources", _resource)),
        notes=notes,
        objective=fields.plain("objective", str, "objective"),
        measure=fields.word("measure", ("moment", "span", "count"), "count"),
        scale=_fraction(fields, "scale"),
        omission=_omission(fields),
        left_out=fields.node("left_out", Expression, default=None),
        remarks=tuple(plain(remark, str, 'each of "remarks"') for remark in fields.plain("remarks", list, [])),
    )
    fields.finish()
    return legend


def _omission(fields: Fields) -> int:
    omission: int = fields.plain("omission", int, 0)
    if not 0 <= omission <= 4 * LIMIT:
        raise ModelError('"omission" must be from 0 to 2^40')
    return omission


def _task(fields: Fields) -> tuple[IntervalVar, Row]:
    columns = {key: plain(cell, str, "a cell") for key, cell in fields.plain("columns", dict, {}).items()}
    due = fields.take("due", lambda value, what: whole(plain(value, int, what), what), None)
    row = Row(fields.plain("place", str), fields.plain("job", str, None), due, columns, fields.plain("needs", str, ""))
    return fields.node("interval", IntervalVar), row


def _resource(fields: Fields) -> Resource:
    calendar = fields.node("calendar", StepFunction, default=None)
    return Resource(fields.plain("name", str), fields.node("constraint", NoOverlap, Capacity), calendar)


def _fraction(fields: Fields, key: str) -> Fraction:
    if not _FRACTION.fullmatch(text := fields.plain(key, str, "1")):
        raise ModelError(f'"{key}" must be a positive fraction such as "60" or "1/4", not {quoted(text)}')
    return Fraction(text)


def _clock(fields: Fields) -> Clock:
    unit, is_real = _fraction(fields, "unit"), fields.flag("real_time")
    origin, zone = fields.plain("origin", str, None), fields.plain("timezone", str, None)
    order = fields.word("date_order", ("dmy", "mdy", "ymd", ""), "")
    fields.finish()
    if origin is not None and not is_real:
        raise ModelError('a clock with an "origin" must have "real_time"')
    if zone is not None and zone not in available_timezones():
        raise ModelError(f"the time zone {quoted(zone)} is unknown")
    return Clock(unit, is_real, None if origin is None else _origin(origin, zone), order)


def _origin(text: str, zone: str | None) -> datetime:
    with suppress(ValueError, OverflowError):
        if (moment := datetime.fromisoformat(text)).tzinfo:
            return moment.astimezone(UTC).astimezone(ZoneInfo(zone) if zone else moment.tzinfo)
    raise ModelError(f'"origin" must be a date with its offset, such as 2027-03-01T08:00:00+01:00, not {quoted(text)}')
