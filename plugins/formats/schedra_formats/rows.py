"""A file as rows of words, and words as integers within the limits."""

import re
from collections.abc import Iterator

from attrs import frozen

from schedra import InputError
from schedra.model import LIMIT
from schedra.plugin import Source, quoted

MAX_COUNT = 1_000_000
"""The most jobs, machines, operations, activities or resources in a file."""
MAX_WORDS = 5_000_000
MAX_TITLES = 100

_INTEGER = re.compile(r"([+-]?)([0-9]+)(?:\.0)?")
_NUMERIC = re.compile(r"[+\-−]?[0-9][0-9.,]*")
_DIGITS = len(str(LIMIT))


@frozen
class Row:
    """The words of one line. There is at least one."""

    source: Source
    line: int
    words: list[str]

    def __len__(self) -> int:
        return len(self.words)

    @property
    def numeric(self) -> bool:
        """Whether it begins with a number, as data does and a title does not."""
        return _NUMERIC.fullmatch(self.words[0]) is not None

    @property
    def label(self) -> str:
        """Its first letters in lower case, without the spaces and punctuation in which copies of a file differ."""
        return re.sub("[^a-z]", "", "".join(self.words[:20])[:200].lower())

    @property
    def shown(self) -> str:
        return quoted(" ".join(self.words[:40]))

    def error(self, cause: str) -> InputError:
        return self.source.error(self.line, cause)

    def integer(self, position: int, what: str, least: int = 0) -> int:
        """The word at `position`. `what` names it in errors."""
        if position >= len(self.words):
            raise self.error(f"the line ends before {what}")
        word = self.words[position]
        if len(word) < _DIGITS and word.isdigit() and word.isascii():
            value = int(word)
        elif match := _INTEGER.fullmatch(word):
            value = int(match[1] + (match[2].lstrip("0")[: _DIGITS + 1] or "0"))
            if abs(value) > LIMIT:
                raise self.error(f"{what} is {quoted(word)}, past the limit of 2^38 ({LIMIT})")
        else:
            raise self.error(f"{what} must be an integer, not {quoted(word)}")
        if value < least:
            raise self.error(f"{what} is negative: {value}" if value < 0 else f"{what} must be at least {least}")
        return value

    def count(self, position: int, what: str, least: int = 0) -> int:
        """The word at `position`, which says how many of `what` the file has."""
        value = self.integer(position, f"the number of {what}", least)
        if value > MAX_COUNT:
            raise self.error(f"the number of {what} is {value}, past the limit of {MAX_COUNT:,}")
        return value

    def require_length(self, length: int, what: str) -> None:
        if len(self) != length:
            raise self.error(f"expected {length} number{'s' * (length != 1)} ({what}), but found {len(self)}")


def rows_of(source: Source) -> Iterator[Row]:
    """The lines that have words before any `#`."""
    allowed = MAX_WORDS
    for line, text in source.lines():
        if words := text.partition("#")[0].split(maxsplit=allowed):
            allowed -= len(words)
            if allowed < 0:
                raise source.error(line, f"the file passes the limit of {MAX_WORDS:,} numbers and words")
            yield Row(source, line, words)


def header_and_rows(source: Source) -> tuple[Row, Iterator[Row]]:
    """The first row of numbers, below any title, and the rows that follow it."""
    rows = rows_of(source)
    for titles, row in enumerate(rows):
        if row.numeric:
            return row, rows
        if titles == MAX_TITLES:
            raise row.error(f"expected the sizes after at most {MAX_TITLES} lines of title, but found {row.shown}")
    raise ends_early(source, "before the line with its sizes")


def ends_early(source: Source, where: str) -> InputError:
    return source.error(source.last_line, f"the file is truncated: it ends {where}")


def breaks_off(row: Row) -> bool:
    """Whether the file ends on `row` without a line break, as one that was cut does."""
    return row.source.text.count("\n") < row.line


def require_end(rows: Iterator[Row], after: str) -> None:
    if surplus := next(rows, None):
        raise surplus.error(f"surplus data after {after}: {surplus.shown} (a file holds one instance)")


class Durations:
    """Reads durations. Their sum is within the limit of all values, so that no schedule needs to pass it."""

    def __init__(self) -> None:
        self._count = self._total = 0

    def read(self, row: Row, position: int, name: str) -> int:
        duration = row.integer(position, f"the duration of {name}")
        self._count += 1
        self._total += duration
        if self._total > LIMIT:
            raise row.error(f"with {name}, the sum of the durations passes the limit of 2^38 ({LIMIT})")
        if self._count > MAX_COUNT:
            raise row.error(f"with {name}, the file passes the limit of {MAX_COUNT:,} operations")
        return duration
