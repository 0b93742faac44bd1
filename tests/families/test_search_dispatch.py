"""What `plugins/search/tests/test_search_dispatch.py` cannot test without other families."""

from itertools import pairwise
from random import Random

import pytest
from plugins.search.tests.test_search_dispatch import dispatched, starts

import schedra as sd

SHIFTS = sd.StepFunction(step for day in range(400) for step in ((24 * day + 8, 100), (24 * day + 16, 0)))


@pytest.mark.parametrize("seed", range(12))
def test_shifts_and_pinned_tasks(seed):
    rng, model, machines, crew = Random(seed), sd.Model(), [[], [], []], sd.pulse((30, 60), 1)
    for day in range(5):
        machines[day % 3].append(model.interval_var(start=24 * day + 10, size=3))
        crew += sd.pulse(machines[day % 3][-1], 1)
    for _ in range(20):
        steps = [model.interval_var(size=rng.randint(1, 7), intensity=rng.choice((None, SHIFTS))) for _ in range(3)]
        model.add(map(sd.end_before_start, steps, steps[1:]))
        for step in steps:
            forbids = (sd.forbid_start, sd.forbid_end) if step.intensity else (sd.forbid_extent, sd.forbid_end)
            model.add(rng.choice(forbids)(step, SHIFTS))
            crew += sd.pulse(step, rng.randint(0, 2))
            rng.choice(machines).append(step)
    sequence = model.sequence_var(machines[0], [rng.randrange(2) for _ in machines[0]])
    model.add([sd.no_overlap(sequence, [[0, 2], [3, 0]], direct=True), *map(sd.no_overlap, machines[1:])])
    model.add(crew <= sd.StepFunction([(0, 2), (100, 4), (200, 3)]))
    assert dispatched(model).status == "feasible"


def work_in_progress(rng, model, jobs):
    model.add(sum(sd.step_at_start(job[0], 1) - sd.step_at_end(job[-1], 1) for job in jobs) <= 3)


def deliveries(rng, model, jobs):
    stock = sum(sd.step_at(40 * day, 9) for day in range(len(jobs))) - sd.step_at(50, 4)
    model.add(stock - sum(sd.step_at_start(job[0], rng.randint(1, 5)) for job in jobs) >= 0)


def tank(rng, model, jobs):
    amounts = [rng.randint(1, 5) for _ in jobs]
    level = sum(sd.step_at_end(job[0], k) - sd.step_at_start(job[1], k) for job, k in zip(jobs, amounts, strict=True))
    model.add(sd.always_in(level, (0, sd.LIMIT), 0, 6))


def thin_shifts(rng, model, jobs):
    crew = sum(sd.pulse(step, 1) for job in jobs for step in job)
    model.add(sd.always_in(crew, (30 * day, 30 * day + 10), 0, day % 2) for day in range(8))


def oven(rng, model, jobs):
    heat = model.state_function([[1, 5, 9], [4, 0, 5], [8, 5, 2]])
    model.add(sd.always_equal(heat, job[1], rng.randrange(3), rng.random() < 0.3, rng.random() < 0.3) for job in jobs)
    model.add([sd.always_no_state(heat, jobs[0][2]), sd.always_in(heat, jobs[1][0], 1, 2)])
    model.add([sd.always_no_state(heat, (40, 50)), sd.always_equal(heat, (90, 95), 2)])


def houses(rng, model, jobs):
    spans = [model.interval_var() for _ in jobs]
    model.add([*map(sd.span, spans, jobs), *map(sd.end_before_start, spans, spans[5:])])
    sequence = model.sequence_var(spans[::2], [rng.randrange(2) for _ in spans[::2]])
    model.add([sd.no_overlap(sequence, [[1, 4], [3, 2]]), sum(sd.pulse(span, 1) for span in spans) <= 3])


def operators(rng, model, jobs):
    people = [[], []]
    for job in jobs:
        head, options = model.interval_var(), [model.interval_var(optional=True) for _ in people]
        model.add([sd.synchronize(job[1], [head]), sd.alternative(head, options)])
        for person, option in zip(people, options, strict=True):
            person.append(option)
    model.add(map(sd.no_overlap, people))


def routes(rng, model, jobs):
    steps = []
    for job in jobs:
        head, ways = model.interval_var(), [model.interval_var(optional=True) for _ in range(2)]
        model.add([sd.end_before_start(job[-1], head), sd.alternative(head, ways)])
        for way in ways:
            steps += [model.interval_var(size=rng.randint(1, 4), optional=True) for _ in range(2)]
            model.add([sd.span(way, steps[-2:]), *(sd.presence_of(step) == sd.presence_of(way) for step in steps[-2:])])
    model.add(sd.no_overlap(steps))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("add", [work_in_progress, deliveries, tank, thin_shifts, oven, houses, operators, routes])
def test_a_shop_with_one_more_concern(add, seed):
    rng, model = Random(seed), sd.Model()
    jobs = [[model.interval_var(size=rng.randint(1, 9)) for _ in range(3)] for _ in range(15)]
    for job in jobs:
        model.add(sd.start_of(later) >= sd.end_of(step) for step, later in pairwise(job))
    machines = [rng.sample(job, 3) for job in jobs]
    model.add(map(sd.no_overlap, zip(*machines, strict=True)))
    add(rng, model, jobs)
    assert dispatched(model).status == "feasible"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("wait", [0, 3])
def test_jobs_that_can_wait_only_so_long(wait, seed):
    rng, model, machines, crew = Random(seed), sd.Model(), [[], [], []], sd.pulse((30, 60), 1)
    machines[1].append(model.interval_var(start=10, size=3))
    jobs = [[model.interval_var(size=(rng.randint(1, 3), rng.choice((3, 99)))) for _ in range(3)] for _ in range(25)]
    for job in jobs:
        for step, later in pairwise(job):
            lags = sd.end_before_start(step, later), sd.start_before_end(later, step, -wait)
            model.add(lags if wait else sd.end_at_start(step, later))
        for step, machine in zip(job, rng.sample(machines, 3), strict=True):
            machine.append(step)
        crew += sd.pulse(job[0], rng.randint(1, 2))
        model.add(sd.forbid_extent(job[1], SHIFTS))
    sequence = model.sequence_var(machines[0], [rng.randrange(2) for _ in machines[0]])
    model.add([sd.no_overlap(sequence, [[0, 2], [3, 0]]), *map(sd.no_overlap, machines[1:]), crew <= 2])
    model.add(sd.end_before_start(job[-1], later[0]) for job, later in zip(jobs, jobs[7:], strict=False))
    assert dispatched(model).status == "feasible"


def test_a_forbidden_end_is_passed_in_one_step_however_long_the_break_before_it():
    model, back = sd.Model(), 2**37
    model.interval_var(start=(0, 30), size=20)
    task = model.interval_var(size=5, intensity=sd.StepFunction([(0, 100), (10, 0), (back, 100)]))
    model.add(sd.no_overlap(model.intervals))
    model.add(sd.forbid_end(task, sd.StepFunction([(0, 100), (back + 4, 0), (back + 5, 100)])))
    assert starts(model) == [0, back + 1]
