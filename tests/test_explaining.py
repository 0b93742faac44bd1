"""`Model.explain`, held against brute force."""

from datetime import UTC, datetime
from fractions import Fraction
from itertools import count, pairwise
from random import Random

import pytest
from attrs import evolve

import schedra as sd
from schedra.explaining import inquiry, judge, suspects
from schedra.explaining.inquiry import explain
from schedra.explaining.relaxations import bounds_of, narrowed, rewritten, without
from schedra.language.model import submodel
from schedra.model import Clock, Legend, Row
from schedra.solving.options import Options
from schedra.testing import GENERATORS, brute_force, preemptive_shop_model, random_condition, random_constraint


def only(model, constraints):
    """With all of the model's variables, and its objective."""
    twin = submodel(model, (), [*model.intervals, *model.integers], model.objectives)
    twin.add(constraints)
    return twin


def ids(constraints):
    return [id(constraint) for constraint in constraints]


def has_schedule(model):
    """A schedule that the solver finds has passed the checker."""
    return model.solve(workers=1, solution_limit=1).solution is not None


def infeasible_model(generator, seed):
    """Each constraint that is added can hold by itself, so most conflicts have several."""
    rng = Random(seed)
    model = generator(rng, 3)
    for _ in range(20):
        if not has_schedule(model):
            return model
        more = random_constraint(model, rng) if model.intervals else random_condition(model, rng, 1)
        if has_schedule(only(model, [more])):
            model.add(more)
    return None


def check_explanation(model):
    why = model.explain(time_limit=60)
    assert why and why.minimal
    assert set(ids(why.constraints)) <= set(ids(model.constraints))
    assert not brute_force(only(model, why.constraints))
    for dropped in why.constraints:
        assert has_schedule(only(model, [constraint for constraint in why.constraints if constraint is not dropped]))
    assert "may not be minimal" not in str(why)

    # The conflict must survive when every bound that is not listed gives way a little.
    listed, swaps = {(id(bound.variable), bound.part, bound.side) for bound in why.bounds}, {}
    for variable in (*model.intervals, *model.integers):
        idle = [one for one in bounds_of(variable) if (id(variable), one.part, one.side) not in listed]
        free = without(variable, idle)
        if isinstance(variable, sd.IntervalVar):
            parts = ("start", "end", "length", "size")
            near = {part: widened(getattr(variable, part), getattr(free, part)) for part in parts}
        else:
            near = dict(zip(("min", "max"), widened((variable.min, variable.max), (free.min, free.max)), strict=True))
        swaps[variable] = evolve(free, **near)
    weaker = [narrowed(one, set(why.tasks)) for one in (*why.constraints, *why.implied)]
    part = judge.Judge(model, Options()).part(rewritten(weaker, swaps), swaps.values())
    assert part.solve(workers=1).status == "infeasible"


def widened(own, free):
    return max(own[0] - 2, free[0]), min(own[1] + 2, free[1])


@pytest.mark.parametrize("generator", [*dict.fromkeys(GENERATORS.values()), preemptive_shop_model])
def test_random_conflicts_are_minimal(generator, monkeypatch):
    monkeypatch.setattr(inquiry, "DETAIL_SECONDS", 0.3)
    check_explanation(next(filter(None, (infeasible_model(generator, seed) for seed in count()))))


def shop(jobs=30, machines=4):
    rng, model = Random(1), sd.Model()
    grid = [
        [model.interval_var(size=rng.randint(2, 9), name=f"J{j}.{k}") for k in range(machines)] for j in range(jobs)
    ]
    model.add(sd.end_before_start(a, b) for job in grid for a, b in pairwise(job))
    model.add(sd.no_overlap(queue, name=f"M{k}") for k, queue in enumerate(zip(*grid, strict=True)))
    return model, grid


def test_a_wide_machine_is_shown_with_the_tasks_that_take_part():
    model, grid = shop()
    a, b = grid[3][0], grid[17][0]
    machine, deadlines = model.constraints[-4], [sd.end_of(one) < a.size[0] + b.size[0] for one in (a, b)]
    model.add(deadlines)
    why = model.explain()
    assert isinstance(why, sd.Explanation)
    assert ids(why.constraints) == ids([machine, *deadlines]) and why.tasks == [a, b]
    assert deadlines[1] in why.constraints and model.constraints[0] not in why.constraints
    assert "no_overlap([J3.0, J17.0], name='M0'), with 28 more that play no part" in str(why)


def test_a_conflict_that_takes_search():
    model, grid = shop()
    a, b, c = (sd.start_of(grid[job][0]) <= 50 for job in (2, 9, 20))
    odd = [a + b == 1, b + c == 1, c + a == 1]
    model.add(odd)
    assert ids(model.explain().constraints) == ids(odd)


def test_a_cycle_among_open_ended_tasks():
    model, grid = shop()
    model.add(sd.end_before_start(grid[0][2], grid[0][0]))
    assert ids(model.explain().constraints) == ids([*model.constraints[:2], model.constraints[-1]])


def test_only_the_bounds_that_matter():
    model = sd.Model()
    a = model.interval_var(start=(3, 50), size=(4, 6), name="a")
    b = model.interval_var(end=(2, 8), size=2, name="b")
    x = model.integer_var(0, 5, name="x")
    model.add([sd.end_before_start(a, b), x <= sd.start_of(a)])
    assert list(map(repr, model.explain().bounds)) == [
        "start_of(a) >= 3", "size_of(a) >= 4", "presence_of(a)", "end_of(b) <= 8", "size_of(b) >= 2", "presence_of(b)"
    ]  # fmt: skip


def test_a_height_follows_the_bounds_that_are_lifted():
    model = sd.Model()
    a = model.interval_var(size=2, name="a")
    model.add(sd.height_at_start(a, sd.pulse(a, 1), 5) == 0)  # only a pulse of length 0 has that height
    assert list(map(repr, model.explain().bounds)) == ["size_of(a) >= 2"]


def test_an_integers_range():
    model = sd.Model()
    x, y = model.integer_var(0, 5, name="x"), model.integer_var(1, 4, name="y")
    model.add(x + y >= 10)
    assert list(map(repr, model.explain().bounds)) == ["x <= 5", "y <= 4"]


@pytest.mark.parametrize("intensity", [None, sd.StepFunction([(0, 100), (4, 0), (7, 100)])])
def test_own_bounds_that_clash(intensity):
    model, _ = shop(3)
    model.interval_var(start=(2, 3), length=(0, 4), size=5, intensity=intensity, name="tight")
    why = model.explain()
    assert why and why.minimal and why.constraints == []
    assert {bound.variable.name for bound in why.bounds} == {"tight"}
    assert "lasts at most 4 and takes at least 5" in str(why)


def test_what_the_objective_implies():
    model = sd.Model()
    x = model.integer_var(0, 9, name="x")
    model.add([x != 7, high := x >= 3])
    model.minimize(sd.element([4, 2, 6], x))
    why = model.explain()
    assert ids(why.constraints) == [id(high)] and "which the objective needs" in str(why)


def test_a_feasible_model():
    why = shop(3)[0].explain()
    assert not why and why.status == "feasible" and why.constraints == why.bounds == []
    assert "has a schedule" in str(why)
    assert not sd.Model().explain()


@pytest.mark.parametrize("stop", [judge.OutOfTime, KeyboardInterrupt])
def test_whenever_it_is_broken_off_the_set_conflicts(monkeypatch, stop):
    model, grid = shop(3, 2)
    model.add(sd.end_of(job[0]) < grid[0][0].size[0] + grid[1][0].size[0] for job in grid[:2])
    solve, seen = judge.Judge.solve, set()
    for allowed in (0, 1, 2, 4, 7, 11, 15, 99):
        calls = count()

        def limited(*arguments, calls=calls, allowed=allowed):
            if next(calls) >= allowed:
                raise stop
            return solve(*arguments)

        monkeypatch.setattr(judge.Judge, "solve", limited)
        why = model.explain()
        seen.add((why.status, why.minimal))
        assert ("may not be minimal" in str(why)) == (bool(why) and not why.minimal)
        assert only(model, why.constraints).solve(workers=1).status == ("infeasible" if why else "feasible")
    assert seen == {("unknown", False), ("infeasible", False), ("infeasible", True)}


def test_no_time_after_a_proof():
    model, grid = shop()
    model.add(sd.end_of(grid[0][0]) <= 1)
    why = explain(model, Options(time_limit=0), refuted=True)
    assert len(why.constraints) == len(model.constraints) and "may not be minimal" in str(why)
    assert len(why.lines()) < 30


def test_undecided_checks_get_more_effort(monkeypatch):
    model, grid = shop(3, 2)
    model.add(late := sd.end_of(grid[0][1]) <= grid[0][1].size[0])
    decide = judge.Judge.decide

    def reluctant(self, part, effort):
        return decide(self, part, effort) if effort > 4 else judge.Verdict.UNDECIDED

    monkeypatch.setattr(judge.Judge, "decide", reluctant)
    why = model.explain()
    assert why.minimal and ids(why.constraints) == ids([model.constraints[0], late])


def test_it_speaks_in_the_legends_terms():
    model = sd.Model()
    a, b = model.interval_var(size=90, name="cut"), model.interval_var(size=30, end=(0, 100), name="weld")
    model.add(order := sd.end_before_start(a, b))
    model.legend = Legend(
        clock=Clock(Fraction(60), True, datetime(2027, 3, 1, 8, tzinfo=UTC)),
        rows={a: Row("row 2"), b: Row("row 3")},
        notes={order: "row 3: weld comes after cut"},
    )
    assert model.explain().lines()[1:] == [
        "  row 3: weld comes after cut",
        "given that:",
        "  row 2: cut takes at least 1:30",
        "  row 3: weld ends by 2027-03-01 09:40 and takes at least 0:30",
    ]


def test_failed_propagation_points_at_its_causes():
    model, grid = shop(100)
    model.add(sd.end_of(job[-1]) <= 5000 for job in grid)
    model.add(sd.end_of(grid[40][2]) < sum(one.size[0] for one in grid[40][:3]))
    assert suspects._blamed(model, judge.Judge(model, Options())) == set(grid[40][:3])


@pytest.mark.parametrize(("detour", "status"), [(5, "infeasible"), (0, "feasible")])
def test_a_task_that_is_left_out_may_shorten_a_direct_setup(detour, status):
    model = sd.Model()
    a, b = (model.interval_var(size=2, end=(0, 6)) for _ in range(2))
    others = [model.interval_var(size=1) for _ in range(3)]
    sequence = model.sequence_var([a, b, *others], [0, 1, 2, 2, 2])
    model.add(sd.no_overlap(sequence, [[0, 5, detour], [5, 0, detour], [detour, detour, 0]], direct=True))
    why = model.explain()
    assert why.status == status and list(why.tasks) == ([a, b] if why else [])
