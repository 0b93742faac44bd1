"""What `plugins/arithmetic/tests/test_arithmetic_simplex.py` cannot test without other families."""

from random import Random

import pytest
from plugins.arithmetic.tests.test_arithmetic_simplex import SIMPLEX

from schedra.testing import check_model, linear_model, maximum_model, mixed_model


@pytest.mark.parametrize("generator", [linear_model, maximum_model, mixed_model])
def test_it_changes_no_answer(generator):
    for seed in range(25):
        check_model(generator(Random(seed), 3), enable=SIMPLEX, workers=1)
