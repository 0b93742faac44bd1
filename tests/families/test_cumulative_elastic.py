"""What `plugins/cumulative/tests/test_cumulative_elastic.py` cannot test without other families."""

from pathlib import Path

import pytest
from plugins.cumulative.tests.test_cumulative_elastic import RULES

import schedra as sd

INSTANCES = Path(__file__).parents[3] / "shared" / "instances"


@pytest.mark.skipif(not INSTANCES.exists(), reason="needs the benchmark instances")
@pytest.mark.parametrize("rule", RULES)
def test_a_project_keeps_its_optimum(rule):
    result = sd.read(INSTANCES / "rcpsp/bl/bl2001.rcp").solve(enable=rule, workers=1)
    assert (result.status, result.objective) == ("optimal", 16)
