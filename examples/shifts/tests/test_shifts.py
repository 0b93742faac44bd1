"""The plugin must be installed, for it is found by its entry point."""

import pytest
from schedra_shifts import WithinShift

import schedra as sd
from schedra.testing import check_propagator, random_intervals


def shift_model(rng, size):
    model = sd.Model()
    model.add(WithinShift(interval, rng.randint(2, 4)) for interval in random_intervals(model, rng, size))
    return model


def test_against_brute_force():
    check_propagator("shifts.boundary", shift_model, sizes=(1, 2))


def test_both_ends_move_off_a_change():
    model = sd.Model()
    pour = model.interval_var(size=5, start=(4, 23))
    model.add(WithinShift(pour, 8))
    domain = model.propagate()[pour]
    assert (domain.start_min, domain.end_max) == (8, 24)


def test_an_interval_longer_than_a_shift_is_absent():
    model = sd.Model()
    pour = model.interval_var(size=9, optional=True)
    model.add(WithinShift(pour, 8))
    assert model.propagate()[pour].present is False


def test_a_period_must_be_positive():
    with pytest.raises(sd.ModelError, match="period"):
        WithinShift(sd.Model().interval_var(), 0)


def test_a_model_file_keeps_the_constraint(tmp_path):
    model = sd.Model()
    model.add(WithinShift(model.interval_var(size=5), 8))
    model.save(tmp_path / "pour.json")
    loaded = sd.load(tmp_path / "pour.json")
    assert loaded.constraints == [WithinShift(loaded.intervals[0], 8)]
