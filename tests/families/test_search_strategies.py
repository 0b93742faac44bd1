"""What `plugins/search/tests/test_search_strategies.py` cannot test without other families."""

from random import Random

import pytest
from plugins.search.tests.test_search_strategies import job_shop, solve_with

from schedra.testing import check_model, mixed_model
from schedra_search.dispatch.first_schedule import FirstSchedule
from schedra_search.objective import refute_low_objectives


@pytest.mark.parametrize("strategy", ["learning", "chronological"])
@pytest.mark.parametrize("workers", [1, 4])
def test_strategies_agree_with_brute_force(strategy, workers):
    for seed in range(12):
        check_model(mixed_model(Random(seed), 3), strategy=strategy, workers=workers)


def test_bisection_reaches_the_load_of_a_machine():
    model, machines, _ = job_shop(30, 4)

    def prepare(worker):
        first = FirstSchedule(worker)
        return lambda: (first.propose(), refute_low_objectives(worker))

    load = max(sum(one.size[0] for one in machine) for machine in machines)
    assert load <= solve_with(model, prepare).bound <= model.solve(workers=1).objective
