"""What `plugins/setups/tests/test_setups_rules.py` cannot test without other families."""

from itertools import product
from random import Random

import pytest
from plugins.setups.tests.test_setups_rules import either_form  # noqa: F401

import schedra as sd
from schedra.testing import as_python, check_model, sequence_model


@pytest.mark.parametrize("choice", [{}, {"disable": "disjunctive"}, {"disable": "setups.total"}])
def test_whole_models_against_brute_force(either_form, choice):  # noqa: F811
    for seed in range(12):
        check_model(sequence_model(Random(f"{choice} {seed}"), 2 + seed % 3), workers=1, **choice)


@pytest.mark.parametrize("seed", range(30))
def test_possible_neighbours_are_those_of_the_definition(seed):
    """A may come right before B unless B precedes A, or a present task lies between them, in the closure."""
    rng, size = Random(seed), 5
    optional = [rng.random() < 0.3 for _ in range(size)]
    arcs = {(a, b) for a in range(size) for b in range(a + 1, size) if rng.random() < 0.35}
    closed = set(arcs)
    for middle, a, b in product(range(size), repeat=3):
        if not optional[middle] and {(a, middle), (middle, b)} <= closed:
            closed.add((a, b))
    a, b = rng.sample(range(size), 2)
    between = any(not optional[k] and {(a, k), (k, b)} <= closed for k in range(size))

    model = sd.Model()
    tasks = [model.interval_var(size=1, end=(0, 1000), optional=one) for one in optional]
    order = model.sequence_var(tasks)
    model.add([sd.no_overlap(order), *(sd.before(order, tasks[x], tasks[y]) for x, y in arcs)])
    model.add(sd.element([int(k == b) for k in range(size + 1)], sd.type_of_next(order, tasks[a], size, size)) == 1)
    assert model.propagate(disable="disjunctive").feasible == ((b, a) not in closed and not between), as_python(model)


def test_a_task_starts_after_the_work_of_its_predecessors():
    model = sd.Model()
    tasks = [model.interval_var(size=size, start=(release, 99)) for size, release in ((3, 0), (4, 5), (2, 6), (1, 0))]
    order = model.sequence_var(tasks)
    model.add([sd.no_overlap(order), *(sd.before(order, task, tasks[-1]) for task in tasks[:-1])])
    assert model.propagate(disable="disjunctive")[tasks[-1]].start_min == 5 + 4 + 2


def test_a_task_starts_after_its_best_possible_direct_predecessor():
    model = sd.Model()
    a, b, c = (model.interval_var(size=1, end=(0, 99)) for _ in range(3))
    order = model.sequence_var([a, b, c])
    model.add(sd.no_overlap(order, [[0, 0, 9], [0, 0, 7], [0, 0, 0]], direct=True, startup=[0, 0, 50]))
    assert model.propagate(disable=["disjunctive", "setups.total"])[c].start_min == 1 + 7


@pytest.mark.parametrize(("horizon", "feasible"), [(16, False), (17, True)])
def test_the_disjunctive_rules_count_setups(horizon, feasible):
    """Four tasks of 2 with three setups of 3."""
    model = sd.Model()
    tasks = [model.interval_var(size=2, end=(0, horizon)) for _ in range(4)]
    model.add(sd.no_overlap(tasks, [[3] * 4] * 4, direct=True))
    assert model.propagate(disable=["setups.total", "disjunctive"]).feasible
    assert model.propagate(disable="setups.total").feasible == feasible
