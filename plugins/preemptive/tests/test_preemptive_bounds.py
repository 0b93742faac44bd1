"""The time-table, the pairs and the edge-finder against brute force, their plain definitions, and the thesis."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from random import Random

import pytest

import schedra as sd
from schedra.plugin import Rule, SharedMachine, hookimpl
from schedra.testing import as_python, check_propagator, preemptive_model


class Unenforced:
    """Lets a rule that cannot enforce a machine be the only one at work on it."""

    @hookimpl
    def schedra_propagators(self):
        return [Rule("test.nothing", "", (SharedMachine, sd.model.NoOverlap), lambda *_: None, enforces=True)]


def propagate(model, rule):
    return model.propagate(disable="*", enable=["temporal", "arithmetic", "test", rule], plugins=[Unenforced])


@dataclass
class Job:
    est: int
    lst: int
    ect: int
    lct: int
    work: int
    whole: bool
    present: bool | None

    def mirror(self):
        self.est, self.lst, self.ect, self.lct = -self.lct, -self.ect, -self.lst, -self.est

    def settle(self):
        """Tie the start to the end. Returns whether the job still fits."""
        if self.whole or self.work < 2:
            self.est, self.lct = max(self.est, self.ect - self.work), min(self.lct, self.lst + self.work)
        self.ect, self.lst = max(self.ect, self.est + self.work), min(self.lst, self.lct - self.work)
        return self.est <= self.lst and self.ect <= self.lct

    def sure_times(self):
        if self.whole or self.lct - self.est == self.work:
            return set(range(self.lst, self.ect))
        return {*range(self.lst, self.est + 1), *range(self.lct - 1, self.ect)}


def subsets(jobs):
    return [subset for size in range(1, len(jobs) + 1) for subset in combinations(jobs, size)]


def busy_until(jobs):
    return min(job.est for job in jobs) + sum(job.work for job in jobs)


# Each rule in one direction of time: what the present `others` do to a job that may be present. All have work.


def timetable(job, others):
    taken = {time for other in others for time in other.sure_times()}
    while taken & set(range(job.est, job.est + (job.work if job.whole else 1))):
        job.est += 1
    free = [time for time in range(job.est, job.est + job.work + len(taken)) if time not in taken]
    job.ect = max(job.ect, free[job.work - 1] + 1)


def pairs(job, others):
    for other in others:
        work = job.work + other.work
        ways = [(a, b) for a in (job, other) for b in (job, other) if a is not b or not a.whole]
        ends = [a.est + work if b is job else job.ect for a, b in ways if a.est + work <= b.lct]
        job.ect = max(job.ect, min(ends, default=job.lct + 1))


def edge_finding(job, others):
    for some in subsets(others):
        if min(other.est for other in some) <= job.est < max(other.lct for other in some) == busy_until(some):
            job.est = busy_until(some)
        if busy_until([job, *some]) > max(other.lct for other in some):
            job.ect = max(job.ect, *(busy_until([job, *part]) for part in subsets(some)))
            if job.whole:
                job.est = max(job.est, *map(busy_until, subsets(some)))


PLAIN = {f"preemptive.{rule.__name__.replace('_', '-')}": rule for rule in (timetable, pairs, edge_finding)}


def plain_fixpoint(jobs, rule):
    """The jobs, with None for each that is absent. None if a present one does not fit."""
    jobs, before = [replace(job) for job in jobs], None
    while before != jobs:
        before = [replace(job) for job in jobs]
        for _ in range(2):
            for job in jobs:
                if job.present is not False and job.work:
                    rule(job, [other for other in jobs if other.present and other.work and other is not job])
                    if not job.settle():
                        if job.present:
                            return None
                        job.present = False
            for job in jobs:
                job.mirror()
    return [None if job.present is False else job for job in jobs]


def jobs_left(model, domains):
    def job(interval, left):
        bounds = left.start_min, left.start_max, left.end_min, left.end_max
        return None if left.present is False else Job(*bounds, interval.size[0], not interval.preemptive, left.present)

    return [job(interval, domains[interval]) for interval in model.intervals] if domains.feasible else None


def random_machine(rng, mixed):
    """Windows around a schedule that is almost right. Some starts and ends are fixed."""
    model, time = sd.Model(), rng.choice((-20, 0, 2**38 - 200))
    for index in range(rng.randint(2, 6)):
        work, preemptive = rng.choice((0, 1, 2, 3, 4, 5, 6, 9)), index == 0 or not mixed or rng.random() < 0.5
        first, last = time - rng.choice((0, 0, 1, 3, 5, 9)), time + work + rng.choice((0, 0, 1, 3, 5, 9))
        start, end = rng.choice([((first, last), (first, last))] * 4 + [(first, (first, last)), ((first, last), last)])
        task = model.interval_var(start=start, end=end, size=work, optional=rng.random() < 0.3, preemptive=preemptive)
        if task.optional and rng.random() < 0.4:
            model.add(sd.presence_of(task))
        time += work - rng.choice((0, 0, 1, 2, 4))
    model.add(sd.no_overlap(rng.sample(model.intervals, len(model.intervals))))
    return model


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("rule", PLAIN)
def test_against_brute_force(rule, mixed):
    models = partial(preemptive_model, mixed=mixed)
    assert check_propagator(rule, models, seeds=range(6), sizes=(2, 3, 4)).reasons > 50


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("rule", PLAIN)
def test_the_fixpoint_is_that_of_the_plain_rule(rule, mixed, monkeypatch):
    monkeypatch.setattr(
        "schedra_preemptive.flows.exact.enforce_pins_and_calendars", lambda *_: None
    )  # which would deduce more
    changed = 0
    for seed in range(70):
        model = random_machine(Random(seed), mixed)
        jobs = jobs_left(model, propagate(model, "test"))
        expected = plain_fixpoint(jobs, PLAIN[rule])
        assert jobs_left(model, propagate(model, rule)) == expected, as_python(model)
        changed += expected != jobs
    assert changed >= 7


def machine(*windows, whole=()):
    """Jobs given as (earliest start, latest end, work)."""
    model = sd.Model()
    for index, (first, last, work) in enumerate(windows):
        model.interval_var(start=(first, last), end=(first, last), size=work, preemptive=index not in whole)
    model.add(sd.no_overlap(model.intervals))
    return model, *model.intervals


@pytest.mark.parametrize(("whole", "end"), [((), 2), ((0,), 3)])
@pytest.mark.usefixtures("unrelated_tasks")
def test_timetable_needs_a_time_at_which_a_job_surely_works(whole, end):
    # After Baptiste's figure B-4. An ordinary first job surely works in [1, 2).
    model, _, second = machine((0, 3, 2), (0, 4, 2), whole=whole)
    left = propagate(model, "preemptive.timetable")[second]
    assert (left.start_min, left.end_min) == (0, end)


@pytest.mark.usefixtures("unrelated_tasks")
def test_pairs_need_no_such_time():
    # The work of both cannot end by 3, so the second ends it.
    model, _, second = machine((0, 3, 2), (0, 9, 2))
    assert propagate(model, "preemptive.pairs")[second].end_min == 4


@pytest.mark.parametrize(("whole", "start", "end"), [((), 0, 13), ((0,), 8, 14)])
@pytest.mark.usefixtures("unrelated_tasks")
def test_edge_finding_sees_what_the_others_miss(whole, start, end):
    # After figure B-3. The three need 13 from time 0, so the long one ends last. Unbroken, it follows 1 + 4 + 3.
    model, long, *_ = machine((0, 17, 6), (1, 11, 4), (1, 11, 3), whole=whole)
    for weaker in ("preemptive.timetable", "preemptive.pairs"):
        assert propagate(model, weaker)[long].end_min == 6
    left = propagate(model, "preemptive.edge-finding")[long]
    assert (left.start_min, left.end_min) == (start, end)


@pytest.mark.parametrize("rule", PLAIN)
def test_a_job_without_work_may_lie_within_an_ordinary_one(rule):
    model, *_ = machine((0, 10, 10), (5, 5, 0), whole=(0,))
    assert propagate(model, rule).feasible
