"""What the state constraints mean, as users meet them."""

import runpy
from pathlib import Path
from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra.model import Timeline
from schedra.plugin import Rule, hookimpl
from schedra.testing import CheckError, as_python, brute_force, check_model, state_model

EQUAL, CONSTANT, NO_STATE, IN = sd.always_equal, sd.always_constant, sd.always_no_state, sd.always_in
SLOW = [[5, 3], [3, 5]]
DETOUR = [[0, 1, 9], [1, 0, 1], [9, 1, 0]]
CASES = {  # transitions, constraints on fixed times, and the segments if there are any
    "length 0 asks nothing": (
        SLOW,
        [(EQUAL, (0, 5), 0), (EQUAL, (2, 2), 1, True), (CONSTANT, (6, 6)), (NO_STATE, (3, 3)), (IN, (3, 3), 1, 1)],
        [(0, 5, 0)],
    ),
    "states may touch": (None, [(EQUAL, (0, 5), 0), (EQUAL, (5, 7), 1)], [(0, 5, 0), (5, 7, 1)]),
    "so may segments of one": (None, [(EQUAL, (0, 5), 0, True, True), (EQUAL, (5, 7), 0)], [(0, 5, 0), (5, 7, 0)]),
    "states may not overlap": (None, [(EQUAL, (0, 5), 0), (EQUAL, (4, 7), 1)], None),
    "inside an aligned one": (None, [(EQUAL, (0, 5), 0, True, True), (EQUAL, (1, 4), 0)], [(0, 5, 0)]),
    "past an aligned end": (None, [(EQUAL, (0, 5), 0, False, True), (EQUAL, (1, 6), 0)], None),
    "before an aligned start": (None, [(EQUAL, (0, 5), 0), (EQUAL, (1, 6), 0, True)], None),
    "a short gap is bridged": (SLOW, [(EQUAL, (0, 5), 0), (EQUAL, (7, 9), 0), (IN, (5, 6), 0, 0)], [(0, 9, 0)]),
    "a long gap is not": (SLOW, [(EQUAL, (0, 5), 0), (EQUAL, (10, 11), 0)], [(0, 5, 0), (10, 11, 0)]),
    "no bridge from an aligned end": (SLOW, [(EQUAL, (0, 5), 0, False, True), (EQUAL, (7, 9), 0)], None),
    "no bridge over no state": (SLOW, [(EQUAL, (0, 5), 0), (EQUAL, (7, 9), 0), (NO_STATE, (5, 6))], None),
    "no bridge over another range": (SLOW, [(EQUAL, (0, 5), 0), (EQUAL, (7, 9), 0), (IN, (5, 6), 1, 1)], None),
    "no state in a transition": (
        SLOW,
        [(EQUAL, (0, 5), 0), (EQUAL, (8, 9), 1), (NO_STATE, (5, 8))],
        [(0, 5, 0), (8, 9, 1)],
    ),
    "a range needs no state": (SLOW, [(IN, (5, 7), 1, 1), (NO_STATE, (5, 7))], []),
    "a constant needs one": (None, [(CONSTANT, (5, 7)), (NO_STATE, (6, 8))], None),
    "any, without a matrix": (None, [(CONSTANT, (5, 7)), (IN, (5, 6), 500, 600)], [(5, 7, 500)]),
    "one of the matrix's": (SLOW, [(CONSTANT, (5, 7)), (IN, (5, 6), 2, 6)], None),
    "one for all its time": (None, [(CONSTANT, (5, 7)), (IN, (5, 6), 0, 1), (IN, (6, 7), 2, 3)], None),
    "one that fits": (
        DETOUR,
        [(EQUAL, (0, 1), 0), (CONSTANT, (2, 9), True), (EQUAL, (10, 11), 2), (IN, (3, 4), 1, 2)],
        [(0, 1, 0), (2, 9, 1), (10, 11, 2)],
    ),
    "a detour saves no time": (DETOUR, [(EQUAL, (0, 1), 0), (EQUAL, (2, 3), 1), (EQUAL, (4, 5), 2)], None),
    "before time 0": (SLOW, [(EQUAL, (-6, -4), 0), (EQUAL, (-1, 3), 1)], [(-6, -4, 0), (-1, 3, 1)]),
}


@pytest.mark.parametrize("as_windows", [False, True], ids=["intervals", "windows"])
@pytest.mark.parametrize("case", CASES)
def test_meaning(case, as_windows):
    (transitions, constraints, segments), model = CASES[case], sd.Model()
    function = model.state_function(transitions)
    for constraint, (start, end), *arguments in constraints:
        during = (start, end) if as_windows else model.interval_var(start=start, end=end)
        model.add(constraint(function, during, *arguments))
    result = check_model(model, workers=1)
    assert (None if result.status == "infeasible" else result[function]) == segments


def test_figure_4_of_the_paper():
    """The text gives the segments and the alignments. The other times are made up to suit them."""
    model = sd.Model()
    f = model.state_function([[40, 40, 60], [40, 40, 20], [60, 20, 40]])
    b0, b1 = model.interval_var(start=0, size=100), model.interval_var(size=160)
    b21, b22 = model.interval_var(size=80), model.interval_var(size=70)
    a1, a2, c = model.interval_var(size=50, start=(110, 200)), model.interval_var(size=60), model.interval_var(size=30)
    model.add([EQUAL(f, b0, 0, True, True), EQUAL(f, b1, 1, True, True), NO_STATE(f, c)])
    model.add([EQUAL(f, b21, 2, align_start=True), EQUAL(f, b22, 2, align_end=True), sd.end_at_start(b21, b22, 30)])
    model.add([EQUAL(f, a1, 1, align_start=True), EQUAL(f, a2, 2), sd.end_before_start(b22, a2)])
    model.minimize(sum(sd.start_of(interval) for interval in model.intervals))
    result = model.solve(workers=1)
    assert result[f] == [(0, 100, 0), (140, 300, 1), (320, 500, 2), (540, 600, 2)]
    assert (result[a1].start, result[c].start, result[f][1].value) == (140, 100, 1)


def test_an_oven_leaves_out_what_it_cannot_cook():
    model = sd.Model()
    oven = model.state_function([[1, 2], [3, 1]])
    recipes = [(0, (4, 6)), (0, (6, 8)), (0, (2, 3)), (1, (5, 5)), (1, (3, 5))]
    items = [model.interval_var(size=time, end=(0, 14), optional=True) for _, time in recipes]
    model.add(EQUAL(oven, item, heat, True, True) for item, (heat, _) in zip(items, recipes, strict=True))
    model.add(IN(oven, (0, 9), 0, 0))
    model.maximize(sum(sd.presence_of(item) for item in items))
    result = model.solve(workers=1)
    assert (result.status, result.objective) == ("optimal", 4)  # all five need 2 + 1 + 6 + 2 + 5 = 16
    assert all(segment.start >= 9 for segment in result[oven] if segment.value == 1)


def test_the_oven_example(capsys):
    runpy.run_path(str(Path(__file__).parents[3] / "examples" / "oven.py"))
    status, *batches = capsys.readouterr().out.splitlines()
    assert status == "optimal 50"
    assert sum(batch.count(",") + 1 for batch in batches) == 10


def test_a_free_state_does_not_repeat_solutions():
    for transitions in (None, SLOW):
        model = sd.Model()
        model.add(CONSTANT(model.state_function(transitions), model.interval_var(start=(0, 2), size=1, optional=True)))
        assert len(list(model.solutions())) == 4


def test_a_result_keeps_its_segments_when_the_model_grows():
    model = sd.Model()
    function, unused = model.state_function(), model.state_function()
    model.add(EQUAL(function, (0, 2), 3))
    result = model.solve(workers=1)
    model.add(EQUAL(function, (5, 6), 1))
    assert (result[function], result[unused]) == ([sd.Segment(start=0, end=2, value=3)], [])
    with pytest.raises(sd.ModelError, match="stranger is not a variable"):
        result[sd.Model().state_function(name="stranger")]


def test_a_violation_names_its_culprits():
    model = sd.Model()
    oven, a, b = model.state_function(SLOW, "oven"), model.interval_var(name="a"), model.interval_var(name="b")
    model.add([EQUAL(oven, a, 0), EQUAL(oven, b, 1)])
    assert model.violations(sd.Solution({a: sd.IntervalValue(0, 2), b: sd.IntervalValue(4, 5)})) == [
        "always_equal(oven, a, 0) on [0, 2) and always_equal(oven, b, 1) on [4, 5) are 2 apart, "
        "but the transition from state 0 to 1 takes 3"
    ]


def test_arrays_and_generators_are_welcome():
    model = sd.Model()
    for given in (np.array(SLOW), np.array(SLOW, float), (iter(row) for row in SLOW)):
        function = model.state_function(given)
        model.add(EQUAL(function, np.array([1, 4]), np.int32(1), np.True_))
        assert function.transitions == ((5, 3), (3, 5))
    assert model.solve(workers=1)[function] == [(1, 4, 1)]


@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        ([[0, 1], [1]], "oven must be square, but row 1 of 2 has length 1"),
        (np.zeros((2, 3), int), "oven must be square, but row 0 of 2 has length 3"),
        ([0, 1], "oven must be a square matrix, but row 0 is 0"),
        ("hot", "oven must be a square matrix"),
        ([], "oven have no rows"),
        ([[0, -1], [1, 0]], r"transition \[0\]\[1\] of oven must be at least 0"),
        ([[0, 1], [1.5, 0]], r"transition \[1\]\[0\] of oven must be an integer"),
    ],
)
def test_a_wrong_matrix_is_refused(transitions, message):
    with pytest.raises(sd.ModelError, match=message):
        sd.Model().state_function(transitions, name="oven")


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda f, a: EQUAL(f, a, 2), "oven during bake is 2, but its transitions cover only the states 0 to 1"),
        (lambda f, a: EQUAL(f, a, -1), "oven during bake must be at least 0"),
        (lambda f, a: EQUAL(f, a, 0.5), "oven during bake must be an integer"),
        (lambda f, a: IN(f, a, 1, 0), "oven during bake has min > max"),
        (lambda f, a: IN(f, a, -1, 0), "oven during bake must be at least 0"),
        (lambda f, a: NO_STATE(f, (5, 2)), "always_no_state has min > max"),
        (lambda f, a: CONSTANT(a, f), "always_constant needs a state function, not bake"),
        (lambda f, a: EQUAL(f, 3, 0), "always_equal needs an interval variable or a"),
        (lambda f, a: NO_STATE(sd.Model().state_function(name="kiln"), a), "kiln belongs to another model"),
        (lambda f, a: CONSTANT(f, sd.Model().interval_var(name="dry")), "dry belongs to another model"),
    ],
)
def test_a_wrong_constraint_is_refused(mistake, message):
    model = sd.Model()
    with pytest.raises(sd.ModelError, match=message):
        model.add(mistake(model.state_function(SLOW, name="oven"), model.interval_var(name="bake")))


def test_something_must_enforce_the_states():
    model = sd.Model()
    model.add(EQUAL(model.state_function(name="oven"), (0, 1), 0))
    with pytest.raises(sd.PluginError, match=r"the states of oven: enable state\.timetable"):
        model.solve(disable="state")


def test_a_script_rebuilds_its_model():
    for seed in range(20):
        model, scope = state_model(Random(seed), 2), {}
        exec(as_python(model), scope)
        assert as_python(scope["model"]) == as_python(model)
        assert len(brute_force(scope["model"])) == len(brute_force(model))


def test_a_failing_model_shrinks_to_its_cause():
    class Lax:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("lax.nothing", "", Timeline, lambda problem, timeline: None, enforces=True)]

    model = sd.Model()
    oven, other = model.state_function(name="the oven"), model.state_function(SLOW, name="other")
    model.add([EQUAL(oven, (0, 2), 0), CONSTANT(other, (0, 1)), NO_STATE(oven, (1, 3)), EQUAL(oven, (7, 8), 1)])
    with pytest.raises(CheckError) as caught:
        check_model(model, workers=1, plugins=[Lax], disable="state")
    assert caught.value.script.splitlines()[3:] == [
        "the_oven = model.state_function(name='the_oven')",
        "model.add(always_equal(the_oven, (0, 2), 0))",
        "model.add(always_no_state(the_oven, (1, 3)))",
    ]
