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
    return sorted(result[interval].start for interval in model.intervals)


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


def test_tasks_wait_for_deliveries():
    model = sd.Model()
    tasks = [model.interval_var(size=5) for _ in range(3)]
    model.add(sd.step_at(0, 3) + sd.step_at(20, 3) - sum(sd.step_at_start(task, 2) for task in tasks) >= 0)
    assert starts(model) == [0, 20, 20]


def test_aligned_tasks_start_as_a_batch():
    model = sd.Model()
    heat, tasks = model.state_function([[2]]), [model.interval_var(size=5) for _ in range(5)]
    model.add(
        [*(sd.always_equal(heat, task, 0, True, True) for task in tasks), sum(sd.pulse(task, 1) for task in tasks) <= 3]
    )
    assert starts(model) == [0, 0, 0, 7, 7]
