"""Taillard's two matrices, for job and open shops: each job's durations, then each job's machines."""

from schedra_formats.rows import Durations, ends_early, require_end
from schedra_formats.shops.shop import MACHINES, Jobs, Operation, ShopFile, take_label


def read_durations(shop: ShopFile) -> list[list[int]]:
    """The first matrix."""
    durations = Durations()
    return [
        [durations.read(row, step, f"J{job}.{step + 1}") for step in range(shop.machines)]
        for job, row in enumerate(shop.matrix(shop.rows, "durations"), 1)
    ]


def read_two_matrices(shop: ShopFile, *, repeats: bool) -> Jobs:
    """The rest of the file. A job may list a machine more than once only with `repeats`."""
    times = read_durations(shop)
    label, rows = take_label(shop.rows, MACHINES)
    if shop.label and not label:
        if row := next(rows, None):
            raise row.error(f"expected the line 'Machines' after the last job's durations, but found {row.shown}")
        raise ends_early(shop.header.source, "before the line 'Machines'")
    uses = [
        (row, [row.integer(step, f"the machine of J{job}.{step + 1}") for step in range(shop.machines)])
        for job, row in enumerate(shop.matrix(rows, "machines"), 1)
    ]
    shop.check_machines(uses)
    for job, (row, machines) in enumerate(uses, 1):
        if not repeats and len(set(machines)) < len(machines):
            raise row.error(f"job {job} lists a machine twice")
    require_end(rows, "the last job's machines")
    return [list(map(Operation, machines, durations)) for (_, machines), durations in zip(uses, times, strict=True)]
