"""The dispatcher among shifts, pinned tasks, optional tasks and due dates. It must need no search."""

from random import Random

import pytest

import schedra as sd
from schedra.plugin import Strategy, hookimpl
from schedra.testing import random_calendar
from schedra_search.calendars import Calendars
from schedra_search.first_schedule import FirstSchedule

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
