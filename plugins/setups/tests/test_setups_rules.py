"""The rules against brute force, and against plain versions of their definitions."""

from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra.testing import check_propagator
from schedra_setups import line
from schedra_setups.assignment import Assignment


@pytest.fixture(params=["literals", "frontier"])
def either_form(request, monkeypatch):
    if request.param == "frontier":
        monkeypatch.setattr(line, "WIDEST", 0)


def tight_tour(rng, size):
    """Little room for the setups, in time or in cost."""
    model, costly = sd.Model(), rng.random() < 0.5
    times = [[rng.choice((0, 1, 2, 4)) for _ in range(size + 1)] for _ in range(size + 1)]
    horizon = size + (1 if costly else rng.randint(2, 4))
    tasks = [model.interval_var(size=1, end=(0, horizon), optional=rng.random() < 0.2) for _ in range(size)]
    order = model.sequence_var(tasks, [rng.randrange(size) if rng.random() < 0.3 else k for k in range(size)])
    model.add(sd.no_overlap(order, None if costly else times, direct=True))
    if costly:
        neighbour = rng.choice((sd.type_of_next, sd.type_of_prev))
        costs = [sd.element(row, neighbour(order, task, size, 0)) for row, task in zip(times, tasks, strict=False)]
        model.add(rng.choice((1, 2)) * sum(costs) <= size + model.integer_var(0, 2))
    return model


def test_the_double_graph_against_brute_force(either_form):
    check_propagator("setups.double-graph", seeds=range(8), sizes=(2, 3, 4), dives=20)


def test_the_total_against_brute_force():
    coverage = check_propagator("setups.total", tight_tour, enable="setups.double-graph", sizes=(3, 4), seeds=range(12))
    assert coverage.reasons > 100


@pytest.mark.parametrize("size", [1, 2, 5])
def test_the_assignment_stays_cheapest_as_costs_change(size):
    rng, assignment = np.random.default_rng(size), Assignment(size)
    costs = assignment.cost.reshape(size, size)
    for _ in range(100):
        costs[rng.integers(size, size=3), rng.integers(size, size=3)] = rng.choice([-5, 0, 3, 8, 20, 1 << 52], 3)
        assert assignment.solve() == min(costs[range(size), columns].sum() for columns in permutations(range(size)))
        assert (costs >= assignment.row_price[:, None] + assignment.column_price).all()


def test_a_long_sequence_is_bounded_by_its_changes_of_type():
    model = sd.Model()
    tasks = [model.interval_var(size=2) for _ in range(line.WIDEST + 10)]
    order = model.sequence_var(tasks, [k % 4 for k in range(len(tasks))])
    model.add(sd.no_overlap(order, [[0 if v == w else 7 for w in range(4)] for v in range(4)], direct=True))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    result = model.solve(workers=1, conflict_limit=10_000)
    assert (result.status, result.objective) == ("optimal", 2 * len(tasks) + 3 * 7)


@pytest.mark.parametrize("by_cost", [False, True])
@pytest.mark.parametrize("length", [0, 1])
def test_a_short_tour_against_all_orders(by_cost, length):
    rng, size = Random(length), 7
    distance = [[rng.randint(0, 40) for _ in range(size)] for _ in range(size)]
    model = sd.Model()
    stops = [model.interval_var(size=length) for _ in range(size + 1)]
    order = model.sequence_var(stops, [*range(size), 0])
    model.add([sd.first(order, stops[0]), sd.last(order, stops[-1])])
    model.add(sd.no_overlap(order, None if by_cost else distance, direct=True))
    legs = [sd.element(row, sd.type_of_next(order, stop)) for row, stop in zip(distance, stops, strict=False)]
    model.minimize(sum(legs) if by_cost else sd.start_of(stops[-1]) - size * length)
    shortest = min(sum(distance[a][b] for a, b in pairwise([0, *tour, 0])) for tour in permutations(range(1, size)))
    result = model.solve(workers=1)
    assert (result.status, result.objective, result[sum(legs)]) == ("optimal", shortest, shortest)


@pytest.mark.parametrize("by_startup", [False, True])
def test_tasks_that_must_wait_long_do_not_creep_there(by_startup):
    """Only the first task could start early, and it has a late startup, or must be the one with a late release."""
    model, late = sd.Model(), 10**10
    tasks = [model.interval_var(size=2, start=(late * (k < 2 and not by_startup), 2 * late)) for k in range(5)]
    order = model.sequence_var(tasks)
    model.add(sd.no_overlap(order, [[1] * 5] * 5, direct=True, startup=[late * by_startup] * 5))
    model.add(sd.type_of_prev(order, task, -1) >= 0 for task in tasks[2:])
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    result = model.solve(workers=1, time_limit=60)
    assert (result.status, result.objective) == ("optimal", late + 5 * 2 + 4)


@pytest.mark.parametrize("relation", [sd.before, sd.previous])
def test_a_relation_leaves_room_for_its_setup(either_form, relation):
    model = sd.Model()
    a, b = (model.interval_var(size=2) for _ in range(2))
    order = model.sequence_var([a, b])
    model.add([sd.no_overlap(order, [[0, 5], [5, 0]], direct=True), relation(order, a, b)])
    model.add(sd.start_before_start(b, a, -6))
    assert not model.propagate().feasible
