"""The late-jobs strategy, its greedy schedule and the dominance rules, against all subsets and brute force."""

from random import Random

import schedra as sd
from schedra_overloaded.dominance.jobs import Job, straight_starts, stretches

DOMINANCE = "overloaded.dominance"


def late_model(jobs, preemptive=lambda: False):
    model = sd.Model()
    tasks = [
        model.interval_var(start=(r, d), end=(r, d), size=p, optional=w is not None, preemptive=preemptive())
        for r, d, p, w in jobs
    ]
    model.add(sd.no_overlap(tasks))
    model.minimize(sum((job[3] or 0) * (1 - sd.presence_of(task)) for job, task in zip(jobs, tasks, strict=True)))
    return model, tasks


def dominance_prunings(result):
    return result.stats["propagators"].get(DOMINANCE, {}).get("prunings", 0)


def test_dominance_saves_conflicts():
    rng = Random(3)
    jobs = [
        (r := 400 * (k % 3) + rng.randint(0, 99), r + rng.randint(40, 90), rng.randint(9, 30), 1) for k in range(24)
    ]
    model, _ = late_model(jobs)
    plain = model.solve(strategy="late-jobs", workers=1, disable="overloaded")
    pruned = model.solve(strategy="late-jobs", workers=1, disable="overloaded", enable=DOMINANCE)
    assert (pruned.status, pruned.objective) == ("optimal", plain.objective)
    assert 3 * pruned.stats["conflicts"] < plain.stats["conflicts"]


def test_dominance_accepts_the_schedules_of_the_packing_tactic():
    rng = Random(1)
    drawn = [(rng.randint(0, 3000), rng.randint(1, 100), rng.randint(0, 300)) for _ in range(100)]
    model, _ = late_model([(r, r + p + margin, p, 1) for r, p, margin in drawn])
    assert model.solve(enable=DOMINANCE, workers=1, conflict_limit=5000).status == "optimal"


def test_dominance_stays_off_where_it_is_not_valid():
    model, (small, large, apart) = late_model([(0, 3, 2, 1), (0, 3, 3, 1), (5, 7, 1, 1)])
    assert dominance_prunings(model.solve(enable=DOMINANCE)) > 0
    assert model.propagate(enable=DOMINANCE)[apart].present is None
    assert len(list(model.solutions(enable=DOMINANCE))) == 4 * 3  # none, one of two places or the large job
    model.add(sd.presence_of(small) == 0)
    result = model.solve(enable=DOMINANCE)
    assert (result[large].present, dominance_prunings(result)) == (True, 0)


def test_blocks_that_fit_are_fixed_and_the_rest_is_split():
    windows = [(0, 3, 3), (0, 3, 2), (2, 9, 2), (4, 7, 2), (9, 12, 3), (9, 12, 3)]
    jobs = [Job(None, *window, 1) for window in windows]
    assert straight_starts(jobs) == {jobs[2]: 3, jobs[3]: 5}
    assert stretches(jobs) == [jobs[:4], jobs[4:]]


def test_dominance_during_the_search_keeps_the_optimum():
    deeper = 0
    for seed in range(40):
        rng = Random(seed)
        drawn = [(rng.randint(0, 70), rng.randint(1, 9), rng.randint(0, 9)) for _ in range(16)]
        weights = rng.choice([(1,), (1, 2, 5), (0, 1, 3, 3, 3, None)])
        jobs = [(r, r + p + margin, p, rng.choice(weights)) for r, p, margin in drawn]
        model, _ = late_model(jobs)
        plain = model.solve(strategy="late-jobs", workers=1, disable="overloaded")
        pruned = model.solve(strategy="late-jobs", workers=1, disable="overloaded", enable=DOMINANCE)
        assert (pruned.status, pruned.objective) == (plain.status, plain.objective), seed
        deeper += pruned.stats.get("propagators", {}).get(DOMINANCE, {}).get("calls", 0) > 10
    assert deeper > 10
