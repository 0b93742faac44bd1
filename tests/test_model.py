"""Writing a model: what is welcome, and how mistakes are reported."""

import functools
import operator
import re

import numpy as np
import pytest

import schedra as sd

MISTAKES = [
    ("m.interval_var(size=-1, name='bad')", "the size of bad must be at least 0, not -1"),
    ("m.interval_var(size=1.5, name='bad')", "the size of bad must be an integer, not 1.5"),
    ("m.interval_var(size='3', name='bad')", "the size of bad must be an integer"),
    ("m.interval_var(end=float('inf'), name='bad')", "the end of bad must be an integer"),
    ("m.interval_var(start=(5, 2), name='bad')", "the start of bad has min > max"),
    ("m.interval_var(start=(1, 2, 3), name='bad')", "the start of bad must be an integer or (min, max)"),
    ("m.integer_var(3, 1, 'bad')", "the range of bad has min > max"),
    ("sd.end_before_start(cut, x)", "end_before_start needs an interval variable, not x"),
    ("sd.end_before_start(cut, weld, 0.5)", "the delay of end_before_start(cut, weld)"),
    ("sd.no_overlap(cut)", "no_overlap needs a list of interval variables, not cut"),
    ("sd.no_overlap([cut, weld, cut])", "no_overlap lists cut twice"),
    ("sd.pulse(cut, -1)", "the height of the pulse of cut must be at least 0"),
    ("sd.pulse(cut, 1) + 2", "only another level can be added to pulse(cut, 1)"),
    ("sd.pulse(cut, 1) < 2", "pulse(cut, 1)"),
    ("2 * sd.pulse(cut, 1)", "pulse(cut, 1)"),
    ("sd.max_of([])", "max_of needs at least one expression"),
    ("sd.max_of(cut, weld)", "cut is an interval, not a number"),
    ("cut + 1", "cut is an interval, not a number"),
    ("x / 0", "x is divided by 0"),
    ("x // 0.5", "must be an integer, not 0.5"),
    ("x / cut", "cut is an interval, not a number"),
    ("0 <= x <= 3", "x >= 0 has no truth value"),
    ("max(x, sd.end_of(cut))", "max_of"),
    ("(x <= 1) | x", "| needs a condition"),
    ("x <= 1 | x >= 3", "parentheses"),
    ("~x", "parentheses"),
    ("sd.if_then(x > 0, sd.end_before_start(cut, weld))", "not end_before_start(cut, weld)"),
    ("m.add(x + 1)", "add needs a constraint or an iterable of them, not x + 1"),
    ("m.add(sd.pulse(cut, 1))", "not pulse(cut, 1)"),
    ("m.add(None)", "not None"),
    ("m.minimize(cut)", "cut is an interval, not a number"),
    ("sd.Model().add(sd.end_before_start(cut, weld))", "cut belongs to another model"),
    ("sd.Model().minimize(2 * x)", "x belongs to another model"),
    ("sd.Model().solve()[cut]", "cut is not a variable of the model"),
]


@pytest.mark.parametrize(("code", "message"), MISTAKES, ids=[code for code, _ in MISTAKES])
def test_a_mistake_is_named(code, message):
    model = sd.Model()
    intervals = {name: model.interval_var(size=2, name=name) for name in ("cut", "weld")}
    with pytest.raises(sd.ModelError, match=re.escape(message)):
        eval(code, {"sd": sd, "m": model, "x": model.integer_var(0, 9, "x"), **intervals})


def test_a_refused_list_adds_nothing():
    model = sd.Model()
    with pytest.raises(sd.ModelError):
        model.add([model.integer_var(0, 1) == 1, "nonsense"])
    assert not model.constraints


def test_numpy_values_and_generators_are_welcome():
    model, sizes = sd.Model(), np.array([3, 2, 4], np.int32)
    tasks = np.array([model.interval_var(size=size, start=np.array([0, 50])) for size in sizes])
    model.add(sd.no_overlap(tasks))
    model.add(sd.end_before_start(tasks[2], task, np.uint8(1)) for task in tasks[:2])
    model.add(np.int64(9) >= sum(sd.pulse(task, size) for task, size in zip(tasks, sizes, strict=True)))
    ends = np.array([sd.end_of(task) for task in tasks])
    model.add(np.int64(20) >= sd.max_of(ends))
    model.minimize(sizes @ ends + np.float64(2) * ends[2])
    result = model.solve(workers=np.int64(1), seed=np.int64(3), time_limit=np.float32(60))
    # The last goes first and ends at 4. After the delay, either order of the others costs 3 * 8 + 2 * 10.
    assert (result.status, result.objective) == ("optimal", 6 * 4 + 44)
    assert type(result.objective) is type(result[tasks[0]].start) is int


def test_a_level_may_be_summed_from_numpys_zero():
    model = sd.Model()
    assert repr(np.int64(0) + sd.pulse(model.interval_var(name="cut"), 1)) == "pulse(cut, 1)"


@pytest.mark.parametrize(("constraint", "status"), [(sum([]) <= 2, "feasible"), (np.sum([]) > 2, "infeasible")])
def test_a_comparison_of_an_empty_sum_is_a_constraint(constraint, status):
    model = sd.Model()
    model.add([constraint, sd.no_overlap([])])
    assert model.solve().status == status


def test_a_long_sum():
    model = sd.Model()
    bits = [model.integer_var(0, 1) for _ in range(3000)]
    model.add(sum(bits) >= len(bits))
    assert model.propagate()[bits[-1]].min == 1


@pytest.mark.parametrize(
    "wrap",
    [lambda e: e + 0, lambda e: -e, abs, lambda e: sd.max_of(e, 1), lambda e: sd.min_of(e, 9), lambda e: 2 * e - e],
    ids=["sum", "negation", "abs", "max", "min", "shared"],
)
def test_a_deep_expression(wrap):
    model = sd.Model()
    deep = x = model.integer_var(3, 4)
    for _ in range(1500):
        deep = wrap(deep)
    model.add(deep == 4)
    assert [solution[x] for solution in model.solutions()] == [4]
    assert len(repr(deep)) < 3000


@pytest.mark.parametrize(("connective", "count"), [(operator.or_, 1500), (operator.and_, 0)])
def test_a_long_condition(connective, count):
    model = sd.Model()
    x = model.integer_var(0, 2000)
    model.add(functools.reduce(connective, (x < k + 1 for k in range(1500))))
    model.maximize(x)
    assert model.solve().objective == max(count - 1, 0)


def test_an_expression_prints_as_it_is_written():
    model = sd.Model()
    a, x = model.interval_var(name="a"), model.integer_var(0, 1, "x")
    for code in ("2 * (x + 1) - sd.end_of(a, 7)", "(x <= 1) | ~sd.presence_of(a)", "sd.end_at_start(a, a, -2)"):
        assert repr(eval(code, {"sd": sd, "a": a, "x": x})) == code.replace("sd.", "")


def test_the_check_names_everything_that_is_wrong():
    model = sd.Model()
    a, b = (model.interval_var(size=2, name=name) for name in "ab")
    model.add([sd.end_before_start(a, b), sd.no_overlap([a, b], name="saw"), sd.pulse(a, 1) + sd.pulse(b, 1) <= 1])
    assert model.violations(sd.Solution({a: sd.IntervalValue(0, 2), b: sd.IntervalValue(2, 4)})) == []
    assert model.violations(sd.Solution({a: sd.IntervalValue(0, 3), b: sd.IntervalValue(2, 4)})) == [
        "the size of a is 3, but must be 2",
        "end_before_start(a, b) does not hold: a ends at 3 and b starts at 2",
        "a [0, 3) and b [2, 4) overlap on saw",
        "pulse(a, 1) + pulse(b, 1) <= 1 does not hold: the level is 2 at time 2",
    ]


def test_many_bounds_on_one_level_look_at_each_of_its_parts_once(monkeypatch):
    model = sd.Model()
    pulses = [sd.pulse(model.interval_var(size=1), 1) for _ in range(5)]
    level, seen, scope = sum(pulses), [], type(pulses[0]).scope
    monkeypatch.setattr(type(pulses[0]), "scope", lambda part: seen.append(part) or scope(part))
    model.add(sd.always_in(level, (day, day + 1), 0, 1) for day in range(20))
    assert seen == pulses
