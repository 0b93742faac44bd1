"""Open shops: a row of durations for each job, whose operations run one at a time in any order."""

from functools import partial

from schedra import Model
from schedra.plugin import Reader, Source
from schedra_formats.resemblance import resemblance
from schedra_formats.rows import require_end, rows_of
from schedra_formats.shops.shop import (
    MACHINES,
    Jobs,
    Operation,
    ShopFile,
    belongs_to_job_shop,
    matrix_likeness,
    shop_model,
)
from schedra_formats.shops.taillard import read_durations, read_two_matrices


def parse(source: Source) -> Jobs:
    shop = ShopFile.open(source)
    if shop.label and any(row.label in MACHINES for row in rows_of(source)):
        return [sorted(job) for job in read_two_matrices(shop, repeats=False)]
    times = read_durations(shop)
    require_end(shop.rows, f"job {shop.jobs}, the last one")
    return [[Operation(machine, duration) for machine, duration in enumerate(job, 1)] for job in times]


def _read(source: Source) -> Model:
    return shop_model(parse(source), ordered=False, preemptive=source.preemptive)


def _resembles(source: Source) -> float:
    if belongs_to_job_shop(source):
        return 0
    return resemblance(source, parse, partial(matrix_likeness, by_machine=False))


OPENSHOP = Reader("openshop", "Open shop: a row of durations per job", _read, _resembles, preemptive=True)
