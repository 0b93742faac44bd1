"""Every built-in tactic, brancher and expression, held to the kit."""

from itertools import pairwise

import pytest
from attrs import evolve

import schedra as sd
from schedra.model import Phase
from schedra.registry.plugins import Registry
from schedra.testing import check_bound, check_brancher, check_expression, check_tactic, random_expression, shop_model
from schedra.testing.models.nonlinear import random_formula
from schedra_modal_graph.least_commitment import LeastCommitment
from schedra_overloaded.strategy.brancher import SmallAndWide
from schedra_search.branchers.activity import Activity
from schedra_search.branchers.earliest import EarliestStart
from schedra_search.branchers.learning_rate import LearningRate
from schedra_search.phases import Phased


def ending_soon(model):
    model.minimize(sd.max_of(map(sd.end_of, model.intervals)))
    return model


def job_shop(rng, jobs, machines=3, **kind):
    model, queues = sd.Model(), [[] for _ in range(machines)]
    for _ in range(jobs):
        route = [model.interval_var(size=rng.randint(1, 9), **kind) for _ in queues]
        model.add(sd.end_before_start(a, b) for a, b in pairwise(route))
        for task, queue in zip(route, rng.sample(queues, machines), strict=True):
            queue.append(task)
    model.add(map(sd.no_overlap, queues))
    return ending_soon(model)


def preemptive_shop(rng, jobs):
    return job_shop(rng, jobs, preemptive=True)


def tardy_shop(rng, jobs):
    model = job_shop(rng, jobs)
    model.minimize(sum(rng.randint(1, 3) * sd.max_of(sd.end_of(task) - 15, 0) for task in model.intervals[2::3]))
    return model


def tardy_machine(rng, size):
    model = job_shop(rng, size, machines=1)
    model.minimize(
        sum(rng.randint(1, 5) * sd.max_of(sd.end_of(job) - rng.randint(0, 20), 0) for job in model.intervals)
    )
    return model


def line(rng, size):
    model = sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 3)) for _ in range(size)]
    model.add(sd.no_overlap(model.sequence_var(tasks), [rng.choices(range(20), k=size) for _ in tasks], direct=True))
    return ending_soon(model)


def project(rng, size, **kind):
    model = sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 6), **kind) for _ in range(size)]
    model.add(sum(sd.pulse(task, rng.randint(1, 4)) for task in tasks) <= 5 for _ in range(2))
    model.add(sd.end_before_start(rng.choice(tasks[:k]), tasks[k]) for k in range(1, size) if rng.random() < 0.4)
    return ending_soon(model)


def late_jobs(rng, size, lengths=(2, 9), **kind):
    model = sd.Model()
    for release in (rng.randint(0, 2 * size) for _ in range(size)):
        window = {"start": (release, 999), "end": (0, release + rng.randint(9, 16))}
        model.interval_var(size=rng.randint(*lengths), optional=True, **window, **kind)
    model.add(sd.no_overlap(model.intervals))
    model.minimize(sum(rng.randint(1, 5) * (1 - sd.presence_of(job)) for job in model.intervals))
    return model


def with_phases(rng, size):
    model = shop_model(rng, size)
    model.advice = evolve(model.advice, phases=(Phase(tuple(model.intervals[::-1])),))
    return model


BOUNDS = {
    "costs.capacities": (tardy_shop, 9),
    "costs.sequences": (tardy_machine, 16),
    "costs.tours": (line, 16),
    "overloaded.packing": (late_jobs, 14),
    "overloaded.equal-sizes": (lambda rng, size: late_jobs(rng, size, (4, 4)), 9),
}
TACTICS = {
    "cumulative.postponing": (project, 8),
    "cumulative.ranking": (project, 8),
    "disjunctive.ranking": (job_shop, 4),
    "overloaded.late-jobs": (late_jobs, 9),
    "overloaded.preemptive": (lambda rng, size: late_jobs(rng, size, preemptive=True), 12),
    "preemptive.jackson": (preemptive_shop, 4),
    "preemptive.wide-windows": (lambda rng, size: project(rng, size, preemptive=True), 7),
    "preemptive.ordering": (preemptive_shop, 3),
    "preemptive.chronological": (preemptive_shop, 3),
    "search.phases": (with_phases, 4),
    "search.plant": (tardy_shop, 12),
    "search.tabu": (line, 9),
    "search.lists": (project, 40),
    "search.neighbourhoods": (tardy_shop, 12),
    "search.regions": (tardy_shop, 90),
}


def test_no_tactic_is_left_out():
    """`search.priorities` only switches moves of `search.plant`."""
    built_in = {name for name in Registry.load().tactics if not name.startswith("shifts")}
    assert built_in == {*BOUNDS, *TACTICS, "search.priorities"}


@pytest.mark.parametrize("name", [*BOUNDS, *TACTICS])
def test_a_tactic(name):
    models, size = (BOUNDS | TACTICS)[name]
    assert (check_bound if name in BOUNDS else check_tactic)(
        name, models, seeds=range(1 + (size < 40)), sizes=[size]
    ).models


@pytest.mark.parametrize(
    ("make", "models"),
    [
        (EarliestStart, shop_model),
        (lambda worker: Activity(worker, 0.95, on_bounds=False, guided=True), shop_model),
        (lambda worker: Activity(worker, 0.95, on_bounds=True, guided=False), shop_model),
        (lambda worker: LearningRate(worker, guided=True), shop_model),
        (lambda worker: Phased(worker.problem, worker.problem.model.advice.phases), with_phases),
        (LeastCommitment, shop_model),
        (SmallAndWide, late_jobs),
    ],
    ids=["earliest", "activity", "bounds", "rate", "phased", "commitment", "small-and-wide"],
)
def test_a_brancher(make, models):
    assert check_brancher(make, models, seeds=range(6)).decisions > 5


def test_the_expressions():
    assert check_expression(lambda model, rng: random_expression(model, rng, 2), seeds=range(25)) > 10


def test_the_nonlinear_expressions():
    def rounded(model, rng):
        return sd.floor(random_formula(rng, [sd.end_of(task) for task in model.intervals], 1))

    assert check_expression(rounded, seeds=range(15)) > 10
