"""Text files and data frames as grids of text."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from attrs import frozen

from schedra import InputError
from schedra.plugin import Source, quoted
from schedra_formats.plans.headings import MAX_TITLES, Layout, text_header

MAX_ROWS = 100_000
MAX_CELLS = 5_000_000


class Number(str):
    """A cell that was stored as a number, so that its point is a decimal point."""


class Broken(str):
    """A cell without a value. The text says why."""


@frozen
class Grid:
    name: str
    """Of the sheet, or of the file without its suffix."""
    place: str
    """As messages call it."""
    rows: list[tuple[int, list[str]]]
    """Those that are not empty, each after its number in a spreadsheet."""
    mark: str = ""
    """The decimal mark that the separator implies."""
    remarks: tuple[str, ...] = ()
    """What the user should know about how it was read. Each is a whole note, which names its place."""


def too_long(place: str) -> InputError:
    return InputError(f"{place}: the table passes the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def filled(place: str, rows: Iterable[list[str]]) -> list[tuple[int, list[str]]]:
    kept, size = [], 0
    for number, cells in enumerate(rows, 1):
        size += len(cells)
        if any(cells):
            kept.append((number, cells))
        if len(kept) > MAX_ROWS + MAX_TITLES or size > MAX_CELLS:
            raise too_long(place)
    return kept


def text_grid(source: Source, name: str, layout: Layout) -> Grid:
    separator = text_header(source.text, layout)[0]
    # Only a strict reader notices a quote left open, which would swallow rows, but it allows no padding after one.
    for text in (source.text, re.sub(rf'" +(?=[{separator}\n]|\Z)', '"', source.text)):
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
        read = 0

        try:
            rows = filled(source.name, ([c.strip() for c in cells] for cells in reader if (read := reader.line_num)))
        except csv.Error:
            continue
        return Grid(name, source.name, rows, {",": ".", ";": ","}.get(separator, ""))
    raise source.error(read + 1, "a cell of this row has a stray or open quote, or is too long")


def frame_grid(name: str, frame: Any) -> Grid:
    """Of pandas or polars. The headings are row 1, as they would be in a file."""
    place = f"the frame {quoted(name)}"
    if hasattr(frame, "itertuples"):
        if any(level is not None and level not in frame.columns for level in frame.index.names):
            frame = frame.reset_index()
        rows = frame.itertuples(index=False, name=None)
    elif hasattr(frame, "iter_rows") and hasattr(frame, "columns"):
        rows = frame.iter_rows()
    else:
        raise InputError(f"{place} must be a data frame, not {type(frame).__name__}")
    if len(frame) > MAX_ROWS:
        raise too_long(place)
    return Grid(name, place, filled(place, (list(map(text_of, row)) for row in (frame.columns, *rows))), ".")


def text_of(value: Any) -> str:
    """A typed cell, as a person would write it. Spreadsheets keep 15 digits, and times only nearly to the second."""
    if isinstance(value, str):
        return value.strip()
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return Number(value)
    if isinstance(value, Real | Decimal):
        return "" if value != value else Number(f"{Decimal(f'{value:.15g}'):f}")
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
        return f"{'-' * (value < timedelta())}{minutes // 60}:{minutes % 60:02}{f':{seconds:02}' * bool(seconds)}"
    if isinstance(value, datetime):
        if value.tzinfo is None and value.time() == time():
            return value.date().isoformat()
        zone = getattr(value.tzinfo, "key", None) or getattr(value.tzinfo, "zone", None)
        return value.isoformat(" ") + (f" {zone}" if zone and "/" in zone else "")
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        return " + ".join(map(text_of, value))
    return str(value).strip()
