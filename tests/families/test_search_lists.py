"""What `plugins/search/tests/test_search_lists.py` cannot test without other families."""

from random import Random

import pytest
from plugins.search.tests.test_search_lists import random_project, with_strategy

import schedra as sd
from schedra_search.lists.tactic import list_search


@pytest.mark.parametrize("seed", range(10))
def test_the_lists_alone_reach_the_optimum_of_a_small_project(seed):
    model = random_project(Random(seed), 12, scale=10 ** (seed % 2 * 8))
    assert with_strategy(model, list_search).objective == model.solve(workers=1).objective


@pytest.mark.parametrize(
    "extra",
    [
        lambda a, b: sd.end_at_start(a, b),
        lambda a, b: sd.start_before_start(b, a, -9),
        lambda a, b: sd.pulse(a, 1) + sd.pulse((0, 4), 1) <= 1,
        lambda a, b: sd.step_at_start(a, 1) - sd.step_at_end(b, 1) >= 0,
    ],
)
def test_what_a_list_cannot_express_is_repaired_by_the_kernel(extra):
    model = random_project(Random(0), 5)
    model.add(extra(*model.intervals[:2]))
    result, best = with_strategy(model, list_search), model.solve(workers=1)
    assert result.objective is not None and result.objective >= best.objective


@pytest.mark.parametrize("seed", range(8))
def test_the_lists_choose_modes_within_their_budget(seed):
    """The last mode of each activity needs more than the capacity."""
    rng, model, crew, money = Random(seed), sd.Model(), 0, 0
    heads = [model.interval_var() for _ in range(7)]
    for head in heads:
        modes = [model.interval_var(size=size, optional=True) for size in (rng.randint(4, 7), rng.randint(1, 3), 1)]
        model.add(sd.alternative(head, modes))
        crew += sd.pulse(modes[0], rng.randint(1, 2)) + sd.pulse(modes[1], rng.randint(2, 4)) + sd.pulse(modes[2], 9)
        money += rng.randint(0, 2) * sd.presence_of(modes[0]) + rng.randint(3, 6) * sd.presence_of(modes[1])
    model.add([crew <= 5, money <= 18, sd.end_before_start(*heads[:2]), sd.end_before_start(*heads[3:5])])
    model.minimize(sd.max_of(map(sd.end_of, heads)))
    assert with_strategy(model, list_search).objective == model.solve(workers=1).objective
