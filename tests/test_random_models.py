"""The whole solver on seeded random models. Set SCHEDRA_TEST_ROUNDS to a larger number for a longer hunt."""

import os
from random import Random

import pytest

import schedra as sd
from schedra.plugin import Propagator, Rule, hookimpl
from schedra.registry.plugins import Registry
from schedra.testing import (
    as_python,
    capacity_model,
    check_model,
    machine_model,
    mixed_model,
    random_condition,
    random_expression,
    random_precedence,
    temporal_model,
)

ROUNDS = range(int(os.environ.get("SCHEDRA_TEST_ROUNDS", "1")))
RULES = list(Registry.load().rules.values())


def random_choice(rng):
    """Any set of rules that leaves an enforcer for each kind of constraint, on one or two workers."""
    enable = [rule.name for rule in RULES if rng.random() < 0.4]
    for kind in dict.fromkeys(rule.constraint for rule in RULES if rule.enforces):
        enable.append(rng.choice([rule.name for rule in RULES if rule.enforces and rule.constraint == kind]))
    choice = {"disable": "*", "enable": sorted(set(enable))} if rng.random() < 0.85 else {}
    return choice | {"workers": rng.randint(1, 2), "seed": rng.randrange(100)}


@pytest.mark.parametrize("round_", ROUNDS)
@pytest.mark.parametrize(
    ("models", "count"), [(mixed_model, 200), (temporal_model, 30), (machine_model, 15), (capacity_model, 15)]
)
def test_small_models_agree_with_brute_force(models, count, round_):
    for seed in range(round_ * count, (round_ + 1) * count):
        rng = Random(seed)
        check_model(models(rng, rng.randint(1, 5)), **random_choice(rng))


def open_model(seed, latest):
    """The same model for any `latest` end, which may be None."""
    rng, model = Random(seed), sd.Model()
    for _ in range(rng.randint(1, 4)):
        length, first = rng.randint(0, 6), rng.choice((0, 0, -5, 7))
        start, end = (first, rng.choice((first + 6, *[latest or sd.model.LIMIT] * 5))), rng.choice((-9, -9, 12))
        lengths = (length, rng.choice((length, length, length + 3, latest or sd.model.LIMIT)))
        optional = rng.random() < 0.3
        model.interval_var(start=start, end=(end, latest or sd.model.LIMIT), length=lengths, optional=optional)
    if rng.random() < 0.3:
        model.integer_var(-2, 9)
    tasks = model.intervals
    model.add(random_precedence(model, rng) for _ in range(rng.randint(0, 3)))
    model.add(random_condition(model, rng, rng.randint(0, 2)) for _ in range(rng.randint(0, 2)))
    if rng.random() < 0.5:
        model.add(sd.no_overlap(tasks) if rng.random() < 0.5 else sum(sd.pulse(task, 2) for task in tasks) <= 4)
    goals = [
        random_expression(model, rng, rng.randint(0, 3)),
        sd.max_of(sd.end_of(task, rng.choice((0, 40))) for task in tasks),
        sd.max_of(map(sd.end_of, tasks[1:] or tasks)) - sd.min_of(map(sd.start_of, tasks[:2])),
        sum(abs(sd.end_of(task) - rng.randint(0, 40)) for task in tasks),
        sum(sd.max_of(0, rng.randint(0, 40) - sd.end_of(task)) + 5 * ~sd.presence_of(task) for task in tasks),
    ]
    (model.minimize if rng.random() < 0.8 else model.maximize)(rng.choice(goals))
    return model


@pytest.mark.parametrize("round_", ROUNDS)
def test_open_ended_intervals_agree_with_generous_bounds(round_):
    """Bounds can creep round a cycle of sums and maxima, so a few solves may end at the limit, but never wrongly."""
    settled = 0
    for seed in range(round_ * 200, (round_ + 1) * 200):
        near, far = (open_model(seed, latest).solve(workers=1) for latest in (500, 1000))
        model = open_model(seed, None)
        try:
            result = model.solve(workers=1, time_limit=0.3)
        except sd.ModelError as error:
            assert "unbounded" in str(error) and near.objective != far.objective, as_python(model)
            continue
        if result.status in ("optimal", "infeasible"):
            settled += 1
            if near.objective == far.objective:
                assert (result.status, result.objective) == (far.status, far.objective), as_python(model)
            else:
                assert abs(result.objective) > abs(far.objective), as_python(model)
    assert settled


def test_bounds_that_creep_without_passing_the_queue_can_be_stopped():
    model = sd.Model()
    x = model.integer_var(0, 2**38)

    class Creeps(Propagator):
        def followed(self):
            return [(self.term, 0)]

        def react(self, tag):
            return self.raise_lower(self.term, self.store.lower(self.term) + 1)

    def post(problem, model):
        Creeps.term = problem.integer(x)
        problem.add(Creeps())

    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("test.creeps", "", sd.Model, post)]

    model.add(x >= 1)
    assert model.solve(workers=1, time_limit=0.1, plugins=[Plugin]).status == "unknown"


def medium_model(rng):
    """Too large for brute force, and hard enough that clauses are learned, minimised and forgotten."""
    model, count = sd.Model(), rng.randint(8, 15)
    optional_share, deadline = rng.choice((0, 0.3, 0.5)), rng.randint(30, 60)
    tasks = []
    for _ in range(count):
        length, release = rng.randint(0, 12), rng.randint(-3, 5)
        lengths = (length, length + rng.choice((0, 0, 0, 3)))
        optional = rng.random() < optional_share
        end = (release, deadline if optional else 200)
        tasks.append(model.interval_var(start=(release, 200), end=end, length=lengths, optional=optional))
    for _ in range(count // 3):
        first, second = sorted(rng.sample(range(count), 2))
        precedence = rng.choice((sd.end_before_start, sd.start_before_start, sd.end_before_end))
        model.add(precedence(tasks[first], tasks[second], rng.randint(-2, 3)))
        if rng.random() < 0.15:
            model.add(sd.start_before_end(tasks[second], tasks[first], -rng.randint(5, 15)))
    model.add(sd.no_overlap(rng.sample(tasks, rng.randint(5, 7))) for _ in range(rng.randint(1, 4)))
    model.add(sum(sd.pulse(task, rng.randint(0, 4)) for task in tasks) <= 5 for _ in range(rng.randint(0, 2)))
    skipped = sum(rng.randint(3, 12) * ~sd.presence_of(task) for task in tasks)
    lateness = sum(sd.max_of(0, sd.end_of(task) - rng.randint(5, 20)) for task in rng.sample(tasks, 3))
    model.minimize(sd.max_of(map(sd.end_of, tasks)) + skipped + rng.choice((0, lateness)))
    return model


@pytest.mark.parametrize("round_", ROUNDS)
def test_no_choice_of_propagators_changes_an_optimum(round_):
    most_conflicts = 0
    for seed in range(round_ * 25, (round_ + 1) * 25):
        rng = Random(seed)
        model = medium_model(rng)
        choices = [{"workers": 1}, {"workers": 1, "enable": "*"}, *(random_choice(rng) for _ in range(4))]
        results = [model.solve(**choice) for choice in choices]
        answers = [(result.status, result.objective) for result in results]
        assert len(set(answers)) == 1, f"{as_python(model)}\n{list(zip(choices, answers, strict=True))}"
        most_conflicts = max(most_conflicts, *(result.stats["conflicts"] for result in results))
    assert most_conflicts > 300, "the models are too easy to reach a reduction of the clauses"
