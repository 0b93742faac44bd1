"""Tells an earlier report from the tables of a plan, in whose folder it was saved."""

import re
from pathlib import Path

from schedra.errors import InputError
from schedra.files.folder import tables_in
from schedra.files.source import preview

_REPORT_HEADINGS = ["task", "start", "end", "resources", "job", "duration"]
_REPORT_SHEETS = {"Schedule", "Load", "Summary", "Orders", "Load by day", "Work lists"}
_TASK_HEADING = re.compile(r"\W*(?:task|activity|operation)", re.IGNORECASE)
_MOST_ROWS = 100


def is_spare_report(path: Path) -> bool:
    """Whether it is only a report, beside another table that holds the tasks. In doubt, it is not."""
    try:
        if path.name.partition(".")[0].lower() == "tasks" or not _is_report(_heads(path)):
            return False
        others = (heads for heads in map(_heads, tables_in(path.parent)) if not _is_report(heads))
        return any(
            _TASK_HEADING.match(cell) for heads in others for rows in heads.values() for row in rows for cell in row
        )
    except InputError:
        return False


def _is_report(heads: dict[str, list[list[str]]]) -> bool:
    first = [heading for rows in list(heads.values())[:1] for row in rows[:1] for heading in row]
    is_schedule = first[: len(_REPORT_HEADINGS)] == _REPORT_HEADINGS and "critical" in first
    return is_schedule and (len(heads) == 1 or heads.keys() <= _REPORT_SHEETS)


def _heads(path: Path) -> dict[str, list[list[str]]]:
    """The first rows of each sheet, roughly split."""
    source = preview(path)
    if not source.workbook:
        return {"": [re.split("[,;\t]", line) for line in source.text.split("\n", _MOST_ROWS)[:_MOST_ROWS]]}
    return {
        sheet.title: [[str(cell.value) for cell in row.values()] for row in sheet.head(_MOST_ROWS).values()]
        for sheet in source.worksheets()
    }
