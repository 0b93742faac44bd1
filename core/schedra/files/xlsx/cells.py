"""From what a cell stores to the value that it shows."""

import math
import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from attrs import frozen

from schedra.files.xlsx.number_formats import GENERAL, NumberFormat
from schedra.files.xlsx.strings import SharedStrings

Value = str | bool | int | float | date | datetime | timedelta

DAY = timedelta(days=1)
EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
FIRST_DATE = datetime(1905, 1, 1)
"""An earlier one is a time of 24 hours or more, in a format without brackets."""
LAST_DATE = datetime(9999, 12, 31)


class Cell(NamedTuple):
    value: Value
    unit: str = ""
    """The word that its number format shows beside the number."""
    fault: str = ""
    """Why it has no value, if it has none."""


@frozen
class Decoder:
    """What the sheets of one workbook have in common."""

    strings: SharedStrings
    formats: list[NumberFormat]
    """By the number of the style."""
    epoch: datetime = EPOCH_1900
    counts_leap_day: bool = True
    """Whether 1900 has the 29 February that spreadsheets have traditionally given it."""
    awaits_calculation: bool = False
    """Whether the program that wrote the workbook asks that its formulas be computed when it is opened."""
    may_be_stale: bool = False
    """Whether it was saved without computing its formulas afresh."""

    def cell(self, kind: str, style: int, text: str) -> Cell:
        """`kind` is the cell's attribute `t`, and `text` is not empty."""
        if kind == "s":
            return Cell(self.strings[int(text)])
        shown = self.formats[style] if 0 <= style < len(self.formats) else GENERAL
        if kind == "n":
            return self._number(int(text) if len(text) < 20 and text.isdigit() else float(text), shown)
        if kind == "b":
            return Cell(text.lower() in ("1", "true"))
        if kind == "e":
            return Cell("", fault=f"the cell holds the error {text[:40]!a}")
        return Cell(self._iso_date(text, shown) if kind == "d" else text)

    def _number(self, number: float, shown: NumberFormat) -> Cell:
        if not math.isfinite(number):
            return Cell("", fault=f"the cell holds {number}, which is not a number")
        if shown.kind == "number":
            return Cell(number, shown.unit)
        if abs(number) >= (LAST_DATE - self.epoch).days:
            return Cell("", fault=f"the cell is formatted as a date or time, but {number} is too large for one")
        if shown.kind == "clock digits":
            return Cell(f"{'-' * (number < 0)}{abs(round(number)) // 100}:{abs(round(number)) % 100:02}")
        span = timedelta(seconds=round(number * DAY.total_seconds()))
        if shown.kind == "elapsed" or span < FIRST_DATE - self.epoch:
            return Cell(span)
        return Cell(_as_shown(self.epoch + span, shown))

    def _iso_date(self, text: str, shown: NumberFormat) -> Value:
        """Strict workbooks store these. A duration such as `PT26H` stays text."""
        if text.startswith(("P", "-P")):
            return text
        if re.match("T?[0-9]{2}:", text):
            span = datetime.combine(date.min, time.fromisoformat(text), None) - datetime.min
            return timedelta(seconds=round(span.total_seconds()))
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
        span = timedelta(seconds=round((moment - self.epoch).total_seconds()))
        if moment >= FIRST_DATE and shown.kind != "elapsed":
            return _as_shown(self.epoch + span, shown)
        return span - DAY if self.counts_leap_day and self.epoch == EPOCH_1900 and 0 < span.days <= 60 else span


def _as_shown(moment: datetime, shown: NumberFormat) -> date:
    """Midnight is a whole day, unless the format shows the hour."""
    return moment.date() if moment.time() == time() and shown.kind != "date and time" else moment


def column_name(column: int) -> str:
    """`A` for 0."""
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
