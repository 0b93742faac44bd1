"""What `plugins/modal-graph/tests/test_modal_closure.py` cannot test without other families."""

from importlib import import_module
from itertools import pairwise
from random import Random

import pytest

import schedra as sd
from schedra.model import Capacity, LevelBound, NoOverlap, Sequencing, Timeline
from schedra.testing import GENERATORS, check_model, check_propagator, random_intervals, random_precedence

_ALONE = import_module("plugins.modal-graph.tests.test_modal_closure")
RULE = _ALONE.RULE


def related_model(rng, size):
    model = sd.Model()
    tasks = random_intervals(model, rng, size, assignments=600)
    model.add(sd.no_overlap(tasks[: max(2, size - rng.randint(0, 1))]))
    model.add(random_precedence(model, rng) for _ in range(rng.randint(0, 2)))
    return model


def with_precedences(kind):
    def generate(rng, size):
        model = GENERATORS[kind](rng, size)
        pairs = [rng.sample(model.intervals, 2) for _ in range(rng.randint(0, 3) * (len(model.intervals) > 1))]
        model.add(rng.choice((sd.end_before_start, sd.start_before_start))(*pair) for pair in pairs)
        return model

    return generate


@pytest.mark.parametrize("models", [related_model, GENERATORS[Sequencing]])
def test_deductions_and_reasons_against_brute_force(models):
    assert check_propagator(RULE, models, seeds=range(10), sizes=(3, 4), dives=20).reasons > 100


@pytest.mark.parametrize("kind", [Capacity, LevelBound, Timeline])
def test_the_closure_on_other_resources_against_brute_force(kind):
    assert check_propagator(RULE, with_precedences(kind), seeds=range(10), sizes=(3, 4), dives=20).reasons > 10


@pytest.mark.parametrize("kind", [Sequencing, Timeline])
def test_transitions_along_precedences_against_brute_force(kind):
    assert check_propagator("modal-graph.precedences", with_precedences(kind), seeds=range(30), sizes=(3, 4)).reasons


@pytest.mark.parametrize("kind", [NoOverlap, Sequencing])
def test_the_closure_alone_is_a_whole_sequence_constraint(kind):
    for seed in range(12):
        model = with_precedences(kind)(Random(seed), 2 + seed % 3)
        check_model(model, disable=["disjunctive", "setups"], enable=RULE, workers=1)


def example_18(on_states, sharing=0, unrelated=0):
    model, transitions = sd.Model(), [[0, 20, 60], [20, 0, 20], [60, 20, 0]]
    tasks = [model.interval_var(size=10) for _ in range(3 + sharing)]
    if on_states:
        state = model.state_function(transitions)
        model.add(sd.always_equal(state, task, index % 3) for index, task in enumerate(tasks))
    else:
        model.add(sd.no_overlap(model.sequence_var(tasks, [index % 3 for index in range(len(tasks))]), transitions))
    model.add(sd.end_before_start(a, b) for a, b in pairwise(tasks[:3]))
    for _ in range(unrelated):
        model.interval_var(size=7)
    return model, tasks[2]


@pytest.mark.parametrize("on_states", [False, True])
@pytest.mark.parametrize("sharing", [0, 4, 200])
def test_example_18_by_default_whatever_shares_the_resource(on_states, sharing):
    model, last = example_18(on_states, sharing)
    assert model.propagate()[last].start_min == 70


@pytest.mark.parametrize("on_states", [False, True])
@pytest.mark.parametrize(("sharing", "unrelated"), [(0, 0), (0, 200), (200, 0)])
def test_example_18_by_the_closure_alone(on_states, sharing, unrelated):
    model, last = example_18(on_states, sharing, unrelated)
    assert model.propagate(plugins=[_ALONE.Unenforced], **_ALONE.ALONE)[last].start_min == 70


def test_sequences_may_break_one_tie_in_a_circle():
    model = sd.Model()
    points = [model.interval_var(start=0, size=0) for _ in range(3)]
    for a, b in pairwise([*points, points[0]]):
        sequence = model.sequence_var([a, b])
        model.add([sd.no_overlap(sequence), sd.before(sequence, a, b)])
    model.add(sd.no_overlap(points))
    assert model.solve(enable=RULE, workers=1).status == "feasible"


@pytest.mark.parametrize(
    ("setups", "chained", "runs"), [(True, True, True), (True, False, False), (False, True, False)]
)
def test_it_runs_unasked_where_setups_meet_precedences(setups, chained, runs):
    model = sd.Model()
    tasks = [model.interval_var(size=2) for _ in range(3)]
    model.add(sd.no_overlap(tasks, [[1] * 3] * 3 if setups else None))
    model.add(sd.end_before_start(a, b) for a, b in pairwise(tasks) if chained)
    assert (RULE in model.solve(workers=1).stats["propagators"]) == runs
