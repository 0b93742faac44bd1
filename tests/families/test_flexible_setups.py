"""What `plugins/formats/tests/test_flexible_setups.py` cannot test without other families."""

import pytest
from plugins.formats.tests.test_flexible_setups import SHOP


@pytest.mark.parametrize(
    ("content", "best"),
    [
        (SHOP.replace("2 9", "2 19"), 9),  # both on M1, with the setup of 2 between them
        (SHOP, 9),
        (SHOP.replace("2 9", "2 8"), 8),  # M2 is quicker than the setup
        ("2 2\n1 1 1 3\n1 1 1 4\n0 9\n9 0\n0 6\n1 0\n", 16),  # machines from 1: the first matrix
        ("3 2\n1 1 1 3\n1 1 0 1\n1 1 1 4\n" + "9 9 9\n" * 3 + "0 9 6\n9 0 9\n1 9 0\n", 8),  # from 0: the second
        ("1 1 1\n3 1 1 1 1 1 1 1 1 1\n0 1 50\n0 0 1\n0 0 0\n", 5),  # only neighbours have a setup
    ],
)
def test_the_optimum(files, content, best):
    assert files.optimum(content) == best
