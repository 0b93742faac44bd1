import json
from pathlib import Path

import pytest

PLUGIN = """
from __future__ import annotations
from pathlib import Path
from typing import Annotated
from schedra.plugin import Generator, hookimpl

def write({parameters}):
    return {result}

@hookimpl
def schedra_generators():
    return [Generator("echo", "Prints [its] flags", write)]
"""


def offer(parameters, result="repr(locals())"):
    Path("echo.py").write_text(PLUGIN.format(parameters=parameters, result=result))


def test_a_generated_shop_is_solved_charted_and_checked(schedra):
    flags = "generate", "setups", "--jobs", 3, "--machines", 2, "--max-startup", 20, "--seed", -5
    assert schedra(*flags, "--output", "setups.txt").out == ""
    assert Path("setups.txt").read_text() == schedra(*flags).out
    chart = schedra("solve", "setups.txt", "-o", "plan.json").out.splitlines()[-3:-1]
    assert [row.split()[0] for row in chart] == ["M0", "M1"]
    best = json.loads(Path("plan.json").read_text())["objective"]
    assert schedra("check", "setups.txt", "plan.json").out == f"valid: the objective is {best}\n"


def test_a_schedule_that_leaves_out_the_setups_is_invalid(schedra):
    schedra("solve", "shop.txt", "-o", "plan.json")
    schedra("generate", "setups", "--shop", "shop.txt", "-o", "setups.txt")
    outcome = schedra("check", "setups.txt", "plan.json")
    assert outcome.status == 1 and "on M1" in outcome.out


@pytest.mark.parametrize(
    ("words", "fragment"),
    [
        ("", "the choices are"),
        ("--jobs 3 setups", "the name of a generator first"),
        ("setup", "did you mean 'setups'?"),
        ("setups --job 3", "--jobs"),
        ("setups --jobs many", "--jobs"),
        ("setups --types 0", "--types must be from 1"),
        ("setups --shop nowhere.txt", "there is no such file"),
        ("setups --shop nowhere.txt -o shop.txt", "nowhere.txt: there is no such file"),
        ("setups --shop shop.txt --jobs 3", "cannot go with --jobs"),
        ("setups --shop shop.txt -o shop.txt", "it is the input file"),
        ("setups -o nowhere/out.txt", "there is no folder"),
    ],
)
def test_bad_flags_are_refused(schedra, words, fragment):
    schedra("generate", *words.split()).refused(fragment)


def test_a_strangers_parameters_become_flags(schedra):
    offer(
        "*, job_count: Annotated[int, 'How many.'] = 2, load: float = 0.5, tight: bool = True, base: Path | None = None"
    )
    given = schedra("generate", "-p", "echo.py", "echo", "--job-count=7", "--no-tight", "--base", "x").out
    assert given == repr({"job_count": 7, "load": 0.5, "tight": False, "base": Path("x")})
    help = " ".join(schedra("generate", "echo", "-p", "echo.py", "-h").out.split())
    assert "--job-count N How many. [default: 2]" in help and "--output" in help
    assert "Prints [its] flags" in schedra("generate", "--help", "-p", "echo.py").out


@pytest.mark.parametrize(
    ("parameters", "result", "fragment"),
    [
        ("size: int", "''", "size must be a keyword parameter with a default"),
        ("size=3", "''", "size must be annotated"),
        ("output: str = ''", "''", "no parameter may be called output"),
        ("", "1 / 0", "ZeroDivisionError"),
        ("", "None", "must return text"),
    ],
)
def test_a_faulty_generator_is_named(schedra, parameters, result, fragment):
    offer(parameters, result)
    schedra("generate", "echo", "-p", "echo.py").refused("echo.py", fragment)
