"""A plan in seconds is no harder than the same plan in hours."""

from random import Random

import pytest

import schedra as sd

HOUR = 3600
LEAST_WORK = 2000
"""Below this, a ratio of work says nothing: a few more decisions double it."""


def random_model(rng, unit):
    """Tasks of free or fixed size on a machine or a crew, under a sum that pulls them both ways."""
    model, tasks = sd.Model(), []
    for _ in range(rng.randint(3, 5)):
        least, release = rng.randint(1, 4), rng.randint(0, 6)
        size = (least * unit, (least + rng.choice((0, 3, 20))) * unit)
        window = {"start": (release * unit, 24 * unit), "end": (0, rng.randint(14, 24) * unit)}
        tasks.append(model.interval_var(size=size, optional=rng.random() < 0.2, **window))
    if rng.random() < 0.7:
        model.add(sd.no_overlap(tasks))
    else:
        model.add(sum(sd.pulse(task, rng.randint(1, 2)) for task in tasks) <= 3)
    for _ in range(rng.randint(0, 2)):
        first, second = sorted(rng.sample(range(len(tasks)), 2))
        model.add(sd.end_before_start(tasks[first], tasks[second], rng.randint(0, 2) * unit))
    if rng.random() < 0.4:
        model.add(sum(rng.randint(1, 2) * sd.length_of(task) for task in tasks) <= rng.randint(20, 40) * unit)
    costs = []
    for task in tasks:
        end, due = sd.end_of(task), rng.randint(4, 20) * unit
        cost = rng.choice((-sd.length_of(task), end, sd.max_of(end - due, 0), abs(end - due), -sd.start_of(task)))
        costs.append(rng.randint(1, 5) * cost)
    model.minimize(sum(costs))
    return model


@pytest.mark.parametrize("first_seed", range(0, 120, 30))
def test_seconds_cost_at_most_five_times_the_work_of_hours(first_seed):
    for seed in range(first_seed, first_seed + 30):
        in_hours = random_model(Random(seed), 1).solve(workers=1)
        allowed = 5 * max(in_hours.stats["work"], LEAST_WORK)
        in_seconds = random_model(Random(seed), HOUR).solve(workers=1, work_limit=allowed)
        assert in_seconds.status == in_hours.status, seed
        assert in_hours.status == "infeasible" or in_seconds.objective <= HOUR * in_hours.objective, seed


def test_three_tasks_share_a_day():
    """The two lighter tasks keep their least hour, and the heaviest takes the other 22: 3 * 22 + 2 + 1."""
    model = sd.Model()
    tasks = [model.interval_var(end=(0, 24 * HOUR), size=(HOUR, 24 * HOUR)) for _ in range(3)]
    model.add(sd.no_overlap(tasks))
    model.maximize(sum(weight * sd.length_of(task) for weight, task in zip((3, 2, 1), tasks, strict=True)))
    result = model.solve(workers=1, work_limit=50_000)
    assert (result.status, result.objective) == ("optimal", 69 * HOUR)


def test_optional_tasks_stretch_by_priority():
    model, tasks, gains = sd.Model(), [], []
    for release, deadline, least, weight in ((0, 9, 3, 2), (4, 14, 4, 5), (10, 20, 5, 3), (12, 24, 2, 1), (2, 7, 5, 6)):
        window = {"start": (HOUR * release, 24 * HOUR), "end": (0, HOUR * deadline)}
        tasks.append(model.interval_var(size=(HOUR * least, 24 * HOUR), optional=True, **window))
        gains.append(weight * sd.length_of(tasks[-1]))
    model.add(sd.no_overlap(tasks))
    model.maximize(sum(gains))
    result = model.solve(workers=1, work_limit=200_000)
    assert (result.status, result.objective) == ("optimal", 313_200)
