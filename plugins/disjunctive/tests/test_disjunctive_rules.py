"""Each rule against brute force, against a plain version of its definition, and on examples from the literature."""

from dataclasses import dataclass, replace
from itertools import combinations
from random import Random

import pytest

import schedra as sd
from schedra.model import NoOverlap
from schedra.plugin import Rule, hookimpl
from schedra.testing import as_python, check_propagator


class Unenforced:
    """Lets a rule that cannot enforce a machine be the only one at work on it."""

    @hookimpl
    def schedra_propagators(self):
        return [Rule("test.nothing", "", NoOverlap, lambda problem, machine: None, enforces=True)]


def propagate(model, rule):
    return model.propagate(disable="*", enable=["temporal", "arithmetic", "test", rule], plugins=[Unenforced])


@dataclass
class Job:
    est: int
    lst: int
    ect: int
    lct: int
    shortest: int
    longest: int
    present: bool | None

    def mirror(self):
        self.est, self.lst, self.ect, self.lct = -self.lct, -self.ect, -self.lst, -self.est

    def settle(self):
        """Apply `start + length = end`. Returns whether the job still fits."""
        self.est, self.lst = max(self.est, self.ect - self.longest), min(self.lst, self.lct - self.shortest)
        self.ect, self.lct = max(self.ect, self.est + self.shortest), min(self.lct, self.lst + self.longest)
        self.shortest, self.longest = max(self.shortest, self.ect - self.lst), min(self.longest, self.lct - self.est)
        return self.est <= self.lst and self.ect <= self.lct and self.shortest <= self.longest


def subsets(jobs):
    return [subset for size in range(1, len(jobs) + 1) for subset in combinations(jobs, size)]


def busy_until(jobs):
    return min(job.est for job in jobs) + sum(job.shortest for job in jobs)


def start_after(job, predecessors):
    job.est = max([job.est, *map(busy_until, subsets(predecessors))])


# Each rule in one direction of time: what the present `others` do to a job that may be present.


def timetable(job, others):
    job.est = max([job.est, *(other.ect for other in others if other.lst < min(other.ect, job.ect))])


def pairs(job, others):
    job.est = max([job.est, *(other.ect for other in others if other.lst < job.ect)])


def overload(job, others):
    if any(busy_until([job, *some]) > max(one.lct for one in (job, *some)) for some in subsets(others)):
        job.est = job.lst + 1


def detectable_precedences(job, others):
    start_after(job, [other for other in others if other.lst < job.ect])


def not_first_last(job, others):
    for some in subsets(others):
        if busy_until(some) > job.lst:
            job.lct = min(job.lct, max(other.lst for other in some))


def edge_finding(job, others):
    for some in subsets(others):
        if busy_until([job, *some]) > max(other.lct for other in some):
            start_after(job, some)


PLAIN = {
    f"disjunctive.{rule.__name__.replace('_', '-')}": rule
    for rule in (timetable, pairs, overload, detectable_precedences, not_first_last, edge_finding)
}


def plain_fixpoint(jobs, rule):
    """The jobs, with None for each that is absent. None if a present one does not fit."""
    jobs, before = [replace(job) for job in jobs], None
    while before != jobs:
        before = [replace(job) for job in jobs]
        for _ in range(2):
            for job in jobs:
                if job.present is not False:
                    rule(job, [other for other in jobs if other.present and other is not job])
                    if not job.settle():
                        if job.present:
                            return None
                        job.present = False
            for job in jobs:
                job.mirror()
    return [None if job.present is False else job for job in jobs]


def jobs_left(model, domains):
    def job(left):
        bounds = left.start_min, left.start_max, left.end_min, left.end_max, left.length_min, left.length_max
        return None if left.present is False else Job(*bounds, left.present)

    return [job(domains[interval]) for interval in model.intervals] if domains.feasible else None


def random_machine(rng):
    """Windows around a schedule that is almost right. Some optional tasks are present only by a constraint."""
    model, time = sd.Model(), rng.randint(-20, 5)
    for _ in range(rng.randint(2, 7)):
        length = rng.choice((0, 1, 2, 3, 4, 5, 6, 9))
        first, last = time - rng.randint(0, 9), time + length + rng.randint(0, 9)
        lengths = (length, length + rng.choice((0, 0, 0, 3)))
        task = model.interval_var(start=(first, last), end=(first, last), length=lengths, optional=rng.random() < 0.4)
        if task.optional and rng.random() < 0.4:
            model.add(sd.presence_of(task))
        time += length - rng.choice((0, 0, 1, 2, 6))
    model.add(sd.no_overlap(rng.sample(model.intervals, len(model.intervals))))
    return model


@pytest.mark.parametrize("rule", PLAIN)
def test_against_brute_force(rule):
    assert check_propagator(rule).reasons > 500


@pytest.mark.parametrize("rule", PLAIN)
def test_the_fixpoint_is_that_of_the_plain_rule(rule):
    changed = 0
    for seed in range(200):
        model = random_machine(Random(seed))
        jobs = jobs_left(model, propagate(model, "test"))
        expected = plain_fixpoint(jobs, PLAIN[rule])
        assert jobs_left(model, propagate(model, rule)) == expected, as_python(model)
        changed += expected != jobs
    assert changed >= 10


def machine(*windows, optional=()):
    """Tasks given as (earliest start, latest end, length)."""
    model = sd.Model()
    for index, (first, last, length) in enumerate(windows):
        model.interval_var(start=(first, last), end=(first, last), length=length, optional=index in optional)
    model.add(sd.no_overlap(model.intervals))
    return model, *model.intervals


@pytest.mark.usefixtures("unrelated_tasks")
def test_timetable_passes_a_deduction_back():
    # After Baptiste's figure B-1. The first surely runs on [1, 2), so the second takes [2, 4), and the first ends by 2.
    model, first, second = machine((0, 3, 2), (0, 4, 2))
    left = propagate(model, "disjunctive.timetable")
    assert (left[second].start_min, left[first].end_max) == (2, 2)


@pytest.mark.usefixtures("unrelated_tasks")
def test_pairs_need_no_compulsory_part():
    # After figure B-2. The second cannot end by 2, the latest start of the first, so it follows.
    model, first, second = machine((0, 4, 2), (1, 5, 2))
    assert propagate(model, "disjunctive.timetable")[second].start_min == 1
    left = propagate(model, "disjunctive.pairs")
    assert (left[second].start_min, left[first].end_max) == (2, 3)


@pytest.mark.usefixtures("unrelated_tasks")
def test_edge_finding_sees_what_pairs_miss():
    # After figure B-3. The three need 13 from time 0, so the long one cannot end by 11, and follows 1 + 4 + 3.
    model, long, *_ = machine((0, 17, 6), (1, 11, 4), (1, 11, 3))
    for weaker in ("disjunctive.timetable", "disjunctive.pairs"):
        assert propagate(model, weaker)[long].start_min == 0
    assert propagate(model, "disjunctive.edge-finding")[long].start_min == 8


OVERLOADED = (15, 28, 5), (25, 36, 6), (30, 42, 4), (32, 43, 10)  # from Vilím's slides: the last three need 20 of 18


def test_overload_of_a_subset():
    assert not propagate(machine(*OVERLOADED)[0], "disjunctive.overload").feasible


def test_an_optional_task_that_would_overload_is_absent():
    model, harmless, _, culprit, _ = machine(*OVERLOADED, optional=(0, 2))
    left = propagate(model, "disjunctive.overload")
    assert (left[harmless].present, left[culprit].present) == (None, False)


@pytest.mark.parametrize(("optional", "start"), [((), 18), ((0,), 18), ((1,), 11)])
def test_edge_finding_moves_optional_tasks_but_never_counts_on_them(optional, start):
    # As in the slides: with the first task, the others would end at 19, after their deadline 18.
    # If the second may be absent, the first need only follow the last two, which end at 11.
    model, moved, *_ = machine((4, 30, 4), (13, 18, 5), (5, 13, 3), (5, 13, 3), optional=optional)
    assert propagate(model, "disjunctive.edge-finding")[moved].start_min == start


def test_not_last():
    # As in the slides: the others end at 21 at best, after the latest start 18, so it ends by one's latest start.
    model, _, _, moved = machine((0, 25, 11), (1, 27, 10), (4, 20, 2))
    assert propagate(model, "disjunctive.not-first-last")[moved].end_max == 17
    assert propagate(model, "disjunctive.edge-finding")[moved].end_max == 20


def test_detectable_precedences_add_up():
    # As in the slides: the last fits before neither of the others, so it follows both.
    model, _, _, moved = machine((0, 14, 5), (1, 14, 5), (8, 18, 3))
    assert propagate(model, "disjunctive.detectable-precedences")[moved].start_min == 10
    assert propagate(model, "disjunctive.pairs")[moved].start_min == 8
