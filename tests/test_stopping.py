"""Gap limits, stopping from another thread, several solves at once, objectives by priority, and checkpoints."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from attrs import evolve

import schedra as sd
from schedra import testing
from schedra.solving.hints import Hint
from schedra.solving.local import LocalSearch
from schedra.solving.result import Status
from schedra.solving.stages.ranks import COUNTS


@pytest.mark.parametrize("sign", [1, -1])
def test_gap_limits_end_a_search_that_would_not_end(job_shop, sign):
    model = job_shop(20, 20)
    (model.minimize if sign > 0 else model.maximize)(sign * model.objective.expression)
    relative, absolute = model.solve(gap_limit=0.25), model.solve(absolute_gap_limit=400, deterministic=True)
    assert relative.status == absolute.status == "feasible"
    assert 0 < sign * (relative.objective - relative.bound) <= 0.25 * abs(relative.objective)
    assert 0 < sign * (absolute.objective - absolute.bound) <= 400


def test_a_gap_of_zero_is_a_proof(job_shop):
    assert job_shop(6, 6).solve(gap_limit=0).status == "optimal"


def test_another_thread_stops_one_solve_of_several(job_shop):
    stops, found = [threading.Event() for _ in range(2)], [threading.Event() for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        runs = [
            pool.submit(job_shop(25, 20).solve, workers=1, stop=stop, on_solution=lambda _, event=event: event.set())
            for stop, event in zip(stops, found, strict=True)
        ]
        try:
            assert all(event.wait(600) for event in found)
            stops[0].set()
            assert (runs[0].result().status, runs[0].result().stats["interrupted"]) == ("feasible", True)
            assert not runs[1].done()
        finally:
            for stop in stops:
                stop.set()


def test_a_stop_that_came_first_gives_no_search(job_shop):
    stop = threading.Event()
    stop.set()
    result = job_shop(25, 20).solve(stop=stop)
    assert (result.status, result.stats["conflicts"]) == ("unknown", 0)


def test_solves_in_one_process_do_not_disturb_each_other(job_shop):
    models = [job_shop(7, 6, seed % 3) for seed in range(5)]
    models.append(models[0])
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda model: model.solve(workers=1), models))
    alone = [model.solve(workers=1) for model in models]
    assert [(one.objective, one.stats["conflicts"]) for one in together] == [
        (one.objective, one.stats["conflicts"]) for one in alone
    ]


@pytest.mark.parametrize("generator", [testing.mixed_model, testing.sequence_model, testing.capacity_model])
def test_priorities_against_brute_force(generator):
    for seed in range(12):
        rng, seen = Random(seed), []
        model = generator(rng, 3)
        goals = [sum(rng.randint(-1, 1) * sd.end_of(interval, 2) for interval in model.intervals) for _ in range(3)]
        aim, best = rng.choice(((model.minimize, min), (model.maximize, max)))
        aim(goals)
        values = [tuple(one[goal] for goal in goals) for one in testing.brute_force(model)]
        result = model.solve(workers=1, on_solution=seen.append)
        assert (result.status, result.objectives) == (("optimal", best(values)) if values else ("infeasible", ()))
        steps = [one.objectives for one in seen]
        assert steps == sorted(set(steps), reverse=best is min)
        assert all(one.objective == one.objectives[0] and one.model is model for one in seen)


def test_a_later_objective_gets_its_turn_where_the_first_is_not_proved(job_shop):
    model = job_shop(20, 20)
    extra = model.interval_var(size=1, end=(0, 3))
    model.minimize(model.objective.expression, -sd.end_of(extra))
    result = model.solve(work_limit=1_000_000, workers=1)
    assert (result.status, result.objectives[1]) == ("feasible", -3)
    assert result.bound < result.objective
    assert result.stats["work"] < 1_200_000


def scripted(monkeypatch, *stages):
    """A model of three objectives, whose searches find the given values, prove nothing, and raise what is no value."""
    model, waiting = sd.Model(), list(stages)
    model.minimize(goals := [model.integer_var(0, 99) for _ in range(3)])

    def search(stage, options, monitor, hint):
        for values in waiting.pop(0):
            if isinstance(values, BaseException):
                raise values
            solution = Hint({}, dict(zip(goals, values, strict=True))).solution(stage) or hint.solution(stage)
            stats = dict.fromkeys(COUNTS, 1) | {"interrupted": False, "progress": [], "propagators": {}, "tactics": {}}
            result = sd.Result(Status.FEASIBLE, solution[stage.objective.expression], 0, stage, solution, stats)
            if options.on_solution:
                options.on_solution(result)
            if options.checkpoint:
                monitor.keep(evolve(result, model=model))
        return result

    monkeypatch.setattr(LocalSearch, "solve", staticmethod(search))
    return model


def test_a_gain_in_an_unproved_objective_is_not_given_up(monkeypatch, tmp_path):
    stages, seen = ([(9, 9, 9)], [(9, 9, 9), (7, 8, 9), (9, 5, 9)], [(7, 8, 4), (9, 5, 1)]), []
    assert scripted(monkeypatch, *stages).solve().objectives == (7, 8, 4)
    scripted(monkeypatch, *stages).solve(on_solution=lambda one: seen.append(one.objectives))
    assert seen == [(9, 9, 9), (7, 8, 9), (7, 8, 4)]
    with pytest.raises(MemoryError):
        scripted(monkeypatch, stages[0], [*stages[1], MemoryError()]).solve(checkpoint=tmp_path / "best.json")
    assert json.loads((tmp_path / "best.json").read_text())["objectives"][1:] == [8, 9]


def test_ctrl_c_between_two_objectives_keeps_the_schedule(monkeypatch):
    result = scripted(monkeypatch, [(3, 4, 5)], [KeyboardInterrupt()]).solve()
    assert (result.status, result.objectives, result.stats["interrupted"]) == ("feasible", (3, 4, 5), True)


def test_a_checkpoint_is_resumed(job_shop, tmp_path):
    file = tmp_path / "best.json"
    before = job_shop(20, 20).solve(checkpoint=file, work_limit=300_000)
    assert json.loads(file.read_text())["objective"] == before.objective
    assert job_shop(20, 20).solve(checkpoint=str(file), time_limit=0).objective == before.objective
    assert [child.name for child in tmp_path.iterdir()] == ["best.json"]


def test_a_checkpoint_of_version_1_still_opens(tmp_path):
    file, model = tmp_path / "best.json", sd.Model()
    file.write_text(
        '{"format": "schedra-solution", "version": 1, "status": "feasible", "objective": 12, "bound": 0,'
        ' "intervals": [{"name": "cut", "present": true, "start": 9, "end": 12, "parts": [[9, 12]]}],'
        ' "integers": [{"name": "n", "value": 4}], "stats": {}}'
    )
    cut, n = model.interval_var(size=3, name="cut"), model.integer_var(0, 9, "n")
    model.minimize(sd.end_of(cut))
    result = model.solve(checkpoint=file, solution_limit=1)
    assert (result[cut].start, result[n]) == (9, 4)


@pytest.mark.parametrize(
    "content",
    ["task,start\nJ0.0,0\n", '{"format": "schedra-solution", "version": 1, "intervals": [{"name": "other"}]}', "{"],
)
def test_a_checkpoint_never_replaces_another_file(job_shop, tmp_path, content):
    (file := tmp_path / "mine").write_text(content)
    with pytest.raises(sd.InputError, match="left as it is"):
        job_shop(2, 2).solve(checkpoint=file)
    assert file.read_text() == content


@pytest.mark.parametrize(
    "bad", [{"gap_limit": -0.1}, {"gap_limit": "1%"}, {"absolute_gap_limit": -1}, {"stop": True}, {"checkpoint": 3}]
)
def test_bad_options_are_named(job_shop, bad):
    with pytest.raises(sd.InputError, match=next(iter(bad))):
        job_shop(2, 2).solve(**bad)


def test_a_checkpoint_keeps_the_heights_that_the_solver_chose(tmp_path):
    model, file = sd.Model(), tmp_path / "best.json"
    task = model.interval_var(size=2)
    level = sd.pulse(task, (1, 9))
    model.add(level <= 7)
    model.maximize(sd.height_at_start(task, level))
    assert model.solve(checkpoint=file).objective == model.solve(checkpoint=file, solution_limit=1).objective == 7


@pytest.mark.parametrize("other", [(3, 3, 1), (5, 4, 1), (4, 4, 2)])
def test_the_checkpoint_of_another_shop_is_not_replaced(job_shop, tmp_path, other):
    job_shop(4, 4).solve(checkpoint=(file := tmp_path / "best.json"))
    content = file.read_text()
    with pytest.raises(sd.InputError, match="left as it is"):
        job_shop(*other).solve(checkpoint=file)
    assert file.read_text() == content
