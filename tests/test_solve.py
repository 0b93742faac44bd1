"""`solve`, `propagate` and `solutions`, from Python."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import schedra as sd

SAMPLES = Path(__file__).parents[1] / "plugins" / "formats" / "tests" / "samples"
LIMIT = 1 << 38


def test_the_first_example(either_mode):
    model = sd.Model()
    cut = model.interval_var(size=3, name="cut")
    weld = model.interval_var(size=2, end=(0, 20), name="weld")
    model.add(sd.end_before_start(cut, weld, delay=1))
    model.add(sd.no_overlap([cut, weld]))
    model.add(sd.pulse(cut, 2) + sd.pulse(weld, 1) <= 2)
    model.minimize(sd.max_of(sd.end_of(t) for t in (cut, weld)))
    result = model.solve(time_limit=10)
    assert f"{result.status} {result.objective} {result[weld].start}" == "optimal 6 4"
    assert (result.bound, result[weld].parts, result[sd.end_of(cut)]) == (6, [(4, 6)], 3)


@pytest.mark.parametrize(("name", "optimum"), [("jobshop-taillard.txt", 6), ("psplib.sm", 9), ("patterson.rcp", 9)])
def test_a_sample_file(name, optimum):
    result = sd.read(SAMPLES / name).solve()
    assert (result.status, result.objective) == ("optimal", optimum)


def test_a_model_without_objective_is_feasible():
    result = sd.Model().solve()
    assert (result.status, result.objective, result.bound) == ("feasible", None, None)


def test_maximizing_chooses_among_optional_intervals():
    model = sd.Model()
    jobs = [model.interval_var(size=size, end=(0, 7), optional=True) for size in (5, 4, 3)]
    model.add(sd.no_overlap(jobs))
    model.maximize(sum(sd.size_of(job) for job in jobs))
    result = model.solve()
    assert (result.status, result.objective, result.bound) == ("optimal", 7, 7)
    assert [result[job].present for job in jobs] == [False, True, True]
    assert (result[jobs[0]].start, result[jobs[0]].parts) == (None, [])


@pytest.mark.parametrize("end", [None, (0, LIMIT - 1)])
def test_a_cycle_of_precedences_is_infeasible_whatever_the_horizon(end):
    model = sd.Model()
    tasks = [model.interval_var(size=1, end=end) for _ in range(3)]
    model.add(sd.end_before_start(tasks[k - 1], tasks[k]) for k in range(3))
    result = model.solve()
    assert (result.status, result.objective, result.bound) == ("infeasible", None, None)
    assert not model.propagate().feasible
    assert not list(model.solutions())
    with pytest.raises(sd.SchedraError, match=r"no schedule.*infeasible"):
        result[tasks[0]]


def test_a_file_with_a_cycle_is_infeasible(tmp_path):
    (tmp_path / "cycle.rcp").write_text("4 1\n2\n0 0 1 2\n3 1 1 3\n2 1 2 2 4\n0 0 0\n")
    assert sd.read(tmp_path / "cycle.rcp").solve().status == "infeasible"


def test_a_model_can_be_changed_and_solved_again(job_shop):
    model = job_shop(3, 3)
    best = model.solve().objective
    model.add(model.objective.expression < best)
    assert model.solve().status == "infeasible"


class TestLargeValues:
    def test_times_reach_both_limits(self):
        model = sd.Model()
        early, late = (model.interval_var(start=(-LIMIT, LIMIT), size=5) for _ in range(2))
        model.add(sd.no_overlap([early, late]))
        model.add([sd.start_of(early) == -LIMIT, sd.end_of(late) == LIMIT])
        result = model.solve()
        assert (result[early].end, result[late].start) == (5 - LIMIT, LIMIT - 5)

    def test_the_optimum_may_lie_at_the_limit(self):
        model = sd.Model()
        model.maximize(model.integer_var(-LIMIT, LIMIT))
        result = model.solve(conflict_limit=1000, solution_limit=1000)
        assert (result.status, result.objective) == ("optimal", LIMIT)

    def test_an_objective_that_could_overflow_is_refused(self):
        model = sd.Model()
        model.minimize(LIMIT * model.integer_var(0, LIMIT, "x"))
        with pytest.raises(sd.ModelError, match=r"274877906944 \* x.*2\^38"):
            model.solve()

    def test_a_constraint_that_could_overflow_is_refused(self):
        model = sd.Model()
        x, y = model.integer_var(0, LIMIT, "x"), model.integer_var(0, LIMIT, "y")
        model.add(LIMIT * x + (LIMIT - 1) * y >= 1)
        with pytest.raises(sd.ModelError, match=r"\* y >= 1 could overflow"):
            model.solve()

    def test_lengths_that_add_up_past_the_limit_are_refused(self):
        model = sd.Model()
        model.add(sd.no_overlap(model.interval_var(size=LIMIT // 2 + 1) for _ in range(2)))
        with pytest.raises(sd.ModelError, match=r"2\^38"):
            model.solve()

    def test_an_unbounded_objective_is_refused(self):
        model = sd.Model()
        model.maximize(sd.end_of(model.interval_var(size=2, name="a")))
        with pytest.raises(sd.ModelError, match=r"end_of\(a\) is unbounded"):
            model.solve(solution_limit=1000)


@pytest.mark.parametrize("workers", [1, 2])
class TestStopping:
    @pytest.fixture
    def hard(self, job_shop):
        return job_shop(20, 20)

    def test_the_time_limit(self, hard, workers):
        assert hard.solve(time_limit=0.3, workers=workers).status in ("feasible", "unknown")
        assert hard.solve(time_limit=0, workers=workers).status in ("feasible", "unknown")

    def test_the_conflict_limit(self, hard, workers):
        result = hard.solve(conflict_limit=150, workers=workers)
        assert result.status == "feasible"
        assert result.bound < result.objective
        assert 0 < result.stats["conflicts"] <= 150

    def test_the_solution_limit(self, hard, workers):
        seen = []
        result = hard.solve(solution_limit=3, workers=workers, on_solution=seen.append)
        assert (result.status, result.stats["solutions"], len(seen)) == ("feasible", 3, 3)

    def test_an_exception_in_on_solution_is_the_callers_own(self, hard, workers):
        with pytest.raises(ZeroDivisionError):
            hard.solve(workers=workers, on_solution=lambda result: 1 / 0)
        assert not [thread for thread in threading.enumerate() if thread.name.startswith("schedra")]

    def test_ctrl_c_returns_the_best_schedule_so_far(self, hard, workers):
        seen = []

        def interrupt(result):
            seen.append(result.objective)
            signal.raise_signal(signal.SIGINT)

        previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores the signal
        try:
            result = hard.solve(workers=workers, on_solution=interrupt)
        finally:
            signal.signal(signal.SIGINT, previous)
        assert (result.status, result.stats["interrupted"], len(seen)) == ("feasible", True, 1)
        assert result.objective <= seen[0]


@pytest.mark.parametrize("workers", [1, 3])
def test_on_solution_gets_ever_better_schedules_on_the_calling_thread(job_shop, workers):
    model, seen = job_shop(6, 6), []
    result = model.solve(workers=workers, on_solution=lambda found: seen.append((found, threading.current_thread())))
    objectives = [found.objective for found, _ in seen]
    assert objectives == sorted(set(objectives), reverse=True)
    assert objectives[-1] == result.objective
    for found, thread in seen:
        assert thread is threading.current_thread()
        assert found.bound <= result.objective
        assert not model.violations(found.solution)


def test_one_worker_and_one_seed_give_the_same_run(job_shop):
    def run():
        result = job_shop(12, 12).solve(workers=1, seed=5, conflict_limit=1500)
        return list(result.solution.intervals.values()), result.stats["decisions"], result.stats["propagators"]

    assert run() == run()


def test_several_threads_may_solve_one_model(job_shop):
    model = job_shop(6, 6)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: model.solve(workers=2, seed=seed), range(8)))
    assert {(result.status, result.objective) for result in results} == {("optimal", model.solve().objective)}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("time_limit", -1),
        ("time_limit", float("nan")),
        ("time_limit", "10"),
        ("workers", 0),
        ("workers", 10**6),
        ("seed", 1.5),
        ("conflict_limit", -1),
        ("solution_limit", 0),
        ("enable", [3]),
        ("on_solution", "print"),
    ],
)
def test_a_bad_option_is_named(key, value):
    with pytest.raises(sd.InputError, match=f"^{key} must be"):
        sd.Model().solve(**{key: value})


def test_huge_limits_and_seeds_are_harmless(job_shop):
    huge = {"time_limit": 10**400, "conflict_limit": 1 << 64, "solution_limit": 1 << 64, "seed": -(1 << 70)}
    assert job_shop(6, 6).solve(**huge).status == "optimal"


def test_propagate_gives_bounds_and_presence():
    model = sd.Model()
    a, b = model.interval_var(size=3), model.interval_var(size=2, end=(0, 10))
    fits, too_early = (model.interval_var(size=2, end=(0, end), optional=True) for end in (9, 4))
    x = model.integer_var(0, 100)
    model.add([*(sd.end_before_start(a, other) for other in (b, fits, too_early)), x == sd.end_of(b)])
    domains = model.propagate()
    assert domains.feasible
    assert (domains[a].start_min, domains[a].start_max, domains[a].end_min, domains[a].end_max) == (0, 5, 3, 8)
    assert [domains[one].present for one in (a, fits, too_early)] == [True, None, False]
    assert (domains[fits].start_min, domains[x].min, domains[x].max) == (3, 5, 10)


def test_solutions_yields_each_assignment_once_whatever_the_objective():
    model = sd.Model()
    a, b = model.interval_var(size=2, end=(0, 4)), model.interval_var(size=2, end=(0, 4), optional=True)
    x = model.integer_var(0, 1)
    model.add(sd.no_overlap([a, b]))
    model.minimize(sd.end_of(a))
    found = [(solution[a].start, solution[b].start, solution[x]) for solution in model.solutions()]
    starts = [(0, None), (1, None), (2, None), (0, 2), (2, 0)]
    assert sorted(found, key=str) == sorted(((*pair, bit) for pair in starts for bit in (0, 1)), key=str)


def test_solutions_is_lazy():
    model = sd.Model()
    a = model.interval_var(size=1)
    endless = model.solutions()
    assert len({next(endless)[a] for _ in range(50)}) == 50
