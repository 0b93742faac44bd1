"""Each part of the search does its job, and none changes an answer."""

from itertools import permutations
from random import Random

import pytest

import schedra as sd
from schedra.plugin import Outcome, Strategy, hookimpl
from schedra_search.assignment import affordable_assignment
from schedra_search.branchers.activity import Activity
from schedra_search.branchers.earliest import EarliestStart
from schedra_search.branchers.learning_rate import LearningRate
from schedra_search.dispatch.first_schedule import FirstSchedule
from schedra_search.objective import dive_at_bound


def solve_with(model, prepare):
    """Solve with a strategy that is only a part of the real one."""

    class Part:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("part", "", prepare)]

    return model.solve(workers=1, strategy="part", plugins=[Part])


def job_shop(jobs, machines, seed=0):
    rng, model, on_machine, ends = Random(seed), sd.Model(), [[] for _ in range(machines)], []
    for _ in range(jobs):
        steps = [model.interval_var(size=rng.randint(1, 50)) for _ in range(machines)]
        model.add(map(sd.end_before_start, steps, steps[1:]))
        for step, machine in zip(steps, rng.sample(on_machine, machines), strict=True):
            machine.append(step)
        ends.append(sd.end_of(steps[-1]))
    model.add(map(sd.no_overlap, on_machine))
    model.minimize(sd.max_of(ends))
    return model, on_machine, ends


def test_the_dispatcher_needs_no_search():
    model, machines, _ = job_shop(300, 5)
    model.add(sum(sd.pulse(interval, 1) for interval in model.intervals) <= 5)
    result = solve_with(model, lambda worker: FirstSchedule(worker).propose)
    assert (result.status, result.stats["conflicts"]) == ("feasible", 0)
    assert result.objective < 1.1 * max(sum(one.size[0] for one in machine) for machine in machines)


def test_the_dispatcher_spreads_options_over_machines():
    model, machines, heads = sd.Model(), [[], [], []], []
    for _ in range(30):
        options = [model.interval_var(size=4, optional=True) for _ in machines]
        heads.append(model.interval_var())
        model.add(sd.alternative(heads[-1], options))
        for machine, option in zip(machines, options, strict=True):
            machine.append(option)
    model.add(map(sd.no_overlap, machines))
    model.minimize(sd.max_of(map(sd.end_of, heads)))
    assert solve_with(model, lambda worker: FirstSchedule(worker).propose).objective == 10 * 4


def test_the_dispatcher_leaves_nobody_behind_in_a_long_queue():
    model = sd.Model()
    tasks = [model.interval_var(size=1) for _ in range(10_000)]
    model.add(sum(sd.pulse(task, 1) for task in tasks) <= 2)
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    assert solve_with(model, lambda worker: FirstSchedule(worker).propose).objective == 5000


def test_a_dispatched_schedule_that_breaks_the_model_is_dropped():
    model, (machine, _), _ = job_shop(3, 2)
    model.add(sd.start_of(machine[0]) * 2 == sd.start_of(machine[1]) * 3 + 101)
    assert solve_with(model, lambda worker: FirstSchedule(worker).propose).status == "unknown"
    assert model.solve(workers=1).status == "optimal"


@pytest.mark.parametrize("seed", range(4))
def test_weighted_tardiness_against_all_orders(seed):
    rng, model = Random(seed), sd.Model()
    jobs = [(rng.randint(1, 30), rng.randint(10, 70), rng.randint(1, 9)) for _ in range(7)]
    tasks = [model.interval_var(size=size) for size, _, _ in jobs]
    model.add(sd.no_overlap(tasks))
    model.minimize(sum(w * sd.max_of(0, sd.end_of(task) - due) for task, (_, due, w) in zip(tasks, jobs, strict=True)))

    def cost(order):
        time = total = 0
        for size, due, weight in order:
            time += size
            total += weight * max(0, time - due)
        return total

    result = model.solve(workers=1 + seed % 2)
    assert (result.status, result.objective) == ("optimal", min(map(cost, permutations(jobs))))


def test_a_wide_objective_is_crossed_in_few_steps():
    model = sd.Model()
    x, y = model.integer_var(0, 10**9), model.integer_var(0, 10**9)
    model.add(2 * x + 3 * y <= 10**9)
    model.maximize(x)
    result = model.solve(workers=1, solution_limit=200)
    assert (result.status, result.objective) == ("optimal", 5 * 10**8)


def test_modes_are_chosen_within_tight_budgets():
    """Each budget is exactly what one hidden choice uses."""
    rng, model, totals, limits = Random(1), sd.Model(), [0, 0], [0, 0]
    for _ in range(40):
        options = [model.interval_var(size=size, optional=True) for size in (1, 2, 3)]
        model.add(sd.alternative(model.interval_var(), options))
        uses = [(rng.randint(1, 9), rng.randint(1, 9)) for _ in options]
        for k in (0, 1):
            totals[k] += sum(use[k] * sd.presence_of(option) for use, option in zip(uses, options, strict=True))
            limits[k] += min(uses, key=lambda use: 2 * use[0] + 3 * use[1])[k]
    model.add(total <= limit + 2 for total, limit in zip(totals, limits, strict=True))
    outcomes = []

    def prepare(worker):
        brancher = worker.adopt(Activity(worker, 0.95, True, True))
        chosen = [worker.problem.task(option).presence for option in affordable_assignment(model).values()]
        return lambda: outcomes.append(worker.search(brancher, 0, chosen))

    assert solve_with(model, prepare).status == "feasible"
    assert outcomes == [Outcome.SOLVED]


def test_seeds_differ_and_each_repeats():
    model, _, _ = job_shop(9, 9)
    runs = [model.solve(workers=1, seed=seed) for seed in (0, 0, 1)]
    counts = [(run.stats["conflicts"], run.stats["decisions"]) for run in runs]
    assert counts[0] == counts[1] != counts[2]
    assert len({run.objective for run in runs}) == 1


@pytest.mark.parametrize("seed", range(3))
def test_learning_rates_prove_the_same_optimum(seed):
    model, _, _ = job_shop(7, 7, seed)

    def prepare(worker):
        brancher = worker.adopt(LearningRate(worker, guided=True))

        def run():
            while worker.active:
                worker.search(brancher, 50)

        return run

    result = solve_with(model, prepare)
    assert (result.status, result.objective) == ("optimal", model.solve(workers=1).objective)


def test_a_dive_at_the_bound_finds_a_schedule_without_slack():
    """The dispatcher starts the short job at once, which delays the long one."""
    model = sd.Model()
    first, second, last, short = (model.interval_var(size=size) for size in (1, 5, 20, 4))
    model.add([sd.end_before_start(first, second), sd.end_before_start(second, last), sd.no_overlap([second, short])])
    model.minimize(sd.max_of(sd.end_of(last), sd.end_of(short)))
    values = []

    def prepare(worker):
        dispatcher, greedy = FirstSchedule(worker), worker.adopt(EarliestStart(worker))
        return lambda: (dispatcher.propose(), values.append(worker.best), dive_at_bound(worker, greedy))

    assert (solve_with(model, prepare).objective, values) == (26, [29])
