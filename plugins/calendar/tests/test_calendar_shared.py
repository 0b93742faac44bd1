"""Intervals that share a calendar share their propagators, and must not be mistaken for each other."""

from random import Random

import pytest

import schedra as sd
from schedra.testing import check_model, check_propagator, random_calendar


def shared_model(rng, size):
    model, calendar = sd.Model(), random_calendar(rng, 0, 12)
    for _ in range(size):
        first, least = rng.randint(0, 5), rng.randint(0, 2)
        a = model.interval_var(
            start=(first, first + 6 - size),
            end=(0, first + 9 - size),
            size=(least, least + rng.randint(0, 1)),
            optional=rng.random() < 0.3,
            intensity=calendar,
        )
        if rng.random() < 0.8:
            model.add(rng.choice((sd.forbid_start, sd.forbid_end, sd.forbid_extent))(a, calendar))
    return model


@pytest.mark.parametrize("rule", ["calendar.intensity", "calendar.least-length", "calendar.forbid"])
def test_each_interval_has_its_own_deductions_and_reasons(rule):
    company = "calendar.intensity" if rule == "calendar.least-length" else ()
    assert check_propagator(rule, shared_model, enable=company, sizes=(2, 3), seeds=range(8), dives=15).reasons > 20


def test_a_machine_on_one_calendar_agrees_with_brute_force():
    for seed in range(15):
        model = shared_model(Random(seed), 2)
        model.add(sd.no_overlap(model.intervals))
        model.minimize(sum(map(sd.end_of, model.intervals)))
        check_model(model, workers=1 + seed % 2)
