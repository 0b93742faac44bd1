"""Data frames of pandas and polars as grids of text."""

from collections.abc import Iterable, Iterator
from datetime import datetime, tzinfo
from itertools import chain, islice
from typing import Any

import numpy as np

from schedra import InputError
from schedra.plugin import quoted
from schedra_tables.cells.zones import changes_offset, zone_name
from schedra_tables.sheets.grids import HEAD, MAX_CELLS, MOST_ROWS, Contents, Grid, Row, filled, text_of, too_long

BLOCK_CELLS = 1 << 20


def frame_grid(name: str, frame: Any) -> Grid:
    """The headings are row 1, as they would be in a file."""
    place = f"the frame {quoted(name)}"
    if hasattr(frame, "itertuples"):
        if any(level is not None and level not in frame.columns for level in frame.index.names):
            frame = frame.reset_index()
    elif not (hasattr(frame, "iter_rows") and hasattr(frame, "columns")):
        raise InputError(f"{place} must be a data frame, not {type(frame).__name__}")

    def read() -> Contents:
        count = size = 0
        for _, sizes in _blocks(frame):
            count, size = count + int(np.count_nonzero(sizes)), size + int(sizes.sum())
            if count > MOST_ROWS or size > MAX_CELLS:
                raise too_long(place)
        texts = _Texts()
        rows = filled(place, texts.rows(frame))
        cause = "has no name, so its summer time is lost: name the plan's time zone with `timezone`"
        return Contents(rows, tuple(f"{place}: the time zone {quoted(zone)} {cause}" for zone in texts.unnamed))

    return Grid(name, place, list(islice((row for row in _Texts().rows(frame) if any(row[1])), HEAD)), read, ".")


class _Texts:
    """Writes each date with the name of its time zone, which is looked up once."""

    def __init__(self) -> None:
        self.unnamed: dict[str, None] = {}
        self._zones: dict[int, tuple[tzinfo, str]] = {}  # by identity, since not every zone can be hashed

    def rows(self, frame: Any) -> Iterator[Row]:
        for number, values in chain([(1, frame.columns)], _values(frame)):
            yield number, list(map(self._text, values))

    def _text(self, value: object) -> str:
        if not (isinstance(value, datetime) and (zone := getattr(value, "tzinfo", None))):
            return text_of(value)
        if id(zone) not in self._zones:
            name, changes = zone_name(zone, value.year), changes_offset(zone, value.year)
            self._zones[id(zone)] = zone, f" {name}" if "/" in name else f" [{name}]" * bool(name and changes)
            if changes and not name:
                self.unnamed[str(zone)] = None
        return text_of(value) + self._zones[id(zone)][1]


def _values(frame: Any) -> Iterator[tuple[int, Iterable[object]]]:
    """The rows that are not empty, each after its number."""
    for first, sizes in _blocks(frame):
        positions = first + np.flatnonzero(sizes)
        for some in filter(len, np.split(positions, [HEAD])):
            is_pandas = hasattr(frame, "itertuples")
            rows = frame.iloc[some].itertuples(index=False, name=None) if is_pandas else frame[some].iter_rows()
            yield from zip((some + 2).tolist(), rows, strict=True)


def _blocks(frame: Any) -> Iterator[tuple[int, Any]]:
    """For each block of rows, its first position, and how many cells of each row are not empty."""
    height = max(1, BLOCK_CELLS // len(frame.columns)) if len(frame.columns) else 0
    for first in range(0, len(frame), height) if height else ():
        if hasattr(frame, "itertuples"):
            block = frame.iloc[first : first + height]
            texts = block.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz", "timedelta"])
            yield first, block.notna().to_numpy().sum(axis=1) - texts.isin([""]).to_numpy(bool).sum(axis=1)
        else:
            columns = frame.slice(first, height).get_columns()
            yield first, sum(_is_filled(column).fill_null(False).to_numpy().astype(int) for column in columns)


def _is_filled(column: Any) -> Any:
    """Of polars."""
    if column.dtype.is_float():
        return column.is_not_nan()
    return column != "" if str(column.dtype) in ("String", "Utf8") else column.is_not_null()
