"""What `plugins/tables/tests/test_plan_meaning.py` cannot test without other families."""

import json
from itertools import product

import pytest
from plugins.tables.tests.test_plan_meaning import CROWDED

import schedra as sd
from schedra.cli.app import run

OFFICE = "days,from,to\nMon-Fri,08:00,16:00\n"


def test_ranked_goals_are_saved_resumed_and_checked(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.csv").write_text(CROWDED)
    assert run(["convert", "plan.csv", "model.json"]) == 0
    for problem in ("plan.csv", "model.json"):
        assert run(["solve", problem, "--workers", "1", "--checkpoint", "best.json", "-o", "result.json"]) == 0
        document = json.loads((tmp_path / "result.json").read_text())
        assert (document["objective"], document["bound"], "objectives" in document) == (5.5, 5.5, False)
        assert run(["check", problem, "best.json"]) == 0
        assert "valid: the objective is 5.5" in capsys.readouterr().out


def test_a_model_file_with_one_priced_objective_shows_its_makespan(tmp_path):
    model = sd.Model()
    kept, dropped = model.interval_var(size=3), model.interval_var(size=3, end=(0, 2), optional=True)
    model.minimize(sd.end_of(kept) + 100 * ~sd.presence_of(dropped))
    model.legend = sd.model.Legend(objective="makespan", measure="moment", omission=100)
    model.save(tmp_path / "model.json")
    result = sd.read(tmp_path / "model.json").solve(workers=1)
    assert (result.objective, result.model.legend.show_objective(result.objective)) == (103, "3")


def test_thirds_are_read_back_from_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.csv").write_text("task,duration,after\na,0.3333333333333333,\nb,1,a")
    assert run(["solve", "plan.csv", "--workers", "1", "-o", "result.json"]) == 0
    assert run(["check", "plan.csv", "result.json"]) == 0
    assert run(["solve", "plan.csv", "--workers", "1", "--hint", "result.json", "--freeze-before", "1"]) == 0


@pytest.mark.parametrize(
    ("window", "start", "end"),
    [
        ("2027-05-10,2027-05-16", "2027-05-03", "2027-05-14 16:00"),
        ("2027-05-10,2027-05-14", "2027-05-03", "2027-05-14 16:00"),
        ("2027-05-10,", None, "2027-05-14 16:00"),
        ("46517,46523", "2027-05-03", "2027-05-14 16:00"),
        (",2027-05-06", "2027-05-03", None),
        ("2032-05-10,2099-12-31", "2027-05-03", "2032-05-14 16:00"),
    ],
)
def test_a_capacity_holds_between_its_dates(solved, window, start, end):
    sheets = {"capacities": f"resource,capacity,from,to\ncrew,4,{window}", "shifts": OFFICE}
    assert solved("task,duration (h),resources\nA,40,2 crew\nB,40,2 crew", sheets, start=start).objective == end


def test_a_capacity_holds_between_plain_numbers(solved):
    sheets = {"capacities": "resource,capacity,from,to\nm,1,10,20"}
    assert solved("task,duration,resources\na,3,m", sheets).objective == "13"


@pytest.mark.parametrize("date", ["03.05.2027 06:07", "03/05/2027 6:07", "46510.25486", "2027年5月3日 6:07"])
def test_a_hint_takes_the_dates_of_the_tasks(tmp_path, monkeypatch, capsys, date):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.csv").write_text("task,duration,release,due\nA 1,4 h,03/05/2027,13/05/2027")
    (tmp_path / "actuals.csv").write_text(f"task,start\nA\u00a01,{date}", "utf-8")
    assert run(["solve", "plan.csv", "--hint", "actuals.csv", "--freeze-before", "3.5.2027 7:00", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["intervals"][0]["start"] == "2027-05-03T06:07:00+00:00"


@pytest.mark.parametrize(
    ("release", "holiday", "end"),
    [
        ("2072-03-01", "2027-01-01,", "2072-03-01 09:00"),
        ("1972-03-01", "2027-01-01,", "2027-03-01 09:00"),
        ("2027-03-01", "2072-01-01,", "2027-03-01 09:00"),
        ("2027-03-01", "2027-01-01,2072-03-01", "2072-03-02 09:00"),
        ("2272-03-01", "2027-01-01,", "2272-03-01 09:00"),
    ],
)
def test_a_far_date_costs_no_calendar_between(solved, release, holiday, end):
    table = f"task,duration,resources,release\na,1 h,m,2027-03-01\nb,1 h,n,{release}\nc,1 h,o,2027-03-01"
    plan = solved(table, {"shifts": OFFICE, "holidays": f"from,to\n{holiday}"})
    assert plan.objective == end
    assert len(plan.legend.resources[0].calendar.times) < 2000
    assert any(remark.startswith("Years away") for remark in plan.legend.remarks)


def test_work_around_far_dates_keeps_to_the_true_shifts(solved):
    for (release, size), link in product([(0, 3), (100_003, 25), (200_000, 3)], ["FS", "FF"]):
        table = f"task,duration,resources,release,after,link type\na,{size},m,{release},,\nb,7,n,,a,{link}"
        plan = solved(table, {"shifts": "from,to,every\n0,5,10"})
        for name, work in (("a", size), ("b", 7)):
            assert sum(time % 10 < 5 for time in range(*map(int, plan[name]))) == work, table
