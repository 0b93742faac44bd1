"""What `plugins/modal-graph/tests/test_modal_commitment.py` cannot test without other families."""

import csv
from importlib import import_module
from pathlib import Path
from random import Random
from statistics import mean

import pytest

import schedra as sd
from schedra.model import Sequencing
from schedra.testing import GENERATORS, capacity_model, check_model, group_model, machine_model, mixed_model

_ALONE = import_module("plugins.modal-graph.tests.test_modal_commitment")
NAME, first_choice = _ALONE.NAME, _ALONE.first_choice


INSTANCES = Path(__file__).parents[3] / "shared" / "instances"


needs_instances = pytest.mark.skipif(not INSTANCES.is_dir(), reason="the shared instances are missing")


def test_setups_count_in_the_impact():
    model = sd.Model()
    a, b = (model.interval_var(size=5, end=(0, 500)) for _ in range(2))
    model.add(sd.no_overlap([a, b], [[0, 9], [2, 0]]))
    assert first_choice(model) == (b, a)


@pytest.mark.parametrize("models", [machine_model, capacity_model, group_model, mixed_model, GENERATORS[Sequencing]])
def test_it_is_complete_whichever_rules_are_on(models):
    choices = [{}, {"enable": "modal-graph.closure"}, {"disable": ["disjunctive.pairs", "modal-graph"]}]
    for seed in range(6):
        check_model(models(Random(seed), 4), strategy=NAME, workers=1 + seed % 2, **choices[seed % 3])


def test_the_other_workers_stop_if_the_first_runs_out_of_conflicts():
    model = sd.Model()
    model.add(sd.no_overlap([model.interval_var(size=2, end=(0, 17)) for _ in range(9)]))
    weak = ["disjunctive.edge-finding", "modal-graph"]
    assert model.solve(strategy=NAME, workers=3, conflict_limit=6, disable=weak).status == "unknown"


@needs_instances
def test_the_first_schedule_is_the_same_on_any_number_of_workers():
    model = sd.read(INSTANCES / "jobshop/ft10.txt")
    results = [model.solve(strategy=NAME, solution_limit=1, workers=count, seed=count) for count in (1, 2, 4)]
    assert len({tuple(result[interval].start for interval in model.intervals) for result in results}) == 1


@needs_instances
def test_first_schedules_of_the_hardest_series_beat_the_paper_s():
    with (INSTANCES / "best-known.csv").open() as table:
        shops = [row for row in csv.DictReader(table) if row["file"].startswith("jobshop/orb")]
    results = [sd.read(INSTANCES / row["file"]).solve(strategy=NAME, solution_limit=1, workers=1) for row in shops]
    gaps = [result.objective / int(row["lower"]) - 1 for result, row in zip(results, shops, strict=True)]
    assert len(gaps) == 10 and mean(gaps) < 0.1219  # the mean of the paper's ten
