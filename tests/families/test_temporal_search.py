"""Variable delays, implications that the search finds, and shaving."""

from itertools import pairwise
from random import Random

import pytest
from tests.families.test_branching_schemes import random_shop

import schedra as sd
from schedra.model import VariablePrecedence
from schedra.testing import GENERATORS, as_python, check_model, check_propagator, machine_model, mixed_model

IMPLICATIONS, SHAVING = "temporal.implications", "temporal.shaving"


def test_variable_delays_against_brute_force():
    assert check_propagator("temporal.variable-delay", seeds=range(10), sizes=(2, 3), dives=20).reasons > 50
    for seed in range(15):
        check_model(GENERATORS[VariablePrecedence](Random(seed), 3), workers=1)


def test_a_delay_and_its_intervals_bound_each_other():
    model = sd.Model()
    a, b = model.interval_var(size=3), model.interval_var(size=2, end=(0, 12))
    delay = model.integer_var(4, 100)
    model.add(sd.end_before_start(a, b, delay))
    left = model.propagate()
    assert (left[a].end_max, left[b].start_min, left[delay].max) == (6, 7, 7)


def hanging_model(rng, size):
    """Precedences between optional intervals, and clauses of three presences."""
    model = sd.Model()
    tasks = [model.interval_var(start=(rng.randint(0, 1), 2), size=1, optional=True) for _ in range(size)]
    for _ in range(rng.randint(2, 4)):
        p, q, r = (rng.choice((sd.presence_of(task), ~sd.presence_of(task))) for task in rng.sample(tasks, 3))
        model.add(p | q | r)
    model.add(sd.end_before_start(*rng.sample(tasks, 2), rng.randint(0, 1)) for _ in range(rng.randint(1, 3)))
    return model


def test_implications_against_brute_force():
    assert check_propagator(IMPLICATIONS, hanging_model, seeds=range(20), sizes=(3, 4), dives=20).reasons > 30
    for seed in range(10):
        check_model(hanging_model(Random(seed), 4), workers=1, enable=IMPLICATIONS)


@pytest.mark.usefixtures("unrelated_tasks")
def test_a_clause_that_shrinks_to_an_implication_lets_a_precedence_push():
    model = sd.Model()
    a, b, c = (model.interval_var(size=5, optional=True, end=(0, 50)) for _ in range(3))
    blocker = model.interval_var(start=0, size=48)
    model.add([~sd.presence_of(b) | sd.presence_of(a) | sd.presence_of(c), sd.no_overlap([blocker, c])])
    model.add(sd.end_before_start(a, b))
    assert (model.propagate(disable=IMPLICATIONS)[b].start_min, model.propagate()[b].start_min) == (0, 5)


def test_implications_reach_as_far_as_their_plain_closure():
    moved = 0
    for seed in range(30):
        rng, model = Random(seed), sd.Model()
        tasks = [model.interval_var(size=1, optional=True) for _ in range(6)]
        gone = model.interval_var(size=2, end=(0, 2), optional=True)
        model.add(sd.end_before_start(model.interval_var(size=1), gone))
        reach = {tuple(rng.sample(range(6), 2)) for _ in range(7)}
        model.add(~sd.presence_of(tasks[v]) | sd.presence_of(tasks[w]) | sd.presence_of(gone) for v, w in reach)
        model.add(sd.end_before_start(a, b) for a, b in pairwise(tasks))
        for middle in range(6):
            reach |= {(v, w) for v in range(6) for w in range(6) if {(v, middle), (middle, w)} <= reach}
        starts = [0]
        for v in range(1, 6):
            starts.append(starts[-1] + 1 if (v, v - 1) in reach else 0)
        left = model.propagate(enable=IMPLICATIONS)
        assert [left[task].start_min for task in tasks] == starts, as_python(model)
        moved += any(starts)
    assert moved > 10


@pytest.mark.parametrize("models", [machine_model, mixed_model])
def test_shaving_against_brute_force(models):
    for seed in range(15):
        check_model(models(Random(seed), 3 + seed % 2), workers=1, enable=SHAVING, verify=True)


def test_shaving_leaves_no_bound_that_a_trial_refutes():
    shaved = 0
    for seed in range(6):

        def shop(makespan, seed=seed):
            model = random_shop(Random(seed), 4, 3)
            model.add(sd.end_of(task) <= makespan for task in model.intervals)
            return model

        makespan = shop(1000).solve(workers=1).objective
        model = shop(makespan)
        plain, left = model.propagate(), model.propagate(enable=SHAVING)
        for index, task in enumerate(model.intervals):
            shaved += left[task] != plain[task]
            for start in (left[task].start_min, left[task].start_max):
                trial = shop(makespan)
                trial.add(sd.start_of(trial.intervals[index]) == start)
                assert trial.propagate().feasible
    assert shaved > 5
