"""Flow shops: a row of durations for each machine. The machines may take the jobs in different orders."""

from functools import partial

from schedra import Model
from schedra.plugin import Reader, Source
from schedra_formats.resemblance import resemblance
from schedra_formats.rows import Durations, require_end
from schedra_formats.shops.shop import Jobs, Operation, ShopFile, belongs_to_job_shop, matrix_likeness, shop_model


def parse(source: Source) -> Jobs:
    shop = ShopFile.open(source)
    durations = Durations()
    by_machine = [
        [Operation(machine, durations.read(row, job, f"J{job + 1}.{machine}")) for job in range(shop.jobs)]
        for machine, row in enumerate(shop.matrix(shop.rows, "durations", by_machine=True), 1)
    ]
    require_end(shop.rows, f"machine {shop.machines}, the last one")
    return [list(operations) for operations in zip(*by_machine, strict=True)]


def _read(source: Source) -> Model:
    return shop_model(parse(source), ordered=True, preemptive=source.preemptive)


def _resembles(source: Source) -> float:
    if belongs_to_job_shop(source):
        return 0
    return resemblance(source, parse, partial(matrix_likeness, by_machine=True))


FLOWSHOP = Reader("flowshop", "Flow shop: a row of durations per machine", _read, _resembles, preemptive=True)
