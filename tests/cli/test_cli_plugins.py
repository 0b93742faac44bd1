from pathlib import Path

RULE = """
from schedra import Model
from schedra.plugin import Rule, Tactic, hookimpl

@hookimpl
def schedra_propagators():
    return [Rule("mine.idle", "Does [bold]nothing[/].", Model, lambda problem, model: None)]

@hookimpl
def schedra_strategies():
    return [Tactic("dawdle", "Waits.", lambda worker: None)]
"""


def test_json_lists_every_kind(schedra):
    offers = {offer["name"]: offer for offer in schedra("plugins", "--json").json}
    assert all(list(offer) == ["name", "family", "summary", "kind"] and offer["summary"] for offer in offers.values())
    kinds = {offer["kind"] for offer in schedra("plugins", "--json").json}
    assert kinds - {"tactic"} == {"propagator", "strategy", "reader", "report", "generator"}
    assert offers["disjunctive.pairs"]["family"] == "disjunctive"
    assert [offers[name]["family"] for name in ("jobshop", "json")] == ["formats", "reports"]


def test_a_strangers_rule_is_listed_as_written(schedra):
    Path("rule.py").write_text(RULE)
    lines = schedra("plugins", "-p", "rule.py").out.splitlines()
    assert ["mine.idle", "mine", "Does", "[bold]nothing[/]."] in [line.split() for line in lines]
    listed = {offer["name"]: offer["kind"] for offer in schedra("plugins", "-p", "rule.py", "--json").json}
    assert listed["dawdle"] == "tactic"


def test_a_plugin_that_fails_to_load_is_named(schedra):
    Path("broken.py").write_text("1 / 0")
    schedra("plugins", "-p", "broken.py").refused("broken.py", "ZeroDivisionError")


def test_help_and_version(schedra):
    assert all(command in schedra().out for command in ("solve", "check", "plugins", "bench", "generate"))
    assert schedra("--version").out.startswith("schedra 0.")
    schedra("sovle").refused("sovle")
