"""Replanning that moves little, comparing, promising, and checking an edited table."""

from pathlib import Path

import openpyxl
import pytest

import schedra as sd

HEADER = "task,job,duration,resources,release,due\n"
ROWS = (
    "a,A,4 h,m | n,2027-03-01 08:00,2027-03-01 12:00\n"
    "b,B,4 h,m | n,2027-03-01 08:00,2027-03-01 20:00\n"
    "c,C,4 h,m | n,2027-03-01 08:00,2027-03-01 17:00\n"
)
OLD = (
    "task,start,end,resources,job,due\n"
    "a,2027-03-01 08:00,2027-03-01 12:00,m,A,2027-03-01 12:00\n"
    "b,2027-03-01 12:00,2027-03-01 16:00,m,B,2027-03-01 20:00\n"
    "c,2027-03-01 16:00,2027-03-01 20:00,m,C,2027-03-01 17:00\n"
)
REPLAN = "solve", "plan.csv", "--previous", "old.csv", "--objective", "tardiness", "--workers", "1"


@pytest.fixture(autouse=True)
def files(folder):
    Path("plan.csv").write_text(HEADER + ROWS)
    Path("old.csv").write_text(OLD)


def places(outcome):
    return {
        one["name"]: one["start"][11:16] for one in outcome.json["intervals"] if "@" in one["name"] and one["present"]
    }


def test_without_news_nothing_moves(schedra):
    assert places(schedra(*REPLAN, "--json")) == {"a@m": "08:00", "b@m": "12:00", "c@m": "16:00"}


@pytest.mark.parametrize(("price", "lateness", "machine"), [("100", 0, "n"), ("200", 180, "m")])
def test_a_task_changes_its_machine_only_for_more_than_the_price(schedra, price, lateness, machine):
    outcome = schedra(*REPLAN, "--json", "--stability", price, "--now", "2027-03-01 13:00")
    assert (outcome.json["objective"], outcome.json["status"], outcome.json["bound"]) == (lateness, "feasible", None)
    assert places(outcome) == {"a@m": "08:00", "b@m": "12:00", f"c@{machine}": "13:00" if machine == "n" else "16:00"}


def test_a_rush_order_starts_no_sooner_than_now(schedra):
    Path("plan.csv").write_text(f"{HEADER}{ROWS}rush,R,1 h,n,,2027-03-01 09:00\n")
    outcome = schedra(*REPLAN, "--json", "--now", "2027-03-01 10:00")
    assert [one["start"][11:16] for one in outcome.json["intervals"] if one["name"] in ("a", "rush")] == [
        "08:00",
        "10:00",
    ]


def test_flags_that_do_not_fit_are_refused(schedra):
    schedra(*REPLAN, "--hint", "old.csv").refused("one of them")
    schedra("solve", "plan.csv", "--stability", "1").refused("needs --previous")
    schedra(*REPLAN, "--stability", "nan").refused("stability")


@pytest.mark.parametrize("has_objective", [False, True])
def test_any_model_is_replanned(has_objective):
    def shop(names):
        model = sd.Model()
        tasks = [model.interval_var(size=2, name=name) for name in names]
        model.add(sd.no_overlap(tasks))
        if has_objective:
            model.minimize(sd.max_of(map(sd.end_of, tasks)))
        return model

    model = shop("abc")
    result = model.replan({"a": 10, "b": 0}, now=1, stability=100, workers=1)
    assert [result[task].start for task in model.intervals[:2]] == [10, 0]
    assert result.objective == (12 if has_objective else None)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_compare_says_what_moved(schedra, suffix):
    schedra(*REPLAN, "--stability", "1", "--now", "2027-03-01 13:00", "--output", f"new.{suffix}")
    lines = [" ".join(line.split()) for line in schedra("compare", "old.csv", f"new.{suffix}").out.splitlines()]
    assert lines[0] == "moved 1 of 3 tasks: 0 to another day, 1 to other resources"
    assert {"C 2027-03-01 20:00 2027-03-01 17:00 3:00 0:00", "m 0 1 0", "n 1 0 0"} <= set(lines)


def test_compare_takes_plain_numbers_and_refuses_a_mixture(schedra):
    Path("x.csv").write_text("task,start,end\na,0.5,2")
    Path("y.csv").write_text("task,start,end\na,1,2.5")
    assert "a      2        2.5" in schedra("compare", "x.csv", "y.csv").out
    schedra("compare", "x.csv", "old.csv").refused("x.csv", "'a'")


def test_a_promise_makes_no_other_order_later(schedra):
    Path("plan.csv").write_text(HEADER + ROWS.replace("m | n", "m") + "d,D,2 h,m,2027-03-01 08:00,\n")
    assert schedra("promise", "plan.csv", "--previous", "old.csv").out.startswith(
        "D can be promised for 2027-03-01 22:00"
    )
    Path("plan.csv").write_text(HEADER + ROWS + "d,D,2 h,m,2027-03-01 08:00,\n")
    assert "2027-03-01 10:00\nNo earlier" in schedra("promise", "plan.csv", "--previous", "old.csv").out


def test_a_promise_needs_a_new_order_and_a_plan_that_can_be_kept(schedra):
    schedra("promise", "plan.csv", "--previous", "old.csv").refused("nothing to promise")
    Path("plan.csv").write_text(HEADER + ROWS.replace("4 h", "9 h") + "d,D,2 h,m,2027-03-01 08:00,\n")
    assert schedra("promise", "plan.csv", "--previous", "old.csv").status == 1


def test_check_takes_an_edited_table(schedra):
    assert schedra("check", "plan.csv", "old.csv").out == "valid: the objective is 2027-03-01 20:00\n"
    Path("old.csv").write_text(OLD.replace("16:00,2027-03-01 20:00", "15:00,2027-03-01 19:00"))
    outcome = schedra("check", "plan.csv", "old.csv")
    assert outcome.status == 1 and "b@m" in outcome.out and "c@m" in outcome.out
    Path("old.csv").write_text(OLD.replace("c,2027", "x,2027"))
    assert "c is missing" in schedra("check", "plan.csv", "old.csv").out


@pytest.mark.parametrize("kind", ["shop", "project"])
def test_each_template_is_a_plan(schedra, kind):
    schedra("template", "t.xlsx", "--kind", kind)
    outcome = schedra("solve", "t.xlsx", "--workers", "1", "--output", "done.xlsx")
    assert outcome.status == 0 and "no effect" not in outcome.out
    schedra("template", "u.xlsx", "--kind", "farm").refused("'shop'")


def test_a_comparison_is_written_and_its_names_stay_text(schedra):
    Path("x.csv").write_text("task,start,end\n=1+1<b>,0,2")
    Path("y.csv").write_text("task,start,end\n=1+1<b>,1,3")
    assert schedra("compare", "x.csv", "y.csv", "-o", "moved.xlsx", "-o", "moved.html").status == 0
    cell = openpyxl.load_workbook("moved.xlsx")["Tasks"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1<b>", "s")
    assert "<td>=1+1&lt;b&gt;</td>" in Path("moved.html").read_text()
    schedra("compare", "x.csv", "y.csv", "-o", "moved.pdf").refused(".xlsx or .html")
