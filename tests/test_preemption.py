"""Preemptive intervals among the rest of the vocabulary."""

from random import Random

import pytest

import schedra as sd
from schedra.plugin import ScheduleView
from schedra.solving.local import _Attempt
from schedra.testing import as_python, brute_force, check_model, preemptive_model, preemptive_shop_model
from schedra.testing.scripts import show_solution
from schedra_preemptive.parts.windows import shrinkable

BREAK = sd.StepFunction([(0, 100), (2, 0), (4, 100)])


def test_brute_force_gives_one_witness_for_each_start_end_and_size():
    model = sd.Model()
    job = model.interval_var(end=(0, 5), size=3, preemptive=True, name="job")
    model.add(sd.no_overlap([job, model.interval_var(start=1, size=1, name="rush")]))
    found = brute_force(model)
    assert sorted(one.placed(job) for one in found) == [(0, 4), (0, 5), (2, 5)]
    assert "job on [0, 1) and [2, 4), rush on [1, 2)" in map(show_solution, found)
    assert "preemptive=True" in as_python(model)


@pytest.mark.parametrize(("models", "count"), [(preemptive_model, 12), (preemptive_shop_model, 36)])
def test_the_solver_agrees_with_brute_force(models, count):
    statuses = {check_model(models(Random(seed), 2 + seed % 2), workers=1).status for seed in range(count)}
    assert {"feasible", "infeasible"} <= statuses


def test_the_example_of_the_manual():
    model = sd.Model()
    batch, rush = model.interval_var(size=6, preemptive=True), model.interval_var(start=2, size=3)
    model.add(sd.no_overlap([batch, rush]))
    model.minimize(sd.end_of(batch))
    assert model.solve(workers=1)[batch].parts == [(0, 2), (5, 9)]


@pytest.mark.parametrize(
    ("constraint", "shrinks"),
    [
        (lambda a, b: sd.end_before_start(a, b, -2), True),
        (lambda a, b: sd.end_before_start(b, a), True),
        (lambda a, b: sd.start_of(a) - sd.end_of(a) >= -5, True),
        (lambda a, b: sd.forbid_extent(a, BREAK), True),
        (lambda a, b: sd.start_before_start(a, b), False),
        (lambda a, b: sd.end_before_end(b, a), False),
        (lambda a, b: sd.end_at_start(a, b), False),
        (lambda a, b: ~(sd.end_of(a) <= 4), False),
        (lambda a, b: sd.if_then(sd.end_of(a) <= 4, sd.start_of(b) >= 3), False),
        (lambda a, b: abs(sd.end_of(a) - 5) <= 1, False),
        (lambda a, b: sd.length_of(a) >= 4, False),
        (lambda a, b: sd.forbid_end(a, BREAK), False),
        (lambda a, b: sd.span(b, [a]), False),
    ],
)
def test_only_what_never_minds_a_later_start_or_an_earlier_end_lets_a_window_shrink(constraint, shrinks):
    model = sd.Model()
    a, b = model.interval_var(end=(0, 7), size=3, preemptive=True), model.interval_var(end=(0, 7))
    model.add([constraint(a, b), sd.no_overlap([a, model.interval_var(start=1, size=2)])])
    model.minimize(sd.end_of(a) + sd.end_of(b))
    assert (a in shrinkable(ScheduleView(model))) == shrinks
    check_model(model, workers=1)


def test_the_modal_graph_follows_precedences_through_interrupted_work():
    model = sd.Model()
    job = model.interval_var(end=(0, 9), size=3, preemptive=True)
    before, after = model.interval_var(end=(0, 9), size=1), model.interval_var(end=(0, 9), size=1)
    other, rush = model.interval_var(start=4, size=1), model.interval_var(start=2, size=4)
    model.add([sd.end_before_start(job, after), sd.end_before_start(before, job), sd.no_overlap([job, rush])])
    model.add(sd.no_overlap([before, other, after]))
    model.minimize(sd.end_of(after))
    assert check_model(model, workers=1, enable="modal-graph").objective == 9


def test_the_balance_of_a_stock_takes_pieces():
    model = sd.Model()
    job = model.interval_var(end=(0, 5), size=2, preemptive=True)
    delivery = model.interval_var(end=(0, 5), size=2)
    model.add(sd.step_at_end(delivery, 1) - sd.pulse(job, 1) >= 0)
    model.minimize(sd.end_of(job))
    assert check_model(model, workers=1, enable="modal-graph.balance").objective == 4


@pytest.mark.parametrize("goal", [None, "makespan"])
@pytest.mark.parametrize("kind", ["window", "pinned", "pieces"])
def test_jobs_with_room_to_spare_are_not_interrupted(kind, goal):
    for seed in range(3):
        rng, model = Random(seed), sd.Model()
        last_start = 60 if kind == "pinned" else sd.LIMIT
        starts = [(rng.randint(0, 6), last_start) for _ in range(4)]
        jobs = [model.interval_var(start=start, size=rng.randint(2, 5), preemptive=True) for start in starts]
        model.add(sum(sd.pulse(job, 2) for job in jobs) <= 3 if kind == "pieces" else sd.no_overlap(jobs))
        if goal:
            model.minimize(sd.max_of(map(sd.end_of, [*jobs, model.interval_var(size=30)])))
        result = model.solve(workers=1)
        assert [len(result[job].parts) for job in jobs] == [1] * 4


def test_a_job_that_is_not_critical_waits_rather_than_be_interrupted():
    model = sd.Model()
    job, rush = model.interval_var(size=4, preemptive=True), model.interval_var(start=2, size=2)
    last = model.interval_var(start=10, size=1)
    model.add([sd.no_overlap([job, rush]), sd.end_before_start(job, last)])
    model.minimize(sd.max_of(map(sd.end_of, [job, last])))
    assert model.solve(workers=1)[job].parts == [(4, 8)]


def _shop(unit, longest):
    rng, model = Random(2), sd.Model()
    machines, lasts = [[] for _ in range(5)], []
    for _ in range(5):
        sizes = [unit * rng.randint(2, 30) for _ in machines]
        route = [model.interval_var(size=size, length=(0, longest), preemptive=True) for size in sizes]
        model.add(map(sd.end_before_start, route, route[1:]))
        for machine, operation in zip(rng.sample(machines, 5), route, strict=True):
            machine.append(operation)
        lasts.append(route[-1])
    model.add(map(sd.no_overlap, machines))
    model.minimize(sd.max_of(map(sd.end_of, lasts)))
    return model


@pytest.mark.parametrize("longest", [sd.LIMIT, 200_000])
def test_a_finer_unit_of_time_costs_no_more_search(longest):
    coarse, fine = (_shop(unit, longest).solve(workers=1, conflict_limit=2000) for unit in (1, 1000))
    assert (coarse.status, fine.status, fine.objective) == ("optimal", "optimal", 1000 * coarse.objective)
    assert fine.stats["conflicts"] <= 3 * coarse.stats["conflicts"] + 50


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda m, a, b: m.sequence_var([a, b]), "no meaning between pieces"),
        (lambda m, a, b: sd.no_overlap([a, b], [[0, 1], [1, 0]]), "no meaning between pieces"),
        (lambda m, a, b: m.add(sd.always_equal(m.state_function(), a, 1)), "what holds in the pauses"),
        (lambda m, a, b: m.add(sd.always_in(sd.pulse(b, 1), a, 0, 1)), "what holds in the pauses"),
        (lambda m, a, b: m.add(sd.alternative(a, [b])), "its option b is not"),
        (lambda m, a, b: m.interval_var(intensity=sd.StepFunction([(0, 50)]), preemptive=True), "must be 0 or 100"),
    ],
)
def test_what_has_no_meaning_is_refused(make, message):
    model = sd.Model()
    a, b = model.interval_var(size=3, preemptive=True, name="a"), model.interval_var(size=2, name="b")
    with pytest.raises(sd.ModelError, match=message):
        make(model, a, b)


def _interrupted_job():
    model = sd.Model()
    job = model.interval_var(size=6, start=(0, 1), preemptive=True)
    model.add(sd.no_overlap([job, model.interval_var(start=2, size=3)]))
    model.minimize(sd.end_of(job))
    return model


def test_the_search_for_fewer_interruptions_demands_no_rule_that_is_disabled():
    assert _interrupted_job().solve(workers=1, disable="arithmetic").objective == 9


@pytest.mark.parametrize("stage", ["prepare", "result"])
def test_ctrl_c_in_the_search_for_fewer_interruptions_keeps_the_result(stage, monkeypatch):
    model, original = _interrupted_job(), getattr(_Attempt, stage)

    def interrupting(solve, *arguments, **keywords):
        if solve.model is not model:
            raise KeyboardInterrupt
        return original(solve, *arguments, **keywords)

    monkeypatch.setattr(_Attempt, stage, interrupting)
    result = model.solve(workers=1)
    assert (result.status, result.objective, result.stats["interrupted"]) == ("optimal", 9, True)
