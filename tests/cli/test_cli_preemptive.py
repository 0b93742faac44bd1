import json
import runpy
from importlib.util import find_spec
from pathlib import Path

import pytest

import schedra as sd
from schedra.cli.terminal.gantt import gantt

ROOT = Path(__file__).parents[2]
# The second job takes 5, if it gets machine 0 from 2 to 3. The first job's 4 units fit around that, and else it is 7.
PAUSE = "2 3\n0 4 1 0\n1 2 0 1 2 2\n"
PARTS = {"J1.1": [[0, 2], [3, 5]], "J2.1": [[0, 2]], "J2.2": [[2, 3]], "J2.3": [[3, 5]]}
AWARE = """
import schedra as sd
from schedra.plugin import Reader, hookimpl

def read(source):
    model = sd.Model()
    model.interval_var(size=2, preemptive=source.preemptive and "soft" in source.text)
    return model

@hookimpl
def schedra_readers():
    return [Reader("aware", "One task.", read, lambda source: "task" in source.text, preemptive=True)]
"""


@pytest.fixture(autouse=True)
def pause(folder):
    Path("pause.txt").write_text(PAUSE)


@pytest.fixture
def check(schedra):
    def command(*flags, **first):
        intervals = [{"name": name, "start": at[0][0], "end": at[-1][1], "parts": at} for name, at in PARTS.items()]
        intervals[0] |= first
        intervals.append({"name": "J1.2", "start": 5, "end": 5, "parts": []})
        Path("plan.json").write_text(json.dumps({"format": "schedra-solution", "version": 1, "intervals": intervals}))
        return schedra("check", "pause.txt", "plan.json", *flags)

    return command


def test_solve_lists_the_parts_and_check_accepts_them(schedra):
    assert schedra("solve", "pause.txt", "--json").json["objective"] == 7
    outcome = schedra("solve", "pause.txt", "--preemptive", "-o", "plan.json")
    assert "parts      5, with 1 interruption of 1 interval\n" in outcome.out
    assert {load["name"]: load["parts"] for load in json.loads(Path("plan.json").read_text())["intervals"]} == PARTS | {
        "J1.2": []
    }
    assert schedra("check", "pause.txt", "plan.json", "--preemptive").out == "valid: the objective is 5\n"


def test_an_uninterrupted_schedule_is_valid_with_preemption_too(schedra):
    schedra("solve", "pause.txt", "-o", "plan.json")
    assert schedra("check", "pause.txt", "plan.json", "--preemptive").out == "valid: the objective is 7\n"


def test_parts_may_touch(check):
    assert check("--preemptive", parts=[[0, 1], [1, 2], [3, 5]]).status == 0


@pytest.mark.parametrize(
    ("parts", "violation"),
    [
        ([[0, 2], [1, 2], [3, 5]], "the parts [0, 2) and [1, 2) of J1.1 overlap"),
        ([[3, 5], [0, 2]], "the parts [3, 5) and [0, 2) of J1.1 are out of order"),
        ([[0, 2], [3, 3], [3, 5]], "the part [3, 3) of J1.1 is empty"),
        ([[0, 2], [5, 3]], "the part [5, 3) of J1.1 ends before it starts"),
        ([[0, 1], [3, 5]], "the parts of J1.1 add up to 3, but its size must be 4"),
        ([[0, 2], [4, 6]], "the parts of J1.1 contradict its start and end, 0 and 5: they run from 0 to 6"),
        ([], "the parts of J1.1 contradict its start and end, 0 and 5: there are none"),
        ([[0, 3], [4, 5]], "J1.1 [0, 3) and J2.2 [2, 3) overlap on M0"),
    ],
)
def test_each_fault_in_the_parts_is_named_alone(check, parts, violation):
    outcome = check("--preemptive", parts=parts)
    assert (outcome.status, outcome.out) == (1, f"invalid: 1 violation\n  {violation}\n")


def test_a_pause_needs_parts(check):
    outcome = check("--preemptive", parts=None)
    assert outcome.status == 1 and "J1.1 lasts 5 with a size of 4, but lists no parts" in outcome.out


def test_parts_without_the_flag_get_a_hint(check):
    outcome = check()
    assert outcome.status == 1 and "J1.1 has 2 parts, but is not preemptive" in outcome.out
    assert outcome.out.endswith("pass --preemptive.\n")
    assert "--preemptive" not in check(parts=[[0, 5]]).out


@pytest.mark.parametrize("command", [["solve"], ["check", "plan.json"], ["bench"]])
def test_the_wish_is_never_ignored(schedra, command):
    Path("model.txt").write_text("model.interval_var(size=1), model.interval_var(size=2, preemptive=True)")
    setups = ROOT / "plugins/formats/tests/samples/setups.txt"
    for file, format in ((setups, "setups"), ("model.txt", "script")):
        outcome = schedra(command[0], file, *command[1:], "--preemptive", "-p", "script.py")
        outcome.refused(f"the format {format} cannot be read as preemptive", "jobshop")


def test_a_reader_of_a_plugin_sees_the_wish(schedra):
    Path("aware.py").write_text(AWARE)
    Path("soft.txt").write_text("a soft task")
    Path("hard.txt").write_text("a hard task")
    assert "1, with no interruption" in schedra("solve", "soft.txt", "--preemptive", "-p", "aware.py").out
    assert "interruption" not in schedra("solve", "soft.txt", "-p", "aware.py").out
    schedra("solve", "hard.txt", "--preemptive", "-p", "aware.py").refused("no interval is preemptive")


def test_the_chart_shows_pauses_and_work_of_size_0():
    model = sd.Model()
    long, none = (model.interval_var(preemptive=True, name=name) for name in "az")
    values = {long: sd.IntervalValue(0, 10).with_parts([(0, 3), (6, 10)]), none: sd.IntervalValue(4, 4).with_parts([])}
    assert [line.plain for line in gantt(model, sd.Solution(values), 13)][:2] == ["a ███···████", "z ····│·····"]


def test_bench_uses_only_the_bounds_of_the_same_problem(schedra):
    def bench(rows, *flags):
        Path("known.csv").write_text(f"file,lower,upper,preemptive\n{rows}")
        return schedra("bench", "pause.txt", "--best-known", "known.csv", "--no-cp-sat", "--json", *flags)

    for rows, flags, objective in (("pause.txt,7,7", ["--preemptive"], 5), ("pause.txt,5,5,true", [], 7)):
        outcome = bench(rows, *flags)
        assert outcome.status == 0 and "bounds are not used" in outcome.json["notes"][0]
        assert [(run["objective"], run["gap"]) for run in outcome.json["runs"]] == [(objective, None)]
    for flags in ([], ["--preemptive"]):
        document = bench("pause.txt,5,5,true\npause.txt,7,7,false", *flags).json
        assert (document["runs"][0]["gap"], document["notes"], document["preemptive"]) == (0, [], bool(flags))
    assert bench("pause.txt,6,6,true", "--preemptive").status == 1
    bench("pause.txt,6,6,perhaps").refused("line 2: preemptive must be")


@pytest.mark.skipif(not find_spec("ortools"), reason="needs the extra `bench`")
def test_bench_skips_cp_sat(schedra):
    Path("model.txt").write_text("model.interval_var(size=2, preemptive=True)")
    for arguments in (["pause.txt", "--preemptive"], ["model.txt", "-p", "script.py"]):
        document = schedra("bench", *arguments, "--json").json
        assert [run["contender"] for run in document["runs"]] == ["Schedra"]
        (note,) = document["notes"]
        assert note.startswith("CP-SAT is skipped") and "preemptive intervals" in note


@pytest.mark.skipif(not find_spec("docplex"), reason="needs the extra `peers`")
def test_the_translation_for_cp_optimizer_refuses():
    translated = runpy.run_path(str(ROOT / "benchmarks" / "cp_optimizer_translation.py"))["translated"]
    with pytest.raises(NotImplementedError, match=r"preemptive interval J1\.1"):
        translated(sd.read("pause.txt", preemptive=True))


def test_the_example(capsys):
    # There are 20 hours of work, and the press need never be idle. The catalogue fits nowhere in one piece.
    example = runpy.run_path(str(ROOT / "examples" / "interrupted_work.py"))
    assert capsys.readouterr().out.startswith("optimal 20\n")
    catalogue, *_, varnish = (example["result"][run].parts for run in example["runs"])
    assert len(catalogue) > 1 and len(varnish) == 1
