"""The dynamic programmes, against all subsets and through `solve`."""

from itertools import combinations
from random import Random

import pytest

import schedra as sd
from schedra.plugin import entry
from schedra_overloaded.packing.master import Job
from schedra_overloaded.programmes import table
from schedra_overloaded.programmes.equal_sizes import EqualSizes, EqualSizesPreemptive
from schedra_overloaded.programmes.preemptive import Preemptive
from schedra_overloaded.programmes.whole import in_order, jackson

RULE = "overloaded.preemptive-bound"


def random_jobs(rng, count, size=None, scale=1, heaviest=None):
    span, margin = rng.choice((1, 2, 4)) * count, rng.choice((3, 10, 25))
    heaviest = heaviest or rng.choice((1, 1, 9, 10**9))
    drawn = [(rng.randint(-5, span), size or rng.randint(1, 9), rng.randint(0, margin)) for _ in range(count)]
    jobs = [Job(scale * r, scale * (r + p + m), scale * p, rng.randint(1, heaviest)) for r, p, m in drawn]
    return sorted(jobs, key=lambda job: job.due)


def fits_with_preemption(jobs):
    """No window holds more work than it is long."""
    return all(
        sum(job.size for job in jobs if first.release <= job.release and job.due <= last.due)
        <= last.due - first.release
        for first in jobs
        for last in jobs
        if first.release <= last.due
    )


def is_on_time(jobs, spans):
    return all(jobs[job].release <= start and end <= jobs[job].due for job, (start, end) in spans.items())


def most_with_preemption(jobs):
    subsets = (combination for count in range(len(jobs) + 1) for combination in combinations(range(len(jobs)), count))
    return max(sum(jobs[job].weight for job in subset) for subset in subsets if is_on_time(jobs, jackson(jobs, subset)))


def most_without_preemption(jobs):
    done = {0: -(10**15)}
    for subset in range(1 << len(jobs)):
        for k, job in enumerate(jobs if subset in done else ()):
            end = max(done[subset], job.release) + job.size
            if not subset >> k & 1 and end <= job.due:
                done[subset | 1 << k] = min(end, done.get(subset | 1 << k, end))
    return max(sum(job.weight for k, job in enumerate(jobs) if subset >> k & 1) for subset in done)


def assert_finds(programme, jobs, most, place):
    advance, least_lost = entry(programme, "advance"), sum(job.weight for job in jobs) - most
    while not advance(20):
        assert programme.lost <= least_lost
        assert not programme.is_full
    chosen = programme.sets.members(programme.best_set)
    assert (programme.best, programme.lost) == (most, least_lost)
    assert sum(jobs[job].weight for job in set(chosen)) == most
    assert is_on_time(jobs, place(jobs, chosen))


def model_of(jobs, preemptive, mandatory=()):
    model = sd.Model()
    tasks = [
        model.interval_var(
            start=(job.release, job.due),
            end=(job.release, job.due),
            size=job.size,
            optional=k not in mandatory,
            preemptive=preemptive,
        )
        for k, job in enumerate(jobs)
    ]
    model.add(sd.no_overlap(tasks))
    model.maximize(sum(job.weight * sd.presence_of(task) for job, task in zip(jobs, tasks, strict=True)))
    return model


def test_jacksons_schedule_is_on_time_if_no_window_is_overloaded():
    for seed in range(300):
        jobs = random_jobs(Random(seed), 4)
        assert is_on_time(jobs, jackson(jobs, range(4))) == fits_with_preemption(jobs)


@pytest.mark.parametrize("seed", range(60))
def test_the_preemptive_programme_against_all_subsets(seed):
    rng = Random(seed)
    jobs = random_jobs(rng, rng.randint(1, 9), scale=rng.choice((1, 10**9)))
    rng.shuffle(jobs)
    assert_finds(Preemptive(jobs), jobs, most_with_preemption(jobs), jackson)


def test_a_lighter_set_may_leave_the_room_that_a_heavy_job_needs():
    """The thesis's counter-example to the same recurrence with weights: 2 + 1 before time 6, then 2, around the 10."""
    jobs = [Job(0, 6, 3, 2), Job(0, 6, 3, 2), Job(0, 6, 2, 1), Job(6, 7, 1, 2), Job(0, 9, 3, 10)]
    assert_finds(Preemptive(jobs), jobs, 15, jackson)


@pytest.mark.parametrize("seed", range(60))
def test_equal_sizes_against_all_subsets(seed):
    rng = Random(seed)
    jobs = random_jobs(rng, rng.randint(1, 9), size=rng.randint(1, 7), scale=rng.choice((1, 10**9)))
    assert_finds(EqualSizes(jobs), jobs, most_without_preemption(jobs), in_order)
    assert_finds(EqualSizesPreemptive(jobs), jobs, most_with_preemption(jobs), jackson)


@pytest.mark.parametrize("seed", range(10))
def test_two_preemptive_programmes_agree_on_more_jobs_while_nodes_are_freed(seed):
    rng = Random(seed)
    jobs = random_jobs(rng, 40, size=rng.randint(3, 7))
    general, equal = Preemptive(jobs), EqualSizesPreemptive(jobs)
    assert entry(general, "advance")(10**9)
    equal.crowded = 0
    assert_finds(equal, jobs, general.best, jackson)


@pytest.mark.parametrize("seed", range(15))
def test_the_rule_equals_its_definition(seed):
    rng = Random(seed)
    jobs = random_jobs(rng, 8)
    model = sd.Model()
    tasks = [model.interval_var(start=(r, d), end=(r, d), size=p, optional=True) for r, d, p, _ in jobs]
    total = sum(job.weight for job in jobs)
    late = model.integer_var(min=0, max=total)
    model.add(sd.no_overlap(tasks))
    model.add(sum(job.weight * ~sd.presence_of(task) for job, task in zip(jobs, tasks, strict=True)) <= late)
    assert model.propagate(disable="overloaded", enable=RULE)[late].min == total - most_with_preemption(jobs)


def test_a_table_past_the_limit_on_memory_is_refused(monkeypatch):
    monkeypatch.setattr(table, "MOST_CELLS", 10)
    with pytest.raises(sd.ModelError, match="limit on memory"):
        model_of(random_jobs(Random(0), 9, size=3), preemptive=False).solve(strategy="equal-sizes")


def test_equal_sizes_are_proved_by_default_with_hardly_any_conflicts():
    rng = Random(0)
    jobs = [Job(r := rng.randint(0, 400), r + 5 + rng.randint(0, 200), 5, rng.randint(1, 100)) for _ in range(140)]
    model = model_of(jobs, preemptive=False)
    result = model.solve(workers=1, conflict_limit=500)
    assert (result.status, result.objective) == ("optimal", model.solve(strategy="equal-sizes").objective)


def test_a_call_that_runs_out_of_work_still_gives_a_sound_bound():
    rng = Random(0)
    jobs = [Job(k * 1000, 10**6 + k, size := rng.randint(40_000, 90_000), size) for k in range(30)]
    sums = 1  # a bit for each total size. Any that is at most 10^6 - 29,000 fits after the last release date.
    for job in jobs:
        sums |= sums << job.size
    lost = sum(job.weight for job in jobs) - ((sums & (2 << 10**6 - 29_000) - 1).bit_length() - 1)
    model = sd.Model()
    tasks = [model.interval_var(start=(r, d), end=(r, d), size=p, optional=True) for r, d, p, _ in jobs]
    late = model.integer_var(min=0, max=10**7)
    model.add(sd.no_overlap(tasks))
    model.add(sum(job.weight * ~sd.presence_of(task) for job, task in zip(jobs, tasks, strict=True)) <= late)
    assert 0 < model.propagate(disable="overloaded", enable=RULE)[late].min <= lost
