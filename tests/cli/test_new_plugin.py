"""`schedra new-plugin`, and the flags for plugin authors."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(("kind", "count"), [("constraint", 3), ("rule", 2), ("brancher", 2), ("tactic", 2)])
def test_its_own_tests_pass(schedra, kind, count):
    assert schedra("new-plugin", "night-shift", "--kind", kind).status == 0
    assert f"{count} passed" in python("-m", "pytest", "-q", cwd="night-shift")


def test_an_unknown_kind_is_refused(schedra):
    schedra("new-plugin", "mine", "--kind", "tactics").refused("did you mean 'tactic'")


@pytest.mark.parametrize("kind", ["constraint", "rule", "brancher", "tactic"])
def test_its_wheel_loads_by_the_entry_point_and_runs_the_readme(schedra, folder, kind):
    assert schedra("new-plugin", "night-shift", "--output", "deep/down", "--kind", kind).status == 0
    python("-m", "hatchling", "build", "-t", "wheel", cwd="deep/down")
    with zipfile.ZipFile(next(Path("deep/down/dist").glob("*.whl"))) as wheel:
        wheel.extractall("site")
    example = Path("deep/down/README.md").read_text().split("```python")[1].split("```")[0]
    python("-c", example, env=os.environ | {"PYTHONPATH": str(folder / "site")})


@pytest.mark.parametrize("name", ["", "9lives", "a b", "../up", "a.b", "a--b", "é", "a\n", "x" * 41, "temporal"])
def test_a_bad_name_is_refused(schedra, folder, name):
    before = set(folder.iterdir())
    schedra("new-plugin", name).refused("name")
    assert set(folder.iterdir()) == before


def test_nothing_is_overwritten(schedra):
    Path("mine").mkdir()
    Path("mine/README.md").write_text("keep")
    schedra("new-plugin", "mine").refused("exists already")
    schedra("new-plugin", "mine", "-o", "shop.txt").refused("exists already")
    assert [path.read_text() for path in Path("mine").iterdir()] == ["keep"]


@pytest.mark.parametrize("place", ["deep/down", "empty"])
def test_a_failure_leaves_nothing_behind(schedra, folder, monkeypatch, place):
    def fill_up(path, mode="r", *arguments, real=Path.open, **options):
        if mode == "x" and path.name.startswith("test_"):
            raise OSError(28, "No space left on device")
        return real(path, mode, *arguments, **options)

    Path("empty").mkdir()
    before = set(folder.rglob("*"))
    monkeypatch.setattr(Path, "open", fill_up)
    schedra("new-plugin", "mine", "-o", place).refused(f"cannot write {Path(place)}: No space left")
    assert set(folder.rglob("*")) == before


def test_a_second_folder_is_refused(schedra):
    schedra("new-plugin", "mine", "-o", "one", "-o", "two").refused("once")


def test_a_profile_follows_the_summary(schedra):
    assert "prunings" not in schedra("solve", "shop.txt").out
    table = schedra("solve", "shop.txt", "--profile", "--verify").out.split("\n\n")[-1].splitlines()
    assert " ".join(table[0].split()) == "propagator seconds calls prunings conflicts reason length in clauses"
    rules = schedra("solve", "shop.txt", "--profile", "--json").json["stats"]["propagators"]
    assert {line.split()[0] for line in table[1:]} == {name for name, row in rules.items() if "seconds" in row}
