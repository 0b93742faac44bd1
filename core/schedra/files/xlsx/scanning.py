"""One pass over the XML of a sheet."""

import re
from functools import cache

from schedra.files.xlsx.archive import Attributes, is_set, local, unescaped
from schedra.files.xlsx.cells import Cell, Decoder, column_name
from schedra.files.xlsx.empties import PASSED_ROWS
from schedra.files.xlsx.strings import Runs, tidy

Rows = dict[int, dict[int, Cell]]
"""The cells that are not empty, by row (from 1) and column (from 0)."""

_RANGE = re.compile(r"\$?([A-Za-z]+)\$?([0-9]+):\$?[A-Za-z]+\$?([0-9]+)")


class Scan:
    """The handlers for a parser, and what they have found so far."""

    def __init__(self, decoder: Decoder) -> None:
        self.rows: Rows = {}
        self.size = 0
        """The number of cells in `rows`."""
        self.hidden_rows: list[int] = []
        self.hidden_columns: list[range] = []
        self.merged: list[tuple[int, range]] = []
        """The column and the rows of each merged cell."""
        self.uncomputed: list[tuple[int, int]] = []
        """The row and the column of each formula without a saved value."""
        self.placeholders: list[tuple[int, int]] = []
        """Those whose value is the 0 or the empty text that programs save in place of a result."""
        self.computed_columns: set[int] = set()
        """Those in which a formula has some other value."""
        self._decoder, self._runs = decoder, Runs()
        self._row, self._column = 0, -1
        self._cell: Attributes | None = None
        self._stored: list[str] | None = None
        self._is_in_data = self._is_in_value = self._has_formula = self._is_hidden = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag) if ":" in tag else tag
        if self._cell is not None:
            if tag == "v":
                self._stored, self._is_in_value = [], True
            elif tag == "f":
                self._has_formula = True
            else:
                self._runs.start(tag)
        elif not self._is_in_data:
            self._start_outside_data(tag, attributes)
        elif tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_number(letters) if letters else self._column + 1
            self._cell, self._stored, self._has_formula = attributes, None, False
        elif tag == "row":
            following = self._row + int(attributes.get(PASSED_ROWS, 1))
            self._row, self._column = int(float(attributes.get("r", following))), -1
            self._is_hidden = is_set(attributes, "hidden") or attributes.get("ht") == "0"

    def text(self, text: str) -> None:
        if self._is_in_value and self._stored is not None:
            self._stored.append(text)
        else:
            self._runs.add(text)

    def end(self, tag: str) -> None:
        tag = local(tag) if ":" in tag else tag
        if tag == "v":
            self._is_in_value = False
        elif self._cell is None:
            if tag == "sheetData":
                self._is_in_data = False
            elif self._is_in_data and self._is_hidden and self._row in self.rows:
                self.hidden_rows.append(self._row)
        elif tag == "c":
            self._end_cell(self._cell)
            self._cell = None
        else:
            self._runs.end(tag)

    def _start_outside_data(self, tag: str, attributes: Attributes) -> None:
        if tag == "sheetData":
            self._is_in_data = True
        elif tag == "col" and (is_set(attributes, "hidden") or attributes.get("width") == "0"):
            self.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell" and (match := _RANGE.fullmatch(attributes.get("ref", ""))):
            self.merged.append((_column_number(match[1]), range(int(match[2]), int(match[3]) + 1)))

    def _end_cell(self, attributes: Attributes) -> None:
        kind, text = attributes.get("t", "n"), "".join(self._stored).strip() if self._stored else ""
        if kind in ("inlineStr", "str"):
            text = self._runs.take() or tidy(unescaped(text))
        cell = self._decoder.cell(kind, int(attributes.get("s") or 0), text) if text else None
        if self._has_formula:
            place = self._row, self._column
            if not text and (self._stored is None or kind != "str"):
                self.uncomputed.append(place)
                cell = uncomputed_cell(*place)
            elif kind == "s" or text not in ("", "0", "0.0"):
                self.computed_columns.add(self._column)
            elif self._decoder.awaits_calculation:
                self.placeholders.append(place)
        if cell and (cell.value != "" or cell.fault):
            self.rows.setdefault(self._row, {})[self._column] = cell
            self.size += 1


def uncomputed_cell(row: int, column: int) -> Cell:
    remedy = "open the workbook in a spreadsheet program, let it recalculate, and save it"
    return Cell("", fault=f"the formula has no saved value in {column_name(column)}{row}: {remedy}")


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?", letters):
        raise ValueError(f"there is no column {letters}")
    number = 0
    for letter in letters.strip("$").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
