"""Weekly patterns, and the example that uses one."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import schedra as sd


def test_shifts_days_and_holidays():
    calendar = sd.weekly({"mon,Wednesday": [(8, 12), (12, 14, 50)]}, weeks=2, holidays=np.array([2, 7]))
    assert calendar.steps == [(8, 100), (12, 50), (14, 0), (224, 100), (228, 50), (230, 0)]


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    calendar = sd.weekly({"sat-mon": (22, 6)}, weeks=1, first_day="sun", holidays=[1])
    assert calendar.steps == [(22, 100), (30, 0), (166, 100), (174, 0)]


def test_units():
    assert sd.weekly({"mon": ("08:30", 9.1)}, weeks=1, units_per_day=1440).steps == [(510, 100), (546, 0)]
    assert sd.weekly({"mon-fri": (0, 24), "sat": []}, weeks=1, units_per_day=1).steps == [(0, 100), (5, 0)]


@pytest.mark.parametrize(
    ("shifts", "options", "message"),
    [
        ([(8, 16)], {}, "needs shifts by day"),
        ({"mo": (8, 16)}, {}, "'mo' is not a day of the week"),
        ({"mon": 8}, {}, "must be (from, to) or (from, to, percent)"),
        ({"mon": (8, 25)}, {}, "needs hours from 0 to 24"),
        ({"mon": ("8h", 9)}, {}, "not '8h'"),
        ({"mon": (8.5, 16)}, {}, "8.5 is not a whole number of units"),
        ({"mon": (8, 16, 120)}, {}, "must be 0..100"),
        ({"sun": (22, 6), "mon": (5, 9)}, {}, "overlap on Monday"),
        ({"mon": (8, 16)}, {"weeks": 0}, "the weeks of weekly must be at least 1"),
        ({"mon": (8, 16)}, {"holidays": 3}, "a list of day numbers"),
        ({"mon": (8, 16)}, {"weeks": 10**10}, "past the limit"),
    ],
)
def test_mistakes(shifts, options, message):
    with pytest.raises(sd.ModelError, match=re.escape(message)):
        sd.weekly(shifts, **{"weeks": 1} | options)


def test_the_crew_example(capsys):
    runpy.run_path(str(Path(__file__).parents[3] / "examples" / "crew_on_shifts.py"), run_name="__main__")
    assert capsys.readouterr().out.startswith("optimal")
