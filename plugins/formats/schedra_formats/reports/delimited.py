"""The CSV report."""

import csv
import io
import re

from schedra import Result
from schedra.model import Clock
from schedra.reporting import Cell, Moment, Overview, Period, records

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]|'[=+\-@\t\r']")
"""The last case keeps an apostrophe of the user's from being taken for the guard."""
_NEGATIVE = re.compile(r"-[0-9]+(?:[.,][0-9]+)?")


def render(result: Result) -> str:
    """Without a byte-order mark, Excel reads UTF-8 in a local code page. Plain ASCII needs none."""
    (headings, rows), text = records(Overview.of(result)), io.StringIO()
    writer, clock = csv.writer(text), result.model.legend.clock
    writer.writerow(map(_guarded, headings))
    writer.writerows([_shown(cell, clock) for cell in row] for row in rows)
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"


def _shown(cell: Cell, clock: Clock) -> str:
    if isinstance(cell, Moment):
        return clock.show_moment(cell.ticks)
    if isinstance(cell, Period):
        return clock.show_span(cell.ticks)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return _guarded(cell or "")


def _guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE.fullmatch(text) else text
