"""No relaxation passes the optimum or prunes every best schedule, and each reaches what it should."""

from contextlib import suppress
from importlib import import_module
from itertools import pairwise, permutations
from pathlib import Path
from random import Random

import pytest
from plugins.search.tests.test_search_plant import COSTS
from tests.families.test_search_plant import random_plant

import schedra as sd
from schedra import testing
from schedra.plugin import Brancher, Outcome, Schedule, Strategy, Unsuited, hookimpl
from schedra.registry.plugins import Registry
from schedra_formats.generators.random_plants import write

RELAXATIONS = "capacities", "sequences", "tours"
INSTANCES = Path(__file__).parents[3] / "shared/instances"
MIXED = (
    testing.mixed_model, testing.sequence_model, testing.state_model, testing.level_model, testing.capacity_model,
    testing.group_model, testing.preemptive_model, testing.forbid_model, testing.intensity_model, testing.machine_model,
)  # fmt: skip


class Alone:
    """A strategy that runs one relaxation to its end, against the hint or the first schedule."""

    def __init__(self, relaxation, kept):
        self.relaxation, self.kept, self.bound, self.root = relaxation, kept, None, None

    @hookimpl
    def schedra_strategies(self):
        return [Strategy("alone", "", self.prepare)]

    def prepare(self, worker):
        brancher = worker.adopt(Brancher())

        def run():
            while worker.active and worker.best is None and worker.search(brancher, 100) is Outcome.PAUSED:
                pass
            if worker.active and worker.is_possible([]):
                self.root, self.best = worker.bound, worker.best
                with suppress(Unsuited):
                    for work in import_module(f"schedra_costs.{self.relaxation}.tactic").slices(worker):
                        worker.spend(work)
                        if not worker.active or not work:
                            break
                self.bound = worker.bound
                if self.kept is not None and worker.active:
                    worker.propose(worker.literals_of(self.kept(worker.problem.view)), repair=True)
                    while worker.active:
                        worker.search(brancher, 1000)

        return run


def relaxed(model, relaxation, hint=None, best=None, **options):
    """With a `best` solution, the search goes on from that, so the result shows whether it was cut off."""
    alone = Alone(relaxation, best and (lambda view: Schedule.of_solution(view, best, 0)))
    options = {"disable": ["costs.completion", "costs.flow"], "work_limit": 3_000_000} | options
    return alone, model.solve(workers=1, plugins=[alone], strategy="alone", hint=hint, **options)


def places(model, solution):
    return {interval: solution.placed(interval) for interval in model.intervals}


def hold(model, relaxation, best, hint):
    """Returns whether it raised the bound."""
    goal = model.objective
    alone, result = relaxed(model, relaxation, hint, best)
    optimum = best[goal.expression]
    assert alone.bound is None or alone.bound <= (-optimum if goal.maximize else optimum)
    assert result.objective == optimum or result.status == "feasible"
    return alone.bound is not None and alone.bound > alone.root


def small_model(seed):
    rng = Random(seed)
    model = rng.choice(MIXED)(rng, rng.randint(2, 5))
    costs = [rng.choice((1, 2, 3, -1)) * rng.choice(COSTS)(task, rng.randint(0, 6)) for task in model.intervals]
    costs += [testing.random_expression(model, rng, 2)] * (rng.random() < 0.3)
    costs += [sd.max_of([sd.end_of(task) + rng.randint(0, 2) for task in model.intervals])] * (rng.random() < 0.3)
    costs += [rng.randint(-5, 9) * sd.presence_of(task) for task in model.intervals if rng.random() < 0.3]
    model.minimize(sum(costs)) if rng.random() < 0.8 else model.maximize(-sum(costs))
    return model


def hold_against_brute_force(seed):
    model = small_model(seed)
    sign, goal = -1 if model.objective.maximize else 1, model.objective.expression
    ranked = sorted(testing.brute_force(model), key=lambda solution: sign * solution[goal])
    worse = [solution for solution in ranked if solution[goal] != ranked[0][goal]]
    hint = worse and places(model, Random(seed).choice((worse[0], worse[-1])))
    return [hold(model, relaxation, ranked[0], hint) for relaxation in RELAXATIONS] if worse else []


def test_each_holds_against_brute_force_on_all_of_the_language():
    assert sum(sum(hold_against_brute_force(seed)) for seed in range(60)) >= 5


def random_lines(rng):
    """Machines side by side, in a unit of time of their own."""
    model, has, unit = sd.Model(), lambda share=0.3: rng.random() < share, rng.choice((1, 1, 7, 60))
    machines, costs, is_rough = [[] for _ in range(rng.choice((1, 1, 2, 3)))], [], unit > 1 and has(0.5)
    kinds, has_releases, has_optional = rng.sample(COSTS, 2) if has(0.5) else [], has(), has(0.2)

    def time(low, high):
        return unit * rng.randint(low, high) + rng.randrange(unit) * is_rough

    for _ in range(rng.randint(4, 7)):
        window = {
            "start": (time(0, 12) * has_releases, 200 * unit),
            "end": (0, time(20, 40) if has(0.2) else 200 * unit),
        }
        size, able = time(1, 9), rng.sample(machines, min(rng.randint(1, 2), len(machines)))
        head = model.interval_var(**window, optional=has_optional and has(), size=size if len(able) == 1 else None)
        options = [model.interval_var(size=time(1, 9), optional=True) for _ in able] if len(able) > 1 else [head]
        model.add([sd.alternative(head, options)] if len(able) > 1 else [])
        for machine, option in zip(able, options, strict=True):
            machine.append(option)
        due = time(2, 20)
        costs.append(
            rng.randint(1, 5) * (rng.choice(kinds)(head, due) if kinds else sd.max_of(0, sd.end_of(head) - due))
        )
        costs += [30 * unit * ~sd.presence_of(head)] * head.optional
    has_setups, has_tolls = has(0.4), has()
    for tasks in filter(None, machines):
        order = model.sequence_var(tasks, [rng.randrange(4) for _ in tasks])
        setups = [[time(0, 6) for _ in range(4)] for _ in range(4)] if has_setups else None
        model.add(
            sd.no_overlap(order, setups, has(0.7), [time(0, 5) for _ in range(4)] if has_setups and has() else None)
        )
        for task in tasks * has_tolls:
            neighbour = rng.choice((sd.type_of_next, sd.type_of_prev))(order, task, 4, 5)
            costs.append(sd.element([time(0, 9) for _ in range(6)], neighbour))
    makespan = sd.max_of([sd.end_of(task) for task in model.intervals if has(0.95)] or [0])
    tolls = [cost for cost in costs if "type_of" in repr(cost) or "presence" in repr(cost)]
    model.minimize(rng.choice((sum(costs), sum(costs), makespan + sum(tolls), sum(tolls) if tolls else makespan)))
    return model


def hold_against_search(make, seed):
    rng = Random(seed)
    model, options = make(rng), {"workers": 1, "disable": ["costs"], "work_limit": 500_000}
    best, first = model.solve(**options), model.solve(**options, solution_limit=rng.randint(1, 4))
    if best.solution is None or first.objective in (None, best.objective):
        return [False] * len(RELAXATIONS)
    return [hold(model, relaxation, best.solution, first) for relaxation in RELAXATIONS]


@pytest.mark.parametrize("make", [random_plant, random_lines])
def test_each_holds_against_the_search_on_mixed_plants(make):
    raised = [sum(column) for column in zip(*(hold_against_search(make, seed) for seed in range(25)), strict=True)]
    assert min(raised) >= 1


def lone_machine(jobs, cost=lambda weight, lateness: weight * sd.max_of(0, lateness)):
    model = sd.Model()
    tasks = [model.interval_var(size=size) for size, _, _ in jobs]
    model.add(sd.no_overlap(tasks))
    model.minimize(sum(cost(weight, sd.end_of(task) - due) for task, (_, weight, due) in zip(tasks, jobs, strict=True)))
    return model


def random_jobs(rng, count):
    return [(rng.randint(1, 20), rng.randint(1, 9), rng.randint(0, 8 * count)) for _ in range(count)]


@pytest.mark.parametrize("off", [[], ["costs.dominance"]])
def test_a_lone_machine_is_solved_exactly(off):
    for rng in map(Random, range(25)):
        jobs, is_fee = random_jobs(rng, 7), rng.random() < 0.3

        def cost(order, is_fee=is_fee):
            ends = [sum(job[0] for job in order[: place + 1]) for place in range(len(order))]
            return sum(
                w * (end > due if is_fee else max(end - due, 0)) for end, (_, w, due) in zip(ends, order, strict=True)
            )

        model = lone_machine(jobs, lambda weight, lateness: weight * (lateness > 0)) if is_fee else lone_machine(jobs)
        _, result = relaxed(model, "sequences", disable=["costs.completion", *off])
        assert (result.status, result.objective) == ("optimal", min(map(cost, permutations(jobs))))


def test_the_dominance_rule_keeps_the_optimum_and_orders_jobs():
    for rng in map(Random, range(20)):
        model = lone_machine(random_jobs(rng, 6))
        assert model.solve(workers=1, enable=["costs.dominance"]).objective == model.solve(workers=1).objective
    model = lone_machine([(size, 10 - size, size) for size in range(1, 10)])
    assert model.solve(workers=1, disable=["costs"], enable=["costs.dominance"]).stats["conflicts"] <= 1


def test_the_result_names_the_relaxation():
    result = lone_machine(random_jobs(Random(1), 40)).solve(workers=1)
    assert (result.status, result.bound_source) == ("optimal", "costs.sequences")


@pytest.mark.skipif(not INSTANCES.exists(), reason="the public instances are not here")
@pytest.mark.parametrize("number", range(0, 125, 9))
def test_the_published_optima_of_weighted_tardiness_are_proved(number):
    data = list(map(int, (INSTANCES / "tardiness/wt40.txt").read_text().split()))[120 * number :]
    optimum = int((INSTANCES / "tardiness/wt40-optima.txt").read_text().split()[number])
    result = lone_machine(list(zip(data[:40], data[40:80], data[80:120], strict=True))).solve(workers=1)
    assert (result.status, result.objective) == ("optimal", optimum)


def capped(model, costs):
    """The sum becomes a condition, so that all schedules can be listed."""
    values = sorted(solution[sum(costs)] for solution in testing.brute_force(model)) or [0]
    model.add(sum(costs) <= values[len(values) // 60])
    return model


def crowded_model(rng, size):
    model = sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 3), start=(rng.choice((0, 0, 1)), 7)) for _ in range(size)]
    crew = sum(sd.pulse(task, rng.randint(2, 3)) for task in tasks)
    model.add(sd.no_overlap(tasks) if rng.random() < 0.5 else crew <= 4)
    model.add([sd.end_before_start(*tasks[:2])] * (rng.random() < 0.3))
    kinds = [*COSTS, *COSTS[:2] * 5]
    return capped(model, [rng.randint(1, 3) * rng.choice(kinds)(task, rng.randint(0, 4)) for task in tasks])


def pulled_model(rng, size):
    """What comes first would rather be late, and what comes last early."""
    model = sd.Model()
    tasks = [model.interval_var(size=(1, 1 + (k == 1)), start=(0, 9), optional=rng.random() < 0.1) for k in range(size)]
    model.add(rng.choice((sd.end_before_start, sd.start_before_start))(a, b) for a, b in pairwise(tasks[:-1]))
    model.add(sd.no_overlap(tasks[-2:]) if rng.random() < 0.5 else sd.end_before_start(*tasks[-2:]))
    costs = [rng.randint(1, 3) * abs(sd.end_of(task) - rng.randint(7, 10) + 3 * k) for k, task in enumerate(tasks)]
    return capped(model, [*costs, rng.randint(-2, 2) * sd.length_of(tasks[1])])


@pytest.mark.parametrize(
    ("rule", "make", "sizes", "company"),
    [("costs.completion", crowded_model, (3, 4), []), ("costs.flow", pulled_model, (3,), ["disjunctive.pairs"])],
)
def test_each_rule_is_sound_and_explains_itself(rule, make, sizes, company):
    coverage = testing.check_propagator(rule, make, enable=company, seeds=range(10), sizes=sizes, dives=15)
    assert coverage.reasons > 5


def root_bound(model, rule):
    class Root:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("root", "", lambda worker: lambda: worker.is_possible([]))]

    return model.solve(
        workers=1, plugins=[Root()], strategy="root", disable=["arithmetic.simplex"], enable=[rule]
    ).bound


def test_completion_is_smiths_rule_on_one_machine():
    for rng in map(Random, range(10)):
        jobs = sorted(random_jobs(rng, 12), key=lambda job: job[0] / job[1])
        optimum = sum(w * (sum(job[0] for job in jobs[: k + 1]) - due) for k, (_, w, due) in enumerate(jobs))
        assert root_bound(lone_machine(jobs, lambda weight, lateness: weight * lateness), "costs.completion") == optimum


def test_the_flow_is_the_optimum_where_there_are_only_precedences():
    for rng in map(Random, range(25)):
        model = sd.Model()
        tasks = [model.interval_var(size=(rng.randint(1, 3), rng.randint(3, 6)), end=(0, 60)) for _ in range(6)]
        model.add([sd.end_before_start(a, b) for k, b in enumerate(tasks) for a in tasks[:k] if rng.random() < 0.4])
        costs = [rng.randint(1, 4) * abs(sd.end_of(task) - rng.randint(0, 25)) for task in tasks]
        costs += [rng.randint(-2, 2) * sd.length_of(task) for task in tasks]
        model.minimize(sum(costs) + sd.end_of(tasks[-1]) - sd.start_of(tasks[0]))
        assert root_bound(model, "costs.flow") == model.solve(workers=1, disable=["costs"]).objective


def test_working_time_proves_a_machine_that_its_calendar_fills():
    model, shifts = sd.Model(), sd.weekly({"mon-fri": (8, 16)}, weeks=20)
    tasks = [model.interval_var(size=size, intensity=shifts) for size in range(3, 23)]
    model.add(sd.no_overlap(tasks))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    result = model.solve(workers=1, conflict_limit=50)
    assert (result.status, result.objective) == ("optimal", 6 * 168 + 24 + 10)  # 250 hours are 31 days and 2 hours


@pytest.mark.parametrize(
    ("kind", "jobs", "relaxation", "share"),
    [("changeovers", 80, "sequences", 0.4), ("parallel", 40, "tours", 0.7), ("portfolio", 6, "capacities", 0.4)],
)
def test_each_comes_near_on_its_kind_of_plant(kind, jobs, relaxation, share, tmp_path):
    (path := tmp_path / "plant.json").write_text(write(kind=kind, jobs=jobs, machines=4))
    model = sd.read(path)
    found = model.solve(workers=1, disable=["costs"], work_limit=1_500_000)
    alone, _ = relaxed(model, relaxation, found)
    assert alone.root < share * found.objective <= alone.bound <= found.objective


def test_a_planner_is_told_what_no_plan_can_avoid(tmp_path):
    rng = Random(0)
    rows = [f"J{job}.{k},J{job},{rng.randint(1, 30)},m{machine},{f'J{job}.{k - 1}' * (k > 0)},{'70' * (k == 4)}"
            for job in range(12) for k, machine in enumerate(rng.sample(range(5), 5))]  # fmt: skip
    (tmp_path / "tasks.csv").write_text("\n".join(["task,job,duration,resources,after,due", *rows]))
    result = sd.read(tmp_path, objective="tardiness").solve(workers=1, work_limit=4_000_000)
    assert result.bound_source == "costs.capacities"
    assert result.bound > 0.55 * result.objective
    page = Registry.load().reports["html"].render(result)
    assert f"no plan can avoid</dt><dd>{result.bound} of the {result.objective} of" in page
    assert "costs.capacities</dd>" in page
