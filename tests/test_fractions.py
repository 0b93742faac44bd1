"""Objectives and comparisons that are no integers, and the words that are made of simpler ones."""

import math
import pickle
from itertools import permutations, product
from random import Random

import pytest

import schedra as sd
from schedra.model import real
from schedra.testing import brute_force, check_model, nonlinear_model, random_intervals


def machine(*sizes, **given):
    model = sd.Model()
    tasks = [model.interval_var(size=size, **given) for size in sizes]
    model.add(sd.no_overlap(tasks))
    return model, tasks


def ends_in_every_order(sizes):
    for order in permutations(range(len(sizes))):
        yield [sum(sizes[other] for other in order[: order.index(k) + 1]) for k in range(len(sizes))]


@pytest.mark.parametrize(
    ("cost", "is_exact"),
    [
        (lambda ends, _: 0.5 * ends[0] + ends[1] / 3 + 0.1 * ends[2] - 0.25, True),
        (lambda ends, _: math.pi * ends[0] + math.e * ends[1] + ends[2], False),
        (lambda ends, _: sum(end**2 for end in ends) + ends[0] * ends[1], True),
        (lambda ends, exp: -sum((k + 1) * exp(-0.05 * end) for k, end in enumerate(ends)), False),
    ],
)
def test_the_true_value_is_reported_with_its_tolerance(cost, is_exact):
    model, tasks = machine(3, 5, 2)
    model.minimize(cost(list(map(sd.end_of, tasks)), sd.exponent))
    seen = []
    result = model.solve(workers=1, on_solution=lambda found: seen.append(found.objective))
    best = min(cost(ends, math.exp) for ends in ends_in_every_order((3, 5, 2)))
    assert (result.status, result.objective, result.bound) == ("optimal", pytest.approx(best), result.objective)
    assert seen[-1] == result.objective == result.objectives[0] == pytest.approx(result.stats["progress"][-1][1])
    assert result.tolerance == 0 if is_exact else 0 < result.tolerance < 1e-6


def test_comparisons_of_fractions_are_exact():
    model = sd.Model()
    x = model.integer_var(0, 40)
    model.add([0.1 * x + 0.2 >= 0.5, x / 3 < 2, x != 4.5, x / 7 != 4 / 7, x <= 1e30 + real(0.5)])
    assert sorted(one[x] for one in model.solutions()) == [3, 5]


def test_a_penalty_past_the_limit_is_avoided_and_never_called_optimal():
    for end, status, value in [(9, "optimal", 9), (8, "feasible", 2**50 + 4)]:
        model, (a, b) = machine(4, 5, end=(0, end), optional=True)
        model.add(sd.presence_of(a))
        model.minimize(real(2**50) * (1 - sd.presence_of(b)) + sd.max_of(sd.end_of(a), sd.end_of(b)))
        result = model.solve(workers=1)
        assert (result.status, result.objective) == (status, value) and result.bound <= value


def test_unbounded_integers_and_far_deadlines_may_stand_in_sums():
    model, tasks = machine(*[7] * 4, end=(0, 2**37))
    slack = model.integer_var(0, sd.LIMIT)
    model.add(slack >= sd.end_of(tasks[0]))
    model.minimize(100 * slack + 50 * sum(map(sd.end_of, tasks)))
    assert model.solve(workers=1).objective == 700 + 50 * 70
    model.maximize(3 * slack)
    with pytest.raises(sd.ModelError, match="unbounded"):
        model.solve(workers=1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda model, a, x: model.add(sd.pulse(a, 1) <= x / 2), "an integer is needed"),
        (lambda model, a, x: model.add(sd.end_before_start(a, a, x / 2)), "an integer is needed"),
        (lambda model, a, x: (x / 2) // 2, "an integer is needed"),
        (lambda model, a, x: x * math.nan, "must be a number"),
        (lambda model, a, x: x % 0, "divided by 0"),
        (lambda model, a, x: model.minimize(sd.exponent(1000 * x)), "past the limit"),
        (lambda model, a, x: sd.SegmentedFunction((0, 0), [(2, 0, 0), (1, 0, 0)]), "out of order"),
        (lambda model, a, x: sd.pack([x], [x], [1, 2]), "1 places for 2 sizes"),
    ],
)
def test_misuse_is_named(build, message):
    model = sd.Model()
    with pytest.raises(sd.ModelError, match=message):
        build(model, model.interval_var(size=1), model.integer_var(0, 9))


def test_formulas_are_saved_and_pickled_at_any_depth(tmp_path):
    deep = sd.Model()
    x = deep.integer_var(1, 3)
    deep.add(sum(k / x for k in range(3000)) <= 2.5e6)
    deep.minimize(sum(0.5 * x for _ in range(3000)))
    for model in (deep, *(nonlinear_model(Random(seed), 2) for seed in range(15))):
        model.save(tmp_path / "model.json")
        twins = model, sd.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))
        assert len({twin.solve(workers=1).objective for twin in twins}) == 1


def test_a_function_is_the_same_on_numbers_and_on_expressions():
    for seed in range(15):
        rng, model = Random(seed), sd.Model()
        starts = sorted(rng.sample([-1, 0.5, 2, 3, 4.5], rng.randint(1, 3)))
        pieces = [(start, rng.choice((0, 1.5, 4)), rng.choice((-1, 0, 0.25, 2))) for start in starts]
        f, a = (
            sd.SegmentedFunction((rng.choice((0, -0.5)), 1), pieces),
            model.interval_var(start=(-2, 6), size=1, optional=True),
        )
        for one in model.solutions():
            assert one[sd.start_eval(a, f, 7)] == (f(one[a].start) if one[a].present else 7)
        model.minimize(sd.end_eval(a, f, 3))
        check_model(model, workers=1)


@pytest.mark.parametrize("light", [False, True])
def test_neighbours_of_one_type_are_told_apart(light, tmp_path):
    for seed in range(8):
        rng, model = Random(seed), sd.Model()
        tasks = random_intervals(model, rng, 3, assignments=400)
        sequence = model.sequence_var(tasks, [0, 1, 0])
        model.add(sd.no_overlap(sequence, [[0, 1], [0, 0]]))
        after, before = sd.start_of_next(sequence, tasks[1], 20, 30), sd.length_of_prev(sequence, tasks[0], 5)
        model.maximize(before - after)
        result = check_model(model, workers=1, inference="basic" if light else None)
        if result.solution and result[tasks[1]].present:
            order = [*result[sequence], None]
            following = order[order.index(tasks[1]) + 1]
            assert result[after] == (20 if following is None else result[following].start)
        model.save(tmp_path / "model.json")
        assert sd.load(tmp_path / "model.json").solve(workers=1).objective == result.objective


def test_an_alternative_takes_so_many_options(tmp_path):
    model = sd.Model()
    head, *options = (model.interval_var(start=(0, 1), size=1, optional=True) for _ in range(4))
    model.add(sd.alternative(head, options, model.integer_var(0, 2)))
    assert len(brute_force(model)) == 3 + 2 * (3 + 3)
    model.save(tmp_path / "model.json")
    check_model(sd.load(tmp_path / "model.json"), workers=1)


def test_an_isomorphism_pairs_equal_intervals():
    model = sd.Model()
    tasks = [model.interval_var(start=(0, 1), size=1, optional=True) for _ in range(4)]
    model.add(sd.isomorphism(tasks[:2], tasks[2:]))
    places = [None, (0, 1), (1, 2)]
    expected = {row for row in product(places, repeat=4) if row[:2] in (row[2:], row[2:][::-1])}
    assert {tuple(map(one.placed, tasks)) for one in model.solutions()} == expected


LISTS = {
    "sd.all_diff(v)": lambda v: len(set(v)) == 4,
    "sd.count(v, v[0]) == sd.count_different(v)": lambda v: v.count(v[0]) == len(set(v)),
    "sd.allowed_assignments(v[:2], [(0, 1), (2, 2)])": lambda v: v[:2] in [(0, 1), (2, 2)],
    "sd.forbidden_assignments(v[0], [1, 3])": lambda v: v[0] not in (1, 3),
    "sd.lexicographic(v[:2], v[2:])": lambda v: v[:2] <= v[2:],
    "sd.inverse(v[:2], v[2:])": lambda v: v in [(0, 1, 0, 1), (1, 0, 1, 0)],
    "sd.pack([v[0], 2 - v[0]], v[1:3], [2, 0], v[3])": lambda v: (
        max(v[1:3]) < 2 and v[0] == 2 * (v[1] == 0) and v[3] == len(set(v[1:3]))
    ),
    "sd.standard_deviation(v) == 0.5": lambda v: 4 * sum(x * x for x in v) - sum(v) ** 2 == 4,
}


@pytest.mark.parametrize("text", LISTS)
def test_conditions_on_lists(text):
    model = sd.Model()
    v = [model.integer_var(0, 3) for _ in range(4)]
    model.add(eval(text))
    found = {tuple(one[x] for x in v) for one in model.solutions()}
    assert found == set(filter(LISTS[text], product(range(4), repeat=4)))
