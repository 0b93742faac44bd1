"""Machine code on disk: it is reused when it may be, and never when it is stale or damaged."""

import sys
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType

import pytest

from schedra.kernel.native import compile_listener, entry

SOURCE = """
from enum import IntEnum
from schedra.kernel.native import Native, native

OFFSET = 100

class Level(IntEnum):
    HIGH = 5000

def helper(number: int, factor: int = 2) -> int:
    return factor * number

@native
class Part(Native):
    def bonus(self) -> int:
        return 30

@native
class Tiny(Native):
    part: Part
    _entries = ("run",)

    def __init__(self):
        self.part = Part()

    def run(self) -> int:
        return helper(1) + OFFSET + self.part.bonus() + Level.HIGH.value

    def unreached(self):
        return "anything"
"""
MAIN = """
import sys
from schedra.kernel.native import entry
print(entry(Tiny(), "run")(), "compiled" if "numba" in sys.modules else "loaded")
"""

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.fixture
def run(python, tmp_path):
    return lambda cache=tmp_path / "cache": python("-c", SOURCE + MAIN, XDG_CACHE_HOME=cache).strip()


def test_a_warm_run_needs_no_compiler_and_a_damaged_file_is_replaced(run, tmp_path):
    assert run() == "5132 compiled"
    (file,) = (tmp_path / "cache" / "schedra").iterdir()
    assert run() == "5132 loaded"
    file.write_bytes(file.read_bytes()[:-100])
    assert run() == "5132 compiled"
    assert run() == "5132 loaded"


def test_a_folder_that_cannot_be_written_costs_only_time(run, tmp_path):
    (tmp_path / "file").write_text("")
    assert run(tmp_path / "file" / "cache") == "5132 compiled"


def test_two_processes_may_start_at_once(run, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        outputs = [pool.submit(run) for _ in range(2)]
    assert [output.result().split()[0] for output in outputs] == ["5132", "5132"]
    assert len(list((tmp_path / "cache" / "schedra").iterdir())) == 1
    assert run() == "5132 loaded"


@pytest.fixture
def load(monkeypatch, tmp_path):
    """Runs `Tiny` from a source in this process. Returns its answer, and whether it had to be compiled."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def load(source):
        scope, announced = {"__name__": "tiny"}, []
        exec(source, scope)
        with compile_listener(announced.append):
            return entry(scope["Tiny"](), "run")(), announced == ["Tiny"]

    return load


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("helper(1)", "helper(2)", (5134, True)),
        ("OFFSET = 100", "OFFSET = 200", (5232, True)),
        ("HIGH = 5000", "HIGH = 6000", (6132, True)),
        ("factor * number", "factor + number", (5133, True)),
        ("factor: int = 2", "factor: int = 7", (5137, True)),
        ("return 30", "return 40", (5142, True)),
        ("    part: Part", "    first: int\n    part: Part", (5132, True)),
        ('"anything"', '"something else"', (5132, False)),
        ("OFFSET = 100", "# Every later line moves.\nOFFSET = 100", (5132, False)),
    ],
)
def test_only_an_edit_of_what_is_reached_compiles_again(load, old, new, expected):
    assert load(SOURCE)[0] == 5132
    assert load(SOURCE.replace(old, new)) == expected


def test_a_helper_that_is_named_through_its_package_is_followed(load, monkeypatch):
    package = ModuleType("workshop")
    package.tools = ModuleType("workshop.tools")
    monkeypatch.setitem(sys.modules, "workshop", package)
    for factor in (3, 4):
        exec(f"def helper(number): return {factor} * number", vars(package.tools))
        source = "import workshop" + SOURCE.replace("helper(1)", "workshop.tools.helper(1)")
        assert load(source) == (5130 + factor, True)
