"""Partial-order schedules against their definition, and the neighbourhoods alone on every kind of model."""

from itertools import product
from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra import testing
from schedra.plugin import Outcome, Strategy, at_most, entry, hookimpl
from schedra_search.branchers.earliest import EarliestStart
from schedra_search.lns import regions
from schedra_search.lns.intervals import Layout
from schedra_search.lns.neighbourhoods import Neighbourhoods
from schedra_search.lns.partial_order import PartialOrder
from schedra_search.lns.pools import Pools
from schedra_search.lns.regions import Regions
from schedra_search.lns.whole import Whole

GENERATORS = [
    testing.capacity_model, testing.forbid_model, testing.group_model, testing.intensity_model, testing.level_model,
    testing.mixed_model, testing.sequence_model, testing.state_model,
]  # fmt: skip


def solve_with(model, run, **options):
    class Part:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("part", "", lambda worker: lambda: run(worker))]

    return model.solve(workers=1, strategy="part", plugins=[Part], **options)


def improved(model, kind, steps, **options):
    """The first value, and the result after so many steps."""
    first = []

    def run(worker):
        if worker.search(worker.adopt(EarliestStart(worker)), 10_000) is Outcome.SOLVED:
            first.append(worker.best)
            tactic = kind(worker)
            for _ in range(steps):
                if worker.active and tactic.step() is None:
                    return

    result = solve_with(model, run, **options)
    return first[0] if first else None, result


def resources(rng, kind):
    model = sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 2), end=(0, 7)) for _ in range(4)]
    if kind == "machine":
        model.add(sd.no_overlap(tasks[:3]))
    elif kind == "capacity":
        model.add(sum(sd.pulse(task, rng.randint(1, 3)) for task in tasks) <= 4)
    else:
        made = sum(sd.step_at_end(task, rng.randint(2, 3)) for task in tasks[:2])
        model.add(made - sum(sd.step_at_start(task, rng.randint(1, 2)) for task in tasks[2:]) >= 0)
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model


@pytest.mark.parametrize("loosely", [0, 1])
@pytest.mark.parametrize("kind", ["machine", "capacity", "stock"])
@pytest.mark.parametrize("seed", range(3))
def test_every_timing_of_a_partial_order_is_a_schedule(seed, kind, loosely):
    """And propagating its arcs gives the earliest of those timings."""
    rng, made = Random(seed), {}
    model = resources(rng, kind)
    tasks, schedule = model.intervals, rng.choice(testing.brute_force(model))
    starts, sizes = np.array([schedule[task].start for task in tasks]), np.array([task.size[0] for task in tasks])

    def post(problem):
        made["layout"] = layout = Layout(problem)
        made["pools"] = pools = Pools(problem)
        made["order"] = PartialOrder(problem, layout, pools)
        problem.add(made["order"])

    def run(worker):
        subsolver, order = worker.subsolver(post), made["order"]
        order.events = made["pools"].in_order(starts, starts + sizes, np.ones(4, bool))
        order.kept[:], order.guard = 1, at_most(order.counter, 0)
        entry(order, "chain")(loosely)
        assert subsolver.propose([order.guard])
        made["earliest"] = made["layout"].read(subsolver.solution)[0].tolist()

    solve_with(model, run, disable="disjunctive.pairs")
    order = made["order"]
    arcs = list(zip(order.source[: order.arcs : 2], order.target[: order.arcs : 2], strict=True))
    timings = [
        timing
        for timing in product(*(range(8 - size) for size in sizes))
        if all(timing[a >> 1] + sizes[a >> 1] * (a & 1) <= timing[b >> 1] + sizes[b >> 1] * (b & 1) for a, b in arcs)
    ]
    assert tuple(starts) in timings
    assert made["earliest"] == np.min(timings, axis=0).tolist()
    for timing in timings:
        values = {task: sd.IntervalValue(at, at + task.size[0]) for task, at in zip(tasks, timing, strict=True)}
        assert not model.violations(sd.Solution(values))


@pytest.mark.parametrize("kind", [Whole, Regions])
def test_any_model_is_improved_and_never_past_its_optimum(kind, monkeypatch):
    monkeypatch.setattr(regions, "UNITS", 2)
    monkeypatch.setattr("schedra_search.lns.whole.SLICE", 3000)
    improvable = gains = 0
    for generator, seed in product(GENERATORS, range(8)):
        rng = Random(seed)
        model = generator(rng, 4)
        model.minimize(sum(rng.randint(-3, 3) * sd.end_of(interval, 3) for interval in model.intervals))
        (first, result), best = improved(model, kind, 4), model.solve(workers=1)
        assert first is None or best.objective <= result.objective <= first
        assert result.status != "optimal" or result.objective == best.objective
        improvable += first is not None and best.objective < first
        gains += first is not None and result.objective < first
    assert 3 * gains >= improvable > 20


def plant(rng, jobs, by_sum):
    """With a part for each way of cutting: machines, setups, options, a crew, a stock, states, spans and a budget."""
    model, machines, ends, options = sd.Model(), [[], [], []], [], []
    oven, crew, stock = model.state_function([[0, 3], [3, 0]]), sd.pulse((5, 20), 1), sd.step_at(0, jobs // 2)
    for _ in range(jobs):
        cut, bake, pack = (model.interval_var(size=size) for size in ((1, 9), rng.randint(1, 9), rng.randint(1, 9)))
        options += [model.interval_var(size=rng.randint(1, 9), optional=True) for _ in range(2)]
        model.add([sd.alternative(cut, options[-2:]), sd.always_equal(oven, bake, rng.randrange(2))])
        model.add([sd.end_before_start(cut, bake), sd.end_before_start(bake, pack)])
        for machine, one in zip(machines, (*options[-2:], pack), strict=True):
            machine.append(one)
        crew += sd.pulse(bake, rng.randint(1, 2)) + sd.pulse(pack, 1)
        stock += sd.step_at_end(pack, 1) - sd.step_at_start(bake, 1)
        ends.append(pack)
    whole, line = model.interval_var(), model.sequence_var(machines[2], [rng.randrange(2) for _ in range(jobs)])
    model.add([*map(sd.no_overlap, machines[:2]), sd.no_overlap(line, [[0, 4], [4, 0]]), crew <= 4, stock >= 0])
    model.add([sd.span(whole, ends), sum(map(sd.presence_of, options[::2])) <= jobs - 1])
    model.minimize(sum(map(sd.end_of, ends)) if by_sum else sd.max_of(map(sd.end_of, ends)))
    return model


@pytest.mark.parametrize("by_sum", [False, True])
@pytest.mark.parametrize("kind", [Whole, Regions])
def test_neighbourhoods_alone_improve_a_plant(kind, by_sum, monkeypatch):
    monkeypatch.setattr(regions, "UNITS", 30)
    first, result = improved(plant(Random(0), 45, by_sum), kind, 16)
    assert result.objective < 0.97 * first


@pytest.mark.parametrize("has_deadline", [False, True])
def test_a_region_does_not_grow_with_the_model(has_deadline, monkeypatch):
    monkeypatch.setattr(regions, "UNITS", 20)
    sizes, improver = [], regions.Improver

    def measured(*arguments):
        made = improver(*arguments)
        sizes.append(made.layout.count)
        return made

    monkeypatch.setattr(regions, "Improver", measured)
    rng, model = Random(0), sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 9)) for _ in range(600)]
    model.add([*map(sd.end_before_start, tasks, tasks[7:]), *(sd.no_overlap(tasks[k::3]) for k in range(3))])
    model.add(sum(sd.pulse(task, rng.randint(1, 3)) for task in tasks) <= 5)
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    model.add([sd.max_of(map(sd.end_of, tasks)) <= 5000] * has_deadline)
    improved(model, Regions, 6)
    assert len(sizes) == 6
    assert max(sizes) < 60


def line(count, size=3, **options):
    model = sd.Model()
    tasks = [model.interval_var(size=size * (1 + k % 3), **options) for k in range(count)]
    model.add(sd.no_overlap(tasks))
    return model, tasks


def test_a_region_whose_cost_passes_the_limit_is_passed_over():
    model, tasks = line(12, size=10**10, end=(0, 2**38))
    model.minimize(sd.max_of(sd.end_of(task) + k for k, task in enumerate(tasks)))
    first, result = improved(model, Regions, 8)
    assert result.status == "feasible" and result.objective <= first


def test_a_region_that_needs_a_disabled_rule_is_passed_over():
    model, tasks = line(12)
    model.minimize(sd.max_of(sd.end_of(task) + k for k, task in enumerate(tasks)))
    first, result = improved(model, Regions, 8, disable="arithmetic")
    assert result.status == "feasible" and result.objective <= first


def test_a_region_may_find_all_of_its_intervals_left_out(monkeypatch):
    monkeypatch.setattr(regions, "UNITS", 3)
    model, tasks = line(4, optional=True)
    model.minimize(sum(map(sd.end_of, tasks)) + sd.end_of(model.interval_var(size=1, start=0)))

    def run(worker):
        assert worker.propose([worker.problem.task(task).presence for task in tasks])
        tactic = Regions(worker)
        tactic._adopt()
        tactic._draft.present[:4], tactic._position = False, 1
        tactic.step()
        tactic.step()

    assert solve_with(model, run).objective == 1


def test_a_region_takes_in_the_sequences_that_it_speaks_of(monkeypatch):
    monkeypatch.setattr(regions, "UNITS", 3)
    model, tasks = line(12)
    others = [model.interval_var(size=1, start=500 + k) for k in range(3)]
    model.add(sd.before(model.sequence_var([*tasks, *others]), tasks[0], tasks[1]))
    model.minimize(sum(k * sd.end_of(task) for k, task in enumerate(tasks)))
    first, result = improved(model, Regions, 8)
    assert result.objective < first


def test_a_maximised_extremum_passes_between_the_kernels_at_its_value():
    model, tasks = line(8, end=(0, 1000))
    model.maximize(sd.min_of(map(sd.start_of, tasks)))
    assert improved(model, Whole, 8)[1].objective == 1000 - sum(task.size[0] for task in tasks)


def test_a_late_job_is_freed_with_what_it_waits_behind():
    model, freed = sd.Model(), []
    tasks = [model.interval_var(size=10, start=10 * (k // 2)) for k in range(20)]
    model.add([sd.no_overlap(tasks[::2]), sd.no_overlap(tasks[1::2])])
    model.minimize(sum(sd.max_of(sd.end_of(task) - (5 if task is tasks[12] else 500), 0) for task in tasks))

    def run(worker):
        layout, everything = Layout(worker.problem), np.ones(20, bool)
        kinds = Neighbourhoods(layout, Pools(worker.problem), everything, np.random.default_rng(0))
        kinds.look_at(*layout.read(worker.store.bound))
        freed.extend(np.flatnonzero(kinds._late_jobs(0.15)).tolist())

    solve_with(model, run)
    assert freed == [8, 10, 12]
