"""Everything that is wrong with a table, gathered so that it is reported at once, and what is only doubtful."""

import difflib
from collections.abc import Callable, Collection, Sequence

from schedra import InputError
from schedra.plugin import quoted

MAX_LISTED = 1000
MAX_NAMED = 10
"""In one remark."""
MAX_COMPARISONS = 500_000
"""Of names, in the search for nearest matches."""


class Mistake(Exception):
    """What is wrong with one cell, without its place. Each argument is a cause."""


class Mistakes:
    def __init__(self, name: str) -> None:
        self.name = name
        self._found: dict[str, tuple[str, int]] = {}
        self._comparisons = 0
        self.remarks: list[str] = []
        self.skipped: list[str] = []
        """The names of the sheets that are not read."""

    def remark(self, text: str) -> None:
        """Something that the user should know, and that does not stop the plan."""
        self.remarks.append(text)

    def add(self, sheet: str, row: int, column: str, cause: str) -> None:
        """Row 0 is the sheet as a whole."""
        place = [sheet, *[f"row {row}"] * bool(row), *[f"column {quoted(column)}"] * bool(column)]
        self._found[f"{', '.join(place)}: {cause}"] = sheet, row

    def nearest(self, name: str, known: Collection[str]) -> str:
        """The end of a message about an unknown name."""
        self._comparisons += len(known)
        if self._comparisons > MAX_COMPARISONS:
            return ""
        folded = {candidate[:100].casefold(): candidate for candidate in known}
        matches = difflib.get_close_matches(name[:100].casefold(), folded, n=1, cutoff=0.5)
        return f": did you mean {quoted(folded[matches[0]])}?" if matches else ""

    def raise_any(self) -> None:
        lines = sorted(self._found, key=self._found.__getitem__)
        if len(lines) > 1:
            rest = [f"and {len(lines) - MAX_LISTED:,} more"] * (len(lines) > MAX_LISTED)
            raise InputError("\n  ".join([f"{self.name} has {len(lines):,} mistakes:", *lines[:MAX_LISTED], *rest]))
        if lines:
            raise InputError(lines[0])


def some(names: Sequence[str], show: Callable[[str], str] = quoted) -> str:
    """`'a', 'b' and 'c'`, or the first of many and a count of the rest."""
    *words, last = [*map(show, names[:MAX_NAMED]), *[f"{len(names) - MAX_NAMED:,} more"] * (len(names) > MAX_NAMED)]
    return f"{', '.join(words)} and {last}" if words else last


def is_slip(typed: str, meant: str) -> bool:
    """Whether one letter is missing, added or swapped with its neighbour. `lathe 2` and `lathe b` are no slips."""
    if typed == meant or max(len(typed), len(meant)) < 4 or abs(len(typed) - len(meant)) > 1:
        return False
    short, long = sorted((typed, meant), key=len)
    at = next((k for k, letter in enumerate(short) if letter != long[k]), len(short))
    if len(short) < len(long):
        return long[at].isalpha() and short[at:] == long[at + 1 :]
    pair = long[at : at + 2]
    return pair.isalpha() and short[at:] == pair[::-1] + long[at + 2 :]
