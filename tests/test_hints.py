"""Hints and freezing."""

from random import Random

import pytest

import schedra as sd
from schedra import testing


def one_by_one(model, gap=3):
    """Starts that hold, and that no search would choose."""
    starts, time = {}, 0
    for interval in model.intervals:
        starts[interval], time = time + gap, time + gap + interval.size[0]
    return starts


def starts_of(result):
    return {interval: result[interval].start for interval in result.model.intervals}


@pytest.mark.parametrize("workers", [1, 2])
def test_a_feasible_hint_is_the_first_schedule(job_shop, workers):
    model, seen = job_shop(6, 5, seed=2), []
    result = model.solve(hint=one_by_one(model), on_solution=seen.append, workers=workers)
    assert starts_of(seen[0]) == one_by_one(model)
    assert (result.status, result.objective) == ("optimal", model.solve().objective)


def test_a_complete_hint_survives_any_time_limit(job_shop):
    model = job_shop(300, 20)
    result = model.solve(hint=one_by_one(model), time_limit=0)
    assert (result.status, starts_of(result)) == ("feasible", one_by_one(model))


def test_a_partial_hint_is_completed_around_what_it_says(job_shop):
    model = job_shop(6, 5, seed=2)
    hint = {model.intervals[2]: 400, "J3.0": 77}
    result = model.solve(hint=hint, solution_limit=1, workers=2)
    assert (result[model.intervals[2]].start, result[model.intervals[15]].start) == (400, 77)


def test_a_result_of_another_model_is_repaired_by_names(job_shop):
    before, model = job_shop(6, 5, seed=2).solve(workers=1), job_shop(6, 5, seed=2, longer=7)
    first = model.solve(hint=before, solution_limit=1, workers=1)
    moves = [
        first[new].start - before[old].start for old, new in zip(before.model.intervals, model.intervals, strict=True)
    ]
    assert (min(moves), max(moves) <= 7) == (0, True)


def test_an_optimal_hint_is_kept_as_it_is(job_shop):
    model = job_shop(6, 5, seed=2)
    before = model.solve(workers=1, seed=5)
    assert starts_of(model.solve(hint=before, workers=2)) == starts_of(before)


@pytest.mark.parametrize(
    "generator",
    [
        testing.mixed_model,
        testing.group_model,
        testing.sequence_model,
        testing.intensity_model,
        testing.preemptive_model,
    ],
)
def test_hints_change_no_answer_and_frozen_intervals_stay(generator):
    for seed in range(12):
        rng = Random(seed)
        model = generator(rng, 3)
        model.minimize(sum(rng.randint(-2, 3) * sd.end_of(interval, 2) for interval in model.intervals))
        plain, schedules = model.solve(workers=1), testing.brute_force(model)
        wild = {interval: rng.choice((None, rng.randint(-3, 9))) for interval in model.intervals if rng.random() < 0.8}
        hinted = model.solve(hint=wild, workers=1)
        assert (hinted.status, hinted.objective) == (plain.status, plain.objective)
        if schedules:
            schedule, kept = rng.choice(schedules), model.intervals[0]
            first = model.solve(hint=schedule, solution_limit=1)
            assert all(first[interval] == schedule[interval] for interval in model.intervals)
            frozen = model.solve(hint=schedule, freeze=[kept], workers=1)
            assert (frozen.status, frozen[kept].start, frozen.model) == ("optimal", schedule[kept].start, model)
            assert plain.objective <= frozen.objective <= first.objective


def test_dominance_does_not_hide_a_hint():
    model = sd.Model()
    tasks = [model.interval_var(size=size) for size in (2, 3, 4)]
    model.add(sum(sd.pulse(task, 2) for task in tasks) <= 4)
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    seen = []
    result = model.solve(hint=one_by_one(model, 50), enable="cumulative.dominance", on_solution=seen.append)
    assert (seen[0].objective, result.objective) == (159, 5)


def test_a_frozen_task_keeps_its_machine():
    model = sd.Model()
    task, slow, fast = (model.interval_var(size=size, optional=bool(size)) for size in (None, 9, 2))
    model.add(sd.alternative(task, [slow, fast]))
    model.minimize(sd.end_of(task))
    result = model.solve(hint={task: 4, slow: 4}, freeze=[task])
    assert (result.status, result.objective, len(model.constraints)) == ("optimal", 13, 1)
    assert model.solve(hint={task: 4}, freeze=[task]).objective == 6


def test_freezing_can_make_a_model_infeasible(job_shop):
    model = job_shop(6, 5, seed=2)
    first, second = model.intervals[:2]
    assert model.solve(hint={first: 5, second: 0}, freeze=[first, second]).status == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (lambda a: {"hint": [1, 2]}, sd.InputError, "hint must be a result"),
        (lambda a: {"hint": {a: 1.5}}, sd.InputError, "hint for J0.0 must be an integer"),
        (lambda a: {"hint": {"J0,0": 1}}, sd.InputError, "J0.0"),
        (lambda a: {"hint": {sd.Model().interval_var(): 1}}, sd.ModelError, "another model"),
        (lambda a: {"freeze": [a]}, sd.InputError, "J0.0 cannot be frozen"),
        (lambda a: {"hint": {a: 0}, "freeze": 3}, sd.InputError, "freeze must be a list"),
    ],
)
def test_mistakes_are_named(job_shop, arguments, error, words):
    model = job_shop(6, 5, seed=2)
    with pytest.raises(error, match=words):
        model.solve(**arguments(model.intervals[0]))


def test_a_partial_hint_holds_past_the_horizon():
    model = sd.Model()
    tasks = [model.interval_var(size=size) for size in (2, 1, 3)]
    model.add(sum(sd.pulse(task, 2) for task in tasks) <= 6)
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    assert model.solve(hint={tasks[0]: 400}, solution_limit=1)[tasks[0]].start == 400
    assert model.solve(hint={tasks[0]: 400}).objective == 3


def test_a_large_hint_that_lacks_a_task_is_completed_without_a_search():
    model = sd.Model()
    tasks = [model.interval_var(size=2, name=f"t{k}") for k in range(200)]
    model.add([sd.no_overlap(tasks), sum(sd.pulse(task, 1) for task in tasks[::2]) <= 1])
    model.minimize(sum(sd.max_of(sd.end_of(task) - 9, 0) for task in tasks))
    hint = {task: 3 * (200 - k) + 5 * (k < 50) for k, task in enumerate(tasks[1:], 1)}
    result = model.solve(hint=hint, solution_limit=1, workers=1)
    assert {task: result[task].start for task in hint} == hint
    assert (result[tasks[0]].start, result.stats["decisions"]) == (0, 0)
