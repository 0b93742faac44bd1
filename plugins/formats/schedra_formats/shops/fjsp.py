"""Flexible job shops: a row for each job, in which each operation lists the machines that can do it.

A matrix of setup times for each machine may follow.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise

import schedra as sd
from schedra.plugin import Reader, Source, quoted
from schedra_formats.options import interval_with_options
from schedra_formats.resemblance import resemblance, share
from schedra_formats.rows import Durations, Row, ends_early, header_and_rows, require_end
from schedra_formats.shops import jobshop
from schedra_formats.shops.shop import ShopFile

Options = dict[int, int]
"""The duration on each machine."""
Setups = dict[int, list[list[int]]]
"""For each machine, the times between the operations that it can do, in the order of the file."""
_MEAN = re.compile(r"[0-9]+([.,][0-9]*)?")


def parse(source: Source) -> tuple[list[list[Options]], Setups]:
    shop = _open(source)
    rows = list(islice(shop.rows, shop.jobs))
    durations = Durations()
    jobs = [_operations(row, job, durations) for job, row in enumerate(rows, 1)]
    used = [[machine for options in job for machine in options] for job in jobs]
    machines = shop.check_machines(list(zip(rows, used, strict=True)))
    if len(jobs) < shop.jobs:
        raise ends_early(source, f"after {len(jobs)} of its {shop.jobs} jobs")
    operations, following = [options for job in jobs for options in job], list(islice(shop.rows, 1))
    if following and len(following[0]) == len(operations):
        return jobs, _setups(source, chain(following, shop.rows), machines, operations)
    require_end(iter(following), f"job {shop.jobs}, the last one")
    if not operations:
        raise rows[-1].error("no job has an operation")
    return jobs, {}


def _setups(source: Source, rows: Iterator[Row], machines: range, operations: list[Options]) -> Setups:
    """Each matrix has a row and a column for every operation, even one that its machine cannot do."""
    setups: Setups = {}
    longest = [0] * len(operations)
    for machine in machines:
        able = [place for place, options in enumerate(operations) if machine in options]
        matrix = [_setup_row(source, rows, machine, place, len(operations)) for place in range(len(operations))]
        times = [[matrix[earlier][later] * (earlier != later) for later in able] for earlier in able]
        if any(map(any, times)):
            setups[machine] = times
            if sum(operations[place][machine] == 0 for place in able) > 1:
                cause = (
                    "has setups and two operations of duration 0: the times of a schedule would not tell their order"
                )
                raise source.error(None, f"machine {machine} {cause}")
        for place, column in zip(able, zip(*times, strict=True), strict=True):
            longest[place] = max(longest[place], *column)
    require_end(rows, f"the setups of machine {machines[-1]}, the last one")
    if sum(longest) + sum(max(options.values()) for options in operations) > sd.LIMIT:
        raise source.error(None, f"the durations and their longest setups pass the limit of 2^38 ({sd.LIMIT})")
    return setups


def _setup_row(source: Source, rows: Iterator[Row], machine: int, place: int, count: int) -> list[int]:
    what = f"the setups of machine {machine} after operation {place + 1} of {count}"
    row = next(rows, None)
    if row is None:
        raise ends_early(source, f"before {what}")
    row.require_length(count, what)
    return [row.integer(later, "a setup time") for later in range(count)]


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


def flexible_model(jobs: list[list[Options]], preemptive: bool = False, setups: Setups | None = None) -> sd.Model:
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
    for machine, intervals in sorted(on_machine.items()):
        name = f"M{machine}"
        if setups and machine in setups:
            sequence = model.sequence_var(intervals, range(len(intervals)), name)
            model.add(sd.no_overlap(sequence, setups[machine], direct=True, name=name))
        else:
            model.add(sd.no_overlap(intervals, name=name))
    model.minimize(sd.max_of(sd.end_of(step) for step in last))
    return model


def _read(source: Source) -> sd.Model:
    try:
        jobs, setups = parse(source)
    except sd.InputError:
        if _succeeds(lambda: jobshop.parse(source)):
            header, _ = header_and_rows(source)
            raise header.error("this is a job shop, not a flexible one: use --format jobshop") from None
        raise
    if setups and source.preemptive:
        raise source.error(None, "a shop with setups cannot be read as preemptive: it does not say what resuming costs")
    return flexible_model(jobs, source.preemptive, setups)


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
