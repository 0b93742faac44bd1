"""The XLSX report."""

import io
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.rich_text import CellRichText
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from schedra import Result
from schedra.model import Clock
from schedra.reporting import Cell, Moment, Overview, Period, bottleneck, records
from schedra_reports.sheets import load_table, order_table, work_table
from schedra_reports.text import conflict, facts, has_orders, legible, title, why_empty

MIN_WIDTH, MAX_WIDTH = 9, 50
MAX_BREAKS = 1023
"""Of pages, that Excel takes in one sheet."""
FIRST_YEAR = 1901
"""Spreadsheets count the days of earlier years wrongly, or not at all."""
MAX_TEXT = 32_767
"""What a cell holds, in units of UTF-16."""

_ESCAPE_LIKE = re.compile("(?<=_)(?=x[0-9A-Fa-f]{4}_)")


def render(result: Result) -> bytes:
    overview, book, clock = Overview.of(result), Workbook(write_only=True), result.model.legend.clock
    headings, rows = records(overview)
    _sheet(book, "Schedule", headings, [[_value(cell, clock) for cell in row] for row in rows])
    load = [
        [
            resource.name,
            resource.capacity.extremes[1],
            resource.load.extremes[1],
            len(resource.uses),
            round(100 * resource.utilisation, 1),
        ]
        for resource in overview.resources
    ]
    _sheet(book, "Load", ["resource", "capacity", "peak", "tasks", "busy %"], load)
    summary = facts(result, overview)
    summary += [("bottleneck", busiest.name) for busiest in filter(None, [bottleneck(overview)])]
    summary += [("why", line) for line in conflict(result) or [why_empty(result)] * (result.solution is None)]
    summary += [("note", remark) for remark in overview.legend.remarks]
    _sheet(book, "Summary", ["plan", title(overview)], summary)
    further = {"Orders": order_table} if has_orders(overview) else {}
    further |= {"Load by day": load_table, "Work lists": work_table} if overview.resources else {}
    for name, table in further.items():
        headings, cells = table(overview)
        values = [[_value(cell, clock) for cell in row] for row in cells]
        _sheet(book, name, headings, values, pages_by_first_column=table is work_table)
    book.save(data := io.BytesIO())
    return data.getvalue()


def _value(cell: Cell | float, clock: Clock) -> object:
    """A time that a cell cannot hold is text: one that the clocks show twice, or a negative duration."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, Moment | Period):
        return None if cell == "" else cell
    value = clock.moment(cell.ticks) if isinstance(cell, Moment) else clock.span(cell.ticks)
    if isinstance(value, datetime):
        is_plain = value.replace(fold=0).utcoffset() == value.replace(fold=1).utcoffset() and value.year >= FIRST_YEAR
        return value.replace(tzinfo=None) if is_plain else clock.show_moment(cell.ticks)
    return clock.show_span(cell.ticks) if isinstance(value, timedelta) and cell.ticks < 0 else value


def _sheet(
    book: Any, name: str, headings: Sequence[str], rows: Sequence[Sequence[object]], pages_by_first_column: bool = False
) -> None:
    sheet = book.create_sheet(name)
    sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr = "1:1", PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    ends = [
        number for number, (row, below) in enumerate(pairwise(rows), 2) if pages_by_first_column and row[0] != below[0]
    ]
    sheet.row_breaks.brk = [Break(number) for number in ends[:MAX_BREAKS]]
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{len(rows) + 1}"
    for index, heading in enumerate(headings):
        longest = max([len(heading) + 2, *(len(str(row[index] or "")) for row in rows)])
        sheet.column_dimensions[get_column_letter(index + 1)].width = max(MIN_WIDTH, min(longest + 2, MAX_WIDTH))
    header = [_text(sheet, heading) for heading in headings]
    for cell in header:
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="27364B")
    sheet.append(header)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: object) -> object:
    if isinstance(value, str):
        return _text(sheet, value)
    if not isinstance(value, datetime | timedelta):
        return value
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, datetime):
        cell.number_format = "yyyy-mm-dd hh:mm" + ":ss" * bool(value.second)
    else:
        cell.number_format = "[h]:mm" + ":ss" * bool(value.seconds % 60)
    return cell


def _text(sheet: Any, text: str) -> Any:
    """The prefix keeps it text even after the cell is edited."""
    # Excel takes `_x0041_` for `A`, but not across two runs. Its own escape, `_x005F_`, would show in pandas.
    runs = _ESCAPE_LIKE.split(_fitted(legible(text)))
    cell = WriteOnlyCell(sheet, runs[0] if len(runs) == 1 else CellRichText(runs))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True
    return cell


def _fitted(text: str) -> str:
    """A text that is too long for a cell is cut, and ends with a note that says so."""
    units = text.encode("utf-16-le")
    if len(units) <= 2 * MAX_TEXT:
        return text
    note = f"… [cut to fit the cell: the text has {len(text):,} characters, and the CSV report holds them all]"
    return units[: 2 * (MAX_TEXT - len(note))].decode("utf-16-le", "ignore") + note
