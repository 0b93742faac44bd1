"""What `plugins/formats/tests/test_setups_format.py` cannot test without other families."""

from itertools import pairwise, permutations, product

import pytest
from plugins.formats.tests.test_setups_format import machines_of

from schedra_formats.generators.random_setups import write

BRIDGE = "jobs 1 machines 1 types 3\n1 2 0  1 2 1  1 2 2\nsetups {}\n0 0 5\n9 0 0\n9 9 0\n{}end\n"


@pytest.mark.parametrize(
    ("mode", "startups", "best"), [("direct", "", 6), ("all-pairs", "", 9), ("direct", "startups\n4 50 50\n", 10)]
)
def test_what_the_tables_mean(files, mode, startups, best):
    assert files.optimum(BRIDGE.format(mode, startups)) == best


def test_titles_capitals_and_machines_without_a_table(files):
    text = "Setups of week 7\nJobs 1 Machines 2 Types 1\n1 0 0  1 0 0  2 0 0  2 1 0\nSTARTUPS Machine 2\n3\nEnd"
    assert list(machines_of(files.read(text)[0])) == ["M2"]
    assert files.optimum(text) == 4


@pytest.mark.parametrize("name", ["jobshop.txt", "jobshop-ragged.txt", "jobshop-taillard.txt"])
def test_a_given_shop_keeps_its_jobs_and_machines(files, name):
    plain, _ = files.read(files.sample(name))
    model, _ = files.read(write(shop=files.path, max_setup=0))
    assert [interval.declaration() for interval in model.intervals] == [
        interval.declaration() for interval in plain.intervals
    ]
    assert [str(list(constraint.scope())[:2]) for constraint in model.constraints] == [
        str(list(constraint.scope())[:2]) for constraint in plain.constraints
    ]
    assert model.solve(workers=1).objective == plain.solve(workers=1).objective


def test_the_optimum_on_one_machine_is_that_of_the_best_permutation(files):
    for seed, types in product(range(3), (3, 6)):
        text = write(jobs=6, machines=1, types=types, max_startup=30, seed=seed)
        rows = [list(map(int, line.split())) for line in text.splitlines() if line[0].isdigit()]
        jobs, matrix, startup = rows[:6], rows[6:-1], rows[-1]
        orders = permutations(kind for _, _, kind in jobs)
        setups = min(startup[order[0]] + sum(matrix[a][b] for a, b in pairwise(order)) for order in orders)
        assert files.optimum(text) == sum(duration for _, duration, _ in jobs) + setups
