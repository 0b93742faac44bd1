"""The dispatcher among shifts, optional tasks, due dates, groups, stocks and states. It must need no search."""

from itertools import pairwise
from random import Random

import pytest

import schedra as sd
from schedra.plugin import Strategy, hookimpl
from schedra.testing import random_calendar
from schedra_search.dispatch.calendars import Calendars
from schedra_search.dispatch.first_schedule import FirstSchedule
from schedra_search.dispatch.inserter import Inserter

SHIFTS = sd.StepFunction(step for day in range(400) for step in ((24 * day + 8, 100), (24 * day + 16, 0)))


class Dispatch:
    @hookimpl
    def schedra_strategies(self):
        return [Strategy("dispatch", "", lambda worker: FirstSchedule(worker).propose)]


def dispatched(model):
    return model.solve(workers=1, strategy="dispatch", plugins=[Dispatch])


@pytest.mark.parametrize("seed", range(10))
def test_calendars_answer_as_the_functions_do(seed):
    rng = Random(seed)
    functions = [random_calendar(rng, 0, 12) for _ in range(2)]
    calendars = Calendars(functions)
    for k, function in enumerate(functions):
        for start in range(-2, 14):
            for size in range(5):
                assert min(calendars.reach(k, start, size), 10**9) == (
                    10**9 if (end := function.reach(start, 100 * size)) is None else end
                )
                is_clear = all(function(time) >= 50 for time in range(start, start + size + 1))
                assert (calendars.clear_from(k, start, start + size + 1, 50) == start) == is_clear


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


def test_optional_tasks_are_taken_while_they_fit():
    model = sd.Model()
    jobs = [model.interval_var(size=3, end=(0, 10), optional=True) for _ in range(5)]
    model.add(sd.no_overlap(jobs))
    model.maximize(sum(map(sd.presence_of, jobs)))
    assert dispatched(model).objective == 3


def test_optional_tasks_are_left_out_if_the_model_refuses_them_together():
    model = sd.Model()
    jobs = [model.interval_var(size=3, optional=True) for _ in range(5)]
    model.add([sd.no_overlap([model.interval_var(size=1), *jobs]), sum(map(sd.presence_of, jobs)) <= 2])
    assert dispatched(model).status == "feasible"


@pytest.mark.parametrize("cost", [lambda end, due: sd.max_of(end - due, 0), lambda end, due: end > due])
def test_the_earliest_due_date_goes_first(cost):
    model, dues = sd.Model(), Random(0).sample(range(3, 23, 2), 10)
    jobs = [(model.interval_var(size=2), model.interval_var(size=1)) for _ in dues]
    model.add([*(sd.end_before_start(*job) for job in jobs), sd.no_overlap(first for first, _ in jobs)])
    model.minimize(sum(cost(sd.end_of(last), due) for (_, last), due in zip(jobs, dues, strict=True)))
    assert dispatched(model).objective == 0


def starts(model):
    result = dispatched(model)
    return sorted(result[one].start for one in model.intervals)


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
    model.add([sd.no_overlap(sequence, [[1, 4], [3, 2]]), sum(sd.pulse(one, 1) for one in spans) <= 3])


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
            model.add([sd.span(way, steps[-2:]), *(sd.presence_of(one) == sd.presence_of(way) for one in steps[-2:])])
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


def test_a_job_that_cannot_wait_fills_a_gap():
    """The long job has one machine on [0, 5) and [11, 16), and the short one fits between. A loose task comes last."""
    model = sd.Model()
    long, short = ([model.interval_var(size=size) for size in sizes] for sizes in ((5, 6, 5), (6, 1)))
    model.add(sd.end_at_start(*pair) for job in (long, short) for pair in pairwise(job))
    model.add([sd.no_overlap([long[0], long[2], short[0]]), sd.no_overlap([long[1], short[1]])])
    model.add(sd.no_overlap([long[1], model.interval_var(size=7)]))
    assert starts(model) == [0, 5, 5, 11, 11, 11]


def test_a_cycle_that_needs_a_longer_task_is_given_up_at_once(monkeypatch):
    model, inserters, build = sd.Model(), [], Inserter.of
    monkeypatch.setattr(Inserter, "of", lambda *given: inserters.append(build(*given)) or inserters[-1])
    hammock, a, b, c, d, e, f = model.interval_var(), *(model.interval_var(size=3) for _ in range(6))
    model.add([sd.start_at_start(hammock, a), sd.end_at_end(hammock, b)])
    model.add([sd.end_before_start(a, b), sd.end_at_start(c, d), sd.end_at_start(e, f), sd.no_overlap([d, f])])
    dispatched(model)
    assert inserters[0].visits < 100


def test_a_forbidden_end_is_passed_in_one_step_however_long_the_break_before_it():
    model, back = sd.Model(), 2**37
    model.interval_var(start=(0, 30), size=20)
    task = model.interval_var(size=5, intensity=sd.StepFunction([(0, 100), (10, 0), (back, 100)]))
    model.add(sd.no_overlap(model.intervals))
    model.add(sd.forbid_end(task, sd.StepFunction([(0, 100), (back + 4, 0), (back + 5, 100)])))
    assert starts(model) == [0, back + 1]


def test_tasks_wait_for_deliveries():
    model = sd.Model()
    tasks = [model.interval_var(size=5) for _ in range(3)]
    model.add(sd.step_at(0, 3) + sd.step_at(20, 3) - sum(sd.step_at_start(one, 2) for one in tasks) >= 0)
    assert starts(model) == [0, 20, 20]


def test_aligned_tasks_start_as_a_batch():
    model = sd.Model()
    heat, tasks = model.state_function([[2]]), [model.interval_var(size=5) for _ in range(5)]
    model.add(
        [*(sd.always_equal(heat, one, 0, True, True) for one in tasks), sum(sd.pulse(one, 1) for one in tasks) <= 3]
    )
    assert starts(model) == [0, 0, 0, 7, 7]
