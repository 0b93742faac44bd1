"""Formatting leaves millions of empty cells and rows. They are cut from the XML far faster than it is parsed."""

import re

PASSED_ROWS = "passed-rows"
"""An attribute of the empty row that stands for so many rows without numbers."""

_ROW = re.compile(rb"<((?:\w+:)?)row[\s/>]")
_NUMBERED = re.compile(rb"[^<>]*?\sr\s*=")
_EMPTY_CELL = rb'<(?:\w+:)?c r="[^<>]*+(?:(?<=/)>|></(?:\w+:)?c>)'
_EMPTY_CELLS = re.compile(rb"%s(?:\s*%s)*+" % (_EMPTY_CELL, _EMPTY_CELL))
_AFTER_CELLS = re.compile(rb'\s*(?:<(?:\w+:)?c r="|</(?:\w+:)?row>)')


def without_empties(xml: bytes) -> bytes:
    """`xml` may begin and end anywhere. A row or a cell that does not state its place follows the one before it."""
    if b"<![CDATA[" in xml:
        return xml
    bare = _without_empty_rows(xml)
    return _EMPTY_CELLS.sub(lambda run: b"" if _AFTER_CELLS.match(bare, run.end()) else run[0], bare)


def _without_empty_rows(xml: bytes) -> bytes:
    """They go only if all the whole rows of this piece are empty."""
    if not (first := _ROW.search(xml)):
        return xml
    opening = b"<%srow" % first[1]
    start, end = first.start(), xml.rfind(opening)
    rows = xml[start:end]
    count = rows.count(opening)
    others = sum(rows.count(tag % first[1]) for tag in (b"</%srow>", b"<%sc ", b"<%sc/", b"<%sc>", b"</%sc>"))
    if not count or count + others != rows.count(b"<"):
        return xml
    if _NUMBERED.match(rows, (last := rows.rfind(opening)) + 1):
        return xml[:start] + rows[last:] + xml[end:]
    if not re.search(re.escape(opening) + _NUMBERED.pattern, rows):
        return xml[:start] + b'%s %s="%d"/>' % (opening, PASSED_ROWS.encode(), count) + xml[end:]
    return xml
