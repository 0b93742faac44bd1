"""Job shops: a row of `machine duration` pairs for each job, or Taillard's two matrices."""

from itertools import islice

from schedra import InputError, Model
from schedra.plugin import Reader, Source
from schedra_formats.resemblance import SAMPLE, resemblance, share
from schedra_formats.rows import Durations, Row, breaks_off, ends_early, header_and_rows, require_end
from schedra_formats.shops.shop import MACHINES, Jobs, Operation, ShopFile, shop_model
from schedra_formats.shops.taillard import read_two_matrices

_ENDING = ["-1", "-1"]
_REGULAR = 4
"""So many equally long jobs show that a file is not meant to be ragged."""
_SIZES_ALONE = 0.1
"""The likeness of a file that begins with two numbers and fits nothing better: most such files are job shops."""


def parse(source: Source) -> Jobs:
    shop = ShopFile.open(source)
    if shop.label or _has_bare_matrices(source):
        return read_two_matrices(shop, repeats=shop.label is not None)
    rows = list(islice(shop.rows, shop.jobs))
    durations = Durations()
    jobs = [_operations(row, job, durations) for job, row in enumerate(rows, 1)]
    shop.check_machines([(row, [step.machine for step in job]) for row, job in zip(rows, jobs, strict=True)])
    if len(jobs) < shop.jobs:
        raise ends_early(source, f"after {len(jobs)} of its {shop.jobs} jobs")
    require_end(shop.rows, f"job {shop.jobs}, the last one")
    if not any(jobs):
        raise rows[-1].error("no job has an operation")
    if _last_job_is_cut(rows, jobs, shop.machines):
        raise rows[-1].error(f"the file is truncated within job {shop.jobs}; if that job is whole, end it with -1 -1")
    return jobs


def _operations(row: Row, job: int, durations: Durations) -> list[Operation]:
    end = len(row)
    while end >= 2 and end % 2 == 0 and row.words[end - 2 : end] == _ENDING:
        end -= 2
    if end % 2:
        raise row.error(f"job {job} needs 'machine duration' pairs, but has an odd count of numbers: {end}")
    operations = []
    for step, position in enumerate(range(0, end, 2), 1):
        name = f"J{job}.{step}"
        machine = row.integer(position, f"the machine of {name}")
        operations.append(Operation(machine, durations.read(row, position + 1, name)))
    return operations


def _last_job_is_cut(rows: list[Row], jobs: Jobs, machines: int) -> bool:
    """Rows may be ragged, so only the habit of the other rows shows that the last one is incomplete."""
    *others, last = rows
    if not others or last.words[-2:] == _ENDING:
        return False
    if all(row.words[-2:] == _ENDING for row in others):
        only_short_jobs_are_ended = all(len(job) < machines for job in jobs[:-1]) and len(jobs[-1]) == machines
        return not only_short_jobs_are_ended
    regular = len(others) >= _REGULAR and all(len(row) == len(others[0]) for row in others)
    return regular and len(last) < len(others[0]) and breaks_off(last)


def _has_bare_matrices(source: Source) -> bool:
    """Whether the file has Taillard's matrices without their labels: after a row for each job comes a route."""
    shop = ShopFile.open(source)
    rows = list(islice(shop.rows, shop.jobs + 1))
    return len(rows) > shop.jobs and len(rows[0]) == shop.machines and shop.is_route(rows[-1].words)


def _likeness(source: Source) -> float:
    try:
        shop = ShopFile.open(source)
    except InputError:
        return _SIZES_ALONE if len(header_and_rows(source)[0]) == 2 else 0
    if shop.label:
        return float(shop.label == "times" or any(row.label in MACHINES for row in shop.rows))
    if _has_bare_matrices(source):
        return 1
    rows = list(islice(shop.rows, SAMPLE))
    paired = share(_has_pairs(row, shop.machines) for row in rows)
    usual = share(len(row) == 2 * shop.machines or row.words[-2:] == _ENDING for row in rows)
    return max(_SIZES_ALONE, paired * (0.7 + 0.3 * usual))


def _has_pairs(row: Row, machines: int) -> bool:
    named = [word for word in row.words[: 2 * SAMPLE : 2] if word != "-1"]
    known = share(len(word) < 8 and word.isdecimal() and int(word) <= machines for word in named)
    return len(row) % 2 == 0 and known > 0.6


def _read(source: Source) -> Model:
    return shop_model(parse(source), ordered=True, preemptive=source.preemptive)


JOBSHOP = Reader(
    "jobshop",
    "Job shop: a row of machine and duration pairs per job, or Taillard's two matrices",
    _read,
    lambda source: resemblance(source, parse, _likeness),
    preemptive=True,
)
