"""The one clause on a resource's total energy."""

from math import ceil
from random import Random

import pytest

import schedra as sd
from schedra.testing import capacity_model, check_model

RULE = "cumulative.total-energy"


@pytest.mark.parametrize("seed", range(30))
def test_it_removes_no_schedule(seed):
    check_model(capacity_model(Random(seed), 1 + seed % 4), enable=RULE, workers=1)


def fits(tasks, capacity, deadline):
    model = sd.Model()
    level = sum(sd.pulse(model.interval_var(start=(at, 99), end=(0, deadline), size=n), h) for at, n, h in tasks)
    model.add(level <= capacity)
    return model.propagate(disable="cumulative", enable=[RULE, "cumulative.timetable"]).feasible


@pytest.mark.parametrize("seed", range(10))
def test_it_refutes_just_what_the_plain_rule_does(seed):
    """The tasks are short, so that none has a compulsory part near the bound."""
    rng = Random(seed)
    tasks = [(rng.choice((0, 9)), rng.randint(1, 2), rng.randint(1, 3)) for _ in range(30)]
    bound = max(time + ceil(sum(n * h for at, n, h in tasks if at >= time) / 4) for time in (0, 9))
    assert fits(tasks, 4, bound) and not fits(tasks, 4, bound - 1)


def test_a_wide_resource_gets_its_bound_unasked():
    model = sd.Model()
    tasks = [model.interval_var(size=3) for _ in range(2100)]
    model.add(sum(sd.pulse(task, 1) for task in tasks) <= 7)
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    result = model.solve(workers=1, work_limit=5_000_000)
    assert (result.status, result.objective) == ("optimal", 900)
