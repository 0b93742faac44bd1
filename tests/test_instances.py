"""Quick public instances against their known optima, where a copy lies beside the checkout."""

import csv
from pathlib import Path

import pytest

import schedra as sd
from schedra.model import NoOverlap

INSTANCES = Path(__file__).parents[2] / "shared" / "instances"
pytestmark = pytest.mark.skipif(not INSTANCES.is_dir(), reason="there is no ../shared/instances")


def load(name):
    """The model and its optimum."""
    with (INSTANCES / "best-known.csv").open() as table:
        (row,) = (row for row in csv.DictReader(table) if row["file"] == name)
    assert row["lower"] == row["upper"]
    return sd.read(INSTANCES / name, row["format"]), int(row["upper"])


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "name",
    [
        "jobshop/ft06.txt",
        "jobshop/la04.txt",
        "jobshop/abz6.txt",
        "flowshop/car7.txt",
        "openshop/tai_5x5_1.txt",
        "rcpsp/j30/j301_7.sm",
        "rcpsp/j30/j3041_7.sm",
        "rcpsp/patterson/pat24.rcp",
        "rcpsp/bl/bl2514.rcp",
    ],
)
def test_the_optimum_is_proved(name, workers):
    model, optimum = load(name)
    result = model.solve(workers=workers)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("name", ["jobshop/ft06.txt", "jobshop/ft10.txt"])
def test_machines_as_unit_pulses_change_no_optimum(name):
    (shop, optimum), model = load(name), sd.Model()
    twin = {interval: model.interval_var(size=interval.size) for interval in shop.intervals}
    for constraint in shop.constraints:
        if isinstance(constraint, NoOverlap):
            model.add(sum(sd.pulse(twin[interval], 1) for interval in constraint.intervals) <= 1)
        else:
            model.add(sd.end_before_start(twin[constraint.first], twin[constraint.second]))
    model.minimize(sd.max_of(map(sd.end_of, model.intervals)))
    result = model.solve()
    assert (result.status, result.objective) == ("optimal", optimum)
