"""What `plugins/overloaded/tests/test_overloaded_programmes.py` cannot test without other families."""

from random import Random

import pytest
from plugins.overloaded.tests.test_overloaded_programmes import RULE, model_of, random_jobs

import schedra as sd
from schedra.plugin import entry
from schedra.testing import check_model, check_propagator
from schedra_overloaded.packing.master import Job
from schedra_overloaded.programmes.preemptive import Preemptive

STRATEGIES = {False: "equal-sizes", True: "equal-sizes-preemptive"}


def tangled_model(rng, size):
    model, tasks, heaviest = sd.Model(), [], rng.choice((1, 4))
    for k in range(size):
        release, least = rng.randint(0, 2), rng.randint(0, 3)
        window, sizes = (release, release + least + rng.randint(0, 2)), (least, least + (rng.random() < 0.2))
        optional, preemptive = k < 2 or rng.random() < 0.8, rng.random() < 0.3
        tasks.append(model.interval_var(start=window, end=window, size=sizes, optional=optional, preemptive=preemptive))
    model.add(sd.no_overlap(tasks))
    late = sum(rng.randint(k < 2 or heaviest == 1, heaviest) * ~sd.presence_of(task) for k, task in enumerate(tasks))
    model.add(late <= model.integer_var(min=0, max=heaviest + 1))
    return model


def test_the_rule_against_brute_force():
    assert check_propagator(RULE, tangled_model, sizes=(2, 3, 4), seeds=range(15), dives=20).reasons


@pytest.mark.parametrize("seed", range(30))
def test_whole_models_with_mandatory_empty_and_unfit_jobs(seed):
    rng = Random(seed)
    preemptive, size = seed % 2 == 0, rng.randint(0, 3)
    jobs = [Job(r := rng.randint(0, 3), r + max(size + rng.randint(-1, 2), 0), size, rng.randint(1, 5)) for _ in "abcd"]
    model = model_of(jobs, preemptive, mandatory=[k for k in (2, 3) if rng.random() < 0.4])
    check_model(model, strategy=STRATEGIES[preemptive], workers=rng.choice((1, 2)))
    check_model(model, workers=1)


@pytest.mark.parametrize("heaviest", [1, 10, 10**9])
def test_a_preemptive_machine_is_proved_by_default_with_hardly_any_conflicts(heaviest):
    jobs = random_jobs(Random(heaviest), 80, heaviest=heaviest)
    programme = Preemptive(jobs)
    assert entry(programme, "advance")(10**9)
    result = model_of(jobs, preemptive=True).solve(workers=1, conflict_limit=500)
    assert (result.status, result.objective) == ("optimal", programme.best)


def test_a_strategy_says_what_it_needs():
    jobs = [Job(0, 5, 2, 1)] * 3
    with pytest.raises(sd.ModelError, match="needs no interval to be preemptive; equal-sizes-preemptive is for"):
        model_of(jobs, preemptive=True).solve(strategy="equal-sizes")
    with pytest.raises(sd.ModelError, match="needs all intervals to be preemptive"):
        model_of(jobs, preemptive=False).solve(strategy="equal-sizes-preemptive")
    with pytest.raises(sd.ModelError, match="needs intervals of one size, but these have sizes from 2 to 3"):
        model_of([*jobs, Job(0, 5, 3, 1)], preemptive=False).solve(strategy="equal-sizes")
    model = model_of(jobs, preemptive=False)
    model.add(sd.end_before_start(*model.intervals[:2]))
    with pytest.raises(sd.ModelError, match="needs a model that is one no_overlap and nothing else"):
        model.solve(strategy="equal-sizes")
