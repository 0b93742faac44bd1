"""Forbidden sets against brute force, and against the definition of a minimal one."""

from itertools import combinations
from random import Random

import schedra as sd
from schedra.testing import capacity_model, check_model, check_propagator

RULE = "cumulative.forbidden-sets"


def test_against_brute_force():
    assert check_propagator(RULE, sizes=(2, 3, 4)).deductions > 100


def test_it_changes_no_answer():
    for seed in range(25):
        check_model(capacity_model(Random(seed), 3), enable=[RULE], workers=1)


def test_tasks_that_must_all_overlap_fail_exactly_if_they_hold_a_forbidden_set():
    for heights in combinations((1, 2, 3, 4, 5), 3):
        model = sd.Model()
        tasks = [model.interval_var(size=10, start=(0, 5)) for _ in heights]
        model.add(sum(map(sd.pulse, tasks, heights)) <= 8)
        result = model.solve(enable=[RULE], disable=["cumulative.pairs"], workers=1)
        assert (result.status == "infeasible") == (sum(heights) > 8)


def test_of_three_tasks_that_cannot_all_overlap_the_only_one_that_can_waits():
    """The early two must start before either can end, so `late` follows one of them."""
    model = sd.Model()
    early = [model.interval_var(size=4, start=(0, 3)) for _ in range(2)]
    late = model.interval_var(size=4, start=(0, 20))
    model.add(sum(sd.pulse(task, 1) for task in (*early, late)) <= 2)
    model.add(sd.start_of(late) <= sd.start_of(early[0]) + 3)
    model.minimize(sd.end_of(late) + sd.end_of(early[0]))
    result = model.solve(enable=[RULE], workers=1)
    assert (result[late].start, result[early[0]].start, result[early[1]].start) == (4, 1, 0)
