"""Results that are laid out by hand, so that every figure in a report is known."""

from datetime import datetime
from fractions import Fraction
from random import Random
from zoneinfo import ZoneInfo

import pytest

import schedra as sd
from schedra.model import Clock, Legend, Resource, Row
from schedra.registry.plugins import Registry

CLOCKS = {
    "whole": Clock(),
    "decimal": Clock(Fraction(1, 10)),
    "elapsed": Clock(Fraction(1800), True),
    # The clocks go back at tick 3, so ticks 2 and 3 both read 02:00.
    "dates": Clock(Fraction(3600), True, datetime(2027, 10, 31, tzinfo=ZoneInfo("Europe/Berlin"))),
}
STATS = {"solve_seconds": 0.5, "conflicts": 3, "workers": 1, "progress": [(0.1, None, 2), (0.2, 15, 9), (0.4, 12, 12)]}


@pytest.fixture(params=CLOCKS)
def clock(request):
    return CLOCKS[request.param]


@pytest.fixture
def clocks():
    return CLOCKS


@pytest.fixture
def result_of():
    def make(model, places):
        given = {interval: places.get(interval, ()) for interval in model.intervals}
        values = {one: sd.IntervalValue(*at) if isinstance(at, tuple) else at for one, at in given.items()}
        solution = sd.Solution(values)
        assert not list(model.violations(solution))
        objective = solution[model.objective.expression] if model.objective else None
        return sd.Result(sd.Status.OPTIMAL, objective, objective, model, solution, STATS)

    return make


@pytest.fixture
def plan(result_of):
    """The saw cuts, is set up and drills. Paint follows, pauses for a break and is late. Sweep is off that path."""

    def make(clock=CLOCKS["whole"], text="cut", note="note"):
        model, shifts = sd.Model(), sd.StepFunction([(0, 100), (8, 0), (10, 100)])
        cut, sweep = model.interval_var(size=3, name=text), model.interval_var(size=2, name="sweep")
        drill, paint = model.interval_var(name="drill"), model.interval_var(size=4, intensity=shifts, name="paint")
        on_saw, by_hand, spare = (
            model.interval_var(size=2, optional=True, name=name)
            for name in ("drill@saw + 2 crew", "drill@crew", "spare")
        )
        saw, booth = sd.no_overlap([cut, on_saw], [[0, 1], [1, 0]], name="saw"), sd.no_overlap([paint], name="booth")
        crew = sd.pulse(cut, 1) + sd.pulse(sweep, 2) + sd.pulse(on_saw, 2) + sd.pulse(by_hand, 1) <= 3
        model.add([sd.alternative(drill, [on_saw, by_hand]), sd.end_before_start(drill, paint), saw, booth, crew])
        model.minimize(sd.end_of(paint))
        rows = {
            cut: Row("row 2", text, extras={note: text, "End": "-5"}),
            drill: Row("row 3", "frame", 6),
            paint: Row("row 4", "frame", 9, {note: "blue"}),
            sweep: Row("row 5"),
            spare: Row("row 6"),
        }
        resources = Resource("saw", saw), Resource("crew", crew), Resource(f"{text} booth", booth, shifts)
        model.legend = Legend(f"{text} plan", clock, rows, resources, objective="makespan", measure="moment")
        return result_of(model, {cut: (0, 3), sweep: (0, 2), drill: (4, 6), on_saw: (4, 6), paint: (6, 12)})

    return make


@pytest.fixture(scope="session")
def render():
    reports = Registry.load(()).reports
    return lambda result, name: reports[name].render(result)


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    """24 orders of three steps, over a holiday and the night on which the clocks go back."""
    rng, folder = Random(1), tmp_path_factory.mktemp("shop")
    steps = ("saw", "(SAW1 | SAW2) + helper"), ("turn", "(LATHE1 | LATHE2) + (Ada | Bo)"), ("paint", "booth")
    rows = [
        f"J{job} {step},J{job},{rng.randint(2, 20) * 15} min,{needs},{f'J{job} {steps[at - 1][0]}' * bool(at)},"
        f"{'2027-10-28 09:00' * (job % 5 == 0)},2027-10-{27 + job % 3} 22:00,{rng.choice('xyz')},{'AB'[job % 2]}cme"
        for job in range(1, 25)
        for at, (step, needs) in enumerate(steps)
    ]
    sheets = {
        "tasks": "\n".join(["task,job,duration,resources,after,release,due,setup type,customer", *rows]),
        "shifts": "days,from,to\nMon-Fri,06:00,22:00",
        "holidays": "date\n2027-10-29",
        "setups": "resource,from,to,duration\nLATHE1 + LATHE2 + booth,*,*,30 min",
    }
    for name, text in sheets.items():
        (folder / f"{name}.csv").write_text(text)
    model = sd.read(folder, objective="tardiness", start="2027-10-27 06:00", timezone="Europe/Berlin")
    return model.solve(workers=1, solution_limit=1)
