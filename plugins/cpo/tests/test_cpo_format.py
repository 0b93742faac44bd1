"""`.cpo` files: small texts, refusals, damaged copies, and round trips against brute force."""

from contextlib import suppress
from random import Random

import pytest

import schedra as sd
from schedra import testing
from schedra.plugin import Source
from schedra_cpo import CPO

SHOP = r"""// a comment
internals { version(22.1.1.0); }
#line 70 "shop.py"
"cut \"1\"" = intervalVar(size=3);
weld = intervalVar(end=0..intervalmax, size=2);
x = intVar(1, 4..5);
s = sequenceVar(["cut \"1\"", weld], [0..1]);
order: before(s, "cut \"1\"", weld);
noOverlap(s, transitionMatrix(0, 2, 1, 0), 1);
x >= 2.0;
minimize(endOf(weld) + 2 * x);
parameters { TimeLimit = 5; }
"""


def read(text):
    return CPO.read(Source("m.cpo", text))


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("cube(x) <= 4;", "'cube' is not supported"),
        ("f = floatVar(0, 1);", "floatVar.*integers"),
        ("/* blackbox */ b = cost(x); // blackbox cost(IntVar): 1", "cost.*black box"),
        ("x / 0 <= 4;", "divided by 0"),
        ("x div 0.5 <= 4;", "div.*0.5 is not an integer"),
        ("endBeforeStart(weld, weld, x / 2);", "expected an integer expression"),
        ("log(0) <= x;", "no value"),
        ("k = cube(x); k <= 4; KPIs { k; }", "cube"),
        ("o = intervalVar(start=4398046511104..intervalmax);", "past the limit"),
        ("x >= (1;", "';' is not expected"),
        ("x >= 1 /* open", "never closed"),
        ("x >= $;", "cannot be read"),
        ("x >=", "middle of a statement"),
        ("x == 1 => x == 0;", "put brackets"),
        ("m = transitionMatrix(matrixSize=3, compacted=no, matrix=[0, 5, 7, 0]);", "matrixSize is 3"),
        ("m = transitionMatrix(matrixSize=1, mapping=[3], matrix=[0]);", "'mapping' is not supported"),
        ("m = transitionMatrix(matrixSize=1);", "'matrix' is missing"),
        ("sameSequence(s, s, [weld, weld], [weld, weld]);", "weld.*twice|twice.*weld"),
        ("sameCommonSubsequence(s, s, [weld]);", "both lists"),
        ("minimize(x);", "second objective"),
        ("y <= 1;", "not defined"),
        ("alldiff([1..99999999999]);", "too large"),
        pytest.param("(" * 20000, "nested", id="deep"),
    ],
)
def test_a_refusal_names_the_construct_and_the_files_own_line(text, word):
    with pytest.raises(sd.InputError, match=f"line 13: .*{word}"):
        read(SHOP + text)


def test_a_long_chain_is_read():
    model = read("x = intVar(0..1);" + " + ".join(["x"] * 3000) + " >= 1;")
    assert [one[model.integers[0]] for one in testing.brute_force(model)] == [1]


def test_damaged_copies_are_read_or_refused():
    rng = Random(0)
    for _ in range(400):
        at, other = rng.randrange(len(SHOP)), rng.randrange(len(SHOP))
        with suppress(sd.InputError):
            assert isinstance(read(SHOP[:at] + SHOP[other : other + 4] + SHOP[at + rng.randrange(5) :]), sd.Model)


def schedules(model):
    return {
        (*map(one.placed, model.intervals), *(one[x] for x in model.integers)) for one in testing.brute_force(model)
    }


@pytest.mark.parametrize("kind", ["mixed", "level", "sequence", "logic", "intensity"])
def test_a_round_trip_keeps_the_schedules(kind):
    for seed in range(4):
        model = getattr(testing, f"{kind}_model")(Random(seed), 3)
        assert schedules(read(CPO.write(model))) == schedules(model)


def test_a_formula_is_written_unless_it_rounds_what_is_no_quotient():
    written = 0
    for seed in range(30):
        model = testing.nonlinear_model(Random(seed), 2)
        with suppress(sd.ModelError):
            text, written = CPO.write(model), written + 1
            assert schedules(read(text)) == schedules(model)
    assert written > 20
    model = sd.Model()
    model.minimize(sd.floor(sd.log(model.integer_var(1, 9))))
    with pytest.raises(sd.ModelError, match="rounds only quotients"):
        CPO.write(model)


def test_a_preemptive_interval_is_not_written():
    model = sd.Model()
    model.interval_var(size=2, preemptive=True, name="bake")
    with pytest.raises(sd.ModelError, match="bake is preemptive"):
        CPO.write(model)


def test_a_neighbour_in_a_sequence_without_types_has_type_minus_one():
    model = read(
        "a = intervalVar(size=1, end=0..2); b = intervalVar(size=1, end=0..2); s = sequenceVar([a, b]); noOverlap(s);"
        "minimize(typeOfNext(s, a, 7));"
    )
    assert {one[model.objective.expression] for one in testing.brute_force(model)} == {-1, 7}
