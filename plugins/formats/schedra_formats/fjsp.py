"""Flexible job shops: a row for each job, in which each operation lists the machines that can do it."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import islice, pairwise

import schedra as sd
from schedra.plugin import Reader, Source, quoted
from schedra_formats import jobshop
from schedra_formats.options import interval_with_options
from schedra_formats.resemblance import resemblance, share
from schedra_formats.rows import Durations, Row, ends_early, header_and_rows, require_end
from schedra_formats.shop import ShopFile

Options = dict[int, int]
"""The duration on each machine."""
_MEAN = re.compile(r"[0-9]+([.,][0-9]*)?")


def parse(source: Source) -> list[list[Options]]:
    shop = _open(source)
    rows = list(islice(shop.rows, shop.jobs))
    durations = Durations()
    jobs = [_operations(row, job, durations) for job, row in enumerate(rows, 1)]
    used = [[machine for options in job for machine in options] for job in jobs]
    shop.check_machines(list(zip(rows, used, strict=True)))
    if len(jobs) < shop.jobs:
        raise ends_early(source, f"after {len(jobs)} of its {shop.jobs} jobs")
    require_end(shop.rows, f"job {shop.jobs}, the last one")
    if not any(jobs):
        raise rows[-1].error("no job has an operation")
    return jobs


def _open(source: Source) -> ShopFile:
    header, rows = header_and_rows(source)
    jobs, machines = header.count(0, "jobs", least=1), header.count(1, "machines", least=1)
    if len(header) > 2:
        header.require_length(3, "jobs, machines and the mean number of options")
        if not _MEAN.fullmatch(header.words[2]):
            raise header.error(f"the mean number of options must be a number, not {quoted(header.words[2])}")
    return ShopFile(header, jobs, machines, None, rows)


def _operations(row: Row, job: int, durations: Durations) -> list[Options]:
    operations, position = [], 1
    for step in range(1, row.count(0, f"operations of job {job}") + 1):
        name = f"J{job}.{step}"
        end = position + 1 + 2 * row.count(position, f"options of {name}", least=1)
        options: Options = {}
        for pair in range(position + 1, end, 2):
            machine = row.integer(pair, f"a machine of {name}")
            if machine in options:
                raise row.error(f"{name} lists machine {machine} twice")
            options[machine] = durations.read(row, pair + 1, f"{name} on machine {machine}")
        operations.append(options)
        position = end
    if position < len(row):
        surplus = Row(row.source, row.line, row.words[position:]).shown
        raise row.error(f"surplus data after the {len(operations)} operations of job {job}: {surplus}")
    return operations


def flexible_model(jobs: list[list[Options]], preemptive: bool = False) -> sd.Model:
    """Minimise the makespan."""
    model = sd.Model()
    on_machine: defaultdict[int, list[sd.IntervalVar]] = defaultdict(list)
    last: list[sd.IntervalVar] = []
    for job, operations in enumerate(jobs, 1):
        steps = []
        for step, options in enumerate(operations, 1):
            durations = {f"M{machine}": duration for machine, duration in options.items()}
            head, intervals = interval_with_options(model, f"J{job}.{step}", durations, preemptive=preemptive)
            steps.append(head)
            for machine, interval in zip(options, intervals, strict=True):
                on_machine[machine].append(interval)
        model.add(sd.end_before_start(earlier, later) for earlier, later in pairwise(steps))
        last += steps[-1:]
    model.add(sd.no_overlap(on_machine[machine], name=f"M{machine}") for machine in sorted(on_machine))
    model.minimize(sd.max_of(sd.end_of(step) for step in last))
    return model


def _read(source: Source) -> sd.Model:
    try:
        jobs = parse(source)
    except sd.InputError:
        if _succeeds(lambda: jobshop.parse(source)):
            header, _ = header_and_rows(source)
            raise header.error("this is a job shop, not a flexible one: use --format jobshop") from None
        raise
    return flexible_model(jobs, source.preemptive)


def _succeeds(attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except sd.InputError:
        return False
    return True


def _is_job(row: Row) -> bool:
    return _succeeds(lambda: _operations(row, 1, Durations())) and len(row) > 1


def _likeness(source: Source) -> float:
    header, rows = header_and_rows(source)
    if len(header) == 3 and not header.words[2].isdigit():
        return 1  # no other format has a fraction there
    return max(0.2 * (len(header) == 3), share(map(_is_job, rows)))


FJSP = Reader(
    "fjsp",
    "Flexible job shop: a row per job, with a choice of machines for each operation (.fjs)",
    _read,
    lambda source: resemblance(source, parse, _likeness),
    preemptive=True,
)
