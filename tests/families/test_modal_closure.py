"""What `plugins/modal-graph/tests/test_modal_closure.py` cannot test without other families."""

from importlib import import_module
from itertools import pairwise
from random import Random

import pytest

import schedra as sd
from schedra.model import Sequencing
from schedra.testing import GENERATORS, check_model, check_propagator, random_intervals, random_precedence
from schedra_modal_graph import posting

_ALONE = import_module("plugins.modal-graph.tests.test_modal_closure")
RULE = _ALONE.RULE


def related_model(rng, size):
    model = sd.Model()
    tasks = random_intervals(model, rng, size, assignments=600)
    model.add(sd.no_overlap(tasks[: max(2, size - rng.randint(0, 1))]))
    model.add(random_precedence(model, rng) for _ in range(rng.randint(0, 2)))
    return model


@pytest.mark.parametrize("models", [related_model, GENERATORS[Sequencing]])
def test_deductions_and_reasons_against_brute_force(models):
    assert check_propagator(RULE, models, seeds=range(10), sizes=(3, 4), dives=20).reasons > 100


def test_parts_of_a_wide_sequence_change_no_answer(monkeypatch):
    monkeypatch.setattr(posting, "WIDEST", 3)
    monkeypatch.setattr(posting, "PART", 3)
    for seed in range(8):
        check_model(GENERATORS[Sequencing](Random(seed), 4), enable=RULE, workers=1)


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
