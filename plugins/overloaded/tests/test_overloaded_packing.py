"""The exact solver of one machine, against all subsets and through `solve`."""

from random import Random

import pytest

import schedra as sd
from schedra.plugin import ScheduleView
from schedra.testing import check_model
from schedra_overloaded.packing import master
from schedra_overloaded.packing.master import Job, tails_of
from schedra_overloaded.packing.packer import Packer
from schedra_overloaded.structure import Structure


def random_jobs(rng, count, scale=1):
    span, margin, heaviest = rng.choice((1, 2, 4)) * count, rng.choice((3, 10, 30)), rng.choice((1, 9, 10**9))
    drawn = [(rng.randint(-5, span), rng.randint(0, 9), rng.randint(0, margin)) for _ in range(count)]
    return sorted(Job(scale * r, scale * (r + p + m), scale * p, rng.randint(1, heaviest)) for r, p, m in drawn)


def heaviest_subset(jobs):
    """By the earliest time at which each subset can be done."""
    done = {0: -(10**15)}
    for subset in range(1 << len(jobs)):
        for k, job in enumerate(jobs if subset in done else ()):
            end = max(done[subset], job.release) + job.size
            if not subset >> k & 1 and end <= job.due:
                done[subset | 1 << k] = min(end, done.get(subset | 1 << k, end))
    return max(sum(job.weight for k, job in enumerate(jobs) if subset >> k & 1) for subset in done)


def packed(jobs, most_steps=None):
    packer = Packer(jobs, tails_of(jobs))
    packer._relaxed.most_steps = most_steps or packer._relaxed.most_steps
    return packer, [packer.bound for _ in packer.slices()]


@pytest.mark.parametrize("most_steps", [None, 2])
@pytest.mark.parametrize("seed", range(40))
def test_the_packer_against_all_subsets(seed, most_steps):
    rng = Random(seed)
    jobs = random_jobs(rng, rng.randint(1, 12), rng.choice((1, 10**9)))
    packer, bounds = packed(jobs, most_steps)
    assert packer.weight == packer.bound == min(bounds) == heaviest_subset(jobs)
    time = -(10**15)
    for job in (jobs[k] for k in packer.order):
        time = max(time, job.release) + job.size
        assert time <= job.due
    assert sum(jobs[k].weight for k in set(packer.order)) == packer.weight


def test_more_waiting_jobs_than_one_word_has_bits():
    """Unit jobs in nested windows, of which as many fit as the widest window is long."""
    jobs = sorted(Job(k // 4, 70 - k // 4, 1, 1) for k in range(2 * master.BITS))
    packer, _ = packed(jobs)
    assert packer._master.words > 1
    assert packer.weight == packer.bound == 70


def late_model(jobs, mandatory=()):
    model = sd.Model()
    tasks = [
        model.interval_var(
            start=(job.release, job.due), end=(job.release, job.due), size=job.size, optional=k not in mandatory
        )
        for k, job in enumerate(jobs)
    ]
    model.add(sd.no_overlap(tasks))
    return model, tasks


OBJECTIVES = [
    lambda model, pairs: model.minimize(sum(weight * (1 - sd.presence_of(task)) for weight, task in pairs)),
    lambda model, pairs: model.minimize(sum(weight * ~sd.presence_of(task) for weight, task in pairs) + 7),
    lambda model, pairs: model.maximize(sum(weight * sd.presence_of(task) for weight, task in pairs)),
    lambda model, pairs: model.maximize(sum(sd.length_of(task) for _, task in pairs)),
]


@pytest.mark.parametrize("aim", OBJECTIVES)
def test_each_way_to_write_the_objective_is_recognised(aim):
    model, tasks = late_model([Job(0, 9, size, 1) for size in (2, 3, 4, 5)])
    aim(model, zip((2, 3, 4, 5), tasks, strict=True))
    (overload,) = Structure(ScheduleView(model), optimizing=True).overloads
    assert (overload.weights, overload.is_whole_model) == ((2, 3, 4, 5), True)


@pytest.mark.parametrize("seed", range(40))
def test_a_machine_among_other_constraints(seed):
    rng = Random(seed)
    jobs = [Job(r := rng.randint(0, 4), r + (p := rng.randint(0, 3)) + rng.randint(0, 2), p, 0) for _ in range(5)]
    model, tasks = late_model(jobs, mandatory=[k for k in range(5) if rng.random() < 0.2])
    if rng.random() < 0.5:
        model.add(sd.end_before_start(*rng.sample(tasks, 2)))
    if rng.random() < 0.5:
        model.add(sum(map(sd.presence_of, rng.sample(tasks, 3))) >= rng.randint(1, 2))
    model.maximize(
        sum(rng.randint(-1, 5) * sd.presence_of(task) for task in tasks) - rng.randint(0, 1) * sd.end_of(tasks[0])
    )
    check_model(model, workers=rng.choice((1, 2)))


def test_a_hundred_jobs_are_proved_with_hardly_any_conflicts():
    rng = Random(1)
    jobs = [
        Job(r := rng.randint(0, 3000), r + (p := rng.randint(1, 100)) + rng.randint(0, 300), p, 1) for _ in range(100)
    ]
    model, tasks = late_model(jobs)
    model.maximize(sum(map(sd.presence_of, tasks)))
    result = model.solve(workers=1, conflict_limit=5000)
    assert (result.status, result.objective) == ("optimal", packed(sorted(jobs))[0].weight)


def test_the_rest_of_a_sum_may_pass_the_limit_of_values():
    model, tasks = late_model([Job(0, 7, 3, 1)] * 4)
    excuse = model.integer_var(0, 1000)
    model.add(sum(~sd.presence_of(task) for task in tasks) <= 10**9 * excuse)
    model.minimize(excuse)
    assert model.solve(workers=1).objective == 1
