"""CP-SAT and Schedra agree on groups and levels."""

import random

import pytest

import schedra as sd
from schedra.cli.bench.cp_sat.errors import Untranslatable
from schedra.cli.bench.cp_sat.horizon import horizon
from schedra.model import LIMIT
from schedra.plugin import ScheduleView

pytest.importorskip("ortools")

from schedra.cli.bench.cp_sat.constraints import translated
from schedra.cli.bench.cp_sat.server import solve

REQUEST = {"workers": 1, "seed": 0, "time_limit": 60, "conflict_limit": None, "solution_limit": None, "tuned": False}


def random_model(chance):
    """Its intervals have so much room that the horizon usually cuts in."""
    model = sd.Model()
    sizes = [0, 1, 2, 2, 3, (0, 2), (1, 3), (0, 9)]
    starts = [(0, 30), (0, 30), (0, 30), (2, 30), (-2, 30), (0, 3)]
    intervals = [
        model.interval_var(start=chance.choice(starts), size=chance.choice(sizes), optional=chance.random() < 0.65)
        for _ in range(5)
    ]
    integer = model.integer_var(-1, 3)

    def some(least=2):
        return chance.sample(intervals, chance.randint(least, 4))

    def group():
        head, *members = some(1)
        return chance.choice([sd.alternative, sd.alternative, sd.span, sd.synchronize])(head, members)

    def fixed():
        time = chance.randint(-1, 5)
        return chance.choice([sd.pulse((time, time + chance.randint(0, 4)), 2), sd.step_at(time, 1)])

    load = sum(sd.pulse(interval, chance.choice([0, 1, 2, 3, (1, 3)])) for interval in intervals) + fixed()
    shifts = sd.StepFunction([(chance.randint(-2, 0), 2), (3, chance.randint(0, 4)), (7, 4)])
    stock = fixed() + sd.step_at(0, chance.randint(0, 2))
    for one in some():
        part = chance.choice([sd.step_at_start, sd.step_at_end, sd.pulse])(one, chance.randint(0, 2))
        stock = chance.choice([stock + part, stock - part])
    constraints = [
        group(),
        group(),
        load <= chance.choice([2, 3, 4, integer + 1, shifts]),
        chance.choice([stock >= 0, stock <= 4]),
        sd.no_overlap(some()),
        chance.choice([sd.end_before_start, sd.start_before_start, sd.end_at_start])(
            *some()[:2], chance.randint(-2, 4)
        ),
    ]
    model.add(chance.sample(constraints, 3))
    extras = [
        integer,
        sd.element([3, sd.presence_of(intervals[0]), -2], integer),
        -sd.height_at_start(intervals[1], load),
        -sd.length_of(intervals[2]),
    ]
    skipped = sum(chance.randint(0, 20) * ~sd.presence_of(interval) for interval in intervals)
    model.minimize(sd.max_of(map(sd.end_of, intervals)) + skipped + 2 * chance.choice(extras))
    return model


def test_random_models_have_the_same_optimum():
    for seed in range(150):
        model = random_model(random.Random(seed))
        answer, result = solve(translated(model), REQUEST), model.solve(workers=1)
        assert answer.get("violation") is None, seed
        assert (answer["status"], answer.get("objective")) == (result.status, result.objective), seed


def test_the_horizon_counts_one_option_and_no_span():
    model = sd.Model()
    whole, head = model.interval_var(), model.interval_var()
    options = [model.interval_var(size=size, optional=True) for size in (3, 5)]
    model.add([sd.span(whole, [head]), sd.alternative(head, options), sd.pulse(head, 1) + sd.pulse((0, 20), 1) <= 1])
    model.minimize(sd.end_of(whole))
    assert horizon(ScheduleView(model)) == 20 + 5
    model.maximize(sd.length_of(whole))
    assert horizon(ScheduleView(model)) == LIMIT


@pytest.mark.parametrize(
    "constraint",
    [
        lambda a: sd.always_in(sd.pulse(a, 1), a, 0, 1),
        lambda a: sd.step_at_start(a, (1, 2)) <= 1,
        lambda a: sd.step_at_start(a, 1) <= sd.end_of(a),
    ],
)
def test_other_levels_are_refused(constraint):
    model = sd.Model()
    model.add(constraint(model.interval_var(size=1)))
    with pytest.raises(Untranslatable):
        translated(model)
