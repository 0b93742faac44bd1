"""Projects in PSPLIB's format, with one mode or several: some settings, then three titled tables."""

import re
from collections.abc import Iterator
from itertools import islice

from schedra import Model
from schedra.plugin import Reader, Source
from schedra_formats.projects.project import (
    Activity,
    Project,
    Resource,
    project_model,
    read_mode,
    read_resources,
    read_successor,
    require_number,
)
from schedra_formats.resemblance import SAMPLE
from schedra_formats.rows import Durations, Row, breaks_off, ends_early, require_end, rows_of

_INFORMATION = "PROJECT INFORMATION"
_PRECEDENCES = "PRECEDENCE RELATIONS"
_REQUESTS = "REQUESTS/DURATIONS"
_AVAILABILITIES = "RESOURCEAVAILABILITIES"
_TITLES = {
    re.sub("[ /]", "", title).lower(): title for title in (_INFORMATION, _PRECEDENCES, _REQUESTS, _AVAILABILITIES)
}
_SIGNS = ("filewithbasedata", "jobsinclsupersource", "precedencerelations", "requestsdurations")
_RULE = re.compile(r"[*=_-]+")


class _Sections:
    """A file's `name : value` settings, and the rows of numbers below each title."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.settings: dict[str, Row] = {}
        self._tables: dict[str, list[Row]] = {}
        table: list[Row] | None = None
        for row in rows_of(source):
            if title := _TITLES.get(row.label):
                if title in self._tables:
                    raise row.error(f"a second {title} section (a file holds one instance)")
                table = self._tables[title] = [row]
            elif table is None:
                self._note_setting(row)
            elif row.numeric or not (len(table) == 1 or _RULE.fullmatch("".join(row.words))):
                table.append(row)  # other words are the columns' heads, or rules

    def _note_setting(self, row: Row) -> None:
        name, _, value = " ".join(row.words).partition(":")
        if (first_word := re.search("[a-z]+", name.lower())) and value.split():
            self.settings[first_word[0]] = Row(self.source, row.line, value.split())

    def count(self, setting: str, what: str, least: int = 0) -> int:
        if setting in self.settings:
            return self.settings[setting].count(0, what, least)
        if not self._tables:
            raise ends_early(self.source, f"before the number of {what}")
        title = next(iter(self._tables.values()))[0]
        raise title.error(f"the number of {what} is missing above this line")

    def optional_count(self, setting: str, what: str) -> int:
        return self.count(setting, what) if setting in self.settings else 0

    def optional_rows(self, title: str) -> list[Row]:
        return self._tables.get(title, [])[1:]

    def rows(self, title: str, count: int) -> Iterator[Row]:
        """The rows below `title`, which must be `count`."""
        if title not in self._tables:
            raise self.source.error(self.source.last_line, f"the file is truncated, or has no {title} section")
        table = self._tables[title]
        yield from table[1 : count + 1]
        if len(table) <= count:
            raise table[-1].error(f"the {title} section is truncated: it has {len(table) - 1} of {count} rows")
        require_end(iter(table[count + 1 :]), f"the last row of {title}")


def parse(source: Source) -> Project:
    sections = _Sections(source)
    if sections.optional_count("projects", "projects") > 1:
        raise sections.settings["projects"].error("a file must hold one project")
    count = sections.count("jobs", "jobs", least=1)
    kinds = (
        sections.count("renewable", "renewable resources"),
        sections.optional_count("nonrenewable", "nonrenewable resources"),
        sections.optional_count("doubly", "doubly constrained resources"),
    )
    relations = [_relations(row, number, count) for number, row in enumerate(sections.rows(_PRECEDENCES, count), 1)]
    requests, durations = sections.rows(_REQUESTS, sum(modes for modes, _ in relations)), Durations()
    activities = []
    for number, (modes, successors) in enumerate(relations, 1):
        rows = enumerate(islice(requests, modes), 1)
        own = [read_mode(row, number, mode, modes, sum(kinds), durations) for mode, row in rows]
        activities.append(Activity(own, successors))
    require_end(requests, f"the last row of {_REQUESTS}")
    information = sections.optional_rows(_INFORMATION)
    require_end(iter(information[1:]), f"the row of {_INFORMATION}")
    release = information[0].integer(2, "the release date") if information else 0
    return Project(activities, _resources(sections, *kinds), release)


def _relations(row: Row, number: int, count: int) -> tuple[int, list[int]]:
    """A job's number of modes, and its successors."""
    require_number(row, number)
    modes = row.count(1, f"modes of A{number}", least=1)
    declared = row.integer(2, f"the number of successors of A{number}")
    if len(row) - 3 != declared:
        raise row.error(f"A{number} declares {declared} successors, but lists {len(row) - 3}")
    return modes, [read_successor(row, position, number, count) for position in range(3, len(row))]


def _resources(sections: _Sections, renewable: int, nonrenewable: int, doubly: int) -> list[Resource]:
    count = renewable + nonrenewable + doubly
    if not count:
        return []
    [row] = list(sections.rows(_AVAILABILITIES, 1))
    row.require_length(count, "the capacities")
    if breaks_off(row):
        raise row.error("the file is truncated: it ends within the capacities, without the closing line of asterisks")
    return read_resources(row, renewable, nonrenewable, doubly)


def _read(source: Source) -> Model:
    return project_model(parse(source), source.preemptive)


def _resembles(source: Source) -> float:
    """Its own words tell it from every other format, however damaged it is."""
    return float(any(row.label.startswith(_SIGNS) for row in islice(rows_of(source), SAMPLE)))


PSPLIB = Reader(
    "psplib",
    "Project with one mode or several, in PSPLIB's or MMLIB's format (.sm, .mm)",
    _read,
    _resembles,
    preemptive=True,
)
