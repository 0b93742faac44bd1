"""Models without deadlines, on which bounds could creep towards the limit of all values."""

import pytest

import schedra as sd


def deadlock(optional):
    """Each needs what the other makes."""
    model = sd.Model()
    x, y = (model.interval_var(size=2, optional=optional, name=name) for name in "xy")
    model.add(sd.step_at_end(a, 1) - sd.step_at_start(b, 1) >= 0 for a, b in ((x, y), (y, x)))
    return model, x


def test_a_deadlock_on_stocks_is_refuted():
    model, _ = deadlock(optional=False)
    assert not model.propagate().feasible
    assert list(model.solutions()) == []
    assert model.solve().status == "infeasible"


def test_an_optional_deadlock_is_absent():
    model, x = deadlock(optional=True)
    assert model.propagate()[x].present is False
    assert len(list(model.solutions())) == 1


def test_no_solutions_where_only_search_shows_it():
    model = sd.Model()
    a, b, c = (model.interval_var(size=2) for _ in range(3))
    model.add([sd.start_at_start(a, b), sd.start_at_start(a, c), sum(sd.pulse(one, 1) for one in (a, b, c)) <= 2])
    assert list(model.solutions()) == []


@pytest.mark.parametrize("unit", [1, 3600])
def test_a_sum_of_flow_times(unit):
    """No job has to wait once it has begun, so each flow time is the job's own work."""
    model, machines, flow_times = sd.Model(), [[], [], []], []
    routes = [[(0, 3), (1, 2), (2, 2)], [(0, 2), (2, 1), (1, 4)], [(1, 4), (2, 3), (0, 1)], [(2, 5), (0, 2), (1, 2)]]
    for weight, route in enumerate(routes, 1):
        steps = [model.interval_var(size=size * unit) for _, size in route]
        model.add(map(sd.end_before_start, steps, steps[1:]))
        for step, (machine, _) in zip(steps, route, strict=True):
            machines[machine].append(step)
        flow_times.append(weight * (sd.end_of(steps[-1]) - sd.start_of(steps[0])))
    model.add(map(sd.no_overlap, machines))
    model.minimize(sum(flow_times))
    result = model.solve(workers=1, conflict_limit=2000)
    assert (result.status, result.objective) == ("optimal", (7 + 2 * 7 + 3 * 8 + 4 * 9) * unit)


def test_a_window_to_the_limit_has_no_end_to_hide_behind():
    model = sd.Model()
    draw = model.interval_var(size=1)
    model.add(sd.always_in(sd.step_at(0, 3) - sd.step_at_end(draw, 2), (0, sd.LIMIT), 2, 3))
    assert model.solve().status == "infeasible"
    assert not model.propagate().feasible


def test_a_step_at_the_limit_is_waited_for():
    model = sd.Model()
    draw = model.interval_var(size=0)
    model.add(sd.step_at(sd.LIMIT, 1) - sd.step_at_start(draw, 1) >= 0)
    assert model.solve()[draw].start == sd.LIMIT


@pytest.mark.parametrize("use", ["objective", "constraint"])
def test_an_expression_past_the_limit_is_an_error_and_no_proof(use):
    model = sd.Model()
    task, release = model.interval_var(size=1), model.integer_var(10**9, 10**9 + 5)
    model.add(sd.start_of(task) >= release)
    if use == "objective":
        model.minimize(1000 * sd.end_of(task))
    else:
        model.add(sd.max_of(1000 * sd.end_of(task), 0) - 10**6 * model.integer_var(0, 10**7) <= 5)
    with pytest.raises(sd.ModelError, match="limit"):
        model.solve()


def test_an_infeasible_model_stays_so_under_such_an_objective():
    model = sd.Model()
    a, b = model.interval_var(size=1), model.interval_var(size=1)
    model.add([sd.end_before_start(a, b), sd.end_before_start(b, a)])
    model.minimize(5 * sd.end_of(a) - 3 * sd.start_of(b))
    result = model.solve()
    assert (result.status, result.model) == ("infeasible", model)


def test_a_branch_that_creeps_uses_up_the_conflict_limit():
    model = sd.Model()
    x, y = (model.integer_var(0, 2**36) for _ in range(2))
    switch = model.integer_var(0, 1)
    model.add([sd.if_then(switch == k, (2 * x < 2 * y - switch) & (3 * y < 3 * x + switch)) for k in (0, 1)])
    assert model.solve(workers=1, conflict_limit=2).status in ("unknown", "infeasible")


def test_the_time_from_the_first_start_to_the_last_end():
    """One machine has 3 + 4 + 5 units of work, and the shortest step on the other follows it."""
    model = sd.Model()
    jobs = [(model.interval_var(size=size), model.interval_var(size=size - 2)) for size in (3, 4, 5)]
    model.add([*(sd.end_before_start(*job) for job in jobs), *map(sd.no_overlap, zip(*jobs, strict=True))])
    model.minimize(sd.max_of(sd.end_of(last) for _, last in jobs) - sd.min_of(sd.start_of(first) for first, _ in jobs))
    result = model.solve(workers=1, work_limit=1_000_000)
    assert (result.status, result.objective) == ("optimal", 13)
