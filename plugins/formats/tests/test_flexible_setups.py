"""Flexible job shops whose jobs are followed by a matrix of setup times for each machine."""

import pytest

import schedra as sd

SHOP = "2 2 1.5\n1 2 1 3 2 9\n1 1 1 4\n\n0 2\n5 0\n0 1\n1 0\n"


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


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SHOP.removesuffix("1 0\n"), "truncated: it ends before the setups of machine 2 after operation 2"),
        (SHOP.replace("5 0", "5 0 1"), "line 6: expected 2 numbers"),
        (SHOP.replace("5 0", "-5 0"), "line 6: a setup time is negative"),
        (SHOP + "0 0\n", "line 9: surplus data after the setups of machine 2"),
        (SHOP.replace("5 0", f"{sd.LIMIT} 0"), "longest setups pass the limit"),
        (SHOP.replace("1 3", "1 0").replace("1 4", "1 0"), "two operations of duration 0"),
    ],
)
def test_a_fault_is_named(files, content, message):
    assert message in files.refusal(content)


def test_preemption_is_refused(files):
    files.path.write_text(SHOP)
    with pytest.raises(sd.InputError, match="setups cannot be read as preemptive"):
        sd.read(files.path, preemptive=True)
