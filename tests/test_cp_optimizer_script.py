from importlib.util import find_spec
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parent.parent / "benchmarks" / "cp_optimizer.py"

pytestmark = pytest.mark.skipif(not (find_spec("docplex") and find_spec("cplex")), reason="needs the extra `peers`")


def test_a_few_models_get_the_answers_of_cp_optimizer(python):
    assert "      0  disagreed" in python(SCRIPT, "--seeds", 6)


@pytest.mark.parametrize("flags", [[], ["--rewritten"]], ids=["plain", "rewritten"])
def test_a_few_cpo_files_get_the_answers_of_cp_optimizer(python, flags):
    assert "agreed" in python(SCRIPT.with_name("cpo_files.py"), "--seeds", 4, *flags)  # it fails on a disagreement
