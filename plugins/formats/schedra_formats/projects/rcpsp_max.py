"""Projects with minimal and maximal time lags, in ProGen/max's format: the lags, the demands, the capacities."""

import re
from collections.abc import Iterator
from itertools import islice

from attrs import frozen

import schedra as sd
from schedra.model import LIMIT
from schedra.plugin import Reader, Source, quoted
from schedra_formats.projects.project import (
    Mode,
    Resource,
    Work,
    limit_resources,
    read_mode,
    read_resources,
    require_number,
)
from schedra_formats.resemblance import SAMPLE
from schedra_formats.rows import Durations, Row, ends_early, header_and_rows, require_end

_WORD = re.compile(r"\[[^\[\]]*\]|[^\s\[]+|\[")
_LAG = re.compile(r"\[\s*(\S+?)\s*\]")


@frozen
class LaggedProject:
    """The activities count from 0, and the first and last are dummies."""

    modes: list[Mode]
    lags: list[list[tuple[int, int]]]
    """For each activity, its successors, each with the least time from start to start."""
    resources: list[Resource]


def parse(source: Source) -> LaggedProject:
    header, rows = header_and_rows(source)
    header.require_length(4, "activities, and renewable, nonrenewable and doubly constrained resources")
    last = header.count(0, "activities") + 1
    kinds = (
        header.count(1, "renewable resources"),
        header.count(2, "nonrenewable resources"),
        header.count(3, "doubly constrained resources"),
    )
    lags, total = [], 0
    for number, row in _table(source, rows, last, "successors"):
        lags.append(_lags(row, number, last))
        total += max([0, *(lag for _, lag in lags[-1])])
        if total > LIMIT:
            raise row.error(f"with A{number}, the sum of the lags passes the limit of 2^38 ({LIMIT})")
    durations = Durations()
    modes = [
        read_mode(row, number, 1, 1, sum(kinds), durations) for number, row in _table(source, rows, last, "demands")
    ]
    resources = []
    if sum(kinds):
        capacities = next(rows, None)
        if capacities is None:
            raise ends_early(source, "before the capacities")
        resources = read_resources(capacities, *kinds)
    require_end(rows, "the capacities" if resources else f"the row of A{last}")
    return LaggedProject(modes, lags, resources)


def _table(source: Source, rows: Iterator[Row], last: int, content: str) -> Iterator[tuple[int, Row]]:
    for number in range(last + 1):
        row = next(rows, None)
        if row is None:
            raise ends_early(source, f"before the {content} of A{number}")
        yield number, row


def _lags(row: Row, number: int, last: int) -> list[tuple[int, int]]:
    row = Row(row.source, row.line, _WORD.findall(" ".join(row.words)))
    require_number(row, number)
    if (modes := row.integer(1, f"the number of modes of A{number}", least=1)) > 1:
        raise row.error(f"A{number} has {modes} modes: with time lags, only one is supported")
    count = row.count(2, f"successors of A{number}")
    row.require_length(3 + 2 * count, f"A{number}, its modes, and its {count} successors and their lags")
    lags = []
    for position in range(3, 3 + count):
        successor = row.integer(position, f"a successor of A{number}")
        if successor > last:
            raise row.error(f"unknown successor {successor} of A{number}: the activities are 0 to {last}")
        what, word = f"the lag from A{number} to A{successor}", row.words[position + count]
        if not (inner := _LAG.fullmatch(word)):
            raise row.error(f"{what} must be an integer in brackets, not {quoted(word)}")
        lags.append((successor, Row(row.source, row.line, [inner[1]]).integer(0, what, least=-LIMIT)))
    return lags


def lagged_model(project: LaggedProject) -> sd.Model:
    """Minimise the start of the last dummy, with the first at 0."""
    model = sd.Model()
    intervals = [
        model.interval_var(start=None if number else 0, size=mode.duration, name=f"A{number}")
        for number, mode in enumerate(project.modes)
    ]
    for interval, lags in zip(intervals, project.lags, strict=True):
        model.add(sd.start_before_start(interval, intervals[successor], lag) for successor, lag in lags)
    works = [Work(interval, [interval], [mode]) for interval, mode in zip(intervals, project.modes, strict=True)]
    limit_resources(model, works, project.resources)
    model.minimize(sd.start_of(intervals[-1]))
    return model


def _read(source: Source) -> sd.Model:
    return lagged_model(parse(source))


def _resembles(source: Source) -> float:
    """Its brackets tell it from every other format, however damaged it is."""
    header, rows = header_and_rows(source)
    lagged = any(row.numeric and len(row) > 3 and row.words[-1].endswith("]") for row in islice(rows, SAMPLE))
    return (1 if lagged else 0.15) if len(header) == 4 else 0.85 * lagged


RCPSP_MAX = Reader("rcpsp-max", "Project with minimal and maximal time lags, from ProGen/max (.sch)", _read, _resembles)
