"""What `plugins/overloaded/tests/test_overloaded_relaxed.py` cannot test without other families."""

from random import Random

import pytest
from plugins.overloaded.tests.test_overloaded_relaxed import LATENESS, PUNCTUALITY, RULES, machine

from schedra.testing import check_model


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize(("rule", "job", "present"), [(LATENESS, 3, False), (PUNCTUALITY, 0, True)])
def test_each_detection_works_alone(rule, job, present, preemptive):
    """Two of the three short jobs make way for the long one, and the first job competes with none."""
    jobs = [(20, 29, 2, 1), (0, 8, 2, 1), (0, 8, 2, 1), (0, 8, 7, 1), (0, 8, 2, 1)]
    model, tasks, late = machine(jobs, preemptive=preemptive)
    model.add(late <= 1)
    assert model.propagate(disable="overloaded")[tasks[job]].present is None
    assert model.propagate(disable="overloaded", enable=rule)[tasks[job]].present is present


@pytest.mark.parametrize("seed", range(12))
def test_optima(seed):
    rng = Random(seed)
    drawn = [(rng.randint(0, 3), rng.randint(1, 3), rng.randint(0, 2)) for _ in range(4)]
    model, _, late = machine([(r, r + p + m, p, rng.randint(1, 5)) for r, p, m in drawn], preemptive=seed % 2 == 1)
    model.minimize(late)
    check_model(model, enable=RULES, workers=1)
