"""Charges against the objective, and the local search on priorities with no other search to help it."""

from contextlib import suppress
from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra.plugin import ScheduleView, Strategy, Unsuited, hookimpl
from schedra_search.dispatch.charges import Charges
from schedra_search.dispatch.first_schedule import FirstSchedule
from schedra_search.dispatch.priorities import PrioritySearch
from schedra_search.dispatch.roster import Roster
from schedra_search.dispatch.workload import Workload

COSTS = [
    lambda task, due: sd.end_of(task),
    lambda task, due: sd.max_of(sd.end_of(task) - due, 0),
    lambda task, due: abs(sd.end_of(task) - due),
    lambda task, due: sd.max_of(due - sd.start_of(task), 3 * (sd.end_of(task) - due)),
    lambda task, due: -sd.min_of(due - sd.end_of(task), 0),
    lambda task, due: sd.end_of(task) > due,
    lambda task, due: sd.end_of(task) >= due,
    lambda task, due: -(sd.end_of(task) < due),
    lambda task, due: ~(sd.end_of(task) <= due),
]


def solved(model, run, **limits):
    class Plugin:
        @hookimpl
        def schedra_strategies(self):
            return [Strategy("own", "", lambda worker: lambda: run(worker))]

    return model.solve(workers=1, strategy="own", plugins=[Plugin], **limits)


def charges_of(model):
    found = []

    def read(worker):
        roster = Roster(worker.problem, worker.store.bound, {}, lambda _: True)
        found.append(Charges(ScheduleView(model), Workload(worker.problem, roster)))

    solved(model, read)
    return found[0]


def search_priorities(worker):
    bounds = worker.store.bound.copy()
    FirstSchedule(worker).propose()
    if worker.best is not None:
        search = PrioritySearch(worker, bounds)
        with suppress(Unsuited):
            while worker.active and search.step() is not None:
                worker.spend(1000)


@pytest.mark.parametrize("seed", range(20))
def test_the_charges_add_up_to_the_objective(seed):
    rng, model = Random(seed), sd.Model()
    tasks = [model.interval_var(size=2, end=(0, 5)) for _ in range(2)]
    extra = model.interval_var(start=0, size=1, optional=True)
    terms = [rng.randint(1, 3) * rng.choice(COSTS)(task, rng.randint(2, 5)) for task in tasks * 2]
    terms += sd.max_of(sd.max_of(map(sd.end_of, tasks)) - 3, 0), rng.choice((7, -7)) * ~sd.presence_of(extra)
    sign = rng.choice((1, -1))
    (model.minimize if sign > 0 else model.maximize)(sign * (sum(terms) + 4))
    charges = charges_of(model)
    assert charges.is_whole
    for solution in model.solutions():
        ends = np.array([solution[interval].end or 0 for interval in model.intervals])
        assert charges.total(ends, ends == 0) == sign * solution[model.objective.expression]


@pytest.mark.parametrize("term", [sd.length_of, lambda task: -abs(sd.end_of(task) - 4)])
def test_other_terms_are_known_to_be_missing(term):
    model = sd.Model()
    task = model.interval_var(size=(1, 2), end=(0, 9))
    model.minimize(sd.end_of(task) + term(task))
    assert not charges_of(model).is_whole


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_best_order_for_weighted_tardiness(seed):
    rng, model = Random(seed), sd.Model()
    jobs = [(rng.randint(1, 9), rng.randint(1, 5), rng.randint(0, 20)) for _ in range(6)]
    tasks = [model.interval_var(size=size) for size, _, _ in jobs]
    model.add(sd.no_overlap(tasks))
    model.minimize(sum(w * sd.max_of(sd.end_of(task) - due, 0) for task, (_, w, due) in zip(tasks, jobs, strict=True)))
    least = min(
        sum(w * max(sum(job[0] for job in order[: k + 1]) - due, 0) for k, (_, w, due) in enumerate(order))
        for order in permutations(jobs)
    )
    assert solved(model, search_priorities, work_limit=400_000).objective == least


def test_a_job_waits_so_as_not_to_be_early():
    model, dues = sd.Model(), (40, 20, 60)
    jobs = [[model.interval_var(size=3) for _ in range(2)] for _ in dues]
    model.add([*(sd.end_before_start(*pair) for job in jobs for pair in pairwise(job)), sd.no_overlap(model.intervals)])
    model.minimize(sum(abs(sd.end_of(job[-1]) - due) for job, due in zip(jobs, dues, strict=True)))
    assert solved(model, search_priorities, work_limit=100_000).objective == 0
