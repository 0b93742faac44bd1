import shutil
from pathlib import Path

import pytest

from schedra.cli.bench.instances import Instance, Known
from schedra.cli.bench.plan import parse_choice
from schedra.cli.bench.runs import Row, Run, Total, better

PAIRS = "pairs: disable=disjunctive enable=disjunctive.pairs"


@pytest.fixture
def bench(schedra):
    Path("set/more").mkdir(parents=True)
    for name in ("s10.txt", "s2.txt", "more/s1.txt"):
        shutil.copy("shop.txt", f"set/{name}")
    Path("set/README.md").write_text("Three shops.")
    Path("set/.hidden").write_text("?")
    return lambda *arguments: schedra("bench", "--no-cp-sat", "--workers", 1, *arguments)


def test_runs_are_interleaved_file_by_file(bench):
    document = bench(
        "set", "set/s2.txt", "--choice", "all", "--choice", PAIRS, "--repeat", 2, "--seed", 5, "--json"
    ).json
    assert [(run["file"], run["seed"], run["contender"]) for run in document["runs"]] == [
        (file, seed, label)
        for file in ("more/s1.txt", "s2.txt", "s10.txt")
        for seed in (5, 6)
        for label in ("all", "pairs")
    ]
    assert {(run["objective"], run["proved"]) for run in document["runs"]} == {(9, True)}
    assert document["totals"]["pairs"]["proofs"] == 6 and document["better_cp_sat"] is None


def test_the_table_has_files_and_totals_and_the_summary_only_totals(bench):
    full, summary = (bench("set", "--choice", "[b]x", *flags) for flags in ([], ["--summary"]))
    assert full.status == summary.status == 0
    assert "s10.txt" in full.out and full.out.count("9*") == 3 and "s10.txt" not in summary.out
    for fragment in ("[b]x", "proofs", "3/3", "total time", "mean conflicts"):
        assert fragment in full.out and fragment in summary.out


def test_the_best_known_table_gives_formats_and_gaps(bench):
    Path("set/square.txt").write_text("2 2\n5 7\n3 4\n")  # a flow shop or an open shop, whose first job takes 12
    Path("set/known.csv").write_text("file,format,lower,upper\r\nsquare.txt,openshop,0,16\r\n", encoding="utf-16")
    outcome = bench("set", "--best-known", "set/known.csv", "--json")
    assert outcome.status == 0
    assert [run["gap"] for run in outcome.json["runs"]] == [None, None, None, -0.25]


@pytest.mark.parametrize("bounds", ["10,10", "0,8", "infeasible,infeasible"])
def test_a_contradiction_is_loud(bench, bounds):
    Path("known.csv").write_text(f"file,lower,upper\nset/s2.txt,{bounds}")
    outcome = bench("set", "--best-known", "known.csv", "--summary")
    assert outcome.status == 1
    assert "CONTRADICTION: s2.txt" in outcome.out and "CONTRADICTION: s2.txt" in outcome.err


def test_a_bad_file_costs_only_its_own_row(bench):
    Path("set/s3.txt").write_text("nonsense")
    outcome = bench("set")
    assert outcome.status == 2 and "3/3" in outcome.out and "s3.txt is left out" in outcome.out
    assert "s3.txt, line 1" in outcome.err


def test_ctrl_c_prints_what_is_done(bench):
    Path("set/s3.txt").write_text("model.interval_var()\nraise KeyboardInterrupt")
    outcome = bench("set", "-p", "script.py")
    assert outcome.status == 130 and "2/2" in outcome.out and "Interrupted after 2 of 4 files" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "no such file or folder"),
        (["set", "--repeat", 0], "--repeat"),
        (["set", "--format", "jobshp"], "did you mean 'jobshop'?"),
        (["set", "--choice", "a: enabel=temporal"], "did you mean 'enable'?"),
        (["set", "--choice", "a: temporal"], "expected key=value"),
        (["set", "--choice", "a: strategy=guess"], "unknown strategy"),
        (["set", "--choice", "a: enable=temporl"], "did you mean 'temporal'?"),
        (["set", "--choice", "a", "--choice", "a:"], "is taken"),
        (["set", "--best-known", "shop.txt"], "line 1: the column 'file' is missing"),
        (["set", "--best-known", "known.csv"], "line 3: upper must be an integer"),
    ],
)
def test_bad_input_is_refused(bench, arguments, message):
    Path("known.csv").write_text("file,lower,upper\na,1,2\nb,1,two\n")
    bench(*arguments).refused(message)


def test_a_choice_may_list_and_repeat_names_and_do_without_a_label():
    label, settings = parse_choice("enable=a,b enable=c strategy=s")
    assert (label, settings.values) == ("enable=a,b enable=c strategy=s", {"enable": ["a", "b", "c"], "strategy": "s"})


def row(*runs, maximize=False, **known):
    return Row(Instance(Path("f"), "f", None, Known(**known)), maximize, list(runs))


def test_contenders_are_held_against_each_other():
    proof = Run("a", 0, "optimal", 1, 10, 10)
    assert row(proof, Run("b", 0, "feasible", 1, 11, 9)).contradictions() == []
    assert row(proof, Run("b", 0, "feasible", 1, 9, 8)).contradictions() == [
        "b found a schedule of 9, but a proved a bound of 10"
    ]
    assert row(proof, Run("b", 0, "infeasible", 1)).contradictions()
    assert row(Run("b", 0, "feasible", 1, 9, 8, violation="overlap")).contradictions()


def test_a_maximum_turns_the_bounds_round():
    run = Run("a", 0, "feasible", 1, 9, 12)
    known = row(run, maximize=True, lower=10, upper=11)
    assert known.contradictions() == [] and known.gap(run) == pytest.approx(0.1)
    assert row(run, maximize=True, upper=8).contradictions() and row(run, maximize=True, lower=13).contradictions()


def test_better_means_more_proofs_and_then_less_time():
    rows = [row(Run("quick", 0, "unknown", 1), Run("slow", 0, "infeasible", 9), Run("best", 0, "infeasible", 8))]
    totals = {label: Total.of(rows, label) for label in ("quick", "slow", "best", "skipped")}
    assert better(totals, ["quick", "slow", "skipped"]) == "slow" and better(totals, totals) == "best"
    assert totals["quick"].no_schedule == 1


@pytest.mark.parametrize("flags", [[], ["--summary"]])
def test_a_narrow_terminal_gets_tables_that_fit(bench, monkeypatch, flags):
    monkeypatch.setattr("schedra.cli.bench.report.is_terminal", lambda stream: True)
    monkeypatch.setenv("COLUMNS", "52")
    lines = bench("set", "--choice", "one", "--choice", "two", "--choice", "three", *flags).out.splitlines()
    assert max(len(line) for line in lines if "│" in line) <= 52
    assert sum("9*" in line for line in lines) == (0 if flags else 9)
