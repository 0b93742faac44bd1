"""Several workers in lockstep, the limit on work, and the record of progress."""

import threading
import time
from random import Random

import pytest

import schedra as sd
from schedra.plugin import Tactic, hookimpl
from schedra.testing import check_model, mixed_model


class Jitter:
    """Holds the workers up at random."""

    @hookimpl
    def schedra_strategies(self):
        return [Tactic("jitter.sleep", "", lambda worker: lambda: time.sleep(Random().random() / 300) or 50_000)]


def outcome(result):
    counts = [result.stats[key] for key in ("conflicts", "decisions", "solutions", "work")]
    return (
        result.status,
        result.objective,
        result.bound,
        counts,
        [result[interval] for interval in result.model.intervals],
    )


@pytest.mark.parametrize(
    ("size", "limit"),
    [
        ((15, 15), {"work_limit": 3_000_000, "workers": 2}),
        ((15, 15), {"conflict_limit": 900, "workers": 3}),
        ((15, 15), {"solution_limit": 6, "workers": 2}),
        ((10, 6, 1, True), {"work_limit": 1_500_000, "workers": 4}),
        ((8, 8), {"workers": 3}),
    ],
)
def test_runs_repeat_however_the_threads_are_delayed(job_shop, size, limit):
    model = job_shop(*size)
    first, second = (model.solve(deterministic=True, plugins=[Jitter], **limit) for _ in range(2))
    assert outcome(first) == outcome(second)


def test_lockstep_changes_no_answer():
    for seed in range(15):
        check_model(mixed_model(Random(seed), 3), deterministic=True, workers=3)


def test_a_time_limit_ends_a_run_in_lockstep(job_shop):
    result = job_shop(20, 20).solve(deterministic=True, workers=3, time_limit=0.4)
    assert result.status in ("feasible", "unknown")
    assert not [one for one in threading.enumerate() if one.name.startswith("schedra")]


def test_a_failing_worker_does_not_hold_up_the_others(job_shop):
    class Broken:
        @hookimpl
        def schedra_strategies(self):
            return [Tactic("broken.step", "", lambda worker: (lambda: 1 // 0) if worker.index else None)]

    with pytest.raises(sd.PluginError, match=r"broken\.step"):
        job_shop(20, 20).solve(deterministic=True, workers=2, plugins=[Broken])


def test_the_limit_on_work_is_kept_roughly(job_shop):
    result = job_shop(20, 20).solve(workers=2, work_limit=2_000_000)
    assert result.status == "feasible"
    assert 2_000_000 <= result.stats["work"] < 2_300_000


def test_progress_ends_at_the_result(job_shop):
    model = job_shop(6, 6)
    model.maximize(-model.objective.expression)
    result = model.solve(workers=1)
    seconds, objectives, bounds = zip(*(stat for stat in result.stats["progress"] if stat[1] is not None), strict=True)
    assert [*seconds] == sorted(seconds)
    assert [*objectives] == sorted(objectives)
    assert objectives[-1] == result.objective == bounds[-1] <= bounds[0]


@pytest.mark.parametrize("bad", [{"deterministic": "yes"}, {"work_limit": -1}, {"work_limit": 1.5}])
def test_bad_options_are_named(job_shop, bad):
    with pytest.raises(sd.InputError, match=next(iter(bad))):
        job_shop(2, 2).solve(**bad)
