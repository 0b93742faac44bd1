"""Job shops with setups: rows of `machine duration type` triples, then tables over the types."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from schedra import Model
from schedra.model import LIMIT
from schedra.plugin import Reader, Source
from schedra_formats.rows import MAX_TITLES, Durations, Row, ends_early, require_end, rows_of
from schedra_formats.shops.shop import Changeovers, Jobs, Operation, ShopFile, shop_model

SIZES = ("jobs", "machines", "types")
MODES = {"direct": True, "all-pairs": False}

_HEADER = re.compile(r"jobs \S+ machines \S+ types \S+")
_LABEL = re.compile(rf"(?:setups (?P<mode>{'|'.join(MODES)})|startups)(?P<own> machine \S+)?")
_LABELS = "'setups direct', 'setups all-pairs' or 'startups', each with or without 'machine N', or 'end'"
_KEYWORDS = ("setups", "startups", "end")
_DAMAGED = 0.95
"""The likeness of a file with a table's label but no line of sizes: above that of any other damaged file."""


class _Tables:
    """The tables of a file, by machine. Those under None serve each machine that has none of its own."""

    def __init__(self, types: int) -> None:
        self.types = types
        self.matrices: dict[int | None, tuple[list[list[int]], bool]] = {}
        self.startups: dict[int | None, list[int]] = {}
        self.uses: list[tuple[Row, list[int]]] = []

    def read(self, label: Row, rows: Iterator[Row]) -> None:
        match = _LABEL.fullmatch(_text(label))
        if not match:
            raise label.error(f"expected {_LABELS}, but found {label.shown}")
        machine = label.integer(len(label) - 1, "the machine") if match["own"] else None
        what = f"the {label.words[0].lower()} of {'all machines' if machine is None else f'machine {machine}'}"
        if machine in (self.matrices if match["mode"] else self.startups):
            raise label.error(f"{what} are given twice")
        if machine is not None:
            self.uses.append((label, [machine]))
        if not match["mode"]:
            self.startups[machine] = self._times(label, rows, what, "the startup of")
            return
        matrix = [
            self._times(label, rows, f"{what} from type {kind}", f"the setup from type {kind} to")
            for kind in range(self.types)
        ]
        self.matrices[machine] = matrix, MODES[match["mode"]]

    def changeovers(self, machines: set[int]) -> dict[int, Changeovers]:
        found = {}
        for machine in sorted(machines):
            matrix, direct = self.matrices.get(machine, self.matrices.get(None, (None, False)))
            startup = self.startups.get(machine, self.startups.get(None))
            if matrix or startup:
                found[machine] = Changeovers(matrix, direct, startup)
        return found

    def _times(self, label: Row, rows: Iterator[Row], what: str, entry: str) -> list[int]:
        row = _next_numbers(label.source, rows, what)
        row.require_length(self.types, what)
        return [row.integer(kind, f"{entry} type {kind}") for kind in range(self.types)]


def parse(source: Source) -> tuple[Jobs, dict[int, Changeovers]]:
    header, rows = _header_and_rows(source)
    count, machines, types = (header.count(2 * place + 1, size, least=1) for place, size in enumerate(SIZES))
    durations, tables = Durations(), _Tables(types)
    jobs: Jobs = []
    uses = []
    for job in range(1, count + 1):
        row = _next_numbers(source, rows, f"job {job} of {count}")
        jobs.append(_operations(row, job, types, durations))
        uses.append((row, [step.machine for step in jobs[-1]]))
    for label in rows:
        if _text(label) == "end":
            break
        tables.read(label, rows)
    else:
        raise ends_early(source, "before the line 'end'")
    require_end(rows, "the line 'end'")
    ShopFile(header, count, machines, None, rows).check_machines(uses + tables.uses)
    changeovers = tables.changeovers({step.machine for job in jobs for step in job})
    if found := obstacle(jobs, changeovers):
        raise uses[found[0] - 1][0].error(found[1])
    return jobs, changeovers


def obstacle(jobs: Jobs, changeovers: dict[int, Changeovers]) -> tuple[int, str] | None:
    """The first job with which the shop cannot be put in this format, and why."""
    instants: dict[int, str] = {}
    longest: dict[tuple[int, int], int] = {}
    total = 0
    for job, operations in enumerate(jobs, 1):
        for step, (machine, duration, kind) in enumerate(operations, 1):
            name = f"J{job}.{step}"
            if machine in changeovers and (machine, kind) not in longest:
                longest[machine, kind] = changeovers[machine].longest_before(kind)
            total += duration + longest.get((machine, kind), 0)
            if total > LIMIT:
                return job, f"with {name}, the durations and their longest setups pass the limit of 2^38 ({LIMIT})"
            if duration == 0 and machine in changeovers and instants.setdefault(machine, name) != name:
                return job, (
                    f"{instants[machine]} and {name} both have duration 0 on machine {machine}, which has setups: "
                    "the times of a schedule would not tell their order"
                )
    return None


def _operations(row: Row, job: int, types: int, durations: Durations) -> list[Operation]:
    if len(row) % 3:
        raise row.error(f"job {job} needs 'machine duration type' triples, but has {len(row)} numbers")
    operations = []
    for step, position in enumerate(range(0, len(row), 3), 1):
        name = f"J{job}.{step}"
        machine = row.integer(position, f"the machine of {name}")
        duration = durations.read(row, position + 1, name)
        kind = row.integer(position + 2, f"the type of {name}")
        if kind >= types:
            raise row.error(f"unknown type {kind} of {name}: the types are 0 to {types - 1}")
        operations.append(Operation(machine, duration, kind))
    return operations


def _next_numbers(source: Source, rows: Iterator[Row], what: str) -> Row:
    row = next(rows, None)
    if row is None:
        raise ends_early(source, f"before {what}")
    if row.words[0].lower() in _KEYWORDS:
        raise row.error(f"expected {what}, but found {row.shown}")
    return row


def _text(row: Row) -> str:
    return " ".join(row.words[:8]).lower()


def _header_and_rows(source: Source) -> tuple[Row, Iterator[Row]]:
    rows = rows_of(source)
    head = list(islice(rows, MAX_TITLES + 1))
    if not head:
        raise ends_early(source, "before the line with its sizes")
    for place, row in enumerate(head):
        if _HEADER.fullmatch(_text(row)):
            return row, chain(head[place + 1 :], rows)
        if row.numeric:
            break
    found = next((row for row in head if row.numeric or row.label.startswith("jobs")), head[0])
    raise found.error(f"expected the sizes as 'jobs N machines N types N', but found {found.shown}")


def _resembles(source: Source) -> float:
    if not re.search("(?i)types|setups", source.text):
        return 0
    rows = rows_of(source)
    for row in rows:
        if _HEADER.fullmatch(_text(row)):
            return 1
        if row.numeric:
            break
    return _DAMAGED * any(_LABEL.fullmatch(_text(row)) for row in rows if not row.numeric)


def _read(source: Source) -> Model:
    jobs, changeovers = parse(source)
    return shop_model(jobs, ordered=True, changeovers=changeovers)


SETUPS = Reader("setups", "Job shop with setup times that depend on the sequence", _read, _resembles)
