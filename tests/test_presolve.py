"""Comparisons that are precedences."""

import operator
from itertools import product

import pytest

import schedra as sd
from schedra.analysis.conditions import presolved
from schedra.analysis.view import ScheduleView
from schedra.language.model import variant
from schedra.model import Precedence

RELATIONS = operator.le, operator.lt, operator.ge, operator.gt, operator.eq


def pair(optional=False):
    model = sd.Model()
    return model, model.interval_var(size=(1, 2), end=(0, 4)), model.interval_var(size=1, end=(0, 4), optional=optional)


@pytest.mark.parametrize("relation", RELATIONS)
def test_the_precedence_allows_the_same_schedules(relation):
    free, a, b = pair()
    schedules = list(free.solutions())
    for left, right, offset in product((sd.start_of, sd.end_of), (sd.start_of, sd.end_of), (-1, 0, 2)):
        model, comparison = variant(free), relation(left(a) + offset, right(b))
        model.add(comparison)
        (precedence,) = presolved(model, {}).constraints
        assert isinstance(precedence, Precedence) and model.constraints[0] is comparison
        assert all(
            bool(precedence.violation(schedule)) == bool(comparison.violation(schedule)) for schedule in schedules
        )


@pytest.mark.parametrize(
    ("optional", "write"),
    [
        (True, lambda a, b: sd.end_of(a) <= sd.start_of(b)),
        (False, lambda a, b: sd.end_of(a) != sd.start_of(b)),
        (False, lambda a, b: 2 * sd.end_of(a) <= sd.start_of(b)),
        (False, lambda a, b: sd.end_of(a) + sd.length_of(a) <= sd.start_of(b)),
        (False, lambda a, b: sd.end_of(a) <= sd.start_of(a) + 1),
        (False, lambda a, b: sd.end_of(a) + sd.start_of(b) <= 3),
    ],
)
def test_other_comparisons_stay(optional, write):
    model, a, b = pair(optional)
    model.add(write(a, b))
    assert presolved(model, {}) is model


def test_an_always_in_that_holds_all_its_pulses_is_a_capacity():
    for window, is_plain in (((0, 20), True), ((1, 20), False), ((0, 19), False)):
        model = sd.Model()
        tasks = [model.interval_var(size=4, end=(0, 20)) for _ in range(4)]
        model.add(sd.always_in(sum(sd.pulse(task, 1) for task in tasks), window, 0, 2))
        model.minimize(sd.max_of(map(sd.end_of, tasks)))
        assert bool(ScheduleView(presolved(model, {})).capacities) == is_plain
        assert model.solve(workers=1).objective == 8
