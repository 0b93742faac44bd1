"""What `plugins/cumulative/tests/test_cumulative_cliques.py` cannot test without other families."""

from random import Random

from plugins.cumulative.tests.test_cumulative_cliques import RULE, tangle, thesis_example

from schedra.testing import check_model, check_propagator


def test_the_machine_refutes_what_the_resource_does_not():
    model, others = thesis_example(deadline=15), {"disable": "cumulative.*", "enable": ["cumulative.timetable"]}
    assert model.propagate(**others).feasible
    assert not model.propagate(disable="cumulative.*", enable=["cumulative.timetable", RULE]).feasible


def test_nothing_has_to_enforce_the_machines():
    assert thesis_example().solve(enable=RULE, disable="disjunctive", workers=1).objective == 16


def test_against_brute_force():
    check_propagator(RULE, tangle, enable="disjunctive.edge-finding", seeds=range(12), sizes=(4,), dives=10)
    for seed in range(12):
        check_model(tangle(Random(seed), 4), enable=RULE, workers=1)
