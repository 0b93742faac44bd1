import json
import os
from pathlib import Path

import pytest

from schedra.cli.terminal.progress import Progress

REPORTS = """
from schedra.plugin import Report, hookimpl

@hookimpl
def schedra_reports():
    return [
        Report("bytes", "The objective.", ".bin", lambda result: bytes([result.objective])),
        Report("broken", "Nothing.", ".bad", lambda result: 1 / 0),
    ]
"""


def test_the_summary_has_the_result_and_a_row_for_each_machine(schedra):
    outcome = schedra("solve", "shop.txt")
    lines = [line.split() for line in outcome.out.splitlines()]
    assert outcome.status == 0
    assert ["status", "optimal"] in lines and ["objective", "9"] in lines
    assert [line[0] for line in lines[-3:]] == ["M0", "M1", "0"]
    assert "\x1b" not in outcome.out


def test_json_has_the_documented_shape(schedra):
    document = schedra("solve", "shop.txt", "--json").json
    assert list(document) == ["format", "version", "status", "objective", "bound", "intervals", "stats"]
    assert list(document.values())[:5] == ["schedra-solution", 1, "optimal", 9, 9]
    assert document["intervals"][2] == {"name": "J2.1", "present": True, "start": 0, "end": 4, "parts": [[0, 4]]}
    assert {"solve_seconds", "conflicts", "propagators"} <= set(document["stats"])


def test_json_shows_absent_intervals_and_integers(schedra):
    Path("model.txt").write_text(
        "model.add(~sd.presence_of(model.interval_var(size=1, optional=True, name='a')))\n"
        "model.maximize(model.integer_var(0, 4, name='x'))"
    )
    document = schedra("solve", "model.txt", "-p", "script.py", "--json").json
    assert document["intervals"] == [{"name": "a", "present": False, "start": None, "end": None, "parts": []}]
    assert document["integers"] == [{"name": "x", "value": 4}]


def test_no_schedule_is_status_1(schedra):
    Path("model.txt").write_text("model.add(sd.no_overlap(model.interval_var(size=2, end=(0, 3)) for _ in 'ab'))")
    outcome = schedra("solve", "model.txt", "-p", "script.py", "--json")
    assert outcome.status == 1
    assert [outcome.json[key] for key in ("status", "objective", "intervals")] == ["infeasible", None, []]
    assert "no schedule exists" in schedra("solve", "model.txt", "-p", "script.py").out


def test_flags_reach_the_solver(schedra, hard_shop):
    choice = ["--disable", "disjunctive", "--enable", "disjunctive.pairs"]
    document = schedra("solve", hard_shop, "--json", "--workers", 1, "--solution-limit", 1, *choice).json
    assert (document["status"], document["stats"]["workers"]) == ("feasible", 1)
    assert [name for name in document["stats"]["propagators"] if "disjunctive" in name] == ["disjunctive.pairs"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.txt"], "nowhere.txt: there is no such file"),
        (["."], "directory"),
        (["shop.txt", "--format", "jobshp"], "did you mean 'jobshop'?"),
        (["shop.txt", "--time-limit", "-1"], "--time-limit must be 0 or more seconds"),
        (["shop.txt", "--time-limit", "nan"], "--time-limit"),
        (["shop.txt", "--time-limit", "soon"], "--time-limit"),
        (["shop.txt", "--workers", "0"], "--workers must be"),
        (["shop.txt", "--strategy", "guess"], "unknown strategy 'guess'"),
        (["shop.txt", "--enable", "disjunctive.pair"], "disjunctive.pairs"),
        (["shop.txt", "-p", "nowhere.py"], "nowhere.py"),
        (["shop.txt", "--worker", "1"], "--workers"),
        ([], "FILE"),
    ],
)
def test_bad_input_is_refused(schedra, arguments, message):
    schedra("solve", *arguments).refused(message)


def test_a_malformed_file_is_refused_with_its_line(schedra):
    Path("bad.txt").write_text("2 2\n0 3 1 2\n1 -4 0 2\n")
    schedra("solve", "bad.txt", "--format", "jobshop").refused("bad.txt, line 3")


def test_users_text_stays_text(schedra):
    name = "[red]x:dog:\x1b[2J.txt"
    Path(name).write_text("model.interval_var(start=0, size=1, name='[/b]\\x07\\n')")
    out = schedra("solve", name, "-p", "script.py").out
    assert r"[red]x:dog:\x1b[2J.txt" in out and r"[/b]\x07\n" in out
    for outcome in (schedra("solve", "shop.txt", name), schedra("solve", "shop.txt", "--config", name + "x")):
        outcome.refused("[red]x:dog:")
        assert "\x1b" not in outcome.err


def test_compiling_is_announced_once_without_a_terminal(capsys):
    with Progress() as progress:
        progress.compiling("Kernel")
        progress.compiling("Pairs")
        progress.progress(1.0, 5, 4)
    out, err = capsys.readouterr()
    assert out == "" and err.startswith("Compiling") and err.count("\n") == 1


def test_output_is_replaced_through_a_link_and_keeps_its_permissions(schedra):
    Path("real.json").write_text("old")
    Path("real.json").chmod(0o640)
    Path("link.JSON").symlink_to("real.json")
    before = set(os.listdir())
    assert "optimal" in schedra("solve", "shop.txt", "--output", "link.JSON").out
    assert json.loads(Path("real.json").read_text())["objective"] == 9
    assert Path("real.json").stat().st_mode & 0o777 == 0o640
    assert Path("link.JSON").is_symlink() and set(os.listdir()) == before


def test_a_plugin_brings_a_report(schedra):
    Path("reports.py").write_text(REPORTS)
    assert schedra("solve", "shop.txt", "-p", "reports.py", "--output", "plan.bin").status == 0
    assert Path("plan.bin").read_bytes() == b"\x09"


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("plan.jsn", "did you mean '.json'?"),
        ("plan", "it needs a suffix"),
        ("nowhere/plan.json", "there is no folder nowhere"),
        ("folder.json", "it is a folder"),
        ("pipe.json", "not a regular file"),
        ("same.json", "it is the input file"),
        ("x" * 300 + ".json", "too long"),
    ],
)
def test_output_is_checked_before_solving(schedra, output, message):
    Path("folder.json").mkdir()
    os.mkfifo("pipe.json")
    Path("same.json").symlink_to("shop.txt")
    schedra("solve", "shop.txt", "--output", output).refused(message)


def test_a_full_disk_keeps_the_old_file_and_the_result(schedra, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("plan.json").write_text("old")
    before = set(os.listdir())
    monkeypatch.setattr(os, "fsync", full)
    outcome = schedra("solve", "shop.txt", "--json", "--output", "plan.json")
    assert (outcome.status, outcome.json["objective"]) == (2, 9)
    assert "cannot write plan.json: No space left" in outcome.err
    assert Path("plan.json").read_text() == "old" and set(os.listdir()) == before


def test_each_of_several_outputs_is_written(schedra):
    assert schedra("solve", "shop.txt", "-o", "a.json", "--output", "b.csv", "-o", "a.json").status == 0
    assert json.loads(Path("a.json").read_text())["objective"] == 9 and "J1.1" in Path("b.csv").read_text()
    assert schedra("generate", "late-jobs", "-o", "one.csv", "-o", "two.csv").status == 0
    assert Path("one.csv").read_text() == Path("two.csv").read_text()
    assert schedra("template", "-o", "one.xlsx", "-o", "two.xlsx").status == 0
    assert Path("one.xlsx").exists() and Path("two.xlsx").exists()


def test_all_outputs_are_checked_first_and_one_that_fails_costs_no_other(schedra):
    schedra("solve", "shop.txt", "-o", "a.json", "-o", "nowhere/b.csv").refused("there is no folder nowhere")
    assert not Path("a.json").exists()
    Path("reports.py").write_text(REPORTS)
    outcome = schedra("solve", "shop.txt", "-p", "reports.py", "-o", "a.bad", "-o", "b.bad", "-o", "a.json")
    assert (outcome.status, outcome.err.count("error: ")) == (2, 2) and Path("a.json").exists()


def test_a_failing_report_is_named_and_the_result_printed(schedra):
    Path("reports.py").write_text(REPORTS)
    outcome = schedra("solve", "shop.txt", "-p", "reports.py", "--output", "plan.bad")
    assert outcome.status == 2 and "optimal" in outcome.out and "broken" in outcome.err
    assert not Path("plan.bad").exists()


def test_flags_show_no_type_in_the_help(schedra):
    for command in ([], ["solve"], ["check"], ["plugins"], ["bench"]):
        text = schedra(*command, "--help").out
        assert "--help" in text and "bool" not in text


def test_several_objectives_are_all_reported(schedra):
    Path("two.txt").write_text(
        "a, b = model.interval_var(size=3), model.interval_var(size=2)\n"
        "model.add(sd.no_overlap([a, b]))\n"
        "model.minimize(sd.end_of(a), sd.end_of(b))\n"
    )
    assert "objectives 3, 5\n" in schedra("solve", "two.txt", "-p", "script.py", "-o", "best.json").out
    assert json.loads(Path("best.json").read_text())["objectives"] == [3, 5]
    assert schedra("check", "two.txt", "best.json", "-p", "script.py").status == 0
    assert "objectives" not in schedra("solve", "shop.txt", "--json").json
