"""Products, quotients, powers and fractions, against brute force and against Python's own arithmetic."""

import math
from fractions import Fraction
from itertools import product
from random import Random

import pytest

import schedra as sd
from schedra.testing import check_model, check_propagator, nonlinear_model

RULE = "arithmetic.nonlinear"


def test_against_brute_force():
    assert check_propagator(RULE, seeds=range(25), sizes=(2, 3), dives=15).reasons > 200


def test_the_optimum_is_that_of_brute_force():
    for seed in range(60):
        check_model(nonlinear_model(Random(seed), 2 + seed % 2), workers=1)


def toward_zero(a, b):
    return math.trunc(Fraction(a, b))


MEANINGS = {
    "x * y": lambda x, y: x * y,
    "x // y": toward_zero,
    "x % y": lambda x, y: x - y * toward_zero(x, y),
    "x // -2 + y % 3": lambda x, y: toward_zero(x, -2) + y - 3 * toward_zero(y, 3),
    "x / y": lambda x, y: x / y,
    "x**3 - y**-2": lambda x, y: x**3 - 1 / y**2,
    "sd.log(x) + sd.exponent(y)": lambda x, y: math.log(x) + math.exp(y),
    "x**0.5 * 2**y": lambda x, y: math.sqrt(x) * 2.0**y,
    "sd.round_of(x / 2) + sd.ceil(0.1 * y) - sd.sgn(x)": lambda x, y: (x + 1) // 2 - y // -10 - (x > 0) + (x < 0),
    "abs(x / 3 - y)": lambda x, y: abs(x / 3 - y),
}


@pytest.mark.parametrize("text", MEANINGS)
def test_each_point_has_pythons_value_or_is_excluded(text):
    model, expected = sd.Model(), {}
    x, y = model.integer_var(-4, 4), model.integer_var(-3, 3)
    model.minimize(formula := eval(text))
    for point in product(range(-4, 5), range(-3, 4)):
        try:
            expected[point] = MEANINGS[text](*point)
        except (ZeroDivisionError, ValueError):
            continue
    assert {(one[x], one[y]): one[formula] for one in model.solutions()} == pytest.approx(expected)
    result = model.solve(workers=1)
    assert result.status == "optimal" and result.tolerance < 1e-6
    assert result.objective == result.bound == pytest.approx(min(expected.values()))


def test_the_bounds_of_a_product_are_those_that_the_plain_rule_leaves():
    for seed in range(40):
        rng, model = Random(seed), sd.Model()
        boxes = [sorted(rng.sample(range(1, 12), 2)) for _ in range(2)]
        x, y = (model.integer_var(*box) for box in boxes)
        low, high = sorted(rng.sample(range(1, 100), 2))
        model.add([(z := x * y) >= low, z <= high])
        for own, other in [boxes, boxes[::-1]] * 12:
            kept = [v for v in range(own[0], own[1] + 1) if v * other[1] >= low and v * other[0] <= high]
            own[:] = (kept[0], kept[-1]) if kept else (1, 0)
        left = model.propagate()
        assert left.feasible == all(box[0] <= box[1] for box in boxes)
        assert not left.feasible or [[left[v].min, left[v].max] for v in (x, y)] == boxes
