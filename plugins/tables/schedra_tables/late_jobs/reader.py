"""A table of jobs for one machine, of which the fewest, or the least weight, should be late."""

from typing import NamedTuple

import schedra as sd
from schedra.model import LIMIT, Legend
from schedra.plugin import Reader, Source, quoted
from schedra_tables.late_jobs.records import Column, find_header, records, unused_headings
from schedra_tables.recognition import likeness

COLUMNS = (
    Column("job", ("jobs", "jobid", "jobname", "name")),
    Column("release", ("releasedate", "releasetime")),
    Column("duration", ("processingtime",)),
    Column("due", ("duedate", "duetime")),
    Column("weight", ("weights",), required=False),
)
MOST_NAMED = 20
_TOTALS = ("total", "totals", "grand total", "sum")
_REQUIRED = sum(column.required for column in COLUMNS)


class LateJob(NamedTuple):
    name: str
    release: int
    duration: int
    due: int
    weight: int


def parse(source: Source) -> list[LateJob]:
    jobs, lines, total = list[LateJob](), dict[str, int](), 0
    for row in records(source, COLUMNS):
        name = row.text("job")
        if lines.setdefault(name, row.line) != row.line:
            raise row.error("job", f"the name is a duplicate of that on line {lines[name]}")
        release, duration = row.integer("release", signed=True), row.integer("duration")
        due = row.integer("due", signed=True)
        weight = row.integer("weight") if "weight" in row.cells else 1
        if name.lower().rstrip(":") in _TOTALS and len(jobs) > 1 and duration == sum(job.duration for job in jobs):
            raise row.error("duration", "it is the sum of those above: remove the row, or if it is a job, rename it")
        total += weight
        if total > LIMIT:
            raise row.error("weight", f"the sum of the weights passes the limit of 2^38 ({LIMIT})")
        jobs.append(LateJob(name, release, duration, due, weight))
    if not jobs:
        raise source.error(source.last_line, "the table has no jobs below its header")
    return jobs


def _read(source: Source) -> sd.Model:
    jobs, model = parse(source), sd.Model()
    intervals = [
        model.interval_var(
            start=(job.release, LIMIT),
            end=(-LIMIT, job.due),
            size=job.duration,
            optional=True,
            preemptive=source.preemptive,
            name=job.name,
        )
        for job in jobs
    ]
    model.add(sd.no_overlap(intervals, name="machine"))
    model.minimize(sum(job.weight * ~sd.presence_of(interval) for job, interval in zip(jobs, intervals, strict=True)))
    if unused := unused_headings(source, COLUMNS):
        named = f"column{'s' * (len(unused) > 1)} {', '.join(map(quoted, unused[:MOST_NAMED]))}"
        model.legend = Legend(remarks=(f"the format late-jobs does not use the {named}",))
    return model


def _resembles(source: Source) -> float:
    """Words between spaces may be another format's title, so they make nothing certain."""
    header = find_header(source, COLUMNS)
    if header.found > 1 and (as_table := likeness(source)) and (as_table == 1 or header.found < _REQUIRED - 1):
        return 0
    if header.separator == " ":
        return 0.95 * header.found / _REQUIRED if header.found >= _REQUIRED - 1 else 0
    return header.found / _REQUIRED if header.found > 1 else 0


LATE_JOBS = Reader(
    "late-jobs",
    "A table of jobs for one machine: the fewest, or lightest, late",
    _read,
    _resembles,
    preemptive=True,
    yields_to=("cpo",),
)
