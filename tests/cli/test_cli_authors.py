"""The flags with which a plugin's author experiments."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from schedra.cli.bench.comparison import interval

TOOL = """
from dataclasses import dataclass
import schedra as sd
from schedra.plugin import Reader, hookimpl

@dataclass(frozen=True)
class OneTool(sd.Constraint):
    tasks: tuple

    def scope(self):
        return self.tasks

    def violation(self, solution):
        return sd.no_overlap(self.tasks).violation(solution)

    def lower_into(self, lowering):
        lowering.require(sd.no_overlap(self.tasks))
        return True

def read(source):
    model = sd.Model()
    ends = {"drill": 5, "ream": 5, "polish": 50, "pack": 50}
    model.add(OneTool(tuple(model.interval_var(size=3, end=(0, end), name=name) for name, end in ends.items())))
    return model

@hookimpl
def schedra_readers():
    return [Reader("tool", "", read, lambda source: source.text == "tool")]
"""
HASTY = """
from schedra.model import NoOverlap
from schedra.plugin import Propagator, Rule, hookimpl

class Hasty(Propagator):
    def __init__(self, start):
        self.start = start

    def propagate(self):
        return self.raise_lower(self.start, LEAST)

def post(problem, machine):
    problem.add(Hasty(problem.task(machine.intervals[0]).start))

@hookimpl
def schedra_propagators():
    return [Rule("hasty.push", "", NoOverlap, post)]
"""


def test_a_strangers_constraint_is_explained_by_its_name_and_the_tasks_at_fault(schedra):
    Path("tool.py").write_text(TOOL)
    Path("it.txt").write_text("tool")
    outcome = schedra("solve", "it.txt", "-p", "tool.py")
    why = " ".join(outcome.out.partition("No schedule exists")[2].split())
    assert outcome.status == 1
    assert "OneTool(" in why and "for drill and ream" in why
    assert "polish" not in why.partition("given that")[2]


def test_any_model_is_explained_on_request(schedra):
    Path("it.txt").write_text("a = model.interval_var(size=2, name='a')\nmodel.add(sd.end_before_start(a, a))")
    assert "cannot" not in schedra("solve", "it.txt", "-p", "script.py").out
    assert "end_before_start(a, a)" in schedra("solve", "it.txt", "-p", "script.py", "--explain").out


def test_a_report_serves_as_the_known_schedule(schedra):
    Path("hasty.py").write_text(HASTY + "LEAST = 20")
    assert schedra("solve", "shop.txt", "-o", "good.json").status == 0
    assert schedra("solve", "shop.txt", "--verify-with", "good.json").status == 0
    schedra("solve", "shop.txt", "-p", "hasty.py", "--verify-with", "good.json").refused("hasty.push cut off the known")


def test_a_traceback_is_given_on_request(schedra):
    Path("hasty.py").write_text(HASTY)
    schedra("solve", "shop.txt", "-p", "hasty.py").refused("hasty.push", "hasty.py, line 10", "--traceback")
    assert 'hasty.py", line 10, in propagate' in schedra("solve", "shop.txt", "-p", "hasty.py", "--traceback").err


def test_a_trace_goes_to_standard_error(schedra):
    outcome = schedra("solve", "shop.txt", "--trace", "temporal.network", "--workers", "1", "--json")
    assert outcome.json["objective"] == 9
    assert "level 0: temporal.network: start_of(J1.2) >= 3" in outcome.err
    schedra("solve", "shop.txt", "--trace", "temporal.netwrk").refused("did you mean")


@pytest.mark.parametrize("enabled", ["disjunctive.not-first-last", "disjunctive"])
def test_a_flag_beats_the_configuration(schedra, enabled):
    def rules(*flags):
        return schedra("solve", "shop.txt", "--json", *flags).json["stats"]["propagators"]

    Path("schedra.toml").write_text(f'enable = ["{enabled}"]')
    assert "disjunctive.not-first-last" in rules()
    assert "disjunctive.not-first-last" not in rules("--disable", "disjunctive.not-first-last")


def test_two_choices_are_compared_over_seeds(schedra):
    choices = "--choice", "default", "--choice", "pairs: disable=disjunctive enable=disjunctive.pairs"
    command = "bench", "shop.txt", *choices, "--repeat", "3", "--no-cp-sat", "--workers", "1"
    assert "pairs against default: time x" in schedra(*command, "--plot", "cactus.svg").out
    assert {"default", "pairs"} <= {node.text for node in ElementTree.parse("cactus.svg").iter()}
    ratios = {ratio["measure"]: ratio for ratio in schedra(*command, "--json").json["comparisons"]}
    assert ratios["time"]["low"] <= ratios["time"]["mean"] <= ratios["time"]["high"]
    assert [ratios["objective"][key] for key in ("low", "mean", "high")] == [1, 1, 1]


def test_the_interval_is_students():
    assert interval([-0.1, 0.0, 0.1]) == pytest.approx((1, 0.780, 1.282), abs=0.001)
