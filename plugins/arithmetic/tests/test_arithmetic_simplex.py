"""The simplex against brute force, and against Fourier-Motzkin elimination, which is its rule in plain form."""

from random import Random

import schedra as sd
from schedra.testing import as_python, check_propagator

SIMPLEX = ["arithmetic.simplex"]


def random_rows(rng, count):
    return [([rng.randint(-3, 3) for _ in range(count)], rng.randint(-6, 8)) for _ in range(rng.randint(2, 5))]


def model_of(rows, low, high):
    model = sd.Model()
    variables = [model.integer_var(low, high) for _ in rows[0][0]]
    for factors, limit in rows:
        model.add(sum(factor * variable for factor, variable in zip(factors, variables, strict=True)) <= limit)
    return model


def has_rational_solution(rows, low, high):
    count = len(rows[0][0])
    units = [[int(k == variable) for k in range(count)] for variable in range(count)]
    rows = [*rows, *((unit, high) for unit in units), *(([-x for x in unit], -low) for unit in units)]
    for k in range(count):
        rows = [row for row in rows if row[0][k] == 0] + [
            ([x * -b[k] + y * a[k] for x, y in zip(a, b, strict=True)], p * -b[k] + q * a[k])
            for a, p in rows
            if a[k] > 0
            for b, q in rows
            if b[k] < 0
        ]
    return all(limit >= 0 for _, limit in rows)


def test_against_brute_force():
    def models(rng, size):
        return model_of(random_rows(rng, size), -2, 3)

    assert check_propagator("arithmetic.simplex", models, sizes=(2, 3, 4)).reasons > 50


def test_it_refutes_at_the_root_whatever_has_no_rational_solution():
    refuted = 0
    for seed in range(300):
        rows = random_rows(Random(seed), 3)
        model = model_of(rows, -50, 50)
        if not has_rational_solution(rows, -50, 50):
            assert not model.propagate(enable=SIMPLEX).feasible, as_python(model)
            refuted += 1
    assert refuted > 10


def test_a_cycle_of_sums_is_refuted_whatever_its_range():
    model = sd.Model()
    x, y, z = (model.integer_var(0, 2**30) for _ in range(3))
    model.add([x + y < 2 * z, z + x < 2 * y, y + z < 2 * x])
    assert model.solve(workers=1, work_limit=5000).status == "infeasible"
