"""Sums over the options of alternatives, and the surrogate of several."""

from random import Random

import pytest

import schedra as sd
from schedra.testing import check_model


def with_modes(uses, optional=False):
    """A model with an alternative for each list of (cost, risk) pairs, and the two totals."""
    model, cost, risk = sd.Model(), 0, 0
    for modes in uses:
        options = [model.interval_var(start=0, size=1 + k, optional=True) for k in range(len(modes))]
        model.add(sd.alternative(model.interval_var(start=0, size=(1, len(modes)), optional=optional), options))
        cost += sum(mode[0] * sd.presence_of(option) for mode, option in zip(modes, options, strict=True))
        risk += sum(mode[1] * sd.presence_of(option) for mode, option in zip(modes, options, strict=True))
    return model, cost, risk


def test_each_alternative_counts_for_its_cheapest_option():
    model, cost, _ = with_modes([[(2, 0), (5, 0)]] * 3)
    total = model.integer_var(0, 100)
    model.add(cost == total)
    assert (model.propagate()[total].min, model.propagate()[total].max) == (6, 15)
    model.add(total <= 8)  # a dear option would add 3 to the 6
    assert [model.propagate()[option].present for option in model.intervals[:2]] == [True, False]


def test_two_budgets_that_are_impossible_only_together():
    model, cost, risk = with_modes([[(0, 2), (2, 0)]] * 10)  # cost and risk always add up to 20
    model.add([cost <= 9, risk <= 9])
    assert model.propagate(disable="arithmetic.budgets").feasible
    assert not model.propagate().feasible


@pytest.mark.parametrize("seed", range(25))
def test_budgets_cut_no_solution(seed):
    rng = Random(seed)
    uses = [[(rng.randint(-1, 6), rng.randint(0, 6)) for _ in range(rng.randint(2, 3))] for _ in range(3)]
    model, cost, risk = with_modes(uses, optional=seed % 5 == 0)
    model.add([cost < rng.randint(5, 10), -risk >= -rng.randint(6, 10)])
    model.maximize(cost - sum(sd.size_of(interval, seed % 3) for interval in model.intervals))
    check_model(model, workers=1)


def test_weights_past_the_limit_of_values_are_left_as_they_are():
    model, _, _ = with_modes([[(0, 0)] * 3])
    model.add(sum(2**38 * sd.length_of(option) for option in model.intervals[:3]) <= 2**38)
    assert model.solve()[model.intervals[0]].present
