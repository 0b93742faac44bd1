"""Flexible job shops whose jobs are followed by a matrix of setup times for each machine."""

import pytest

import schedra as sd

SHOP = "2 2 1.5\n1 2 1 3 2 9\n1 1 1 4\n\n0 2\n5 0\n0 1\n1 0\n"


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
