"""The strategy `least-commitment`."""

import csv
from pathlib import Path
from random import Random
from statistics import mean

import pytest

import schedra as sd
from schedra.model import LIMIT, Sequencing
from schedra.plugin import Strategy, hookimpl, negation
from schedra.testing import GENERATORS, capacity_model, check_model, group_model, machine_model, mixed_model
from schedra_modal_graph.commitment import Commitment

NAME = "least-commitment"
INSTANCES = Path(__file__).parents[4] / "shared" / "instances"
needs_instances = pytest.mark.skipif(not INSTANCES.is_dir(), reason="the shared instances are missing")


def first_choice(model):
    """The two intervals that are ordered first, in that order."""
    chosen = []

    def prepare(worker):
        commitment = Commitment(worker)
        commitment.reopen()
        literal = commitment.choose()
        chosen.extend(
            (a, b) if one == literal else (b, a) for a, b, one in worker.problem.orders() if same(one, literal)
        )
        return lambda: None

    def same(one, other):
        return other in (one, negation(one))

    class Asking:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("ask", "", prepare)]

    model.solve(strategy="ask", plugins=[Asking], workers=1)
    return chosen[0]


def test_example_23_takes_the_most_evident_pair_in_its_lighter_order():
    model = sd.Model()
    a, b = (model.interval_var(size=5, end=(0, 500)) for _ in range(2))  # impacts 10 and 10
    d = model.interval_var(size=30, start=(20, 480))
    c = model.interval_var(size=30, start=(0, 460))  # c first costs 10 + 10, and d first 50 + 50
    model.add([sd.no_overlap([a, b]), sd.no_overlap([d, c])])
    assert first_choice(model) == (c, d)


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


def test_a_wide_objective_is_not_walked_unit_by_unit():
    model = sd.Model()
    model.maximize(sd.start_of(model.interval_var(size=1, start=(0, LIMIT // 4))))
    result = model.solve(strategy=NAME, workers=1, solution_limit=100)
    assert (result.status, result.objective) == ("optimal", LIMIT // 4)


def test_more_pairs_than_one_decision_compares():
    model = sd.Model()
    tasks = [model.interval_var(size=1 + k % 7) for k in range(100)]
    model.add(sd.no_overlap(tasks))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    result = model.solve(strategy=NAME, workers=1, solution_limit=1, disable="modal-graph")
    assert result.objective == sum(task.size[0] for task in tasks)


def test_the_other_workers_stop_if_the_first_runs_out_of_conflicts():
    model = sd.Model()
    model.add(sd.no_overlap([model.interval_var(size=2, end=(0, 17)) for _ in range(9)]))
    weak = ["disjunctive.edge-finding", "modal-graph"]
    assert model.solve(strategy=NAME, workers=3, conflict_limit=6, disable=weak).status == "unknown"


@needs_instances
def test_the_first_schedule_is_the_same_on_any_number_of_workers():
    model = sd.read(INSTANCES / "jobshop/ft10.txt")
    results = [model.solve(strategy=NAME, solution_limit=1, workers=count, seed=count) for count in (1, 2, 4)]
    assert len({tuple(result[one].start for one in model.intervals) for result in results}) == 1


@needs_instances
def test_first_schedules_of_the_hardest_series_beat_the_paper_s():
    with (INSTANCES / "best-known.csv").open() as table:
        shops = [row for row in csv.DictReader(table) if row["file"].startswith("jobshop/orb")]
    results = [sd.read(INSTANCES / row["file"]).solve(strategy=NAME, solution_limit=1, workers=1) for row in shops]
    gaps = [result.objective / int(row["lower"]) - 1 for result, row in zip(results, shops, strict=True)]
    assert len(gaps) == 10 and mean(gaps) < 0.1219  # the mean of the paper's ten
