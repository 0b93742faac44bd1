"""Each rule against brute force, and against a plain version of its definition."""

from itertools import permutations
from random import Random

import pytest
from attrs import asdict

import schedra as sd
from schedra.model import Capacity
from schedra.plugin import Rule, hookimpl
from schedra.testing import as_python, check_propagator


class Unenforced:
    """Lets a rule that cannot enforce a capacity be the only one at work on it."""

    @hookimpl
    def schedra_propagators(self):
        return [Rule("test.nothing", "", Capacity, lambda problem, resource: None, enforces=True)]


def propagate(model, rule):
    return model.propagate(disable="*", enable=["temporal", "arithmetic", "test", rule], plugins=[Unenforced])


class Job:
    def __init__(self, domain, height):
        vars(self).update(asdict(domain), height=height)

    def settle(self):
        """Apply `start + length = end`. Returns whether the job still fits."""
        self.start_min = max(self.start_min, self.end_min - self.length_max)
        self.start_max = min(self.start_max, self.end_max - self.length_min)
        self.end_min = max(self.end_min, self.start_min + self.length_min)
        self.end_max = min(self.end_max, self.start_max + self.length_max)
        self.length_min = max(self.length_min, self.end_min - self.start_max)
        self.length_max = min(self.length_max, self.end_max - self.start_min)
        return self.start_min <= self.start_max and self.end_min <= self.end_max and self.length_min <= self.length_max


def timetable(job, others, capacity):
    def is_full(time):
        return job.height + sum(other.height for other in others if other.start_max <= time < other.end_min) > capacity

    if job.height > capacity:
        job.length_max = 0
    elif job.length_min > 0 and job.height > 0:
        job.start_min = max(filter(is_full, range(job.start_min, job.end_min)), default=job.start_min - 1) + 1
        job.end_max = min(filter(is_full, range(job.start_max, job.end_max)), default=job.end_max)


def pairs(job, others, capacity):
    for other in others:
        if job.height + other.height > capacity and job.lasts and other.lasts:
            if job.end_min > other.start_max:
                job.start_min = max(job.start_min, other.end_min)
            if other.end_min > job.start_max:
                job.end_max = min(job.end_max, other.start_max)


PLAIN = {"cumulative.timetable": timetable, "cumulative.pairs": pairs}


def plain_fixpoint(resource, domains, rule):
    """What is left of each task, or None if it is absent. None if a present one does not fit."""
    jobs, before = [Job(domains[pulse.interval], pulse.height) for pulse in resource.pulses], None
    for job in jobs:
        job.lasts = job.length_min > 0 and job.height > 0
    while before != (before := [dict(vars(job)) for job in jobs]):
        for job in jobs:
            if job.present is not False:
                rule(job, [other for other in jobs if other.present and other is not job], resource.capacity)
                if not job.settle():
                    if job.present:
                        return None
                    job.present = False
    fields = asdict(domains[resource.pulses[0].interval])
    return [None if job.present is False else {field: vars(job)[field] for field in fields} for job in jobs]


def left_of(resource, domains):
    if not domains.feasible:
        return None
    left = [domains[pulse.interval] for pulse in resource.pulses]
    return [None if domain.present is False else asdict(domain) for domain in left]


def random_resource(rng):
    model, capacity, pulses = sd.Model(), rng.randint(1, 6), []
    for _ in range(rng.randint(2, 10)):
        length, first = rng.choice((0, 1, 1, 2, 3, 5, 8, 12)), rng.randint(-10, 20)
        window = (first, first + length + rng.choice((0, 1, 3, 6, 15)))
        lengths = (length, length + rng.choice((0, 0, 0, 3)))
        task = model.interval_var(start=window, end=window, length=lengths, optional=rng.random() < 0.4)
        if task.optional and rng.random() < 0.3:
            model.add(sd.presence_of(task))
        pulses.append(sd.pulse(task, rng.randint(0, capacity + (rng.random() < 0.2))))
    model.add(resource := sum(pulses) <= capacity)
    return model, resource


@pytest.mark.parametrize("rule", PLAIN)
def test_against_brute_force(rule):
    assert check_propagator(rule).reasons > 500


def long_and_short(rng, size):
    """Short tasks beside long ones, which they pass in one leap."""
    model = sd.Model()
    model.interval_var(start=(0, 15), length=(rng.randint(0, 2), 2), optional=rng.random() < 0.3)
    for _ in range(size - 1):
        length, first = rng.randint(6, 12), rng.randint(0, 3)
        lengths = (length, length + rng.choice((0, 0, 1)))
        model.interval_var(start=(first, first + 3), length=lengths, optional=rng.random() < 0.3)
    model.add(sum(sd.pulse(task, rng.randint(1, 2)) for task in model.intervals) <= size)
    return model


def test_long_leaps_against_brute_force():
    assert check_propagator("cumulative.timetable", long_and_short, sizes=(2, 3)).reasons > 500


@pytest.mark.parametrize("rule", PLAIN)
def test_the_fixpoint_is_that_of_the_plain_rule(rule):
    changed = 0
    for seed in range(300):
        model, resource = random_resource(Random(seed))
        untouched = propagate(model, "test")
        expected = plain_fixpoint(resource, untouched, PLAIN[rule])
        assert left_of(resource, propagate(model, rule)) == expected, as_python(model)
        changed += expected != left_of(resource, untouched)
    assert changed >= 50


def test_a_compulsory_part_moves_only_what_does_not_fit_beside_it():
    # As in Vilím's slides: a task of length 4 within [0, 6) surely runs on [2, 4).
    model = sd.Model()
    fixed = model.interval_var(end=(0, 6), length=4)
    low, high = (model.interval_var(end=(0, 20), length=3) for _ in range(2))
    model.add(sd.pulse(fixed, 2) + sd.pulse(low, 1) + sd.pulse(high, 2) <= 3)
    left = propagate(model, "cumulative.timetable")
    assert (left[low].start_min, left[high].start_min) == (0, 4)


@pytest.mark.parametrize("rule", PLAIN)
def test_a_capacity_of_one_is_a_machine(rule):
    # After Baptiste's figure B-1. The first surely runs on [1, 2), so the second takes [2, 4), and the first ends by 2.
    model = sd.Model()
    first, second = (model.interval_var(end=(0, deadline), length=2) for deadline in (3, 4))
    model.add(sd.pulse(first, 1) + sd.pulse(second, 1) <= 1)
    left = propagate(model, rule)
    assert (left[second].start_min, left[first].end_max) == (2, 2)


@pytest.mark.parametrize("lengths", list(permutations((1, 10**9))))
def test_a_short_task_passes_a_long_one_in_few_steps(lengths):
    model = sd.Model()
    fixed, moved = model.interval_var(start=0, length=lengths[0]), model.interval_var(length=lengths[1])
    model.add(sd.pulse(fixed, 1) + sd.pulse(moved, 1) <= 1)
    left = propagate(model, "cumulative.timetable")
    assert left[moved].start_min == lengths[0]
    assert left.stats["propagators"]["cumulative.timetable"]["prunings"] < 10
