"""An earlier report, read as a hint in the terms of the present problem."""

import csv
import io
import json
import warnings
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from schedra.errors import InputError
from schedra.model import LIMIT, Clock, IntervalVar, Model
from schedra.reading.decoding import MAX_BYTES
from schedra.reading.source import Source, quoted
from schedra.solving.hints import Hint, Place

Entry = dict[str, Any]
MOST_ROWS = 1_000_000
NOISE = 0.001
"""In ticks: what floating point may do to a time."""


def read_hint(path: Path, model: Model, exact: bool = False, frozen_before: int = -LIMIT) -> Hint:
    """Tasks that the problem no longer has are ignored, unless the file must be `exact`: its solution, in JSON.

    Times are rounded to the problem's ticks, but not a start before `frozen_before`.
    """
    entries, integers = _entries(path, exact)
    hint, waiting = Hint({}, {}), defaultdict[str, deque[IntervalVar]](deque)
    for interval in model.intervals:
        waiting[interval.name].append(interval)
    for entry in entries:
        name = str(entry.get("name", ""))
        for own in (name, f"{name}@{entry.get('resources')}"):
            if waiting.get(own):
                hint.places[waiting[own].popleft()] = _place(entry, model.legend.clock, path, frozen_before)
    if entries and not hint.places:
        raise InputError(f"{path}: it has none of this problem's tasks; it begins with {quoted(name)}")
    if exact and len(entries) > len(hint.places):
        raise InputError(f"{path}: it has tasks that this problem does not have")
    for variable in (*model.integers, *model.hidden_variables()) if integers else ():
        if values := integers.get(variable.name):
            hint.values[variable] = max(-LIMIT, min(values.popleft(), LIMIT))
    return hint


def _place(entry: Entry, clock: Clock, path: Path, frozen_before: int) -> Place | None:
    name = quoted(str(entry.get("name")))

    def ticks(value: object) -> int:
        try:
            return max(-LIMIT, min(round(clock.ticks(value)), LIMIT))
        except ValueError as wanted:
            raise InputError(f"{path}: the times of {name} must each be {wanted}, not {quoted(str(value))}") from None

    start, end, parts = entry.get("start"), entry.get("end"), entry.get("parts")
    if start in (None, ""):
        return None
    first = ticks(start)
    if abs(first) < LIMIT and (given := clock.ticks(start)) < frozen_before and abs(given - first) > NOISE:
        raise InputError(
            f"{path}: {name} cannot be frozen at {quoted(str(start))}, since the problem counts in steps of "
            f"{clock.show_span(1)}: round that time or, in a table, make it the task's fixed start"
        )
    if isinstance(parts, str):
        parts = [part.split(" to ") for part in parts.split(", ")]
    is_listed = isinstance(parts, list) and all(isinstance(part, list) and len(part) == 2 for part in parts)
    pieces = tuple((ticks(begin), ticks(stop)) for begin, stop in parts or ()) if is_listed else None
    return Place(first, None if end in (None, "") else ticks(end), pieces)


def _entries(path: Path, exact: bool) -> tuple[list[Entry], dict[str, deque[int]]]:
    """The intervals, and the values of the integers and hidden variables by name."""
    source = Source.load(path) if path.is_dir() else Source.open(path)
    if source.workbook and not exact:
        return list(_records(iter(_sheet(source)), path)), {}
    if not exact and not source.text.lstrip().startswith(("{", "[")):
        heading = next(source.lines())[1]
        rows = csv.reader(io.StringIO(source.text), delimiter=max(",;\t", key=heading.count))
        try:
            return list(_records(rows, path)), {}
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
    if not all(isinstance(some, list) and all(isinstance(one, dict) for one in some) for some in lists):
        raise source.error(None, '"intervals", "integers" and "hidden" must be lists of objects')
    integers = defaultdict[str, deque[int]](deque)
    for one in (*lists[1], *lists[2]):
        if type(one.get("value")) is int:
            integers[str(one.get("name"))].append(one["value"])
    return lists[0], integers


def _records(rows: Iterator[Sequence[Any]], path: Path) -> Iterator[Entry]:
    """A report puts an apostrophe before text that would be a formula."""
    header = next((row for row in rows if any(row)), ())
    keys = [str(cell or "").strip().casefold() for cell in header]
    if "task" not in keys or "start" not in keys:
        raise InputError(f"{path}: a hint must be a JSON solution, or a table with the columns task and start")
    places = {
        "name" if key == "task" else key: keys.index(key)
        for key in ("task", "start", "end", "resources", "parts")
        if key in keys
    }
    for row in rows:
        entry = {key: row[place] for key, place in places.items() if place < len(row)}
        for key, cell in entry.items():
            if isinstance(cell, str):
                entry[key] = (cell[1:] if cell[:1] == "'" and cell[1:2] in tuple("=+-@\t\r'") else cell).strip()
        if entry.get("name") not in (None, ""):
            yield entry


def _sheet(source: Source) -> list[Sequence[Any]]:
    """The rows of a workbook's first sheet."""
    from zipfile import ZipFile

    from openpyxl import load_workbook

    try:
        with ZipFile(io.BytesIO(source.workbook)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise source.error(None, f"unpacked, the workbook passes the limit of {MAX_BYTES >> 20} MiB")
            sheet = load_workbook(io.BytesIO(source.workbook), read_only=True, data_only=True).worksheets[0]
            return list(
                sheet.iter_rows(max_row=min(sheet.max_row or MOST_ROWS, MOST_ROWS), max_col=20, values_only=True)
            )
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise source.error(None, "the workbook is damaged, or is not an XLSX file") from None
