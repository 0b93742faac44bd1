"""Groups, element and levels as users meet them: odd input, open ends, and the scripts that the kit prints."""

from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra.testing import (
    CheckError,
    Fault,
    add_random_states,
    as_python,
    brute_force,
    random_constraint,
    random_expression,
)
from schedra.testing.failures import smallest

MISTAKES = {
    "stranger belongs to another model": [
        lambda model, a, b, stranger: model.add(sd.alternative(a, [stranger])),
        lambda model, a, b, stranger: model.add(sd.span(stranger, [a])),
        lambda model, a, b, stranger: model.add(sd.step_at_end(stranger, (1, 2)) <= 1),
        lambda model, a, b, stranger: model.add(sd.always_in(sd.pulse(a, 1), stranger, 0, 1)),
        lambda model, a, b, stranger: model.add(sd.pulse(a, 1) <= sd.end_of(stranger)),
        lambda model, a, b, stranger: model.minimize(sd.element([1, 2], sd.start_of(stranger))),
        lambda model, a, b, stranger: model.minimize(sd.height_at_start(stranger, sd.pulse(a, 1))),
    ],
    "cut.*min > max": [
        lambda model, a, b, stranger: sd.pulse(a, (3, 2)),
        lambda model, a, b, stranger: sd.always_in(sd.pulse(b, 1), a, 3, 2),
    ],
    "min > max": [lambda model, a, b, stranger: sd.pulse((5, 2), 1)],
    "cut must be an integer, not 1.5": [lambda model, a, b, stranger: sd.step_at_start(a, 1.5)],
    "cut must be at least 0": [lambda model, a, b, stranger: sd.step_at_end(a, -1)],
    "must be an integer, not 2.5": [
        lambda model, a, b, stranger: sd.pulse(a, 1) <= 2.5,
        lambda model, a, b, stranger: sd.element([sd.start_of(a)], 2.5),
    ],
    "lists weld twice": [lambda model, a, b, stranger: sd.alternative(a, [b, b])],
    "lists cut itself": [lambda model, a, b, stranger: sd.span(a, [a, b])],
    "needs a list": [
        lambda model, a, b, stranger: sd.synchronize(a, b),
        lambda model, a, b, stranger: sd.element(sd.start_of(a), [1, 2]),
    ],
    "no values": [lambda model, a, b, stranger: sd.element([], sd.start_of(a))],
    "is a level": [
        lambda model, a, b, stranger: sd.pulse(a, 1) <= sd.pulse(b, 1),
        lambda model, a, b, stranger: sd.pulse(a, 1) < 2,
        lambda model, a, b, stranger: sd.pulse(a, 1) == 2,
        lambda model, a, b, stranger: sd.pulse(a, 1) != 2,
        lambda model, a, b, stranger: 2 * sd.pulse(a, 1),
    ],
    r"pulse\(cut, 1\)": [
        lambda model, a, b, stranger: sd.pulse(a, 1) + 1,
        lambda model, a, b, stranger: sd.end_of(a) + sd.pulse(a, 1),
        lambda model, a, b, stranger: model.add(sd.pulse(a, 1)),
        lambda model, a, b, stranger: model.minimize(sd.pulse(a, 1)),
    ],
    "no truth value": [
        lambda model, a, b, stranger: 1 <= sd.pulse(a, 1) <= 2,
        lambda model, a, b, stranger: bool(sd.pulse(a, 1) <= 2),
        lambda model, a, b, stranger: sd.alternative(a, [b]) or sd.span(a, [b]),
    ],
    "an integer is needed": [lambda model, a, b, stranger: sd.element([1, 2], sd.start_of(a) / 2)],
}


@pytest.mark.parametrize(("message", "mistake"), [(text, one) for text, some in MISTAKES.items() for one in some])
def test_a_mistake_is_named_where_it_is_made(message, mistake):
    model = sd.Model()
    a, b = (model.interval_var(length=1, name=name) for name in ("cut", "weld"))
    with pytest.raises(sd.ModelError, match=message):
        mistake(model, a, b, sd.Model().interval_var(name="stranger"))


def test_numpy_and_generators_serve_as_integers_and_lists():
    model, numbers = sd.Model(), np.array([7, 2, 5])
    head, mode = model.interval_var(), model.integer_var(-5, 5)
    options = np.array([model.interval_var(length=length, optional=True) for length in numbers])
    model.add([sd.alternative(head, options), sd.span(model.interval_var(), iter(options))])
    model.add(sd.length_of(head) == sd.element(numbers, mode))
    level = np.sum([sd.pulse(head, numbers[1:]), sd.pulse(np.array([0, 3]), numbers[1]), sd.step_at(*numbers[:2])])
    model.add([numbers[0] >= level, sd.always_in(level, iter((0, 3)), np.int8(0), numbers[1])])
    model.minimize(sd.end_of(head) + sd.element((int(number) for number in numbers), np.int64(1)))
    result = model.solve()
    assert (result.objective, result[mode]) == (7, 1)


def test_an_empty_sum_is_a_level_of_0():
    model = sd.Model()
    task = model.interval_var(length=1, optional=True)
    model.add(sd.always_in(sum([]), task, 1, 2))
    model.minimize(sd.height_at_end(task, sum([]), 4))
    assert model.solve().objective == 4


def test_element_keeps_its_index_within_the_list():
    model = sd.Model()
    index = model.integer_var(-5, 5)
    model.add((sd.element([4, 9], index) == 4) | (index != 0))
    assert sorted(solution[index] for solution in model.solutions()) == [0, 1]


@pytest.mark.parametrize(
    "goal",
    [
        lambda head, a, b: sd.end_of(head),
        lambda head, a, b: sd.length_of(head),
        lambda head, a, b: 3 * sd.end_of(a) + 2 * sd.end_of(b),
        lambda head, a, b: 1000 * sd.end_of(a) - 7 * sd.start_of(b),
        lambda head, a, b: 5 * sd.element([0, sd.end_of(a)], sd.presence_of(b)),
    ],
)
def test_an_unbounded_objective_is_reported(goal):
    model = sd.Model()
    head, a, b = model.interval_var(), model.interval_var(length=2), model.interval_var(length=3, optional=True)
    model.add([sd.span(head, [a, b]), sd.step_at_end(a, 2) - sd.step_at_start(b, 1) >= 0])
    model.maximize(goal(head, a, b))
    with pytest.raises(sd.ModelError, match="unbounded"):
        model.solve(workers=1, time_limit=10)


def open_model(seed, latest):
    """The same model for any `latest` end."""
    rng, model = Random(seed), sd.Model()
    for _ in range(rng.randint(2, 4)):
        length, first = rng.randint(0, 5), rng.choice((0, 0, -5, 7))
        lengths = (length, rng.choice((length, length + 3, latest)))
        model.interval_var(start=(first, latest), end=(first, latest), length=lengths, optional=rng.random() < 0.5)
    for _ in range(rng.randint(1, 4)):
        model.add(random_constraint(model, rng))
    if rng.random() < 0.25:
        add_random_states(model, rng)
    skipped = sum(rng.randint(0, 30) * ~sd.presence_of(task) for task in model.intervals)
    goals = [sd.max_of(map(sd.end_of, model.intervals)), abs(random_expression(model, rng, 2) - rng.randint(0, 20))]
    model.minimize(rng.choice(goals) + skipped)
    return model


def test_open_ended_models_agree_with_generous_bounds():
    settled = 0
    for seed in range(100):
        model = open_model(seed, sd.LIMIT)
        result = model.solve(workers=1, time_limit=0.15)
        if result.status in ("optimal", "infeasible"):
            bounded = open_model(seed, 300).solve(workers=1)
            assert (result.status, result.objective) == (bounded.status, bounded.objective), as_python(model)
            settled += 1
    assert settled


INFEASIBLE = {
    "an empty stock": lambda a, b, options: [
        sd.step_at_end(a, 1) - sd.step_at_start(b, 1) >= 0,
        sd.end_before_start(b, a),
    ],
    "two that wait for each other": lambda a, b, options: [
        sd.step_at_end(first, 1) - sd.step_at_start(second, 1) >= 0 for first, second in ((a, b), (b, a))
    ],
    "options after their head": lambda a, b, options: [
        sd.alternative(a, options),
        *(sd.end_before_start(a, option) for option in options),
    ],
    "parts after the start of their span": lambda a, b, options: [
        sd.span(a, options),
        *(sd.start_before_start(a, option, 1) for option in options),
    ],
    "covered by what comes later": lambda a, b, options: [
        sd.always_in(sd.pulse(b, 1), a, 1, 1),
        sd.start_before_start(a, b, 1),
    ],
}


@pytest.mark.parametrize("case", INFEASIBLE)
def test_an_infeasible_open_ended_model_needs_few_steps(case):
    model = sd.Model()
    a, b = (model.interval_var(length=(2, 9)) for _ in range(2))
    model.add(INFEASIBLE[case](a, b, [model.interval_var(length=length, optional=True) for length in (2, 3)]))
    result = model.solve(workers=1, time_limit=10)
    assert result.status == "infeasible"
    assert sum(stat["prunings"] for stat in result.stats["propagators"].values()) < 2000


def shared_height():
    model = sd.Model()
    task = model.interval_var(start=0, length=1, name="part1")
    part = sd.pulse(task, (1, 4))
    model.add([part <= 3, sd.always_in(part + sd.step_at(0, 1), task, 3, 9)])
    model.maximize(sd.height_at_start(task, part))
    return model


def test_a_script_names_a_variable_height_once():
    script, names = as_python(shared_height()), {}
    exec(script, names)
    assert script.count("(1, 4)") == 1
    assert len(brute_force(names["model"])) == 2


def test_shrinking_drops_what_a_dropped_constraint_implied():
    model = shared_height()
    model.add(sd.element([1, 2], model.integer_var(0, 5)) >= 0)

    def check(smaller):
        brute_force(smaller)
        raise CheckError("anything", Fault.WRONG_ANSWER, smaller, {})

    least = smallest(CheckError("anything", Fault.WRONG_ANSWER, model, {}), check).model
    assert (least.requirements(), least.hidden_variables(), least.integers) == ([], [], [])
