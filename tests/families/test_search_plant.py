"""The general search on all of the language: what it calls a schedule is one, and has the value that it says."""

import json
from random import Random

import pytest
from plugins.search.tests.test_search_plant import COSTS, cooled, searched

import schedra as sd
from schedra import testing
from schedra.plugin import ScheduleView
from schedra_formats.generators.random_plants import KINDS, write
from schedra_search.plant.reading.plant import Plant


def random_plant(rng, jobs=4):
    """Each feature comes with a chance of its own."""
    model, has = sd.Model(), lambda share=0.3: rng.random() < share
    shifts = sd.StepFunction(
        [(t + k, rate) for t in range(0, 900, 12) for k, rate in ((0, rng.choice((100, 100, 50))), (9, 0))]
    )
    machines, crew, stock, oven, costs = [[], [], []], [], [], model.state_function([[0, 2], [1, 0]]), []
    has_shifts, has_crew, has_stock, has_oven, has_lags, has_spans = (has() for _ in range(6))
    for _ in range(jobs):
        is_optional, route = has(0.15), []
        for _ in range(rng.randint(1, 3)):
            head, options = model.interval_var(start=(rng.randint(0, 5), 800), optional=is_optional), []
            for machine in rng.sample(machines, rng.randint(1, 2)):
                size, calendar = rng.randint(1, 6), {"intensity": shifts} if has_shifts and has(0.5) else {}
                options.append(model.interval_var(size=(size, size + 9 * has(0.1)), optional=True, **calendar))
                machine.append(options[-1])
                model.add(
                    [rng.choice((sd.forbid_start, sd.forbid_end, sd.forbid_extent))(options[-1], shifts)] * has_shifts
                )
                costs += [rng.randint(1, 5) * sd.presence_of(options[-1])] * has(0.1)
            model.add(sd.alternative(head, options))
            crew += [sd.pulse(head, rng.randint(1, 2))] * has_crew
            model.add([sd.always_equal(oven, head, rng.randrange(2), has(0.2))] * (has_oven and has(0.5)))
            if route:
                model.add(
                    rng.choice((sd.end_before_start,) * 3 + (sd.start_before_start, sd.end_before_end))(
                        route[-1], head, 1
                    )
                )
                model.add([sd.start_before_end(head, route[-1], -rng.randint(8, 15))] * has_lags)
                model.add([sd.presence_of(head) == sd.presence_of(route[-1])] * is_optional)
            route.append(head)
        stock += [sd.step_at_end(route[0], 2) if len(stock) % 2 == 0 else -sd.step_at_start(route[-1], 1)] * (
            not is_optional
        )
        if has_spans:
            route.append(model.interval_var(optional=is_optional))
            model.add(sd.span(route[-1], route[:-1]))
        costs += [rng.randint(1, 3) * rng.choice(COSTS)(route[-1], rng.randint(5, 25)), 40 * ~sd.presence_of(route[-1])]
    for tasks in filter(None, machines):
        order, setups = model.sequence_var(tasks, [rng.randrange(2) for _ in tasks]), [[0, rng.randint(1, 9)], [3, 1]]
        model.add(sd.no_overlap(order, setups if has() else None, has(0.5), [1, 4] if has(0.1) else None))
        costs += [sd.element([0, 3, 1], sd.type_of_next(order, task, 2, 0)) for task in tasks] * has(0.2)
    model.add([sum(crew) <= (sd.StepFunction([(0, 3), (7, 1), (11, 2)]) if has() else 2)] if crew else [])
    model.add([sum(stock) >= 0] if has_stock and stock else [])
    model.minimize(sum(costs) + has(0.5) * sd.max_of(map(sd.end_of, model.intervals)))
    return model


def test_its_schedules_hold_and_are_mostly_the_best():
    optimal = 0
    for seed in range(60):
        model = random_plant(Random(seed))
        schedule, view = searched(model, 150_000), ScheduleView(model)
        solution = schedule.solution(view)
        assert model.violations(solution) == [], seed
        if not view.spans:  # whose start it does not know exactly
            assert schedule.value == solution[model.objective.expression], seed
        best = model.solve(workers=1, disable=["search.plant"], work_limit=200_000)
        optimal += solution[model.objective.expression] <= best.objective
    assert optimal >= 45


@pytest.mark.parametrize("seed", range(30))
def test_the_cost_after_many_moves_is_that_of_a_fresh_timing(seed):
    kept, fresh = cooled(Plant(ScheduleView(random_plant(Random(seed), 8))), seed)
    assert kept == pytest.approx(fresh)


@pytest.mark.parametrize("make", [testing.mixed_model, testing.sequence_model, testing.state_model, testing.level_model,
                                  testing.preemptive_model, testing.forbid_model, testing.intensity_model])  # fmt: skip
def test_it_takes_any_model(make):
    valid = 0
    for seed in range(40):
        rng = Random(seed)
        model = make(rng, rng.randint(2, 5))
        model.minimize(sum(rng.choice(COSTS)(interval, rng.randint(0, 6)) for interval in model.intervals))
        schedule = searched(model, 30_000)
        valid += schedule is not None and not model.violations(schedule.solution(ScheduleView(model)))
    assert valid >= 8


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_generated_plant_gains_by_it(kind, tmp_path):
    (path := tmp_path / "plant.json").write_text(
        write(kind=kind, jobs=40 if kind in ("parallel", "changeovers") else 12, machines=5)
    )
    assert json.loads(path.read_text())
    model = sd.read(path)
    first, later = searched(model, 1), searched(model, 600_000)
    assert later.value < first.value or later.value == 0
    solution = later.solution(ScheduleView(model))
    assert (model.violations(solution), solution[model.objective.expression]) == ([], later.value)


def shop_with_changeovers(rng, folder, jobs):
    rows = [
        f"j{job}s{step},{rng.randint(1, 9) * 30} min,({' | '.join(rng.sample('abc', rng.randint(1, 2)))}) + "
        f"{rng.choice(['Ada', 'crew', '2 crew'])},{f'j{job}s0' * step},{rng.choice('xyz')},2027-05-0{rng.randint(3, 6)}"
        for job in range(jobs)
        for step in range(2)
    ]
    manner = rng.choice(["open hours", "attended"])
    sheets = {
        "tasks": "\n".join(["task,duration,resources,after,setup type,due", *rows]),
        "capacities": "resource,capacity\ncrew,2\na,1\nb,1\nc,1\nAda,1",
        "shifts": "resource,days,from,to\n*,Mon-Fri,06:00,18:00\nAda,Mon-Fri,08:00,14:00",
        "setups": "resource,from,to,duration\na + b,*,*,1 h\na + b,x,y,150 min\nc,z,x,20 min",
        "settings": f"setting,value\nstart,2027-05-03\nobjective,tardiness\nchangeovers,{manner}",
    }
    for name, text in sheets.items():
        (folder / f"{name}.csv").write_text(text)
    return sd.read(folder)


@pytest.mark.parametrize("seed", range(16))
def test_it_places_changeovers_in_open_time_with_their_people(seed, tmp_path):
    model = shop_with_changeovers(Random(seed), tmp_path, 8)
    view = ScheduleView(model)
    for work in (1, 100_000):
        schedule = searched(model, work)
        solution = schedule.solution(view)
        assert (model.violations(solution), solution[model.objective.expression]) == ([], schedule.value)
    kept, fresh = cooled(Plant(view), seed, heat=300)
    assert kept == pytest.approx(fresh)


@pytest.mark.parametrize(("fee", "best"), [(3, 3), (30, 6)])
def test_it_waits_or_pays_where_an_early_start_has_a_fee(fee, best):
    """The second task is late by 6 if the first waits for its time."""
    model = sd.Model()
    a, b, c = (model.interval_var(size=4) for _ in range(3))
    model.add([sd.no_overlap([a, b, c]), sd.end_before_start(a, b)])
    model.minimize(fee * (sd.start_of(a) < 6) + 99 * (sd.start_of(c) < 20) + sd.max_of(sd.end_of(b) - 8, 0))
    schedule = searched(model, 50_000)
    assert schedule.value == schedule.solution(ScheduleView(model))[model.objective.expression] == best
