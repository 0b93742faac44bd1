"""An earlier report, read as a hint in the terms of the present problem."""

import csv
import io
import json
import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from attrs import evolve

from schedra.dates import DateError, shown_order, ticks_of
from schedra.errors import InputError, quoted
from schedra.files.options import ReadOptions
from schedra.files.source import Source, opened
from schedra.language import LIMIT, Clock, IntervalVar, Model
from schedra.solving.hints import Hint, Place

Entry = dict[str, Any]
MOST_ROWS, MOST_CELLS = 1 << 20, 10_000_000
MOST_TITLES = 100
NOISE = 0.001
"""In ticks: what floating point may do to a time."""

_SPACES = str.maketrans("\u00a0\u202f\u3000", "   ")
_COLUMNS = ("task", "start", "end", "resources", "parts", "job", "due")
_FOR_COMPARING = ("job", "due")
_GUARD = re.compile(r"^'(?=[\t\r']|\s*[=+\-@])")
_GUARD_INSIDE = re.compile(r"""(?<=[;\t\n])'(?='*[ "]*[=+\-@])""")
"""The apostrophes that a CSV report puts before text that would be a formula."""


def read_hint(
    path: Path,
    model: Model,
    exact: bool = False,
    frozen_before: int = -LIMIT,
    encoding: str | None = None,
    remarks: list[str] | None = None,
) -> Hint:
    """Tasks that the problem no longer has are ignored, unless the file must be `exact`: its solution, in JSON.

    Times are rounded to the problem's ticks, but not a start before `frozen_before`. What the user should know about
    how the file was read is added to `remarks`.
    """
    entries, integers = _entries(path, exact, encoding, [] if remarks is None else remarks)
    hint, waiting = Hint({}, {}), defaultdict[str, deque[IntervalVar]](deque)
    for interval in model.intervals:
        waiting[interval.name.translate(_SPACES)].append(interval)
    clock = model.legend.clock
    if clock.origin and (order := shown_order(str(entry.get(key)) for entry in entries for key in ("start", "end"))):
        clock = evolve(clock, date_order=order)
    for entry in entries:
        name = str(entry.get("name", "")).translate(_SPACES)
        for own in (name, f"{name}@{entry.get('resources')}".translate(_SPACES)):
            if waiting.get(own):
                hint.places[waiting[own].popleft()] = _place(entry, clock, path, frozen_before)
    if entries and not hint.places:
        raise InputError(f"{path}: it has none of this problem's tasks; it begins with {quoted(name)}")
    if exact and len(entries) > len(hint.places):
        raise InputError(f"{path}: it has tasks that this problem does not have")
    for variable in (*model.integers, *model.hidden_variables()) if integers else ():
        if values := integers.get(variable.name):
            hint.values[variable] = max(-LIMIT, min(values.popleft(), LIMIT))
    return hint


def read_entries(path: Path, encoding: str | None = None) -> list[Entry]:
    """The tasks of a report as they are written, where there is no problem to read them by."""
    return _entries(path, False, encoding, [])[0]


def _place(entry: Entry, clock: Clock, path: Path, frozen_before: int) -> Place | None:
    name = quoted(str(entry.get("name")))

    def ticks(value: object) -> int:
        try:
            return max(-LIMIT, min(round(ticks_of(clock, value)), LIMIT))
        except DateError as cause:
            raise InputError(f"{path}: a time of {name}: {cause}") from None
        except ValueError as wanted:
            raise InputError(f"{path}: the times of {name} must each be {wanted}, not {quoted(str(value))}") from None

    start, end, parts = entry.get("start"), entry.get("end"), entry.get("parts")
    if start in (None, ""):
        return None
    first = ticks(start)
    if abs(first) < LIMIT and (given := ticks_of(clock, start)) < frozen_before and abs(given - first) > NOISE:
        raise InputError(
            f"{path}: {name} cannot be frozen at {quoted(str(start))}, since the problem counts in steps of "
            f"{clock.show_span(1)}: round that time or, in a table, make it the task's fixed start"
        )
    if isinstance(parts, str):
        parts = [part.split(" to ") for part in parts.split(", ")]
    is_listed = isinstance(parts, list) and all(isinstance(part, list) and len(part) == 2 for part in parts)
    pieces = tuple((ticks(begin), ticks(stop)) for begin, stop in parts or ()) if is_listed else None
    return Place(first, None if end in (None, "") else ticks(end), pieces)


def _entries(
    path: Path, exact: bool, encoding: str | None, remarks: list[str]
) -> tuple[list[Entry], dict[str, deque[int]]]:
    """The intervals, and the values of the integers and hidden variables by name."""
    source = opened(path, options=ReadOptions(encoding=encoding), is_large=True, is_one_of_many=True)
    if source.workbook and not exact:
        return list(_records(_sheet(source, remarks), path)), {}
    if not exact and not source.text.lstrip().startswith(("{", "[")):
        remarks += source.check_encoding()
        top = [line for _, line in islice(source.lines(), MOST_TITLES + 1)]
        heading = next((line for line in top if re.search("task.*start|start.*task", line[:2000].lower())), top[0])
        rows = csv.reader(io.StringIO(source.text), delimiter=max(",;\t", key=heading.count))
        try:
            return list(_records(map(_unguarded, filter(any, rows)), path)), {}
        except csv.Error as error:
            raise source.error(rows.line_num, f"not valid CSV: {error}") from None
    try:
        document = json.loads(source.text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise source.error(
            getattr(error, "lineno", None), f"not valid JSON: {getattr(error, 'msg', 'too deep or long')}"
        ) from None
    if not isinstance(document, dict) or document.get("format") != "schedra-solution" or document.get("version") != 1:
        raise source.error(None, 'a solution in JSON must have "format": "schedra-solution" and "version": 1')
    lists: list[Any] = [document.get("intervals"), document.get("integers") or [], document.get("hidden") or []]
    if not all(isinstance(some, list) and all(isinstance(record, dict) for record in some) for some in lists):
        raise source.error(None, '"intervals", "integers" and "hidden" must be lists of objects')
    integers = defaultdict[str, deque[int]](deque)
    for record in (*lists[1], *lists[2]):
        if type(record.get("value")) is int:
            integers[str(record.get("name"))].append(record["value"])
    return lists[0], integers


def _unguarded(row: list[str]) -> list[str]:
    return [_GUARD.sub("", _GUARD_INSIDE.sub("", cell)) for cell in row]


def _records(rows: Iterator[Sequence[Any]], path: Path) -> Iterator[Entry]:
    places = next(filter(None, map(_places, islice(rows, MOST_TITLES + 1))), None)
    if places is None:
        raise InputError(f"{path}: a hint must be a JSON solution, or a table with the columns task and start")
    for row in rows:
        cells = {key: row[place] for key, place in places.items() if place < len(row)}
        entry = {key: cell.strip() if isinstance(cell, str) else cell for key, cell in cells.items()}
        if entry.get("name") not in (None, ""):
            yield entry


def _places(header: Sequence[object]) -> dict[str, int]:
    """Of the known columns. It is empty if the row is not the header."""
    keys = [str(cell or "").strip().casefold() for cell in header]
    if "task" not in keys or "start" not in keys:
        return {}
    return {"name" if key == "task" else key: keys.index(key) for key in _COLUMNS if key in keys}


def _sheet(source: Source, remarks: list[str]) -> Iterator[Sequence[Any]]:
    """The known columns of the first sheet that has a header, from that row on."""
    for sheet in source.worksheets():
        for top, header in sheet.head(MOST_TITLES + 1).items():
            if places := _places([cell.value for cell in header.values()]):
                columns = [list(header)[place] for place in places.values()]
                needed = len(places.keys() - _FOR_COMPARING)
                too_long = f"{sheet.place}: it passes the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                rows, found = sheet.read(MOST_ROWS, MOST_CELLS, InputError(too_long))
                remarks += found
                for number, row in rows.items():
                    cells = [row.get(column) for column in columns] if number >= top else []
                    if fault := next((cell.fault for cell in cells[:needed] if cell and cell.fault), ""):
                        raise InputError(f"{sheet.place}, row {number}: {fault}")
                    if cells:
                        yield [_value(cell.value) if cell and not cell.fault else None for cell in cells]
                return


def _value(value: object) -> object:
    return datetime.combine(value, time()) if type(value) is date else value
