"""Replanning on the command line."""

import json
from pathlib import Path

import pytest

PLAN = "task,duration,resources,after,release\ncut,{},saw,,{}\ndrill,{},saw | drill,cut,\nweld,{},saw,,\n"
TERMS = {
    "whole": (("3", "", "2", "4"), "rush,1,saw,,"),
    "decimal": (("0.3", "", "0.25", "0.4"), "rush,0.1,saw,,"),
    "dated": (("3 h", "2027-03-01 08:00", "90 min", "4 h"), "rush,20 min,saw,,"),
}


def places(outcome):
    return {one["name"]: (one["start"], one["end"]) for one in outcome.json["intervals"] if one["present"]}


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("terms", TERMS)
def test_any_report_is_a_hint_and_its_past_stays(schedra, terms, suffix):
    cells, rush = TERMS[terms]
    Path("plan.csv").write_text(PLAN.format(*cells))
    before = places(schedra("solve", "plan.csv", "--json", "--output", f"old.{suffix}"))
    now = max(start for start, _ in before.values())
    Path("plan.csv").write_text(PLAN.format(*cells).replace("cut,", f"{rush}\ncut,", 1))
    flags = "--hint", f"old.{suffix}", "--freeze-before", now, "--not-before", now
    after = places(schedra("solve", "plan.csv", "--json", *flags))
    past = {name: place for name, place in before.items() if place[0] < now}
    assert past
    assert past.items() <= after.items()
    assert all(start >= now for name, (start, _) in after.items() if name not in past)


def test_a_hint_is_the_first_schedule_of_a_shop(schedra):
    names = [f"J{job}.{step}" for job in (1, 2, 3) for step in (1, 2)]
    Path("old.csv").write_text("Task;Start\n" + "".join(f"{name};{10 * k}\n" for k, name in enumerate(names)))
    assert schedra("solve", "shop.txt", "--json", "--hint", "old.csv", "--solution-limit", 1).json["objective"] == 53
    assert schedra("solve", "shop.txt", "--json", "--hint", "old.csv").json["objective"] == 9
    frozen = schedra("solve", "shop.txt", "--json", "--hint", "old.csv", "--freeze-before", 11)
    assert (frozen.json["objective"], places(frozen)["J1.2"]) == (12, (10, 12))


def test_a_frozen_task_in_a_conflict_is_cited(schedra):
    Path("plan.csv").write_text("task,duration,resources,deadline\ncut,3,saw,5\n")
    Path("old.csv").write_text("task,start\ncut,4\n")
    outcome = schedra("solve", "plan.csv", "--hint", "old.csv", "--freeze-before", 9)
    assert outcome.status == 1
    assert "frozen: cut starts at 4" in outcome.out


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        ("task,start\nJ1.1,0\n", ["--freeze-before", "noon"], "--freeze-before must be a number"),
        ("task,start\nJ1.1,soon\n", [], "'J1.1' must each be a number"),
        ("task,start\nother,0\n", [], "none of this problem's tasks"),
        ("a,b\n1,2\n", [], "columns task and start"),
        ('{"format": "schedra-solution", "vers', [], "not valid JSON"),
        (json.dumps({"format": "schedra-solution", "version": 1, "intervals": [1]}), [], "lists of objects"),
    ],
)
def test_a_bad_hint_is_refused(schedra, content, flags, words):
    Path("old").write_text(content)
    schedra("solve", "shop.txt", "--hint", "old", *flags).refused(words)


def test_freezing_needs_a_hint(schedra):
    schedra("solve", "shop.txt", "--freeze-before", 3).refused("needs --hint")


def test_a_table_has_no_idle_gap_that_could_be_closed(schedra):
    rows = [f"t{k},{k % 4 + 1},m{k % 3},{f't{k - 5}' * (k >= 5)},{k * 7 % 23 + 4}" for k in range(18)]
    Path("plan.csv").write_text("\n".join(["task,duration,resources,after,due", *rows]))
    at = places(schedra("solve", "plan.csv", "--json", "--objective", "tardiness"))
    for k in range(18):
        before = [at[f"t{j}"][1] for j in range(18) if j == k - 5 or j % 3 == k % 3]
        assert at[f"t{k}"][0] in (0, *before)


@pytest.mark.parametrize("terms", TERMS)
def test_a_table_resumes_from_its_checkpoint(schedra, terms):
    Path("plan.csv").write_text(PLAN.format(*TERMS[terms][0]))
    first, again = (schedra("solve", "plan.csv", "--json", "--checkpoint", "best.json") for _ in range(2))
    assert places(first) == places(again)


def test_a_frozen_start_is_never_rounded(schedra):
    Path("plan.csv").write_text("task,duration\ncut,2\n")
    Path("old.csv").write_text("task,start\ncut,2.5\n")
    assert schedra("solve", "plan.csv", "--hint", "old.csv", "--freeze-before", 2).status == 0
    assert (
        "'cut' cannot be frozen at '2.5'" in schedra("solve", "plan.csv", "--hint", "old.csv", "--freeze-before", 3).err
    )


def test_a_csv_report_is_marked_for_excel_and_gives_back_its_pieces(schedra):
    Path("plan.csv").write_text("task,duration,resources,preemptive\nsägen,3,saw,yes\n", "utf-8")
    Path("old.csv").write_text('task,start,end,parts\nsägen,0,9,"0 to 1, 4 to 5, 8 to 9"\n', "utf-8")
    for hint, output in ("old.csv", "new.csv"), ("new.csv", "last.csv"):
        schedra("solve", "plan.csv", "--hint", hint, "--solution-limit", 1, "--output", output)
    text = Path("last.csv").read_text("utf-8")
    assert text.startswith("\ufefftask,") and "0 to 1, 4 to 5, 8 to 9" in text


def test_shifts_go_on_when_work_is_put_off_by_years(schedra):
    Path("plan").mkdir()
    Path("plan/tasks.csv").write_text("task,duration,release\ncut,2 h,2027-03-01\n")
    Path("plan/shifts.csv").write_text("days,from,to\nMon-Fri,08:00,16:00\n")
    outcome = schedra("solve", "plan", "--json", "--not-before", "2031-12-01", "--output", "late.json")
    assert places(outcome)["cut"][0] == "2031-12-01T08:00:00+00:00"
    assert schedra("check", "plan", "late.json").out.startswith("valid")
    assert "100 years" in schedra("solve", "plan", "--not-before", "2999-01-01").err
