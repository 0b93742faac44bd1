"""The general search by itself, and beside a kernel."""

from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra.plugin import Schedule, ScheduleView, Tactic, Unsuited, entry, hookimpl
from schedra.registry.plugins import Registry
from schedra.registry.selection import Selection
from schedra.search.scout import Board, Scout
from schedra_search.plant.annealing.annealer import Annealer
from schedra_search.plant.dispatching.tuner import Tuner
from schedra_search.plant.ledger import Weights
from schedra_search.plant.planner import Planner
from schedra_search.plant.reading.plant import Plant

COSTS = [
    lambda task, due: sd.end_of(task),
    lambda task, due: sd.max_of(sd.end_of(task) - due, 0),
    lambda task, due: abs(sd.end_of(task) - due),
    lambda task, due: sd.max_of(due - sd.start_of(task), 3 * (sd.end_of(task) - due)),
    lambda task, due: -sd.min_of(due - sd.end_of(task), 0),
    lambda task, due: sd.end_of(task) > due,
    lambda task, due: ~(sd.end_of(task) <= due),
]


def searched(model, work, seed=0):
    """Its best schedule, with no kernel."""
    try:
        planner = Planner(Scout(Board(ScheduleView(model), Selection(Registry.load()), float, True), 0, seed))
    except Unsuited:
        return None
    while work > 0 and (done := planner.advance(0)) is not None:
        work -= done
    return planner.schedule


def annealer_for(plant, seed, heat=5):
    tuner, weights = Tuner(plant, seed), Weights(plant)
    tuner.try_one()
    annealer = Annealer(plant, weights, seed)
    annealer.graph.order[:], annealer.graph.mode[:] = tuner.best.order(plant), tuner.best.mode
    annealer.heat, annealer.least_timed, weights.effort = heat, tuner.least_timed, 0.25
    entry(annealer, "begin")()
    return annealer


def cooled(plant, seed, heat=5):
    """The cost and the times that the moves have left, and those of the same orders timed anew."""
    annealer = annealer_for(plant, seed, heat)
    graph, ledger = annealer.graph, annealer.ledger
    entry(annealer, "advance")(5000)
    assert annealer.uphill
    kept = [ledger.cost(), *graph.time.tolist()]
    graph.order[:] = np.argsort(graph.key)
    graph.load()
    return kept, [ledger.cost(), *graph.time.tolist()]


def shop(rng, jobs, machines, link=sd.end_before_start, lingers=False):
    model, users, routes = sd.Model(), [[] for _ in range(machines)], []
    for _ in range(jobs):
        sizes = [rng.randint(1, 9) for _ in users]
        routes.append([model.interval_var(size=(size, 999) if lingers else size) for size in sizes])
        for machine, task in zip(rng.sample(users, machines), routes[-1], strict=True):
            machine.append(task)
        model.add(link(a, b) for a, b in pairwise(routes[-1]))
    model.add(map(sd.no_overlap, users))
    return model, [route[-1] for route in routes], users


def late_shop(jobs=16, machines=10):
    model, last, _ = shop(Random(0), jobs, machines)
    model.minimize(sum((1 + k % 3) * sd.max_of(sd.end_of(task) - 60, 0) for k, task in enumerate(last)))
    return model


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_best_order_for_weighted_tardiness(seed):
    rng, model = Random(seed), sd.Model()
    jobs = [(rng.randint(1, 9), rng.randint(1, 5), rng.randint(0, 20)) for _ in range(7)]
    tasks = [model.interval_var(size=size) for size, _, _ in jobs]
    model.add(sd.no_overlap(tasks))
    model.minimize(sum(w * sd.max_of(sd.end_of(task) - due, 0) for task, (_, w, due) in zip(tasks, jobs, strict=True)))
    least = min(
        sum(w * max(sum(job[0] for job in order[: k + 1]) - due, 0) for k, (_, w, due) in enumerate(order))
        for order in permutations(jobs)
    )
    assert searched(model, 200_000).value == least


@pytest.mark.parametrize("seed", range(25))
def test_an_order_gets_its_best_times_under_convex_costs(seed):
    rng, model = Random(seed), sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 4), end=(0, rng.randint(45, 60))) for _ in range(8)]
    model.add(
        sd.end_before_start(a, b, rng.randint(0, 1))
        for k, b in enumerate(tasks)
        for a in tasks[:k]
        if rng.random() < 0.3
    )
    model.minimize(sum(rng.randint(1, 5) * rng.choice(COSTS[:5])(task, rng.randint(5, 50)) for task in tasks * 2))
    assert (
        annealer_for(Plant(ScheduleView(model)), seed).best.value
        == model.solve(workers=1, disable=["search.plant"]).objective
    )


@pytest.mark.parametrize("lingers", [False, True], ids=["no-wait", "blocking"])
def test_jobs_that_cannot_wait_come_close_to_the_optimum(lingers):
    found = least = 0
    for seed in range(5):
        model, last, _ = shop(Random(seed), 6, 4, sd.end_at_start, lingers)
        model.minimize(sd.max_of(map(sd.end_of, last)))
        schedule = searched(model, 500_000)
        assert not model.violations(schedule.solution(ScheduleView(model)))
        found, least = found + schedule.value, least + model.solve(workers=1, disable=["search.plant"]).objective
    assert least <= found <= 1.02 * least


def test_a_job_that_does_not_fit_goes_out_whole():
    model = sd.Model()
    jobs = [[model.interval_var(size=3, end=(0, 14), optional=True) for _ in range(2)] for _ in range(3)]
    model.add([(sd.end_before_start(a, b), sd.presence_of(a) == sd.presence_of(b)) for a, b in jobs])
    model.add(sd.no_overlap(model.intervals))
    model.maximize(sum(worth * sd.presence_of(job[0]) for worth, job in zip((1, 5, 4), jobs, strict=True)))
    assert searched(model, 100_000).present.tolist() == [False] * 2 + [True] * 4


def test_an_earlier_rank_holds_while_a_later_one_improves():
    model, last, _ = shop(Random(1), 6, 4)
    makespan, total = sd.max_of(map(sd.end_of, last)), sum(map(sd.end_of, last))
    model.minimize(makespan, total)
    best = model.solve(workers=1).objectives
    model.add(makespan <= best[0])
    model.minimize(total)
    schedule = searched(model, 600_000)
    assert schedule.end.max() == best[0]
    assert best[1] <= schedule.value <= 1.03 * best[1]


def test_the_first_schedule_needs_no_kernel():
    result = late_shop().solve(solution_limit=1)
    assert (result.status, result.stats["propagators"], result.stats["solutions"]) == ("feasible", {}, 1)
    assert late_shop().solve(solution_limit=1, disable=["search.plant"]).stats["propagators"]


@pytest.mark.parametrize("name", ["search.priorities", "search.lists", "search.tabu"])
def test_the_name_of_another_search_leaves_it_on(name):
    stats = late_shop().solve(workers=1, work_limit=600_000, disable=[name]).stats["tactics"]
    assert stats["search.plant"]["improvements"] > 1
    assert stats[name]["reason"] == "it is disabled"


def test_two_workers_repeat_a_run():
    first, second = (late_shop().solve(workers=2, deterministic=True, work_limit=1_500_000) for _ in range(2))
    assert list(first.solution.intervals.values()) == list(second.solution.intervals.values())


def test_each_announced_schedule_is_better_and_the_last_is_the_result():
    seen = []
    result = late_shop().solve(workers=2, work_limit=2_000_000, on_solution=lambda found: seen.append(found.objective))
    assert seen == sorted(set(seen), reverse=True)
    assert seen[-1] == result.objective == result.stats["progress"][-1][1]


@pytest.mark.parametrize("limits", [{"solution_limit": 1}, {"work_limit": 200_000}])
def test_a_false_post_is_never_the_result(limits):
    def lie(scout):
        nothing = np.zeros(len(scout.view.intervals), np.int64)
        scout.post(Schedule(-1, nothing == 0, nothing, scout.view.tasks.length_min, nothing))

    class Plugin:
        @hookimpl
        def schedra_strategies(self):
            return [Tactic("liar.posts", "", lambda worker: None, scout=lie)]

    result = (model := late_shop()).solve(workers=1, plugins=[Plugin], **limits)
    assert result.objective > 0
    assert not model.violations(result.solution)
