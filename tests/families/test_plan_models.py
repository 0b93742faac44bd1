"""What `plugins/tables/tests/test_plan_models.py` cannot test without other families."""

from datetime import datetime
from pathlib import Path

import pytest
from plugins.tables.tests.test_plan_models import MONDAY

import schedra as sd

OFFICE = "days,from,to\nMon-Fri,08:00,16:00\n"


@pytest.mark.parametrize(
    ("rows", "objective"),
    [
        ("a,4,m,,,,\nb,2,m,1,3,,", "7"),
        ("a,4,m,,,,yes\nb,2,m,1,3,,", "6"),
        ("a,4,m,,,,\nb,2,m,,,3,", "9"),
        ("a,4,m,5,,3,", None),
        ("a,4,m,5,2,,", None),
    ],
)
def test_windows(solved, rows, objective):
    assert solved(f"task,duration,resources,release,deadline,Fixed Start,preemptive\n{rows}").objective == objective


@pytest.mark.parametrize("setups", ["from,to,duration\nred,white,5\n*,*,2", "from/to,red,white\nred,0,5\nwhite,2,0"])
def test_setups(solved, setups):
    plan = solved("task,duration,resources,setup type\na,1,m,red\nb,1,m,white\nc,1,m,Red", {"setups": setups})
    assert (plan.objective, plan["b"]) == ("5", ("0", "1"))


def test_work_pauses_over_a_weekend_on_which_the_clocks_change(solved):
    sheets = {"shifts": OFFICE, "holidays": "date\n2027-03-29"}
    table = "task,duration,resources,release,unbroken\na,3 h,m,2027-03-26 14:00,\nb,3 h,n,2027-03-26 14:00,yes"
    plan = solved(table, sheets, timezone="Europe/Berlin")
    assert (plan["a"], plan["b"]) == (
        ("2027-03-26 14:00", "2027-03-30 09:00"),
        ("2027-03-30 08:00", "2027-03-30 11:00"),
    )
    assert plan.legend.clock.moment(plan.result.objective) == datetime.fromisoformat("2027-03-30 11:00+02:00")


def test_a_night_shift_is_shorter_when_the_clocks_go_forward(solved):
    sheets = {"shifts": "days,from,to\ndaily,22:00,06:00"}
    plan = solved("task,duration\na,8:00", sheets, timezone="Europe/Berlin", start="2027-03-27")
    assert plan["a"] == ("2027-03-27 00:00", "2027-03-28 00:00")
    plan = solved("task,duration\na,8:00", sheets, timezone="Europe/Berlin", start="2027-03-27 12:00")
    assert plan["a"] == ("2027-03-27 22:00", "2027-03-28 23:00")


def test_shifts_reach_as_far_as_the_work(solved):
    plan = solved("task,duration,resources\na,4000 h,m\nb,4000 h,m", {"shifts": OFFICE}, start=MONDAY)
    assert plan.objective == "2030-12-27 16:00"  # 200 weeks


def test_work_that_fits_no_shift_is_infeasible(solved):
    assert solved("task,duration,unbroken\na,9 h,yes", {"shifts": OFFICE}, start=MONDAY).objective is None


def test_alternatives_keep_their_own_shifts(solved):
    sheets = {"shifts": "resource,from,to,every\nm,0,2,10\nn,3,20,"}
    assert solved("task,duration,resources\na,3 | 6,m | n", sheets).objective == "9"
    assert solved("task,duration,resources\na,3 | 9,m | n", sheets).objective == "11"
    assert solved("task,duration,resources,preemptive\na,3 | 9,m | n,yes", sheets).objective == "11"


def test_the_example_is_solved():
    model = sd.read(Path(__file__).parents[2] / "examples" / "joinery")
    assert (model.solve(workers=1).status, model.legend.objective) == ("optimal", "tardiness")


@pytest.mark.parametrize("setups", ["from/to,r,w\nr,-,2\nw,5,-", "resource,from,r,w\nsaw,r,0,2\nsaw,w,5,0"])
def test_a_matrix_of_setups(solved, setups):
    assert solved("task,duration,resources,setup\na,3,saw,r\nb,3,saw,w", {"setups": setups}).objective == "8"


@pytest.mark.parametrize(
    ("holidays", "end"),
    [
        ("date,from,to\n2027-03-01,10:00,12:00\n2027-03-02,,", "2027-03-03 12:00"),
        ("date,end date\n2027-03-02,2027-03-03", "2027-03-04 10:00"),
    ],
)
def test_ways_to_write_holidays(solved, holidays, end):
    assert solved("task,duration\na,10 h", {"shifts": OFFICE, "holidays": holidays}, start=MONDAY).objective == end


def test_a_shift_ends_when_the_clocks_skip_its_end(solved):
    shifts = {"shifts": "days,from,to\nSun,01:00,02:30"}
    plan = solved("task,duration\na,2 h", shifts, start="2027-03-28", timezone="europe/berlin")
    assert plan.objective == "2027-04-04 02:00"
