"""Each rule against brute force. Alone, each leaves exactly the bounds that its constraint's solutions reach."""

import operator
from functools import reduce
from random import Random

import pytest

import schedra as sd
from schedra.testing import as_python, brute_force, check_propagator


@pytest.mark.parametrize("rule", ["arithmetic.linear", "arithmetic.maximum", "arithmetic.boolean"])
def test_against_brute_force(rule):
    assert check_propagator(rule).reasons > 500


def integers(model, rng, count):
    lows = [rng.randint(-4, 3) for _ in range(count)]
    return [model.integer_var(low, low + rng.randint(0, 3)) for low in lows]


def weighted_sum(model, rng):
    total = sum(rng.choice((-7, -3, -2, -1, 1, 2, 4)) * integer for integer in integers(model, rng, rng.randint(2, 4)))
    guard = model.integer_var(rng.randint(0, 1), 1)
    return sd.if_then(guard >= 1, rng.choice((operator.le, operator.gt))(total, rng.randint(-9, 9)))


def extremum(model, rng):
    result, *candidates = integers(model, rng, rng.randint(2, 4))
    return sd.max_of(candidates) >= result if rng.random() < 0.5 else sd.min_of(candidates) <= result


def clause(model, rng):
    chosen = integers(model, rng, rng.randint(2, 4))
    return reduce(operator.or_, (rng.choice((operator.le, operator.ge))(one, rng.randint(-4, 6)) for one in chosen))


@pytest.mark.parametrize("constraint", [weighted_sum, extremum, clause])
def test_the_fixpoint_is_the_hull_of_the_solutions(constraint):
    for seed in range(150):
        model = sd.Model()
        model.add(constraint(model, Random(seed)))
        solutions, left = brute_force(model), model.propagate()
        assert left.feasible == bool(solutions), as_python(model)
        for integer in model.integers if solutions else ():
            values = [solution[integer] for solution in solutions]
            assert (left[integer].min, left[integer].max) == (min(values), max(values)), as_python(model)


def test_an_end_beyond_its_absent_value_makes_an_interval_present():
    model = sd.Model()
    task = model.interval_var(length=3, end=(0, 20), optional=True)
    model.add(sd.end_of(task, 5) >= 8)
    left = model.propagate()[task]
    assert (left.present, left.start_min) == (True, 5)


def test_an_end_that_only_absence_can_reach_makes_an_interval_absent():
    model = sd.Model()
    task = model.interval_var(length=3, end=(0, 20), optional=True)
    model.add(sd.end_of(task, 99) >= 21)
    assert model.propagate()[task].present is False


def test_large_factors_are_exact():
    model = sd.Model()
    x, y = model.integer_var(0, 2**20), model.integer_var(1, 2**20)
    model.add((2**37 - 1) * x + 3 * y <= 2**38)
    assert model.propagate()[x].max == 1
