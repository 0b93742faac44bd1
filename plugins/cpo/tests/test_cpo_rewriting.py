"""What the `.cpo` reader rewrites. The values are CP Optimizer's."""

from random import Random

import pytest

import schedra as sd
from schedra import testing
from schedra.plugin import Source
from schedra_cpo import CPO

FIXED = """
a = intervalVar(start=5, size=3); b = intervalVar(start=1, size=6); c = intervalVar(start=9, size=1);
gone = intervalVar(absent, start=2, size=1); here = intervalVar(optional, start=4, size=1); presenceOf(here);
x = intVar(-7); on = boolVar(); on;
s = sequenceVar([c, gone, a, here], [1, 0, 1, 0]); noOverlap(s, transitionMatrix(0, 0, 9, 1));
f = segmentedFunction((2, 1), (6, 7, -3.0), (7, 20, 1));
"""
VALUES = {
    "x div 2": -3, "x div -2": 3, "x % 2": -1, "x % -2": -1, "-7 div 2": -3, "-7 % 2": -1, "endOf(a) % 3": 2,
    "x * on": -7, "presenceOf(gone) * x": 0,
    "overlapLength(a, b)": 2, "overlapLength(a, c)": 0, "overlapLength(a, gone, 9)": 9, "overlapLength(a, gone)": 0,
    "overlapLength(a, 6, intervalmax)": 2, "overlapLength(gone, -5, 5)": 0,
    "startEval(a, f)": -1, "sizeEval(b, f)": 7, "endEval(b, f)": 20, "endEval(c, f)": 23, "endEval(gone, f, 4)": 4,
    "slopePiecewiseLinear(x, [0, 3], [2, 1, 5], 1, 10)": -5,
    "slopePiecewiseLinear(x, [-7, -7], [2, 100, 5], 1, 10)": -30,
    "slopePiecewiseLinear(x - 1, [-7, -7], [2, 100, 5], 1, 10)": -132,
    "slopePiecewiseLinear(x, intArray[], [2], 1, 10)": -6,
    "coordinatePiecewiseLinear(x, 2, [-7, -7], [1, 100], 5)": 100,
    "coordinatePiecewiseLinear(x, 2, [-9, -5], [0, 100], 5)": 50,
    "startOfNext(s, a)": 9, "endOfPrev(s, a)": 5, "lengthOfNext(s, c, 50, 60)": 50, "sizeOfPrev(s, gone, 50, 60)": 60,
    "typeOfNext(s, a) + sizeOfPrev(s, c)": 4, "typeOfPrev(s, a, 7) + sizeOfPrev(s, c)": 3,
    "startOf(a, intervalmax) + 1": 6, "min(startOf(gone, intervalmax), endOf(a))": 8,
    "max(endOf(here, intervalmin), x)": 5, "startOf(gone, intervalmax) > endOf(c)": 1,
    "startOf(gone, intervalmax) == intervalmax": 1, "startOf(here, intervalmax) < intervalmax": 1,
    "min(startOf(gone, intervalmax), endOf(here, intervalmax)) == 5": 1,
    "endOf(gone, intervalmin) >= startOf(gone, intervalmax)": 0,
}  # fmt: skip


def read(text):
    return CPO.read(Source("m.cpo", text))


TWO_MACHINES = "".join(
    f"{x}1 = intervalVar(size=1, end=0..3); {x}2 = intervalVar(size=1, end=0..3, optional);"
    f"{x} = sequenceVar([{x}1, {x}2], [0, 0]); noOverlap({x});"
    for x in "ab"
)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("sameSequence(a, b);", 3 * 3 + 2 * 3 * 3),  # the seconds are absent, or present in either order
        ("sameCommonSubsequence(a, b, [a1], [b1]);", (3 + 2 * 3) ** 2),
        ("sameSequence(a, b, [a1, a2], [b2, b1]);", 2 * 3 * 3),
        ("isomorphism([a1, a2], [b1, b2]);", 3 + 6 * 2),
        ("p = intVar(-1..2); isomorphism([a1, a2], [b1, b2], [0, p], -1);", 3 + 6),
    ],
)
def test_rewritten_constraints_leave_the_right_schedules(text, count):
    assert len(list(testing.brute_force(read(TWO_MACHINES + text)))) == count


def test_a_constraint_that_is_stated_again_is_added_once():
    assert len(read(TWO_MACHINES + "c = noOverlap([a1, b1]);" + "c;" * 9).constraints) == 3


def test_any_argument_is_taken_or_refused():
    rng, words = (
        Random(0),
        ["a", "gone", "s", "f", "x", "0", "-1", "0.5", "intervalmax", "[a]", "[x]", "[]", "(1, 2, 3)"],
    )
    calls = [text for text in VALUES if "(" in text]
    taken, refusals = 0, []
    for _ in range(200):
        head, _, rest = rng.choice(calls).partition("(")
        arguments = rest.split(", ")
        arguments.insert(rng.randrange(len(arguments)), rng.choice(words))
        try:
            taken += read(f"{FIXED} minimize({head}({', '.join(arguments)});").objective is not None
        except sd.InputError as error:
            refusals.append(str(error))
    assert taken + len(refusals) == 200 and 0 < taken < 100
    assert all(refusal.startswith("m.cpo, line ") for refusal in refusals)
