"""The relaxed preemptive bound and its detections, against their definitions and against brute force."""

from fractions import Fraction
from itertools import product
from math import ceil
from random import Random
from types import SimpleNamespace

import pytest

import schedra as sd
from schedra.plugin import Store, Task, at_least, constant, plus
from schedra.testing import check_propagator, random_intervals
from schedra_overloaded.relaxed.arithmetic import ShareSum, is_less
from schedra_overloaded.relaxed.jobs import LATE, ON_TIME, OPEN
from schedra_overloaded.relaxed.rules import LateDetection, OnTimeDetection
from schedra_overloaded.structure import Overload

BOUND, LATENESS, PUNCTUALITY = RULES = [
    f"overloaded.{name}" for name in ("relaxed-bound", "late-detection", "on-time-detection")
]
THESIS = [(7, 10, 2, 1), (4, 9, 3, 1), (1, 6, 5, 1), (4, 12, 7, 1)]
"""Figure B-14. A job is a release date, a due date, a size and a weight."""


def load(jobs, kept, start, end):
    return sum(work for (r, d, _, _), work in zip(jobs, kept, strict=True) if start <= r and d <= end)


def windows_around(jobs, k):
    return product({job[0] for job in jobs if job[0] <= jobs[k][0]}, {job[1] for job in jobs if job[1] >= jobs[k][1]})


def densest_first(jobs, status):
    order = sorted(range(len(jobs)), key=lambda k: Fraction(jobs[k][3], max(jobs[k][2], 1)))
    return [k for k in reversed(order) if status[k] == OPEN]


def plain_kept(jobs, status):
    """Algorithm B-6, or None if the jobs on time do not fit."""
    kept = [0] * len(jobs)
    for k in [k for k, one in enumerate(status) if one == ON_TIME] + densest_first(jobs, status):
        kept[k] = min(jobs[k][2], *(b - a - load(jobs, kept, a, b) for a, b in windows_around(jobs, k)))
        if status[k] == ON_TIME and kept[k] < jobs[k][2]:
            return None
    return kept


def plain_lost(jobs, status, kept):
    shares = zip(jobs, status, kept, strict=True)
    return sum(w if one == LATE else Fraction(w * (p - work), p or 1) for (_, _, p, w), one, work in shares)


def plain_estimate(jobs, status, kept, k, supposed, local=True):
    """Algorithm B-8 and its twin, within tight windows or, as in the thesis, anywhere. None if `k` cannot fit."""

    def competes(cut, other):
        tight = [(a, b) for a, b in windows_around(jobs, cut) if load(jobs, kept, a, b) == b - a]
        return not local or all(a <= jobs[other][0] and jobs[other][1] <= b for a, b in tight)

    after, others = kept[:], [other for other in densest_first(jobs, status) if other != k]
    after[k] = jobs[k][2] if supposed == ON_TIME else 0
    for other in reversed(others) if supposed == ON_TIME else others:
        if competes(*((k, other) if supposed == ON_TIME else (other, k))):
            after[other] = max(0, min(jobs[other][2], after[other] + sum(kept) - sum(after)))
    return None if sum(after) > sum(kept) else plain_lost(jobs, [*status[:k], supposed, *status[k + 1 :]], after)


def run(kind, jobs, status, allowed, monkeypatch):
    """One call of a propagator, with nothing else in the store. Returns it, and the statuses after, or None."""
    store, model, tasks = Store(), sd.Model(), {}
    for (release, due, size, _), one in zip(jobs, status, strict=True):
        presence = at_least(store.new_variable(int(one == ON_TIME), int(one != LATE)), 1)
        start = store.new_variable(release, due - size, presence)
        tasks[model.interval_var()] = Task(start, plus(start, size), constant(size), presence)
    lost = store.new_variable(0, allowed)
    monkeypatch.setattr(
        "schedra_overloaded.relaxed.rules.structure_of", lambda _: SimpleNamespace(lost=lambda *_: lost)
    )
    problem = SimpleNamespace(store=store, task=tasks.get, is_forced=True)
    rule = kind(problem, Overload(tuple(tasks), tuple(job[3] for job in jobs), True))
    rule.store, rule.scope = store, rule.start
    store.open(1)
    if not rule.propagate():
        return rule, None
    presences = [task.presence for task in tasks.values()]
    return rule, [
        ON_TIME if store.holds(presence) else LATE if store.refuted(presence) else OPEN for presence in presences
    ]


def random_jobs(rng, count):
    unit, heaviest = rng.choice((1, 1, 2**33)), rng.choice((1, 9, 2**38 // count))
    drawn = [(rng.randint(-unit, 12 * unit), rng.randint(0, 8 * unit), rng.randint(0, 8 * unit)) for _ in range(count)]
    return [(r, r + p + margin, p, rng.randint(rng.random() < 0.9, heaviest)) for r, p, margin in drawn]


@pytest.mark.parametrize(("kind", "supposed"), [(LateDetection, ON_TIME), (OnTimeDetection, LATE)])
def test_against_the_plain_definitions(kind, supposed, monkeypatch, seeds=range(150)):
    deductions = 0
    for rng in map(Random, seeds):
        jobs = random_jobs(rng, rng.randint(2, 8))
        status = rng.choices((LATE, OPEN, ON_TIME), (1, 6, 2), k=len(jobs))
        if (kept := plain_kept(jobs, status)) is None:
            assert run(kind, jobs, status, 2**38, monkeypatch)[1] is None
            continue
        bound = ceil(plain_lost(jobs, status, kept))
        assert bound == 0 or run(kind, jobs, status, bound - 1, monkeypatch)[1] is None
        allowed, expected = min(bound + rng.randint(0, jobs[0][3]) // 2, 2**38), status[:]
        for k in densest_first(jobs, status):
            estimate = plain_estimate(jobs, status, kept, k, supposed)
            assumed = [*status[:k], supposed, *status[k + 1 :]]
            if (exact := plain_kept(jobs, assumed)) is not None:
                thesis = plain_estimate(jobs, status, kept, k, supposed, local=False)
                assert thesis <= estimate <= plain_lost(jobs, assumed, exact)
            if estimate is None or estimate > allowed:
                expected[k], deductions = LATE + ON_TIME - supposed, deductions + 1
        rule, after = run(kind, jobs, status, allowed, monkeypatch)
        assert (rule.relaxation.kept.tolist(), rule.relaxation.lost.ceiling(), after) == (kept, bound, expected)
    assert deductions > 20


@pytest.mark.usefixtures("unrelated_tasks")
def test_the_example_of_the_thesis(monkeypatch):
    rule, _ = run(LateDetection, THESIS, [OPEN] * 4, 4, monkeypatch)
    assert rule.relaxation.kept.tolist() == [2, 3, 4, 2]
    assert rule.relaxation.lost.ceiling() == 1  # 1/5 + 5/7


def test_fractions_at_the_limits():
    rng = Random(0)
    for _ in range(500):
        a, b, c, d = (2**38 - rng.randint(0, rng.choice((3, 2**38 - 1))) for _ in range(4))
        assert is_less(a, b, c, d) == (a * d < c * b)
        total = ShareSum()
        total.add(a, min(b, c), max(b, c), 1)
        assert total.ceiling() == ceil(Fraction(a * min(b, c), max(b, c)))


def machine(jobs, **options):
    model = sd.Model()
    tasks = [model.interval_var(start=(r, d), end=(r, d), size=p, optional=True, **options) for r, d, p, _ in jobs]
    model.add(sd.no_overlap(tasks))
    return model, tasks, sum(job[3] * (1 - sd.presence_of(task)) for job, task in zip(jobs, tasks, strict=True))


def test_the_compiled_bound_at_the_limits(seeds=range(30)):
    for rng in map(Random, seeds):
        drawn = [(rng.randint(0, 2**36), rng.randint(2**30, 2**37), rng.randint(0, 2**35)) for _ in range(3)]
        jobs = [(r, r + p + margin, p, rng.randint(1, 2**36)) for r, p, margin in drawn]
        model, _, late = machine(jobs)
        allowed = model.integer_var(0, 3 * 2**36)
        model.add(late <= allowed)
        bound = ceil(plain_lost(jobs, [OPEN] * 3, plain_kept(jobs, [OPEN] * 3)))
        assert model.propagate(disable="overloaded", enable=BOUND)[allowed].min == bound


def crowded(rng, size):
    model = sd.Model()
    tasks = random_intervals(model, rng, size - 2, lanes=2, assignments=100) if rng.random() < 0.4 else []
    while len(tasks) < size:
        first, length = rng.randint(0, size), rng.randint(1, 4)
        tasks.append(model.interval_var(start=(first, first + rng.randint(1, 3)), size=length, optional=True))
    model.add(sd.no_overlap(tasks))
    weights = [rng.randint(1, 4) for _ in tasks]
    late = sum(weight * (1 - sd.presence_of(task)) for weight, task in zip(weights, tasks, strict=True))
    model.add(late <= model.integer_var(sum(weights) // 4, sum(weights) // 4 + 3))
    return model


@pytest.mark.parametrize("rule", RULES)
def test_against_brute_force(rule):
    check_propagator(rule, crowded, sizes=(3, 4, 5), seeds=range(4), dives=20)
