"""A file as a table with named columns, as people and spreadsheets write it."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from attrs import frozen

from schedra import InputError
from schedra.model import LIMIT
from schedra.plugin import Source, quoted
from schedra_tables.sheets.headings import MAX_TITLES

SEPARATORS = ",;\t| "
MAX_COUNT = 1_000_000
MAX_HEADER = 20_000
"""How many characters of a line are looked at to find the header."""

_WHOLE = re.compile(r"([+\-−]?)([0-9]+|[0-9]{1,3}(?:[\s'’][0-9]{3})+)(?:[.,]0*)?")
_GROUPED = re.compile(r"([+\-−]?)([0-9]{1,3}([.,])[0-9]{3}(?:(?:\3[0-9]{3})+|(?:\3[0-9]{3})*(?!\3)[.,]0+))")
_SCIENTIFIC = re.compile(r"([+\-−]?)([0-9])(?:[.,]([0-9]+))?[eE]\+?([0-9]{1,2})")
_AMBIGUOUS = re.compile(r"[+\-−]?[1-9][0-9]{0,2}[.,][0-9]{3}")


@frozen
class Column:
    """`name` and `aliases` are in lower case, without spaces. An alias counts only where no heading is the name."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True

    def places(self, keys: Sequence[str]) -> list[int]:
        exact = [place for place, key in enumerate(keys) if key == self.name]
        return exact or [place for place, key in enumerate(keys) if key in self.aliases]


@frozen
class Header:
    """The line that names the columns. It names `found` of the required ones."""

    line: int
    separator: str
    found: int


@frozen
class Record:
    """One row: its trimmed cells, by the names of the known columns that the table has."""

    source: Source
    line: int
    cells: Mapping[str, str]
    label: str
    """Its cell in the first known column, by which messages call the row."""

    def error(self, column: str, cause: str) -> InputError:
        row = f"row {quoted(self.label)}, " if self.label else ""
        return self.source.error(self.line, f"{row}column '{column}': {cause}")

    def text(self, column: str) -> str:
        if not self.cells[column]:
            raise self.error(column, "the cell is empty")
        return self.cells[column]

    def integer(self, column: str, *, signed: bool = False) -> int:
        cell = self.text(column)
        if _AMBIGUOUS.fullmatch(cell):
            raise self.error(column, f"{quoted(cell)} may be thousands or a fraction: write it in digits alone")
        if match := _WHOLE.fullmatch(cell):
            digits = match[2]
        elif match := _GROUPED.fullmatch(cell):
            digits = match[2].partition("." if match[3] == "," else ",")[0]
        elif (match := _SCIENTIFIC.fullmatch(cell)) and len((match[3] or "").rstrip("0")) <= int(match[4]):
            decimals, exponent = match[3] or "", int(match[4])
            if 2 <= len(decimals) < exponent:
                raise self.error(column, f"{quoted(cell)} may have been rounded by a spreadsheet: write all its digits")
            digits = match[2] + decimals.ljust(exponent, "0")[:exponent]
        else:
            raise self.error(column, f"the cell must be an integer, not {quoted(cell)}")
        magnitude = int(re.sub("[^0-9]", "", digits).lstrip("0")[:20] or "0")
        if magnitude > LIMIT:
            raise self.error(column, f"{quoted(cell)} is past the limit of 2^38 ({LIMIT})")
        value = magnitude if match[1] in ("", "+") else -magnitude
        if value < 0 and not signed:
            raise self.error(column, f"the number is negative: {value}")
        return value


def find_header(source: Source, columns: Sequence[Column]) -> Header:
    """The line near the top, and the separator, that name the most required columns."""
    lines = list(islice(source.lines(), MAX_TITLES + 1))
    best = Header(lines[0][0], SEPARATORS[0], 0)
    worded = [(line, text[:MAX_HEADER]) for line, text in lines if re.search("[A-Za-z]", text[:MAX_HEADER])]
    for separator in SEPARATORS:
        for line, text in worded:
            keys = list(map(_key, next(csv.reader([text], delimiter=separator, skipinitialspace=True))))
            found = sum(bool(column.places(keys)) for column in columns if column.required)
            if found > best.found:
                best = Header(line, separator, found)
    return best


def records(source: Source, columns: Sequence[Column]) -> Iterator[Record]:
    """The rows below the header, without empty ones and comments. Unknown columns are ignored."""
    source.check_encoding()
    header = find_header(source, columns)
    (_, headings), *rows = _split(source, header)
    places = _places(source, header.line, headings, columns)
    width = max(place for place, heading in enumerate(headings) if heading) + 1
    for line, cells in rows:
        if not any(cells) or (cells[0].startswith("# ") and not any(cells[1:])):
            continue
        known = {name: cells[place] if place < len(cells) else "" for name, place in places.items()}
        record = Record(source, line, known, known.get(columns[0].name, ""))
        # Where spaces separate, an empty cell leaves no trace, so a short row's cells cannot be placed.
        if any(cells[width:]) or (header.separator == " " and len(cells) < width):
            cause = f"row {quoted(record.label)} has {len(cells)} cells, but the header names {width} columns"
            raise source.error(line, cause)
        yield record


def unused_headings(source: Source, columns: Sequence[Column]) -> list[str]:
    header = find_header(source, columns)
    headings = next(iter(_split(source, header)))[1]
    used = set(_places(source, header.line, headings, columns).values())
    return [heading for place, heading in enumerate(headings) if heading and place not in used]


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).casefold()


def _places(source: Source, line: int, headings: Sequence[str], columns: Sequence[Column]) -> dict[str, int]:
    keys, places = list(map(_key, headings)), {}
    for column in columns:
        found = column.places(keys)
        if len(found) > 1:
            cause = f"the column '{column.name}' occurs twice, as columns {found[0] + 1} and {found[1] + 1}"
            raise source.error(line, cause)
        if found:
            places[column.name] = found[0]
        elif column.required:
            needed = ", ".join(column.name for column in columns if column.required)
            shown = quoted(", ".join(headings), 80)
            raise source.error(line, f"the column '{column.name}' is missing: the header needs {needed}, not {shown}")
        else:  # to ignore a misspelt optional column would change the problem without a word
            for heading, key in zip(headings, keys, strict=True):
                if key.startswith(column.name) or sorted(key) == sorted(column.name):
                    cause = f"the column {quoted(heading)} looks like '{column.name}': call it that, or something else"
                    raise source.error(line, cause)
    return places


def _split(source: Source, header: Header) -> list[tuple[int, list[str]]]:
    """The cells of each row from the header on, after the line on which the row begins."""
    text = source.text.split("\n", header.line - 1)[-1]
    if header.separator == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    with suppress(InputError):
        return list(_rows(source, header, text))
    # Only a strict reader notices a quote left open, which would swallow rows, but it allows no padding after one.
    return list(_rows(source, header, re.sub(rf'" +(?=[{header.separator.strip(" ")}\n]|\Z)', '"', text)))


def _rows(source: Source, header: Header, text: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=header.separator, skipinitialspace=True, strict=True)
    line, count = header.line, 0
    try:
        for cells in reader:
            if count > MAX_COUNT:
                raise source.error(line, f"the table passes the limit of {MAX_COUNT:,} rows")
            if any(cells) or not count:
                count += 1
                yield line, [cell.strip() for cell in cells]
            line = header.line + reader.line_num
    except csv.Error as error:
        raise source.error(line, f"a cell of this row has a stray or open quote, or is too long ({error})") from None
