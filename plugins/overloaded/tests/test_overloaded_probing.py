"""Probing, against brute force and against its rules applied to every subset."""

from itertools import combinations
from random import Random

import schedra as sd
from schedra.testing import check_propagator, random_intervals
from schedra_overloaded.probing.trial import Trial

PROBING = "overloaded.probing"


def counted_machine(rng, size):
    model = sd.Model()
    tasks = list(random_intervals(model, rng, size - 2))
    for _ in range(2):
        tasks.append(model.interval_var(size=rng.randint(1, 3), end=(0, rng.randint(3, 6)), optional=True))
    model.add(sd.no_overlap(tasks))
    model.add(sum(rng.randint(1, 3) * sd.presence_of(one) for one in tasks) >= rng.randint(1, size))
    return model


def tight_machine(rng, size):
    model, tasks = sd.Model(), []
    for _ in range(size):
        release, work, preemptive = rng.randint(0, 5), rng.randint(1, 3), rng.random() < 0.15
        window = (release, release + work + rng.randint(0, 3))
        tasks.append(model.interval_var(start=window, end=window, size=work, optional=True, preemptive=preemptive))
    model.add(sd.no_overlap(tasks))
    model.add(sum(rng.randint(1, 3) * sd.presence_of(one) for one in tasks) >= size)
    return model


def test_against_brute_force():
    assert check_propagator(PROBING, counted_machine, sizes=(3, 4), seeds=range(8), dives=20).reasons > 15
    assert check_propagator(PROBING, tight_machine, sizes=(4,), seeds=range(12), dives=20).reasons > 15


def plain_fixpoint(jobs):
    """The windows that pairs and edge finding leave, or None."""
    jobs, before = [list(job) for job in jobs], None
    while before != jobs:
        before = [job[:] for job in jobs]
        for _ in range(2):
            sets = [one for count in range(1, len(jobs) + 1) for one in combinations(jobs, count)]
            if any(earliest_end(one) > max(job[1] for job in one) for one in sets):
                return None
            for job in jobs:
                for others in (one for one in sets if all(other is not job for other in one)):
                    due = max(other[1] for other in others)
                    follows = len(others) == 1 and job[0] + job[2] + others[0][2] > due
                    if follows or earliest_end([job, *others]) > due:
                        job[0] = max(job[0], earliest_end(others))
            jobs = [[-due, -release, size] for release, due, size in jobs]
    return jobs


def earliest_end(jobs):
    return max(first[0] + sum(job[2] for job in jobs if job[0] >= first[0]) for first in jobs)


def random_windows(rng, count):
    return [(r := rng.randint(0, 14), r + (p := rng.randint(1, 5)) + rng.randint(0, 9), p) for _ in range(count)]


def test_a_trial_reaches_the_plain_fixpoint():
    for seed in range(200):
        jobs, trial = random_windows(Random(seed), 5), Trial(5)
        for job in jobs:
            trial.add(*job, 1)
        found = (
            [list(job) for job in zip(trial.release, trial.due, trial.size, strict=True)] if trial.settle() else None
        )
        assert found == plain_fixpoint(jobs)


def test_each_open_job_keeps_the_window_of_its_trial():
    late = moved = 0
    for seed in range(100):
        jobs, model = random_windows(Random(seed), 7), sd.Model()
        tasks = [
            model.interval_var(start=(r, d), end=(r, d), size=p, optional=k > 2) for k, (r, d, p) in enumerate(jobs)
        ]
        model.add(sd.no_overlap(tasks))
        model.add(sum(map(sd.presence_of, tasks)) >= 3)
        state = model.propagate(enable=[PROBING, "disjunctive.pairs", "disjunctive.edge-finding"])
        for job, task in zip(jobs[3:], tasks[3:], strict=True) if state.feasible else ():
            plain = plain_fixpoint([job, *jobs[:3]])
            assert plain or state[task].present is False
            if plain and state[task].present is not False:
                assert plain[0][0] <= state[task].start_min <= state[task].end_max <= plain[0][1]
            late, moved = late + (not plain), moved + bool(plain and tuple(plain[0]) != job)
    assert min(late, moved) > 30
