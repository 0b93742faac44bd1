"""What calendars mean, at small and at large scale. The small sets of placements are those of CP Optimizer."""

import re
from random import Random

import pytest

import schedra as sd
from schedra.testing import add_random_calendars, as_python

BREAK = sd.StepFunction([(0, 100), (2, 0), (4, 100)])
HOUR, DAY = 3600, 86400


def placements(model):
    return sorted(
        (solution[a].start, solution[a].end, solution[a].size)
        for solution in model.solutions()
        for a in model.intervals
    )


@pytest.mark.parametrize(("pauses", "end"), [(False, 7), (True, 5)])
def test_a_break_is_avoided_or_paused_for(pauses, end):
    model = sd.Model()
    a = model.interval_var(size=3, intensity=BREAK if pauses else None)
    model.add([] if pauses else sd.forbid_extent(a, BREAK))
    model.minimize(sd.end_of(a))
    result = model.solve(workers=2)
    assert (result.status, result.objective, result[a].size, result[sd.size_of(a)]) == ("optimal", end, 3, 3)


def test_an_interval_may_start_and_end_in_a_break():
    model = sd.Model()
    model.interval_var(size=2, end=(0, 6), intensity=BREAK)
    assert [placement[:2] for placement in placements(model)] == [
        (0, 2),
        (0, 3),
        (0, 4),
        (1, 5),
        (2, 6),
        (3, 6),
        (4, 6),
    ]


def test_the_size_is_rounded_down():
    model = sd.Model()
    model.interval_var(start=0, end=(0, 10), intensity=sd.StepFunction([(0, 30)]))
    assert [size for _, _, size in placements(model)] == [0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3]


@pytest.mark.parametrize(
    ("forbid", "times"),
    [(sd.forbid_start, [0, 1, 4, 5]), (sd.forbid_end, [1, 2, 5]), (sd.forbid_extent, [0, 1, 2, 4, 5])],
)
def test_where_length_0_may_lie(forbid, times):
    model = sd.Model()
    model.add(forbid(model.interval_var(size=0, start=(-2, 5)), BREAK))
    assert [start for start, _, _ in placements(model)] == times


@pytest.mark.parametrize("optional", [False, True])
def test_work_that_outlasts_its_calendar(optional):
    model = sd.Model()
    a = model.interval_var(size=4, intensity=sd.StepFunction([(0, 100), (3, 0)]), optional=optional)
    result = model.solve(workers=1)
    assert not result[a].present if optional else result.status == "infeasible"


def test_the_least_length_counts_the_breaks():
    model = sd.Model()  # it takes at least 2 + 2 + 1 units
    calendar = sd.StepFunction((2 * k, 0 if k % 2 else 100) for k in range(20))
    a = model.interval_var(size=3, intensity=calendar)
    assert model.propagate()[a].length_min == 5
    assert model.propagate(disable="calendar.least-length")[a].length_min == 3


def test_a_bounded_length_jumps_over_a_slow_period():
    model, late = sd.Model(), 10**11
    a = model.interval_var(size=10, length=(0, 19), intensity=sd.StepFunction([(0, 50), (late, 100)]))
    domains = model.propagate()
    assert domains[a].start_min == late - 18  # 18 units at half speed and one at full speed
    assert domains.stats["propagators"]["calendar.intensity"]["calls"] < 20


def test_values_at_the_limits():
    model, limit = sd.Model(), sd.LIMIT
    calendar = sd.StepFunction([(-limit, 100), (-limit + 2, 0), (limit - 3, 100), (limit, 0)])
    paused = model.interval_var(start=(-limit, limit), size=3, intensity=calendar)
    domains = model.propagate()
    assert (domains[paused].start_min, domains[paused].end_min) == (0, limit)  # no length is above the limit
    model = sd.Model()
    whole = model.interval_var(start=(-limit, limit), size=3)
    model.add(sd.forbid_extent(whole, calendar))
    domains = model.propagate()
    assert (domains[whole].start_min, domains[whole].start_max) == (limit - 3, limit - 3)


def test_a_year_of_shifts_in_seconds():
    calendar = sd.weekly({"mon-fri": [(8, 12), (13, 17)]}, weeks=52, units_per_day=DAY, holidays=[0, 100, 101])
    rng, model = Random(1), sd.Model()
    crews = [[] for _ in range(6)]
    for _ in range(100):
        steps = []
        for crew in rng.sample(crews, 3):
            pauses = rng.random() < 0.7
            size = rng.randint(HOUR, (20 if pauses else 4) * HOUR)
            steps.append(model.interval_var(size=size, intensity=calendar if pauses else None))
            model.add((sd.forbid_start if pauses else sd.forbid_extent)(steps[-1], calendar))
            crew.append(steps[-1])
        model.add(map(sd.end_before_start, steps, steps[1:]))
    model.add(map(sd.no_overlap, crews))
    model.minimize(sd.max_of(map(sd.end_of, model.intervals)))
    result = model.solve(workers=1, solution_limit=1)
    assert all(calendar.integral(result[a].start, result[a].end) == 100 * a.size[0] for a in model.intervals)


def test_a_script_rebuilds_the_calendars():
    for seed in range(10):
        model, names = sd.Model(), {}
        add_random_calendars(model, Random(seed))
        exec(as_python(model), names)
        assert as_python(names["model"]) == as_python(model)
        assert names["model"].intervals[0].intensity == model.intervals[0].intensity


def test_violations_name_the_interval():
    model = sd.Model()
    a = model.interval_var(size=3, intensity=BREAK, name="a")
    model.add(sd.forbid_extent(a, BREAK))
    assert model.violations(sd.Solution({a: sd.IntervalValue(0, 3)})) == [
        "the size of a is 2, but must be 3",
        "a lies on [0, 3), but the function of forbid_extent is 0 at 2",
    ]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (
            lambda m, a: m.interval_var(intensity=sd.StepFunction([(3, 101)]), name="b"),
            "of b must be 0..100, but is 101",
        ),
        (lambda m, a: m.interval_var(intensity=sd.StepFunction([(3, -1)]), name="b"), "but is -1 at 3"),
        (lambda m, a: m.interval_var(intensity=50, name="b"), "the intensity of b needs a StepFunction, not 50"),
        (lambda m, a: sd.forbid_start(a, [(0, 1)]), "forbid_start of a needs a StepFunction"),
        (lambda m, a: sd.forbid_end(BREAK, a), "forbid_end needs an interval variable"),
        (lambda m, a: sd.forbid_extent(a, sd.StepFunction([(1, -2)])), "never negative, but it is -2 at 1"),
        (lambda m, a: sd.Model().add(sd.forbid_end(a, BREAK)), "a belongs to another model"),
    ],
)
def test_mistakes(mistake, message):
    model = sd.Model()
    with pytest.raises(sd.ModelError, match=re.escape(message)):
        mistake(model, model.interval_var(name="a"))


def test_an_intensity_needs_its_rule():
    model = sd.Model()
    model.interval_var(size=3, intensity=BREAK, name="a")
    with pytest.raises(sd.PluginError, match="nothing to enforce the intensity of a"):
        model.solve(disable="calendar")
