"""Comparisons that are precedences."""

import operator
from itertools import product

import pytest

import schedra as sd
from schedra.analysis.conditions import presolved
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
