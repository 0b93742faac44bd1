"""What `plugins/overloaded/tests/test_overloaded_probing.py` cannot test without other families."""

from random import Random

from plugins.overloaded.tests.test_overloaded_probing import plain_fixpoint, random_windows

import schedra as sd
from schedra.testing import check_propagator, random_intervals

PROBING = "overloaded.probing"


def counted_machine(rng, size):
    model = sd.Model()
    tasks = list(random_intervals(model, rng, size - 2))
    for _ in range(2):
        tasks.append(model.interval_var(size=rng.randint(1, 3), end=(0, rng.randint(3, 6)), optional=True))
    model.add(sd.no_overlap(tasks))
    model.add(sum(rng.randint(1, 3) * sd.presence_of(task) for task in tasks) >= rng.randint(1, size))
    return model


def tight_machine(rng, size):
    model, tasks = sd.Model(), []
    for _ in range(size):
        release, work, preemptive = rng.randint(0, 5), rng.randint(1, 3), rng.random() < 0.15
        window = (release, release + work + rng.randint(0, 3))
        tasks.append(model.interval_var(start=window, end=window, size=work, optional=True, preemptive=preemptive))
    model.add(sd.no_overlap(tasks))
    model.add(sum(rng.randint(1, 3) * sd.presence_of(task) for task in tasks) >= size)
    return model


def test_against_brute_force():
    assert check_propagator(PROBING, counted_machine, sizes=(3, 4), seeds=range(8), dives=20).reasons > 15
    assert check_propagator(PROBING, tight_machine, sizes=(4,), seeds=range(12), dives=20).reasons > 15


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
