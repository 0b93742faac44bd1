"""An XLSX workbook as grids of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import to_excel

from schedra import InputError
from schedra.plugin import Source, quoted
from schedra_formats.plans.grids import MAX_CELLS, MAX_ROWS, Broken, Grid, filled, text_of, too_long
from schedra_formats.plans.headings import MAX_TITLES

MAX_UNPACKED = 64 << 20
LAST_ROW = 1 << 20

_UNCOMPUTED = re.compile(rb'<c r="([A-Z]+[0-9]+)"([^<>]*)><f(?:[^<>]*/>|[^<>]*>[^<]*</f>)(<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+[0-9]+):([A-Z]+[0-9]+)"')


def workbook_grids(source: Source) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(source.workbook)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
                raise source.error(None, f"unpacked, the workbook passes the limit of {MAX_UNPACKED >> 20} MiB")
            for entry in archive.namelist():
                xml = archive.read(entry)
                if xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>") > MAX_ROWS + MAX_TITLES:
                    raise too_long(source.name)
            book = load_workbook(io.BytesIO(source.workbook), read_only=True, data_only=True, keep_links=False)
            return [_grid(source, sheet, archive.read(sheet._worksheet_path)) for sheet in book.worksheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        cause = quoted(str(error) or type(error).__name__, 80)
        raise source.error(None, f"the workbook is damaged, or is not an XLSX file ({cause})") from None


def _grid(source: Source, sheet: Any, xml: bytes) -> Grid:
    place = f"{source.name}, sheet {quoted(sheet.title)}"
    rows = dict(filled(place, _rows(place, sheet)))
    changes: list[tuple[int, int, str]] = []
    for cell, attributes, value in _UNCOMPUTED.findall(xml):
        if not (value and b't="str"' in attributes):  # that is a formula whose result is empty text
            cause = "the formula has no saved value: open the workbook in a spreadsheet program, and save it"
            row, column = coordinate_to_tuple(cell.decode())
            changes.append((row, column, Broken(cause)))
    for first, last in _MERGED.findall(xml):  # a cell that is merged downwards speaks for each of its rows
        (top, column), (bottom, _) = coordinate_to_tuple(first.decode()), coordinate_to_tuple(last.decode())
        if column <= len(rows.get(top, ())):
            below = range(top + 1, min(bottom, top + MAX_ROWS) + 1)
            changes += [(row, column, rows[top][column - 1]) for row in below if row in rows]
        if len(changes) > MAX_CELLS:
            raise too_long(place)
    for row, column, text in changes:
        cells = rows.setdefault(row, [])
        cells += [""] * (column - len(cells))
        cells[column - 1] = text
    return Grid(sheet.title, place, sorted(rows.items()))


def _rows(place: str, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the stated ones may be wrong, or huge
    for number, cells in enumerate(sheet.iter_rows()):
        if number > LAST_ROW:
            raise too_long(place)
        yield ["" if cell.value is None else _text(cell, sheet.parent.epoch) for cell in cells]


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Broken(f"the cell holds the error {quoted(str(value))}")
    if isinstance(value, datetime):
        if value.year <= 1904:  # a time of 24 hours or more, in a format without brackets
            minutes, seconds = divmod(round(to_excel(value, epoch) * 86400), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        if value.time() == time() and "h" in cell.number_format.lower():
            return value.isoformat(" ", "minutes")
    return text_of(value)
