"""Limits reach code that never looks at them. None of these solves would end by itself."""

import gc
import json
import threading
import time

import pytest

import schedra as sd
from schedra.model import NoOverlap
from schedra.plugin import Propagator, Rule, hookimpl, native


@native
class Spins(Propagator):
    turns: int

    def watched(self):
        return []

    def propagate(self) -> bool:
        while self.turns >= 0:
            self.turns = (self.turns + 1) % 1000
        return True


class SpinsInPython(Propagator):
    def watched(self):
        return []

    def propagate(self):
        while True:
            time.sleep(0.001)


def never_posts(problem, constraint):
    while True:
        time.sleep(0.001)


def plugin_of(post):
    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("endless.rule", "Never returns.", NoOverlap, post)]

    return Plugin


ENDLESS = {
    "compiled": lambda problem, constraint: problem.add(Spins()),
    "interpreted": lambda problem, constraint: problem.add(SpinsInPython()),
    "posting": never_posts,
}


def solver_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("schedra-")]


@pytest.mark.parametrize("where", ENDLESS)
def test_the_time_limit_ends_a_third_partys_endless_loop(job_shop, compiled, where):
    result = job_shop(3, 3).solve(time_limit=0.3, workers=2, plugins=[plugin_of(ENDLESS[where])])
    assert (result.status, result.stats["interrupted"]) == ("unknown", False)
    for thread in solver_threads():
        thread.join(60)
    assert not solver_threads()


@pytest.mark.parametrize("where", ENDLESS)
def test_stop_ends_a_third_partys_endless_loop(job_shop, compiled, where):
    stop = threading.Event()

    def post(problem, constraint):
        threading.Timer(0.2, stop.set).start()
        ENDLESS[where](problem, constraint)

    result = job_shop(3, 1).solve(stop=stop, workers=1, plugins=[plugin_of(post)])
    assert (result.status, result.stats["interrupted"]) == ("unknown", True)


def test_halting_one_solve_leaves_the_next_intact(job_shop, compiled):
    expected = job_shop(6, 6).solve().objective
    job_shop(6, 6).solve(time_limit=0.1, plugins=[plugin_of(ENDLESS["compiled"])])
    result = job_shop(6, 6).solve()
    assert (result.status, result.objective) == ("optimal", expected)


def test_the_work_limit_ends_a_fixpoint():
    model = sd.Model()
    x, y = model.integer_var(0, 2**30), model.integer_var(0, 2**30)
    model.add([3 * x - 2 * y <= 0, 2 * y - 3 * x <= -1])
    result = model.solve(work_limit=50_000, workers=1, disable=["arithmetic.simplex"])
    assert result.status in ("unknown", "infeasible")
    assert result.stats["work"] < 100_000


def test_stop_does_not_wait_for_a_backlog_of_callbacks(job_shop):
    stop, seen = threading.Event(), []

    def dawdle(result):
        seen.append(result.objective)
        time.sleep(1)
        stop.set()

    result = job_shop(15, 15, by_sum=True).solve(on_solution=dawdle, stop=stop, workers=2)
    assert seen[1:] in ([], [result.objective])
    assert result.objective <= seen[0]


def test_an_exception_in_a_callback_leaves_the_best_schedule_in_the_checkpoint(job_shop, tmp_path):
    seen = []

    def fail(result):
        seen.append(result.objective)
        if len(seen) == 2:
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        job_shop(15, 15).solve(on_solution=fail, checkpoint=tmp_path / "best.json")
    assert json.loads((tmp_path / "best.json").read_text())["objective"] <= seen[-1]


@pytest.mark.parametrize("options", [{"workers": 1}, {"workers": 2}, {"workers": 2, "deterministic": True}])
@pytest.mark.parametrize("by_sum", [False, True])
def test_a_finished_solve_leaves_no_kernel_to_the_garbage_collector(job_shop, options, by_sum):
    def solve():
        job_shop(8, 8, by_sum=by_sum).solve(work_limit=3_000_000, **options)

    solve()
    gc.collect()
    gc.disable()
    try:
        before = sum(isinstance(held, Propagator) for held in gc.get_objects())
        solve()
        assert sum(isinstance(held, Propagator) for held in gc.get_objects()) == before
    finally:
        gc.enable()
