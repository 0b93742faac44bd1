"""Inference levels, the rules that a default leaves off, and a configuration file given from Python."""

from itertools import pairwise
from random import Random

import pytest

import schedra as sd
from schedra.model import LevelBound, NoOverlap, Sequencing, Timeline
from schedra.testing import GENERATORS, check_model

LEVELS = "basic", "medium", "extended"
KINDS = {"sequence": Sequencing, "no_overlap": NoOverlap, "cumul_function": LevelBound, "state_function": Timeline}


def plant():
    model = sd.Model()
    tasks = [model.interval_var(size=size) for size in (2, 3, 4, 5)]
    model.add([sd.no_overlap(tasks[:3]), sum(sd.pulse(task, 2) for task in tasks) <= 3])
    model.minimize(sum(map(sd.end_of, tasks)))
    return model


def rules(family, **options):
    used = plant().propagate(**options).stats["propagators"]
    return {name.partition(".")[2] for name in used if name.startswith(family)}


def test_each_level_adds_the_rules_of_table_1():
    basic, medium, extended = (rules("cumulative", inference={"cumul_function": level}) for level in LEVELS)
    assert "timetable" in basic and basic < medium and "pairs" in medium - basic
    assert {"edge-finding", "extended-edge-finding", "not-first-last"} <= extended - medium
    basic, medium, extended = (rules("disjunctive", inference=f"no_overlap={level}") for level in LEVELS)
    assert basic < medium < extended and "edge-finding" in extended - medium


def test_a_name_beats_a_level():
    assert "edge-finding" in rules("cumulative", inference="basic", enable="cumulative.edge-finding")
    assert "edge-finding" not in rules("cumulative", inference="extended", disable="cumulative.edge-finding")


@pytest.mark.parametrize("kind", KINDS)
def test_no_level_changes_an_answer(kind):
    for seed in range(9):
        check_model(GENERATORS[KINDS[kind]](Random(seed), 3), inference={kind: LEVELS[seed % 3]}, workers=1)


@pytest.mark.parametrize(
    ("level", "message"), [("extnded", "did you mean 'extended'"), ("no_overlp=basic", "'no_overlap'"), (3, "a level")]
)
def test_a_wrong_level_is_named(level, message):
    with pytest.raises(sd.InputError, match=message):
        plant().solve(inference=level)


def test_the_statistics_name_what_is_off_and_naming_it_turns_it_on():
    off = plant().solve(workers=1).stats["rules_off"]
    assert "cumulative.left-shift" in off and not any(name.startswith(("preemptive", "state")) for name in off)
    for name in off:
        assert name not in plant().solve(workers=1, enable=name).stats["rules_off"]


def test_the_double_graph_of_a_long_sequence_says_that_it_is_light_unless_named():
    model = sd.Model()
    tasks = [model.interval_var(size=10) for _ in range(170)]
    sequence = model.sequence_var(tasks, [index % 2 for index in range(170)])
    model.add(
        [sd.no_overlap(sequence, [[0, 5], [5, 0]]), *(sd.before(sequence, *pair) for pair in pairwise(tasks[:3]))]
    )
    assert "light form" in model.propagate().stats["rules_off"]["setups.double-graph"]
    named = model.propagate(enable="setups.double-graph")
    assert "setups.double-graph" not in named.stats["rules_off"] and named[tasks[2]].start_min == 30


def test_a_configuration_is_read_only_if_given_and_arguments_beat_it(tmp_path, monkeypatch):
    path = tmp_path / "schedra.toml"
    path.write_text('workers = 1\nenable = ["cumulative.left-shift"]\ninference = "no_overlap=basic"\n')
    monkeypatch.chdir(tmp_path)
    assert "cumulative.left-shift" in plant().solve().stats["rules_off"]
    assert "cumulative.left-shift" not in plant().solve(config=path).stats["rules_off"]
    assert [plant().solve(config=path, **given).stats["workers"] for given in ({}, {"workers": 2})] == [1, 2]
    with pytest.raises(sd.InputError, match=r"missing\.toml"):
        plant().solve(config="missing.toml")
