"""Probing, against brute force and against its rules applied to every subset."""

from itertools import combinations
from random import Random

from schedra_overloaded.probing.trial import Trial


def plain_fixpoint(jobs):
    """The windows that pairs and edge finding leave, or None."""
    jobs, before = [list(job) for job in jobs], None
    while before != jobs:
        before = [job[:] for job in jobs]
        for _ in range(2):
            sets = [combination for count in range(1, len(jobs) + 1) for combination in combinations(jobs, count)]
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
