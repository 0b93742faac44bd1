"""The CSV report."""

import re
from collections.abc import Sequence

from schedra import Result
from schedra.model import Clock
from schedra.reporting import Cell, Moment, Overview, Period, records

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]|'[=+\-@\t\r']")
"""The last case keeps an apostrophe of the user's from being taken for the guard."""
_NEGATIVE = re.compile(r"-[0-9]+(?:[.,][0-9]+)?")
_FORMULA_INSIDE = re.compile(r"""(?<=[;\t\r\n])(?='*[ "]*[=+\-@])(?! *-[0-9]+(?:[.,][0-9]+)? *(?:[;\t\r\n]|$))""")
"""Where a program that splits at semicolons or tabs begins a cell. Of the quotes, it heeds those that begin a row."""
_GUARD_INSIDE = re.compile(r"""(?<=[;\t\r\n])(?='+[ "]*[=+\-@])""")
_STRAY_QUOTE = re.compile(r'[;\t\r\n](?:"|\Z)')
"""Such a program takes a quote here for an opening one, and then misses those that begin a row too."""
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def render(result: Result) -> str:
    """Without a byte-order mark, Excel reads UTF-8 in a local code page. Plain ASCII needs none."""
    (headings, rows), clock = records(Overview.of(result)), result.model.legend.clock
    lines = [list(map(_guarded, headings)), *([_shown(cell, clock) for cell in row] for row in rows)]
    has_strays = any(_STRAY_QUOTE.search(cell) for cells in lines for cell in cells[1:])
    text = "".join(_line(cells, _FORMULA_INSIDE if has_strays else _GUARD_INSIDE) for cells in lines)
    return text if text.isascii() else f"\ufeff{text}"


def _line(cells: Sequence[str], places_in_first: re.Pattern[str]) -> str:
    """The module `csv` quotes only for its own separator."""
    first, *others = cells
    texts = [_guarded_inside(first, places_in_first), *(_guarded_inside(cell, _FORMULA_INSIDE) for cell in others)]
    return ",".join(map(_quoted, texts)) + "\r\n"


def _guarded_inside(text: str, places: re.Pattern[str]) -> str:
    """The blanks that a text begins with have their guard before them."""
    body = text.removeprefix("'").lstrip()
    return text[: len(text) - len(body)] + places.sub("'", body)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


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
