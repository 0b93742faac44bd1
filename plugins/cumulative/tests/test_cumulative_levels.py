"""Levels: against brute force, against a plain version of the rule, and on cases whose answer is known."""

from random import Random

import pytest

import schedra as sd
from schedra.testing import as_python, check_model, check_propagator, level_model, random_capacity, random_intervals


def test_levels_against_brute_force():
    assert check_propagator("cumulative.levels", seeds=range(15), sizes=(2, 3, 4), dives=25).reasons > 500


def general_capacity(rng, size):
    model = sd.Model()
    intervals = random_intervals(model, rng, size, lanes=2, assignments=150)
    model.add(random_capacity(model, rng, intervals))
    return model


@pytest.mark.parametrize("rule", ["cumulative.timetable", "cumulative.pairs", "cumulative.levels"])
def test_variable_heights_and_capacities_against_brute_force(rule):
    assert check_propagator(rule, general_capacity, seeds=range(12), sizes=(2, 3), dives=25).reasons > 50


def test_solutions_and_status_are_those_of_brute_force():
    for seed in range(50):
        check_model(level_model(Random(seed), 1 + seed % 3), workers=1)


MAKERS = {"pulse": sd.pulse, "start": sd.step_at_start, "end": sd.step_at_end}
TIMES = range(-1, 30)


def plain_fixpoint(jobs, stock, capacity):
    """Drop a first or last start, or absence, if it breaks a bound even with the others at their most helpful.

    A job is (kind, signed height, length, its starts and None if it may be absent).
    """

    def adds(job, start, time):
        kind, height, length, _ = job
        if start is None:
            return 0
        return height * (start + length * (kind == "end") <= time and (kind != "pulse" or time < start + length))

    def fits(job, start):
        for time in TIMES:
            others = [[adds(other, one, time) for one in other[3]] for other in jobs if other is not job]
            own = stock + adds(job, start, time)
            if own + sum(map(min, others)) > capacity or own + sum(map(max, others)) < 0:
                return False
        return True

    while True:
        for job in jobs:
            starts = [start for start in job[3] if start is not None]
            wrong = [one for one in [*starts[:1], *starts[-1:], *[None] * (None in job[3])] if not fits(job, one)]
            if wrong:
                job[3].remove(wrong[0])
                if not job[3]:
                    return None
                break
        else:
            return [job[3] for job in jobs]


def test_the_fixpoint_is_that_of_the_plain_rule():
    changed = 0
    for seed in range(200):
        rng, model, jobs = Random(seed), sd.Model(), []
        stock, capacity = rng.randint(0, 3), rng.randint(3, 6)
        level = sd.step_at(-1, stock)
        for _ in range(rng.randint(2, 5)):
            kind, height, length = rng.choice(list(MAKERS)), rng.choice((-3, -2, -1, 1, 2, 3)), rng.randint(1, 5)
            first, slack, optional = rng.randint(0, 8), rng.randint(0, 7), rng.random() < 0.3
            task = model.interval_var(start=(first, first + slack), length=length, optional=optional)
            part = MAKERS[kind](task, abs(height))
            level = level + part if height > 0 else level - part
            jobs.append((kind, height, length, [*range(first, first + slack + 1), *[None] * optional]))
        model.add(level <= capacity)
        before = [list(job[3]) for job in jobs]
        expected, left = plain_fixpoint(jobs, stock, capacity), model.propagate(disable="cumulative.pairs")
        found = None
        if left.feasible:
            found = [
                [*range(one.start_min, one.start_max + 1)] * (one.present is not False) + [None] * (not one.present)
                for one in map(left.__getitem__, model.intervals)
            ]
        assert found == expected, as_python(model)
        changed += expected not in (None, before)
    assert changed > 40


def test_steps_at_the_same_moment_are_netted():
    model = sd.Model()
    delivery = model.interval_var(start=(0, 5), length=0)
    model.add(sd.step_at_start(delivery, 2) - sd.step_at(3, 2) <= 1)
    assert [solution[delivery].start for solution in model.solutions()] == [3]


@pytest.mark.parametrize("rule", ["cumulative.timetable", "cumulative.levels"])
def test_an_interval_of_length_0_uses_nothing(rule):
    model = sd.Model()
    fixed, instant = model.interval_var(start=0, length=4), model.interval_var(start=(0, 4), length=(0, 2))
    model.add(sd.pulse(fixed, 1) + sd.pulse(instant, (3, 4)) <= 2)
    found = [solution.placed(instant) for solution in model.solutions(disable="cumulative", enable=rule)]
    assert sorted(found) == [(start, start) for start in range(5)]


def test_always_in_asks_nothing_of_an_absent_or_empty_interval():
    model = sd.Model()
    during = model.interval_var(start=0, length=(0, 2), optional=True)
    model.add([sd.always_in(sd.step_at(0, 1), during, 2, 3), sd.always_in(sd.step_at(0, 1), (4, 4), 2, 3)])
    assert {solution.placed(during) for solution in model.solutions()} == {None, (0, 0)}


def test_a_level_is_never_negative_even_outside_the_window():
    model = sd.Model()
    use = model.interval_var(length=1)
    model.add(sd.always_in(sd.step_at(50, 1) - sd.step_at_start(use, 1), (0, 5), 0, 9))
    assert model.propagate()[use].start_min == 50


def test_a_minimum_holds_before_the_first_step_too():
    model = sd.Model()
    model.add(sd.step_at(0, 5) >= 1)
    assert model.solve().status == "infeasible"


def test_a_capacity_that_changes_over_time():
    model = sd.Model()
    task = model.interval_var(length=3)
    model.add(sd.pulse(task, 2) <= sd.StepFunction([(0, 2), (2, 1), (10**9, 2)]))
    model.minimize(sd.end_of(task))
    assert model.solve().objective == 10**9 + 3


def test_a_variable_capacity_is_minimised():
    model = sd.Model()
    crew, tasks = model.integer_var(0, 99), [model.interval_var(length=2, end=(0, 4)) for _ in range(3)]
    model.add(sum(map(sd.pulse, tasks, (2, 3, 4))) <= crew)
    model.minimize(crew)
    assert model.solve().objective == 5


def test_heights_and_the_profile_are_read_from_a_result():
    model = sd.Model()
    fill, skipped = model.interval_var(start=2, length=3), model.interval_var(length=1, optional=True)
    level = sd.step_at(0, 1) + sd.step_at_start(fill, (1, 9)) - sd.pulse(fill, 1) + sd.pulse(skipped, 9)
    model.add(level <= 6)
    model.maximize(sd.height_at_end(fill, level))
    result = model.solve()
    assert (result.objective, result[sd.height_at_start(fill, level)]) == (5, 4)
    assert result[sd.height_at_start(skipped, level, -7)] == -7
    assert result[level] == sd.StepFunction([(0, 1), (2, 5), (5, 6)])


def test_a_variable_height_does_not_multiply_the_solutions():
    model = sd.Model()
    model.add(sd.pulse(model.interval_var(start=(0, 1), length=1), (1, 5)) <= 9)
    assert len(list(model.solutions())) == 2


def test_steps_at_the_limits_of_time():
    model = sd.Model()
    early, late = (model.interval_var(start=(-sd.LIMIT, sd.LIMIT), length=0) for _ in range(2))
    stock = sd.step_at_start(early, 1) - sd.step_at(-sd.LIMIT, 1) + sd.step_at(sd.LIMIT, 1) - sd.step_at_end(late, 1)
    model.add(stock >= 0)
    assert [(solution[early].start, solution[late].start) for solution in model.solutions()] == [(-sd.LIMIT, sd.LIMIT)]
