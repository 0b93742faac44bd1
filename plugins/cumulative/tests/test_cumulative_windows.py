"""The rules that go through windows of time, against brute force and against plain versions of their definitions."""

from itertools import combinations, product
from random import Random

import pytest

import schedra as sd
from schedra.model import Capacity
from schedra.plugin import Rule, hookimpl
from schedra.testing import as_python, check_propagator

LEFT_SHIFT, EDGE_FINDING = "cumulative.left-shift", "cumulative.edge-finding"
TIMETABLE_EDGE_FINDING = "cumulative.timetable-edge-finding"
EXTENDED, NOT_FIRST = "cumulative.extended-edge-finding", "cumulative.not-first-last"
RULES = (LEFT_SHIFT, TIMETABLE_EDGE_FINDING, EDGE_FINDING, EXTENDED, NOT_FIRST)


class Unenforced:
    @hookimpl
    def schedra_propagators(self):
        return [Rule("test.nothing", "", Capacity, lambda problem, resource: None, enforces=True)]


class Job:
    def __init__(self, est, lct, length, height, present=True):
        self.est, self.lct, self.length, self.height, self.present = est, lct, length, height, present

    ect = property(lambda self: self.est + self.length)
    lst = property(lambda self: self.lct - self.length)
    energy = property(lambda self: self.length * self.height)

    def time_within(self, since, until):
        return max(min(until - since, self.length, self.ect - since, until - self.lst), 0)


def model_of(jobs, capacity, stretch=0):
    model = sd.Model()
    for job in jobs:
        window, lengths = (job.est, job.lct), (job.length, job.length + stretch)
        model.interval_var(start=window, end=window, length=lengths, optional=not job.present)
    model.add(sum(sd.pulse(task, job.height) for task, job in zip(model.intervals, jobs, strict=True)) <= capacity)
    return model


def propagated(jobs, capacity, rule):
    """Each job's window, or None if it is absent. None if a present one does not fit."""
    model = model_of(jobs, capacity)
    left = model.propagate(disable="*", enable=["temporal", "arithmetic", "test", rule], plugins=[Unenforced])
    if not left.feasible:
        return None
    return [
        None if left[interval].present is False else (left[interval].start_min, left[interval].end_max)
        for interval in model.intervals
    ]


# A plain rule yields bounds on the start of `job`, given the present others.


def beyond(job, since, until, room):
    if job.height * (min(job.ect, until) - max(job.est, since)) > max(room, 0):
        yield until - max(room, 0) // job.height


def left_shift(job, others, jobs, capacity):
    times = range(min(job.est for job in jobs), max(job.lct for job in jobs) + 1)
    for since, until in product(times, times):
        if since < job.ect and max(since, job.est) < until:
            needed = sum(other.height * other.time_within(since, until) for other in others)
            yield from beyond(job, since, until, capacity * (until - since) - needed)


def timetable_edge_finding(job, others, jobs, capacity):
    def counted(one, since, until):
        return one.time_within(since, until) if one.est >= since else max(min(one.ect, until) - max(one.lst, since), 0)

    free = [job for job in jobs if job.energy and (job.est < job.lst or not job.present)]
    for since, until in product({heading.est for heading in free}, {heading.lct for heading in free}):
        if since < until:
            room = capacity * (until - since) - sum(other.height * counted(other, since, until) for other in others)
            yield from beyond(job, since, until, room)
            if room < 0 and job.present:
                yield job.lct + 1


def sets_of(jobs):
    jobs = [job for job in jobs if job.energy]
    for size in range(len(jobs)):
        for some in combinations(jobs, size + 1):
            yield some, min(one.est for one in some), max(one.lct for one in some), sum(one.energy for one in some)


def edge_finding(job, others, jobs, capacity):
    for _, est, lct, energy in sets_of(others):
        if job.energy and energy + job.energy > capacity * (lct - min(est, job.est)):
            yield lct + 1 - job.length
        rest = energy - (capacity - job.height) * (lct - est)
        if job.energy and job.ect > lct and rest > 0:
            yield est - rest // -job.height


def extended_edge_finding(job, others, jobs, capacity):
    yield from edge_finding(job, others, jobs, capacity)
    for _, est, lct, energy in sets_of(others):
        if job.est <= est < job.ect <= lct and energy + job.height * (job.ect - est) > capacity * (lct - est):
            yield lct + 1 - job.length


def not_first(job, others, jobs, capacity):
    for some, est, lct, energy in sets_of([other for other in others if other.ect > job.est]):
        if job.energy and energy + job.height * (min(job.ect, lct) - est) > capacity * (lct - est):
            yield min(one.ect for one in some)


PLAIN = dict(
    zip(RULES, (left_shift, timetable_edge_finding, edge_finding, extended_edge_finding, not_first), strict=True)
)


def plain_fixpoint(jobs, capacity, rule):
    jobs, before = [Job(**vars(job)) for job in jobs], None
    while before != (before := [dict(vars(job)) for job in jobs]):
        for _ in range(2):
            alive = [job for job in jobs if job.est <= job.lst]
            starts = [
                max(
                    rule(job, [one for one in alive if one.present and one is not job], alive, capacity),
                    default=job.est,
                )
                for job in alive
            ]
            for job, start in zip(alive, starts, strict=True):
                job.est = max(job.est, start)
                if job.present and job.est > job.lst:
                    return None
            for job in jobs:
                job.est, job.lct = -job.lct, -job.est
    return [(job.est, job.lct) if job.est <= job.lst else None for job in jobs]


def random_jobs(rng, count, slacks=(0, 1, 2, 3, 5, 8), span=8):
    capacity, jobs = rng.randint(1, 5), []
    for _ in range(count):
        est, length = rng.randint(-3, span - 3), rng.choice((0, 1, 1, 2, 2, 3, 4, 6))
        jobs.append(Job(est, est + length + rng.choice(slacks), length, rng.randint(1, capacity), rng.random() < 0.8))
    return jobs, capacity


def crowded(rng, size):
    return model_of(*random_jobs(rng, size, (1, 2, 3, 7 - size), span=3), stretch=size < 4 and rng.randint(0, 2))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("models", [None, crowded])
def test_against_brute_force(rule, models):
    assert check_propagator(rule, models, seeds=range(8), sizes=(3, 4) if models else (2, 3), dives=15).reasons > 50


@pytest.mark.parametrize("rule", RULES)
def test_the_fixpoint_is_that_of_the_plain_rule(rule):
    narrowed = 0
    for seed in range(100):
        rng = Random(seed)
        jobs, capacity = random_jobs(rng, rng.randint(3, 7))
        expected = plain_fixpoint(jobs, capacity, PLAIN[rule])
        assert propagated(jobs, capacity, rule) == expected, as_python(model_of(jobs, capacity))
        narrowed += expected not in (None, [(job.est, job.lct) for job in jobs])
    assert narrowed >= 15


@pytest.mark.parametrize("seed", [634, 704, 878, 1117, 1401, 1408])
def test_timetable_edge_finding_leaves_nothing_to_the_plain_rule(seed):
    # Its windows move with the bounds, so in rare cases like these the order of deductions decides where it stops.
    rng = Random(seed)
    jobs, capacity = random_jobs(rng, rng.randint(3, 8))
    left = zip(propagated(jobs, capacity, TIMETABLE_EDGE_FINDING), jobs, strict=True)
    jobs = [Job(*window, job.length, job.height, job.present) for window, job in left if window]
    assert plain_fixpoint(jobs, capacity, timetable_edge_finding) == [(job.est, job.lct) for job in jobs]


@pytest.mark.parametrize("rule", RULES[:4])
@pytest.mark.parametrize(("time", "height"), [(1, 1), (2**34, 2**34)])
@pytest.mark.usefixtures("unrelated_tasks")
def test_the_example_of_the_slides(rule, time, height):
    # Three tasks take 10 of the 15 units before 5, so the fourth ends later. In [2, 5) they leave it 2.
    rows = [(0, 5, 1, 3), (2, 5, 3, 1), (2, 5, 2, 2), (0, 10, 3, 2)]
    jobs = [Job(est * time, lct * time, length * time, tall * height) for est, lct, length, tall in rows]
    assert propagated(jobs, 3 * height, rule)[3] == (4 * time, 10 * time)


@pytest.mark.parametrize(("rule", "start"), [(LEFT_SHIFT, 4), (TIMETABLE_EDGE_FINDING, 3), (EDGE_FINDING, 1)])
@pytest.mark.usefixtures("unrelated_tasks")
def test_each_rule_counts_its_own_share_of_a_task(rule, start):
    # After the slides: a task of length 4 within [0, 6) spends 3 in [1, 5), of which 2 are compulsory.
    jobs = [Job(0, 6, 4, 1), Job(1, 5, 2, 1), Job(1, 5, 2, 1), Job(1, 20, 4, 1)]
    assert propagated(jobs, 2, rule)[3][0] == start


@pytest.mark.usefixtures("unrelated_tasks")
def test_edge_finding_finds_what_nuijtens_algorithm_misses():
    # Mercier and Van Hentenryck: the first ends after all others, and it is the second alone that then moves it.
    jobs = [Job(0, 69, 4, 1), Job(1, 2, 1, 4), Job(0, 3, 1, 2), Job(0, 3, 1, 2), Job(2, 3, 1, 1)]
    assert propagated(jobs, 4, EDGE_FINDING)[0] == (2, 69)
