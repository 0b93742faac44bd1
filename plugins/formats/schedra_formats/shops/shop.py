"""What job, flow and open shops share: the sizes, the matrices and the model."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from attrs import frozen

import schedra as sd
from schedra.plugin import Source
from schedra_formats.resemblance import share
from schedra_formats.rows import MAX_COUNT, Row, ends_early, header_and_rows

TIMES = ("times", "processingtimes")
"""The labels above the durations in Taillard's layouts."""
MACHINES = ("machines",)


class Operation(NamedTuple):
    machine: int
    duration: int
    type: int = 0


class Changeovers(NamedTuple):
    """The setups of one machine, as `no_overlap` takes them."""

    transitions: list[list[int]] | None
    direct: bool
    startup: list[int] | None

    def longest_before(self, type: int) -> int:
        return max(row[type] for row in [*(self.transitions or ()), self.startup] if row)


Jobs = list[list[Operation]]


@frozen
class ShopFile:
    """The sizes that a file declares, and the rows below them."""

    header: Row
    jobs: int
    machines: int
    label: str | None
    """The label above the first matrix, if the file is in one of Taillard's layouts."""
    rows: Iterator[Row]

    @classmethod
    def open(cls, source: Source) -> "ShopFile":
        header, rows = header_and_rows(source)
        jobs, machines = header.count(0, "jobs", least=1), header.count(1, "machines", least=1)
        label, rows = take_label(rows, TIMES)
        if label is None:
            header.require_length(2, "jobs and machines")
        elif len(header) > 6:
            raise header.error(f"expected the two sizes, seeds and bounds, but found {len(header)} numbers")
        for position in range(2, len(header)):
            header.integer(position, "a seed or a bound")
        return cls(header, jobs, machines, label, rows)

    def matrix(self, rows: Iterator[Row], content: str, *, by_machine: bool = False) -> Iterator[Row]:
        """The next of `rows`: one for each job with a number for each machine, or the other way round."""
        if self.jobs * self.machines > MAX_COUNT:
            raise self.header.error(f"{self.jobs} × {self.machines} operations pass the limit of {MAX_COUNT:,}")
        height, width = (self.machines, self.jobs) if by_machine else (self.jobs, self.machines)
        for number in range(1, height + 1):
            what = f"the {content} of {'machine' if by_machine else 'job'} {number} of {height}"
            row = next(rows, None)
            if row is None:
                raise ends_early(self.header.source, f"before {what}")
            if row.label in TIMES + MACHINES:
                raise row.error(f"expected {what}, but found {row.shown}")
            row.require_length(width, what)
            yield row

    def is_route(self, words: Sequence[str]) -> bool:
        """Whether `words` name each machine once, from 0 or from 1."""
        if len(words) != self.machines:
            return False
        return set(words) in ({str(first + offset) for offset in range(self.machines)} for first in (0, 1))

    def is_full_job(self, row: Row) -> bool:
        """Whether `row` is a job shop's, with a `machine duration` pair for each machine."""
        return len(row) == 2 * self.machines and self.is_route(row.words[::2])

    def check_machines(self, uses: Sequence[tuple[Row, Sequence[int]]]) -> range:
        """Check the machine numbers that some rows use, and give all: from 0 or from 1, as most of them suggest."""
        zeros, tops = (sum(used.count(number) for _, used in uses) for number in (0, self.machines))
        first = 0 if zeros and zeros >= tops else 1
        last = first + self.machines - 1
        for row, used in uses:
            for machine in used:
                if not first <= machine <= last:
                    raise row.error(f"unknown machine {machine}: the machines are {first} to {last}")
        return range(first, last + 1)


def take_label(rows: Iterator[Row], labels: Sequence[str]) -> tuple[str | None, Iterator[Row]]:
    """The label of the next row if it is one of `labels`, and the rows that are left."""
    row = next(rows, None)
    if row is None:
        return None, rows
    return (row.label, rows) if row.label in labels else (None, chain([row], rows))


def belongs_to_job_shop(source: Source) -> bool:
    """Whether a file is a job shop's, whole or not. Cut in half, one with 10 jobs on 5 machines fits a flow shop."""
    shop = ShopFile.open(source)
    return shop.label == "times" or (shop.machines > 1 and share(map(shop.is_full_job, shop.rows)) > 0.5)


def matrix_likeness(source: Source, *, by_machine: bool) -> float:
    """How much a file looks like one matrix of durations."""
    shop = ShopFile.open(source)
    width = shop.jobs if by_machine else shop.machines
    return max(0.2 if shop.label else 0, share(len(row) == width for row in shop.rows if row.numeric))


def shop_model(
    jobs: Jobs, *, ordered: bool, preemptive: bool = False, changeovers: Mapping[int, Changeovers] | None = None
) -> sd.Model:
    """Minimise the makespan. A job's operations run in their order if `ordered`, and else in any."""
    model = sd.Model()
    on_machine: defaultdict[int, dict[sd.IntervalVar, int]] = defaultdict(dict)
    last: list[sd.IntervalVar] = []
    for job, operations in enumerate(jobs, 1):
        steps = []
        for step, (machine, duration, kind) in enumerate(operations, 1):
            steps.append(model.interval_var(size=duration, preemptive=preemptive, name=f"J{job}.{step}"))
            on_machine[machine][steps[-1]] = kind
        if ordered:
            model.add(sd.end_before_start(earlier, later) for earlier, later in pairwise(steps))
        else:
            model.add(sd.no_overlap(steps, name=f"J{job}"))
        last += steps[-1:] if ordered else steps
    for machine, types in sorted(on_machine.items()):
        name = f"M{machine}"
        if changeovers and machine in changeovers:
            sequence = model.sequence_var(list(types), list(types.values()), name)
            model.add(sd.no_overlap(sequence, *changeovers[machine], name=name))
        else:
            model.add(sd.no_overlap(list(types), name=name))
    model.minimize(sd.max_of(sd.end_of(step) for step in last))
    return model
