"""Schedra's wheel and the example plugin's, built offline and used outside the checkout."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    offline = ["--no-build-isolation", "--no-deps", "--no-index", "--no-compile", "--disable-pip-version-check"]
    command = [sys.executable, "-m", "pip", "install", *offline, "--target", site, ROOT, EXAMPLES / "shifts"]
    subprocess.run(command, check=True)
    return site


@pytest.fixture
def installed(python, site):
    return lambda *arguments: python(*arguments, PYTHONPATH=site)


def test_the_wheel_holds_every_source_file(site):
    for package in (ROOT / "core" / "schedra", *ROOT.glob("plugins/*/schedra_*")):
        for file in (*package.rglob("*.*"), package / "py.typed"):
            assert "__pycache__" in file.parts or (site / file.relative_to(package.parent)).is_file()


def test_a_first_model_needs_nothing_from_the_checkout(installed, site):
    code = (EXAMPLES / "first_model.py").read_text()
    code += "import sys\nprint(*(m.__file__ for name, m in sys.modules.items() if 'schedra' in name), sep='\\n')"
    first, *rest = installed("-c", code).splitlines()
    assert first == "optimal 12"
    assert all(Path(file).is_relative_to(site) for file in rest[6:])


def test_the_flexible_shop_prints_its_schedule(installed):
    first, *steps = installed(EXAMPLES / "flexible_shop.py").splitlines()
    assert (first, len(steps)) == ("optimal 9", 6)


def test_the_command_solves_the_demo(installed, site):
    result = json.loads(installed(site / "bin" / "schedra", "solve", EXAMPLES / "workshop.txt", "--json"))
    assert (result["status"], len(result["intervals"])) == ("optimal", 100)


def test_the_example_plugin_is_found_by_its_entry_point(installed):
    assert "shifts.boundary" in [load["name"] for load in json.loads(installed("-m", "schedra", "plugins", "--json"))]
    (code,) = re.findall(r"```python\n(.*?)```", (EXAMPLES / "shifts" / "README.md").read_text(), re.DOTALL)
    assert installed("-c", code) == "21\n"


def test_the_example_plugin_passes_its_own_tests(installed, tmp_path):
    shutil.copytree(EXAMPLES / "shifts" / "tests", tmp_path / "tests")
    installed("-m", "pytest", "tests")
