"""Preemptive work under a capacity, taken whole."""

from random import Random

import pytest

import schedra as sd
from schedra.testing import as_python, check_model, check_propagator
from schedra.testing.models.preemption import random_pauses


def pool_model(rng, size):
    model, horizon, is_uniform = sd.Model(), rng.randint(3, 5), rng.random() < 0.4
    for index in range(size):
        preemptive, work = index == 0 or rng.random() < 0.75, rng.randint(rng.random() > 0.1, 3)
        window = rng.randint(0, 1), horizon - rng.randint(0, 1)
        model.interval_var(
            start=window,
            end=window,
            size=(work, work + (rng.random() < 0.15)),
            preemptive=preemptive,
            optional=rng.random() < 0.2,
            intensity=random_pauses(rng, 0, horizon) if preemptive and rng.random() < 0.15 else None,
        )
    first, *rest = tasks = model.intervals
    for _ in range(1 if is_uniform else rng.randint(1, 2)):
        most = rng.randint(2, 4)
        heights = {first: rng.choice((1, 2, 3, (1, 2)))} | {task: rng.choice((0, 1, 2, 2, 3)) for task in rest}
        level = sum(sd.pulse(task, 1 if is_uniform else height) for task, height in heights.items())
        model.add(level <= rng.choice([most, most, most, sd.StepFunction([(0, most), (2, rng.randint(1, 4))])]))
    if not is_uniform and rng.random() < 0.3:
        model.add(sd.no_overlap(rng.sample(tasks, 2)))
    if rng.random() < 0.4:
        model.add(sd.end_before_start(*rng.sample(tasks, 2)))
    ends = [sd.end_of(task, 9) for task in tasks]
    model.minimize(sd.max_of(ends) if rng.random() < 0.6 else sum(ends))
    return model


def test_against_brute_force():
    assert check_propagator("preemptive.pool-check", pool_model, seeds=range(14), sizes=(3, 4), dives=10).reasons > 20
    for seed in range(25):
        check_model(pool_model(Random(seed), 3), workers=1)


def shared(works, heights, capacity, in_units=False):
    model = sd.Model()
    if in_units:
        heights = [height for work, height in zip(works, heights, strict=True) for _ in range(work)]
        jobs = [[model.interval_var(size=1) for _ in range(work)] for work in works]
        model.add(sd.end_before_start(job[k - 1], job[k]) for job in jobs for k in range(1, len(job)))
    else:
        for work in works:
            model.interval_var(size=work, preemptive=True)
    model.add(sum(map(sd.pulse, model.intervals, heights)) <= capacity)
    model.minimize(sd.max_of(map(sd.end_of, model.intervals)))
    return model


def test_the_optimum_is_that_of_the_work_cut_into_units():
    for seed in range(25):
        rng = Random(seed)
        problem = rng.choices(range(1, 5), k=5), rng.choices(range(2, 7), k=5), rng.randint(6, 11)
        whole, cut = shared(*problem).solve(workers=1), shared(*problem, in_units=True).solve(workers=1)
        assert (whole.status, whole.objective) == ("optimal", cut.objective), as_python(whole.model)


@pytest.mark.parametrize(("heights", "capacity"), [([1, 1, 1], 2), ([2, 3, 3], 7)])
def test_the_work_may_be_of_any_size(heights, capacity):
    result = shared([10**8 + 1] * 3, heights, capacity).solve(workers=1)
    assert (result.status, result.objective) == ("optimal", 15 * 10**7 + 2)
