"""Dates that a spreadsheet wrote as its serial numbers of days."""

import re
from collections.abc import Mapping

from schedra.dates import is_date, is_serial, serial_date
from schedra.plugin import quoted
from schedra_tables.cells.numbers import is_number, is_span
from schedra_tables.sheets.headings import CAPACITIES, HOLIDAYS, MOMENTS, SETTINGS, SHIFTS, TASKS, Layout
from schedra_tables.sheets.sheet import Sheet

_DATED = {TASKS: MOMENTS, SHIFTS: ("days",), HOLIDAYS: ("date", "from", "to")}
_WHOLE_PART = re.compile(r"([0-9]{1,20})(?:[.,][0-9]*)?")


def rewrite_serials(sheets: Mapping[Layout, Sheet], start: str, unit: int | None) -> str:
    """Put the dates into the cells, and return the plan's `start`. `unit` is that of plain durations, in seconds.

    Numbers are dates if the plan has other dates. They are also dates if the durations have a unit, all the plan's
    moments are in the range of dates, and the work is far too short to fill the time before them.
    """
    places = [
        (record.cells, column)
        for layout, columns in _DATED.items()
        for column in columns
        if not sheets[layout].unit(column)
        for record in sheets[layout].records
        if record[column]
    ]
    capacities = sheets[CAPACITIES]
    window = capacities.adopt("from", most=1) + capacities.adopt("to", most=1)
    places += [(record.extras, heading) for record in capacities.records for heading in window]
    cells = dict.fromkeys(filter(None, (start, *(row[column] for row, column in places))))
    serials = list(filter(is_serial, cells))
    if not serials:
        return start
    tasks, remark = sheets[TASKS], sheets[SETTINGS].mistakes.remark
    example = f"{quoted(serials[0])} is {serial_date(serials[0])}"
    if any(map(is_date, cells)):
        remark(f"Numbers among the dates are read as a spreadsheet's dates: {example}.")
    else:
        durations = [part.strip() for record in tasks.records for part in record["duration"].split("|")]
        work = sum(int(match[1]) for text in durations if (match := _WHOLE_PART.fullmatch(text)))
        has_plain_moments = any(is_number(cell) and not is_serial(cell) for cell in cells)
        if has_plain_moments or any(map(tasks.unit, MOMENTS)) or unit == 1 or 2 * work > int(min(serials)[:5]):
            return start
        if not (unit or any(map(is_span, durations))):
            remark(
                f"Times such as {quoted(serials[0])} are read as plain numbers. If they are a spreadsheet's dates, "
                "give the durations a unit, as in the heading 'duration (h)'."
            )
            return start
        remark(
            f"The times are read as a spreadsheet's dates: {example}. If they count from the plan's start, "
            "name their unit in the heading, as in 'due (h)'."
        )
    places += [(record.cells, column) for record in sheets[SHIFTS].records for column in ("from", "to")]
    for row, column in places:
        if is_serial(row.get(column, "")):
            row[column] = serial_date(row[column])
    return serial_date(start) if is_serial(start) else start
