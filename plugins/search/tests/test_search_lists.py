"""List scheduling against a plain serial scheme, and as a whole against the proved optimum."""

from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra.plugin import ScheduleView, Strategy, Unsuited, at_least, at_most, hookimpl
from schedra.toolkit import Random as Dice
from schedra_search.lists.modes import Modes
from schedra_search.lists.project import Project
from schedra_search.lists.serial import Serial
from schedra_search.lists.tactic import list_search


def random_project(rng, count, scale=1):
    model = sd.Model()
    tasks = [
        model.interval_var(size=scale * rng.randint(0, 5), start=(scale * rng.choice((0, 0, 3)), 10**11))
        for _ in range(count)
    ]
    for later in range(1, count):
        model.add(
            sd.end_before_start(task, tasks[later], scale * rng.randint(0, 1))
            for task in tasks[:later]
            if rng.random() < 0.15
        )
    for unit in rng.sample((1, 1, 10**9, 10**9), rng.randint(1, 4)):
        model.add(sum(sd.pulse(task, unit * rng.randint(0, 4)) for task in tasks) <= 5 * unit)
    model.minimize(sd.max_of(sd.end_of(task) + scale * rng.randint(0, 2) for task in tasks))
    return model


def with_strategy(model, prepare):
    class Plugin:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("trial", "", prepare)]

    return model.solve(workers=1, strategy="trial", plugins=[Plugin])


def project_of(model):
    return Project.of(ScheduleView(model))


@pytest.mark.parametrize("seed", range(20))
def test_each_activity_starts_as_early_as_the_earlier_ones_allow(seed):
    model = random_project(Random(seed), 8)
    project = project_of(model)
    serial, placed = Serial(project, Modes(project, Dice(0))), {}
    serial.schedule(np.arange(8), 0.0)
    for task in model.intervals:
        for start in range(task.start[0], 100):
            placed[task] = sd.IntervalValue(start, start + task.size[0])
            solution = sd.Solution(dict.fromkeys(model.intervals, sd.IntervalValue()) | placed)
            if not any(constraint.violation(solution) for constraint in model.constraints):
                break
    assert serial.end.tolist() == [value.end for value in placed.values()]


def test_an_activity_that_fits_in_no_mode_is_declined():
    model = random_project(Random(0), 5)
    model.add(sd.pulse(model.interval_var(size=1), 3) <= 2)
    with pytest.raises(Unsuited, match="fits in no mode"):
        project_of(model)


def test_a_pass_that_takes_too_long_ends_the_tactic(monkeypatch):
    monkeypatch.setattr("schedra_search.lists.serial.MOST_VISITS", 20)
    answers = []
    with_strategy(random_project(Random(0), 30), lambda worker: lambda: answers.append(list_search(worker)()))
    assert answers == [None]


def test_a_schedule_whose_starts_run_against_an_arc_is_not_taken_as_a_list():
    model = sd.Model()
    short, long = model.interval_var(size=2, end=(0, 50)), model.interval_var(size=(1, 20), end=(0, 50))
    model.add([sd.end_before_end(short, long, 1), sd.pulse(short, 1) + sd.pulse(long, 1) <= 2])
    model.minimize(sd.max_of(sd.end_of(short), sd.end_of(long)))
    lists = []

    def run(worker):
        search, first, second = list_search(worker).__self__, *map(worker.problem.task, model.intervals)
        assert worker.propose([at_least(first.start, 5), at_most(second.start, 0)])
        search._adopt = lambda: lists.append(search._population.child.tolist())
        search._take_in(worker.best_bounds)

    with_strategy(model, lambda worker: lambda: run(worker))
    assert [1, 0] not in lists
