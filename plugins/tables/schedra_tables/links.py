"""The columns that order tasks: `after`, `dependencies`, `successors`, `link type` and `lag`."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple, TypeVar

from schedra.plugin import quoted
from schedra_tables.cells.names import TaskNames, plain
from schedra_tables.cells.times import Time, Times
from schedra_tables.sheets.mistakes import Mistake, some
from schedra_tables.sheets.sheet import Record, Sheet

Value = TypeVar("Value")

_POINTS = {"f": "end", "finish": "end", "end": "end", "s": "start", "start": "start"}
_KIND = re.compile(r"(finish|end|start|f|s)[\s_-]*(?:to)?[\s_-]*(finish|end|start|f|s)")
_MANNER = re.compile(r"\s*(fs|ss|ff|sf)?\s*(?:([+\-−])\s*([0-9][0-9.,:]*)\s*(?:(e?)([a-z]+))?)?", re.IGNORECASE)
MAX_MANNER, MAX_CELL = 30, 20_000
"""The lengths of what follows a name, and of a cell that is searched for that."""


class Link(NamedTuple):
    """The `first` point of the task `name`, plus the lag, is at or before the `second` point of the later task."""

    name: str
    first: str = "end"
    second: str = "start"
    lag: Time = 0
    is_working: bool = False
    """Whether the lag passes in open time alone."""
    calendar: str | None = None
    """The name in the shifts that says what that is, if the link has its own."""

    @property
    def is_plain(self) -> bool:
        return self[1:4] == ("end", "start", 0)


class Links(str):
    """A cell that a project file's reader has filled."""

    links: tuple[Link, ...]

    def __new__(cls, links: tuple[Link, ...]) -> "Links":
        cell = super().__new__(cls, f"{len(links)} links" * bool(links))
        cell.links = links
        return cell


Choice = tuple[tuple[Link, ...], ...]
"""It holds if all the links in one of its groups do."""


def read_links(sheet: Sheet, times: Times, known: Collection[str]) -> dict[str, list[Choice]]:
    """By the later task. A pair that several columns link is linked as the first of them says."""
    names, found = TaskNames(known, sheet.mistakes), defaultdict[str, list[Choice]](list)
    earlier, later = sheet.adopt("after"), sheet.adopt("successors")
    manners = _Manners(sheet, times)
    has_earlier = bool(earlier) or "after" in sheet.headings
    linked = set[tuple[str, str]]()
    for record in sheet.records if has_earlier else ():
        task = str(record["task"])
        if spelt := _spelt_out(record, names, times):
            found[task].append((spelt,))
            linked |= {(link.name, task) for link in spelt}
        cells = [None if spelt else record.read("after", names.groups)]
        cells += [record.take(heading, names.groups) for heading in earlier]
        for groups in filter(None, cells):
            if fresh := {(name, task) for group in groups for name in group} - linked:
                groups = [[name for name in groups[0] if (name, task) in fresh]] if len(groups) == 1 else groups
                found[task].append(manners.links(record, groups))
                linked |= fresh
        if not any(cells):
            manners.leave(record)
    for record in sheet.records if later or not has_earlier else ():
        task = str(record["task"])
        followers = [name for heading in later for name in record.take(heading, partial(_all_of, names)) or ()]
        if not followers and not has_earlier:
            manners.leave(record)
        elif followers:
            for link in map(Link, followers) if has_earlier else manners.links(record, [followers])[0]:
                if (task, link.name) not in linked:
                    linked.add((task, link.name))
                    found[link.name].append(((link._replace(name=task),),))
    if names.doubtful:
        sheet.mistakes.remark(
            f"A link to {some(list(names.doubtful))} is to the task of that whole name, and not to those of its parts."
        )
    return found


def _spelt_out(record: Record, names: TaskNames, times: Times) -> tuple[Link, ...]:
    """The links of a cell such as `dig SS+2 h, pour`. There are none if it lists plain names, or cannot be read so."""
    if isinstance(cell := record["after"], Links):
        return cell.links
    if not cell or len(cell) > MAX_CELL or names.is_list(cell):
        return ()
    links = []
    for part in map(str.strip, re.split(r"[;\n]|(?<![+\-−][0-9]),|,(?![0-9])", cell)):
        cuts = (cut for cut in range(len(part), max(len(part) - MAX_MANNER, 0), -1) if _MANNER.fullmatch(part, cut))
        name, cut = next(((name, cut) for cut in cuts if (name := names.find(part[:cut].strip()))), ("", 0))
        if not name or not (manner := _MANNER.fullmatch(part, cut)):
            return ()
        kind, sign, amount, elapsed, unit = manner.groups("")
        size = f"{amount} {unit}".strip() if amount else "0"
        try:
            lag = times.work(record.sheet, size) if times.is_real and not elapsed else times.lag(record.sheet, "", size)
        except Mistake as mistake:
            record.blame("after", f"the lag {mistake}")
            lag = 0
        links.append(Link(name, *_kind(kind or "fs"), lag if sign == "+" else -lag, bool(lag) and not elapsed))
    return tuple(links)


def _all_of(names: TaskNames, cell: str) -> list[str]:
    first, *others = names.groups(cell)
    if others:
        raise Mistake("successors cannot be alternatives")
    return first


class _Manners:
    """A row's `link type` and `lag`: one for all of its links, or one for each."""

    def __init__(self, sheet: Sheet, times: Times) -> None:
        self.sheet, self.times = sheet, times
        self.kinds, self.lags = sheet.adopt("link type", most=1), sheet.adopt("lag", most=1)

    def links(self, record: Record, groups: list[list[str]]) -> Choice:
        if not (self.kinds or self.lags):
            return tuple(tuple(map(Link, group)) for group in groups)
        count = sum(map(len, groups))
        kinds: list[tuple[str, str]] = [("end", "start")] * count
        lags: list[Time] = [0] * count
        for heading in self.kinds:
            kinds = record.take(heading, partial(_each, _kind, "[;|+,]", count)) or kinds
        for heading in self.lags:
            lag = partial(self.times.lag, self.sheet, heading)
            lags = record.take(heading, partial(_each, lag, r"[;|]|,\s|\s\+\s", count)) or lags
        manners = iter([(*kind, lag) for kind, lag in zip(kinds, lags, strict=True)])
        return tuple(tuple(Link(name, *next(manners)) for name in group) for group in groups)

    def leave(self, record: Record) -> None:
        """For a row without a link."""
        for heading in self.lags:
            if record.take(heading, partial(self.times.lag, self.sheet, heading)):
                record.leave(heading, "the row has no link for its lag")
        for heading in self.kinds:
            record.take(heading, _kind)


def _each(parse: Callable[[str], Value], separator: str, count: int, cell: str) -> list[Value]:
    parts = re.split(separator, cell)
    if len(parts) == 1:
        return [parse(cell)] * count
    if len(parts) != count:
        raise Mistake(f"{quoted(cell)} has {len(parts)} values, but the row's links number {count}")
    return [parse(part.strip()) for part in parts]


def _kind(text: str) -> tuple[str, str]:
    if match := _KIND.fullmatch(plain(text)):
        return _POINTS[match[1]], _POINTS[match[2]]
    raise Mistake(f"{quoted(text)} is none of FS, SS, FF and SF")
