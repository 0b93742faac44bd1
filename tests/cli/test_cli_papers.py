"""`schedra bench paper`, on stand-ins for the public files."""

import shutil
from pathlib import Path

import pytest

from schedra_papers import EXPERIMENTS
from schedra_papers.sequences import SHOPS

SHOP = "2 2\n0 3 1 2\n1 4 0 1\n"
PROJECT = Path(__file__).parents[2] / "plugins/formats/tests/samples/patterson.rcp"


@pytest.fixture
def instances(schedra):
    for folder in ("jobshop", "rcpsp/j30", "rcpsp/bl", "rcpsp/patterson"):
        Path("instances", folder).mkdir(parents=True)
    for name in SHOPS:
        Path(f"instances/jobshop/{name}.txt").write_text(SHOP)
    for name in ("j30/j301_1.rcp", "j30/j303_1.rcp", "bl/one.rcp", "patterson/one.rcp"):
        shutil.copy(PROJECT, f"instances/rcpsp/{name}")


def test_the_help_lists_the_experiments(schedra):
    assert all(name in schedra("bench", "paper", "--help").out for name in EXPERIMENTS)
    assert "bench paper" in schedra("bench", "--help").out


@pytest.mark.parametrize("name", sorted(EXPERIMENTS.keys() - {"baptiste-c3", "baptiste-c4"}))
def test_each_experiment_fills_its_table(schedra, instances, name):
    found = schedra("bench", "paper", name, "--sample", "1", "--time-limit", "0.3", "--json").json
    assert found["rows"] and all(len(row) == len(found["headings"]) for row in found["rows"])
    assert not found["contradictions"]


@pytest.mark.parametrize("name", ["baptiste-c3", "baptiste-c4"])
def test_a_result_below_the_published_optimum_is_a_contradiction(schedra, instances, name):
    run = schedra("bench", "paper", name, "--sample", "1")
    assert run.status == 1 and "finds 6, below the optimum 900" in run.out


def test_what_is_missing_is_named(schedra):
    schedra("bench", "paper").refused("needs the name of an experiment")
    schedra("bench", "paper", "baptist-c5").refused("did you mean 'baptiste-c5'")
    schedra("bench", "paper", "baptiste-c5", "--instances", ".").refused("has no rcpsp/patterson")
    schedra("bench", "paper", "baptiste-c5", "--instances", "nowhere").refused("no such folder")


def test_a_file_may_be_called_paper(schedra):
    Path("paper").write_text(SHOP)
    assert schedra("bench", "paper", "--no-cp-sat", "--json").json["runs"][0]["objective"] == 6
