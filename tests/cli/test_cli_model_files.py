"""`convert`, and `solve` and `check` on model files."""

import json
from pathlib import Path

import schedra as sd

ROOT = Path(__file__).parents[2]
PLAN = "task,duration,resources,due,colour\ncut,2h,saw,2027-03-28 04:00,red\nplane,90min,saw,,\n"
PLUGIN = """
from dataclasses import dataclass
import schedra as sd
from schedra.plugin import SavedForm, hookimpl

@dataclass(frozen=True)
class Even(sd.Constraint):
    interval: sd.IntervalVar
    def scope(self):
        return [self.interval]
    def violation(self, solution):
        return "it is odd" if solution[self.interval].start % 2 else None

@hookimpl
def schedra_constraints():
    return [SavedForm("even.start", constraint=Even)]
"""


def write(name, document):
    Path(name).write_text(json.dumps(document))
    return name


def test_a_converted_file_solves_and_checks(schedra):
    assert schedra("convert", "shop.txt", "shop.json").status == 0
    assert schedra("solve", "shop.json", "--workers", 1, "-o", "best.json").status == 0
    assert schedra("check", "shop.json", "best.json").out == "valid: the objective is 9\n"
    assert schedra("convert", "shop.json", "again.txt", "--to", "model").status == 0
    assert Path("again.txt").read_text() == Path("shop.json").read_text()
    schedra("solve", "best.json").refused("not a model file")


def test_a_converted_table_reports_as_the_table_does(schedra):
    Path("plan.csv").write_text(PLAN)
    flags = "--start", "2027-03-28 00:30", "--timezone", "Europe/Berlin"
    assert schedra("convert", "plan.csv", "plan.json", *flags).status == 0
    direct = schedra("solve", "plan.csv", "--workers", 1, "--json", *flags).json
    saved = schedra("solve", "plan.json", "--workers", 1, "--json").json
    assert direct | {"stats": None} == saved | {"stats": None}
    assert max(one["end"] for one in saved["intervals"]) == "2027-03-28T05:00:00+02:00"


def test_convert_refuses_what_it_cannot_write(schedra):
    schedra("convert", "shop.txt", "shop.xyz").refused(".json", "--to")
    schedra("convert", "shop.txt", "shop.json", "--to", "jobshop").refused("cannot write the format 'jobshop'")
    schedra("convert", "shop.txt", "shop.txt", "--to", "model").refused("it is the input file")
    Path("kept.json").write_text("earlier")
    schedra("convert", "missing.txt", "kept.json").refused("no such file")
    assert Path("kept.json").read_text() == "earlier"


def test_a_plugin_given_by_flag_brings_its_saved_form(schedra):
    Path("even.py").write_text(PLUGIN)
    nodes = [
        {"id": "a", "type": "interval", "name": "a"},
        {"id": "c", "type": "plugin", "plugin": "even.py", "form": "even.start", "fields": {"interval": {"node": "a"}}},
    ]
    write("model.json", {"format": "schedra-model", "version": 1, "nodes": nodes, "constraints": ["c"]})
    write("odd.json", {"format": "schedra-solution", "version": 1, "intervals": [{"name": "a", "start": 1, "end": 1}]})
    schedra("check", "model.json", "odd.json").refused("needs the plugin 'even.py'")
    assert schedra("convert", "model.json", "copy.json", "-p", "even.py").status == 0
    assert "it is odd" in schedra("check", "copy.json", "odd.json", "-p", "even.py").out


def test_the_whole_language_is_checked(schedra):
    file = ROOT / "tests" / "model_files" / "version-1.json"
    assert schedra("solve", file, "--workers", 1, "-o", "best.json").status == 0
    assert schedra("check", file, "best.json").status == 0


def heights(schedra, most):
    model = sd.Model()
    a = model.interval_var(size=2, name="a")
    level = sd.pulse(a, (1, most))
    model.add(level <= 3)
    model.maximize(sd.height_at_start(a, level))
    model.save("model.json")
    return schedra("solve", "model.json", "--workers", 1, "--json").json


def test_hidden_values_are_written_and_checked(schedra):
    solution = heights(schedra, 5)
    assert solution["hidden"] == [{"name": "the height of the pulse of a", "value": 3}]
    solution["hidden"][0]["value"] = solution["objective"] = 4
    assert "the level is 4" in schedra("check", "model.json", write("wrong.json", solution)).out


def test_a_few_missing_hidden_values_are_found(schedra):
    solution = heights(schedra, 5) | {"hidden": None}
    assert schedra("check", "model.json", write("bare.json", solution)).out == "valid: the objective is 3\n"
    assert schedra("check", "model.json", write("bare.json", solution | {"objective": 4})).status == 1


def test_too_many_missing_hidden_values_are_named(schedra):
    solution = heights(schedra, 10**9) | {"hidden": None}
    schedra("check", "model.json", write("bare.json", solution)).refused("lacks the height of the pulse of a")
    solution["intervals"] = [{"name": "a", "start": 0, "end": 7}]
    assert "the size of a is 7" in schedra("check", "model.json", write("bare.json", solution)).out
