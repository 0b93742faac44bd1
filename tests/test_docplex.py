"""Programs for docplex, solved through the bridge."""

import subprocess
import sys
from threading import Timer

import pytest

import schedra.docplex

cp = pytest.importorskip("docplex.cp.model")
config = pytest.importorskip("docplex.cp.config")


@pytest.fixture(autouse=True)
def bridge(monkeypatch):
    monkeypatch.setitem(config.context, "solver", config.context.solver.clone())
    monkeypatch.setitem(config.context, "log_output", None)
    schedra.docplex.use()


def oven():
    model, state = cp.CpoModel(), cp.state_function(name="heat")
    a, b, c = (cp.interval_var(size=size, name=name) for name, size in (("a b", 3), ('"b"', 4), (None, 2)))
    spare, order = cp.interval_var(size=1, optional=True), cp.sequence_var([a, b, c], name="order")
    x = cp.integer_var(domain=[1, 5], name="x")
    model.add(cp.no_overlap(order), cp.always_equal(state, a, 2), x > 1, cp.logical_not(cp.presence_of(spare)))
    model.add(cp.minimize(0.5 * cp.end_of(a) + cp.end_of(b) + 3 * cp.end_of(c)))
    model.add_kpi(cp.end_of(b) / x, "ratio")
    return model, a, b, c, spare, order, state, x


def test_a_solve_gives_every_kind_of_value():
    model, a, b, c, spare, order, state, _ = oven()
    result = model.solve(Workers=1, agent="local", execfile="nowhere")
    assert (result.get_solve_status(), result.get_search_status()) == ("Optimal", "SearchCompleted")
    assert (result.get_objective_values(), result.get_objective_bounds(), result.get_objective_gaps()) == (
        (16.5,),
        (16.5,),
        (0,),
    )
    assert (result[a], result["x"], result["ratio"], result[spare]) == ((6, 9, 3), 5, 1.2, ())
    assert [own.get_var() is var for own, var in zip(result[order], (c, b, a), strict=True)] == [True] * 3
    assert result[state] == [(cp.INTERVAL_MIN, 6, -1), (6, 9, 2), (9, cp.INTERVAL_MAX, -1)]
    assert "Optimal" in result.write_in_string() and "sequential search" in result.get_solver_log()


def test_a_search_gives_better_schedules_and_then_a_proof():
    solver = oven()[0].start_search(Workers=1)
    values = [result.get_objective_value() for result in solver]
    assert values == sorted(set(values), reverse=True) and values[-1] == 16.5
    assert solver.get_last_result().get_solve_status() == "Optimal"


@pytest.mark.parametrize(("limit", "count"), [({}, 6), ({"SolutionLimit": 4}, 4)])
def test_a_search_without_an_objective_gives_each_solution_once(limit, count):
    model, xs = cp.CpoModel(), cp.integer_var_list(3, 0, 2)
    model.add(cp.all_diff(xs))
    found = [tuple(result[x] for x in xs) for result in model.start_search(**limit)]
    assert len(found) == len(set(found)) == count


def test_callbacks_and_listeners_are_told():
    from docplex.cp.solver.cpo_callback import CpoCallback
    from docplex.cp.solver.solver_listener import CpoSolverListener

    events, values = [], []

    class Callback(CpoCallback):
        def invoke(self, solver, event, result):
            events.append((event, result.get_objective_value()))

    class Listener(CpoSolverListener):
        def new_result(self, solver, result):
            values.append(result.get_objective_value())

    model = oven()[0]
    model.add_solver_callback(Callback())
    model.add_solver_listener(Listener())
    assert model.solve(Workers=1, solve_with_search_next=True).get_objective_value() == values[-1] == 16.5
    assert (events[0][0], events[-1][0]) == ("StartSolve", "EndSolve") and ("Solution", 16.5) in events


def test_an_abort_ends_a_search_that_has_no_limit():
    model, xs = cp.CpoModel(), cp.integer_var_list(30, 0, 28)
    model.add(cp.all_diff(xs))
    solver = model.create_solver()
    Timer(0.3, solver.abort_search).start()
    result = solver.solve()
    assert (result.get_solve_status(), result.get_stop_cause()) == ("Unknown", "SearchStoppedByAbort")


def test_propagate_and_refine_conflict():
    model, a, b, *_, x = oven()
    model.add(first := cp.end_before_start(a, b))
    left = model.propagate()
    assert (left.get_var_solution(b).get_start()[0], left[x]) == (3, 5)
    assert not model.refine_conflict()
    model.add(second := cp.end_of(b) <= 6)
    assert model.solve().get_solve_status() == model.propagate().get_solve_status() == "Infeasible"
    conflict = model.refine_conflict(ConflictRefinerOnVariables="On")
    assert list(map(id, conflict.get_member_constraints())) == [id(first), id(second)]
    assert {variable.name for variable in conflict.get_member_variables()} == {"a b", '"b"'}


def test_a_starting_point_is_the_first_schedule():
    model, a, b, c, spare, _, _, x = oven()
    point = model.create_empty_solution()
    for variable, value in [(a, (0, 3, 3)), (b, (3, 7, 4)), (c, (7, 9, 2)), (spare, ()), (x, 5)]:
        point[variable] = value
    model.set_starting_point(point)
    result = model.solve(SolutionLimit=1, Workers=1)
    assert (result.get_objective_value(), result.get_stop_cause()) == (35.5, "SearchStoppedByLimit")
    assert "complete and consistent" in result.get_solver_log()


def test_a_parameter_without_a_counterpart_gets_one_warning():
    with pytest.warns(UserWarning) as caught:
        oven()[0].solve(SearchType="Restart", LogPeriod=10, TimeLimit=5, solve_with_search_next=True)
    assert ["SearchType" in str(warning.message) for warning in caught] == [True]


def test_what_stays_out_is_refused_by_name():
    from docplex.cp.solver.solver import CpoSolverException

    model = cp.CpoModel()
    model.add(cp.minimize(cp.CpoBlackboxFunction(lambda x: x, name="cost")(cp.integer_var(0, 3))))
    with pytest.raises(CpoSolverException, match="black boxes: cost"):
        model.solve()


def test_a_script_runs_unchanged(tmp_path):
    (tmp_path / "sizes.py").write_text("SIZE = 4")
    (tmp_path / "plan.py").write_text(
        "import sys, sizes\nfrom docplex.cp.model import *\nm = CpoModel()\n"
        "m.add(minimize(end_of(interval_var(size=sizes.SIZE, start=int(sys.argv[1])))))\n"
        "r = m.solve(log_output=None)\nprint(r.get_objective_value(), r.get_process_info('AgentModule'))"
    )
    command = [sys.executable, "-m", "schedra.docplex", str(tmp_path / "plan.py"), "3"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "7 schedra.docplex.agent\n"
