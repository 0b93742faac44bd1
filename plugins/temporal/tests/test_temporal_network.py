"""The network against brute force and against plain relaxation, and its positive cycles."""

from itertools import pairwise
from random import Random

import pytest

import schedra as sd
from schedra.model import Precedence
from schedra.testing import as_python, random_intervals, random_precedence

FEW = 2000  # prunings, where the horizon is 2^38


def plain_fixpoint(model):
    """Each interval's bounds, or None if it is absent. None if a present one has no bounds left."""
    parts = ("start", "end", "length")
    bounds = {task: dict(zip(parts, map(list, task.windows()), strict=True)) for task in model.intervals}
    arcs = []
    for constraint in model.constraints:
        if isinstance(constraint, Precedence):
            arcs.append(
                (constraint.first, constraint.first_point, constraint.delay, constraint.second, constraint.second_point)
            )
            arcs += [
                (
                    constraint.second,
                    constraint.second_point,
                    -constraint.delay,
                    constraint.first,
                    constraint.first_point,
                )
            ] * constraint.exact

    def narrow(pair, low, high):
        pair[:] = max(pair[0], low), min(pair[1], high)

    def fits(task):
        return all(low <= high for low, high in bounds[task].values())

    before = None
    while before != (before := repr(bounds)):
        for a, a_point, lag, b, b_point in arcs:
            if fits(a) and fits(b):
                source, target = bounds[a][a_point], bounds[b][b_point]
                if not a.optional or a is b:
                    target[0] = max(target[0], source[0] + lag)
                if not b.optional or a is b:
                    source[1] = min(source[1], target[1] - lag)
        for task in filter(fits, bounds):
            start, end, length = bounds[task].values()
            narrow(end, start[0] + length[0], start[1] + length[1])
            narrow(start, end[0] - length[1], end[1] - length[0])
            narrow(length, end[0] - start[1], end[1] - start[0])
    if all(task.optional or fits(task) for task in bounds):
        return [[bound for pair in bounds[task].values() for bound in pair] if fits(task) else None for task in bounds]
    return None


def test_the_fixpoint_is_that_of_plain_relaxation():
    for seed in range(400):
        rng, model = Random(seed), sd.Model()
        random_intervals(model, rng, rng.randint(1, 8), lanes=4, assignments=10**12)
        model.add(random_precedence(model, rng) for _ in range(rng.randint(1, 10)))
        domains, found = model.propagate(), None
        if domains.feasible:
            found = [
                None
                if left.present is False
                else [left.start_min, left.start_max, left.end_min, left.end_max, left.length_min, left.length_max]
                for left in (domains[task] for task in model.intervals)
            ]
        assert found == plain_fixpoint(model), as_python(model)


def test_an_optional_interval_is_moved_but_moves_no_other():
    model = sd.Model()
    maybe, sure = model.interval_var(length=5, optional=True), model.interval_var(length=2, end=(0, 20))
    model.add(sd.end_before_start(maybe, sure, 1))
    left = model.propagate()
    assert (left[maybe].present, left[maybe].end_max, left[sure].start_min) == (None, 17, 0)


def prunings(outcome):
    return sum(counts["prunings"] for counts in outcome.stats["propagators"].values())


def chain(model, count, **options):
    tasks = [model.interval_var(**{"length": 1} | options) for _ in range(count)]
    model.add(sd.end_before_start(a, b) for a, b in pairwise(tasks))
    return tasks


def assert_refuted_at_once(model, **choice):
    left = model.propagate(**choice)
    assert not left.feasible
    assert prunings(left) < FEW


@pytest.mark.parametrize("count", [1, 2, 3, 20])
@pytest.mark.parametrize("length", [1, (1, 5), (1, 2**38)])
def test_a_positive_cycle_fails_at_once(count, length):
    model = sd.Model()
    tasks = chain(model, count, length=length)
    model.add(sd.end_before_start(tasks[-1], tasks[0], 1 - count))
    assert_refuted_at_once(model)


def test_a_cycle_of_length_zero_holds():
    model = sd.Model()
    tasks = chain(model, 5, length=(1, 9))
    model.add(sd.end_before_start(tasks[-1], tasks[0], -5))
    assert model.solve(workers=1).status == "feasible"


@pytest.mark.parametrize("first_start", [0, 3])
def test_a_cycle_through_a_length_itself(first_start):
    model = sd.Model()
    task = model.interval_var(start=(first_start, 6))
    model.add(sd.length_of(task) > sd.end_of(task))
    assert_refuted_at_once(model)


def test_a_cycle_through_a_variable_delay():
    model = sd.Model()
    first, *_, last = chain(model, 4, length=10**6)
    model.minimize(sd.end_of(last) - sd.start_of(first))
    result = model.solve(workers=1, conflict_limit=100, time_limit=20)
    assert (result.status, result.objective) == ("optimal", 4 * 10**6)
    assert prunings(result) < 10 * FEW


def test_an_optional_interval_on_a_cycle_of_its_own_is_absent():
    model = sd.Model()
    task = model.interval_var(length=(1, 5), optional=True)
    model.add(sd.end_before_start(task, task))
    left = model.propagate()
    assert left[task].present is False
    assert prunings(left) < FEW


def test_a_cycle_among_optional_intervals_leaves_one_out():
    model = sd.Model()
    tasks = chain(model, 4, optional=True)
    model.add(sd.end_before_start(tasks[-1], tasks[0]))
    model.add(sd.start_of(tasks[0]) + sd.start_of(tasks[1]) + sd.start_of(tasks[2]) != 7)  # no horizon is proved
    model.maximize(sum(map(sd.presence_of, tasks)))
    result = model.solve(workers=1, conflict_limit=100)
    assert (result.status, result.objective) == ("optimal", 3)
    assert prunings(result) < FEW
