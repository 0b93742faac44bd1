"""How names are compared, and found in a cell that lists several."""

import re
from collections.abc import Collection
from unicodedata import normalize

from schedra.plugin import quoted
from schedra_tables.sheets.mistakes import Mistake, Mistakes

OR, AND = "|｜", "+＋"
MAX_PIECES = 20
"""Into which separators may cut one name."""

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))
_SEPARATOR = re.compile(f"([{OR}{AND},;\n，；、])")


def folded(name: str) -> str:
    """Without the differences between kinds of spaces, and between Unicode's ways to write a letter or a bracket."""
    return " ".join((name if name.isascii() else normalize("NFKC", name).translate(_INVISIBLE)).split())


def plain(name: str) -> str:
    """Folded, and without letter case or a final stop."""
    return folded(name).casefold().removesuffix(".")


class Spellings(dict[str, str]):
    """Resources and setup types are the same in any letter case and spacing. The first spelling stands for all."""

    def of(self, name: str) -> str:
        return self.setdefault(plain(name), str(name))


class TaskNames:
    """Where a name holds a separator, as `sand + prime` does, the longest name that exists counts."""

    def __init__(self, names: Collection[str], mistakes: Mistakes) -> None:
        self._names, self._mistakes = names, mistakes
        self._folded: dict[str, str | None] = {}
        for name in names:
            key = folded(name)
            self._folded[key] = None if key in self._folded else str(name)
        self._most_pieces = min(MAX_PIECES, max((len(_SEPARATOR.findall(name)) for name in names), default=0) + 1)
        self.doubtful: dict[str, None] = {}
        """The names that were found, and could also be read as a list of other tasks."""

    def groups(self, cell: str) -> list[list[str]]:
        """The alternatives in a cell, each with all of its names. Raises a `Mistake` for each unknown name."""
        if name := self.find(cell):
            self._doubt(name)
            return [[name]]
        parts = _SEPARATOR.split(cell)
        groups: list[list[str]] = [[]]
        causes = []
        for first, last in self._cuts(parts):
            if first and parts[first - 1] in OR:
                groups.append([])
            text = "".join(parts[first : last + 1]).strip()
            if name := self.find(text):
                self._doubt(name)
                groups[-1].append(name)
            elif text:
                causes.append(f"there is no task {quoted(text)}{self._mistakes.nearest(text, self._names)}")
            else:
                causes.append(f"{quoted(cell)} lacks a name beside a '+' or '|'")
        if causes:
            raise Mistake(*causes)
        return [list(dict.fromkeys(group)) for group in groups]

    def is_list(self, cell: str) -> bool:
        """Whether all of its parts are names."""
        if self.find(cell):
            return True
        parts = _SEPARATOR.split(cell)
        return all(self.find("".join(parts[first : last + 1]).strip()) for first, last in self._cuts(parts))

    def find(self, text: str) -> str | None:
        return str(text) if text in self._names else self._folded.get(folded(text))

    def _doubt(self, name: str) -> None:
        pieces = _SEPARATOR.split(name)[::2] if self._most_pieces > 1 else ()
        if len(pieces) > 1 and all(self.find(piece.strip()) for piece in pieces):
            self.doubtful[name] = None

    def _cuts(self, parts: list[str]) -> list[tuple[int, int]]:
        """The first and last part of each name, with the fewest unknown ones and then the fewest names.

        Text and separators take turns in `parts`.
        """
        best = {len(parts) + 1: (0, 0, 0)}  # from each part on: unknown names, names, and minus the first one's end
        for first in range(len(parts) - 1, -1, -2):
            ways = []
            for last in range(first, min(len(parts), first + 2 * self._most_pieces), 2):
                is_known = self.find("".join(parts[first : last + 1]).strip()) is not None
                if is_known or last == first:
                    unknown, count, _ = best[last + 2]
                    ways.append((unknown + (not is_known), count + 1, -last))
            best[first] = min(ways)
        cuts, first = [], 0
        while first < len(parts):
            cuts.append((first, last := -best[first][2]))
            first = last + 2
        return cuts
