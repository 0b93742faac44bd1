"""Sheets as grids of text, and how a text file becomes one."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import cached_property, partial
from itertools import islice
from numbers import Integral, Real
from typing import Any, NamedTuple

from attrs import frozen

from schedra import InputError
from schedra.plugin import Source
from schedra_tables.sheets.headings import MAX_TITLES, Layout, text_header

MAX_ROWS = 100_000
MAX_CELLS = 5_000_000
"""Empty rows and cells do not count."""
HEAD = MAX_TITLES + 1
"""The header is among so many rows."""
MOST_ROWS = MAX_ROWS + HEAD

Row = tuple[int, list[str]]
"""Its number in a spreadsheet, and its cells."""


_MARKS = {",": ".", ";": ","}


class Number(str):
    """A cell that was stored as a number, so that its point is a decimal point."""


class Quantity(Number):
    """A number with the unit that its format shows, as in `30 min`. Where no time is wanted, it is the `bare` one."""

    bare: Number

    def __new__(cls, bare: Number, unit: str) -> "Quantity":
        quantity = super().__new__(cls, f"{bare} {unit}")
        quantity.bare = bare
        return quantity


class Broken(str):
    """A cell without a value. The text says why."""


class Contents(NamedTuple):
    rows: list[Row]
    remarks: tuple[str, ...] = ()


@frozen(eq=False, slots=False)
class Grid:
    """A sheet. It is read beyond its `head`, and counts toward the limits, only once `rows` or `remarks` is used."""

    name: str
    """Of the sheet, or of the file without its suffix."""
    place: str
    """As messages call it."""
    head: list[Row]
    """The first rows that are not empty, which tell what kind of sheet it is."""
    _read: Callable[[], Contents]
    mark: str = ""
    """The decimal mark that the separator implies."""

    @property
    def rows(self) -> list[Row]:
        """All that are not empty."""
        return self._contents.rows

    @property
    def remarks(self) -> tuple[str, ...]:
        """What the user should know about how it was read. Each is a whole note, which names its place."""
        return self._contents.remarks

    @cached_property
    def _contents(self) -> Contents:
        return self._read()


def too_long(place: str) -> InputError:
    return InputError(f"{place}: the table passes the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def filled(place: str, rows: Iterable[Row]) -> list[Row]:
    kept, size = [], 0
    for number, cells in rows:
        if any(cells):
            kept.append((number, cells))
            size += len(cells) - cells.count("")
        if len(kept) > MOST_ROWS or size > MAX_CELLS:
            raise too_long(place)
    return kept


def text_grid(preview: Source, name: str, layout: Layout, whole: Callable[[], Source]) -> Grid:
    """`preview` is at least the beginning of the file."""
    separator = text_header(preview.text, layout)[0]
    head: list[Row] = []
    with suppress(csv.Error):
        head += islice(_rows(csv.reader(io.StringIO(preview.text), delimiter=separator, skipinitialspace=True)), HEAD)
    if not head:  # the cause is in the whole
        head = _text_contents(whole, separator).rows[:HEAD] if preview.text.strip(",;\t\n ") else []
    return Grid(name, preview.name, head, partial(_text_contents, whole, separator), _MARKS.get(separator, ""))


def _text_contents(whole: Callable[[], Source], separator: str) -> Contents:
    source = whole()
    remarks, text = source.check_encoding(), source.text
    # Only a strict reader notices a quote left open, which would swallow rows, but it allows no padding after one.
    for attempt in (text, re.sub(rf'" +(?=[{separator}\n]|\Z)', '"', text)):
        reader = csv.reader(io.StringIO(attempt), delimiter=separator, skipinitialspace=True, strict=True)
        read = 0
        try:
            return Contents(filled(source.name, _rows(cells for cells in reader if (read := reader.line_num))), remarks)
        except csv.Error:
            continue
    raise source.error(read + 1, "a cell of this row has a stray or open quote, or is too long")


def _rows(records: Iterable[list[str]]) -> Iterator[Row]:
    for number, cells in enumerate(records, 1):
        if any(cells) and any(cells := list(map(str.strip, cells))):
            yield number, cells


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
        return value.isoformat(" ")
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        return " + ".join(map(text_of, value))
    return str(value).strip()
