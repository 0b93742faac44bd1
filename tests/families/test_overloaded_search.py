"""What `plugins/overloaded/tests/test_overloaded_search.py` cannot test without other families."""

from random import Random

import pytest
from plugins.overloaded.tests.test_overloaded_search import DOMINANCE, dominance_prunings, late_model

import schedra as sd
from schedra.testing import check_model, machine_model, mixed_model


def random_jobs(rng, count, scale=1):
    """Release, due date, size and weight, which is None for a mandatory job. They come in up to three clusters."""
    span, margin, clusters = rng.choice((1, 2, 3)) * count, rng.choice((1, 4, 12)), rng.randint(1, 3)
    weights, sizes = rng.choice(([1], [1, 2], [0, 1, 2, 3, 5, 8, 13, None])), rng.choice(((0, 6), (1, 9), (3, 4)))
    jobs = []
    for _ in range(count):
        release, size = 25 * rng.randrange(clusters) + rng.randint(-3, span // clusters), rng.randint(*sizes)
        due = max(release + size + rng.randint(-1, margin), release)
        jobs.append((scale * release, scale * due, scale * size, rng.choice(weights)))
    return jobs


def least_late_weight(jobs, preemptive):
    """By the earliest end of each subset or, with preemption, by the work that it has in each window."""
    done = {0: -(10**15)}
    for subset in range(1 << len(jobs)):
        for k, (release, due, size, _) in enumerate(jobs if subset in done else ()):
            end, larger = max(done[subset], release) + size, subset | 1 << k
            if preemptive and larger not in done:
                chosen = [job for j, job in enumerate(jobs) if larger >> j & 1]
                windows = [(a[0], b[1]) for a in chosen for b in chosen if a[0] <= b[1]]
                if all(sum(p for r, d, p, _ in chosen if a <= r and d <= b) <= b - a for a, b in windows):
                    done[larger] = 0
            elif not preemptive and larger != subset and end <= due:
                done[larger] = min(end, done.get(larger, end))
    late = ([job[3] for k, job in enumerate(jobs) if not subset >> k & 1] for subset in done)
    return min((sum(weights) for weights in late if None not in weights), default=None)


def check_optimum(seed):
    rng = Random(seed)
    preemptive = rng.random() < 0.25
    jobs = random_jobs(rng, rng.randint(2, 7 if preemptive else 10), rng.choice((1, 1, 10**9)))
    model, _ = late_model(jobs, lambda: preemptive)
    strategy, workers = rng.choice(("learning", "late-jobs", "chronological")), rng.choice((1, 2))
    strategy = "late-jobs" if preemptive and strategy == "chronological" else strategy
    result = model.solve(enable=DOMINANCE, strategy=strategy, workers=workers, conflict_limit=100_000)
    best = least_late_weight(jobs, preemptive)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best), seed
    return dominance_prunings(result)


def check_mixed(seed):
    rng = Random(seed)
    model, _ = late_model(random_jobs(rng, rng.randint(2, 8)), lambda: rng.random() < 0.5)
    plain = model.solve(disable="overloaded", strategy="chronological", workers=1)
    result = model.solve(enable=DOMINANCE, strategy=rng.choice(("learning", "late-jobs")), workers=rng.choice((1, 2)))
    assert (result.status, result.objective) == (plain.status, plain.objective), seed


def test_dominance_keeps_the_optimum():
    assert sum(check_optimum(seed) > 0 for seed in range(200)) > 120


def test_dominance_where_only_some_jobs_are_preemptive():
    for seed in range(30):
        check_mixed(seed)


@pytest.mark.parametrize("seed", range(30))
def test_the_strategy_is_complete_on_any_model(seed):
    rng = Random(seed)
    model = (mixed_model, machine_model)[seed % 2](rng, 3)
    if model.objective is None:
        model.maximize(sum(rng.randint(0, 3) * sd.presence_of(interval) for interval in model.intervals))
    check_model(model, strategy="late-jobs", workers=rng.choice((1, 2)))


@pytest.mark.parametrize("preemptive", [False, True])
@pytest.mark.parametrize("margin", [50, 20_000])
def test_the_first_answer_is_greedy_and_fills_the_machine(margin, preemptive):
    rng = Random(margin)
    drawn = [(rng.randint(0, 3000), rng.randint(1, 100), rng.randint(0, margin)) for _ in range(600)]
    jobs = [(r, r + p + slack, p, p) for r, p, slack in drawn]
    model, _ = late_model(jobs, lambda: preemptive)
    result = model.solve(strategy="late-jobs" if preemptive else None, workers=1, solution_limit=1)
    assert result.stats["conflicts"] == 0
    assert sum(job[2] for job in jobs) - result.objective > 0.85 * max(job[1] for job in jobs)


def test_the_greedy_schedule_interrupts_a_job():
    model, _ = late_model([(0, 10, 8, 1), (4, 6, 2, 1), (0, 10, 9, 1)], lambda: True)
    assert model.solve(strategy="late-jobs", workers=1, solution_limit=1, disable=DOMINANCE).objective == 1


def check_equal_sizes(seed):
    """These strategies do not search, so they prove nothing unless dominance accepts their one schedule."""
    rng = Random(seed)
    size, preemptive = rng.randint(1, 3), rng.random() < 0.5
    jobs = [(r := rng.randint(0, 9), r + size + rng.randint(0, 3), size, rng.randint(1, 3)) for _ in range(7)]
    model, _ = late_model(jobs, lambda: preemptive)
    result = model.solve(enable=DOMINANCE, strategy="equal-sizes" + "-preemptive" * preemptive, workers=1)
    assert (result.status, result.objective) == ("optimal", least_late_weight(jobs, preemptive)), seed


def test_dominance_accepts_the_schedules_of_the_programmes():
    for seed in range(20):
        check_equal_sizes(seed)
