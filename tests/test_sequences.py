"""What sequences and setups mean, and how mistakes in them are reported."""

import numpy as np
import pytest

import schedra as sd
from schedra.testing import as_python, brute_force


def shop(*sizes, optional=()):
    model = sd.Model()
    tasks = [model.interval_var(size=size, optional=k in optional, name="ABCD"[k]) for k, size in enumerate(sizes)]
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model, tasks


@pytest.mark.parametrize(
    ("present", "direct", "makespan"), [(False, True, 9), (False, False, 9), (True, True, 6), (True, False, 9)]
)
def test_an_absent_interval_bridges_no_setup(present, direct, makespan):
    model, tasks = shop(2, 2, 2, optional=[2])
    model.add(sd.no_overlap(model.sequence_var(tasks), [[0, 5, 0], [5, 0, 0], [0, 0, 0]], direct))
    model.add(sd.presence_of(tasks[2]) == present)
    assert model.solve().objective == makespan


def test_only_the_first_interval_waits_for_its_startup():
    model, tasks = shop(2, 2)
    model.add(sd.no_overlap(tasks, np.ones((2, 2), int), startup=[0, 10]))
    assert model.solve().objective == 5


def test_the_result_gives_the_order_and_the_neighbours():
    model, (a, b, c, d) = shop(1, 1, 1, 1, optional=[3])
    order = model.sequence_var([a, b, c, d], [5, 6, 7, 8])
    model.add([sd.no_overlap(order), sd.first(order, c), sd.previous(order, b, a)])
    result = model.solve()
    assert result[order] == [c, b, a]
    assert [result[sd.type_of_next(order, one, -1, -2)] for one in (a, b, c, d)] == [-1, 5, 6, -2]
    assert [result[sd.type_of_prev(order, one, -1, -2)] for one in (a, b, c, d)] == [6, 7, -1, -2]


def test_without_no_overlap_the_order_is_not_tied_to_time():
    model, (a, b) = shop(3, 3)
    order = model.sequence_var([a, b])
    model.add([sd.before(order, b, a), sd.end_before_start(a, b)])
    assert model.solve()[order] == [b, a]


def test_two_sequences_may_order_one_moment_differently():
    model, (a, b) = shop(0, 0)
    forth, back = model.sequence_var([a, b]), model.sequence_var([a, b])
    model.add([sd.no_overlap(forth), sd.no_overlap(back), sd.before(forth, a, b), sd.before(back, b, a)])
    result = model.solve()
    assert (result.objective, result[forth], result[back]) == (0, [a, b], [b, a])


def test_contrary_orders_leave_an_optional_interval_out():
    model, (a, b) = shop(1, 1, optional=[1])
    order = model.sequence_var([a, b])
    model.add([sd.no_overlap(order), sd.before(order, a, b), sd.before(order, b, a)])
    assert model.propagate()[b].present is False


def test_long_setups_do_not_overflow():
    model, tasks = shop(10**9, 10**9, 10**9)
    model.add(sd.no_overlap(tasks, [[3 * 10**10 + k for k in range(3)]] * 3, direct=True))
    assert model.solve().objective == 3 * 10**9 + 6 * 10**10 + 1


def test_the_script_of_a_model_builds_it_again():
    model = sd.Model()
    a, b = (model.interval_var(size=1, end=(0, 5), name=name) for name in "ab")
    order = model.sequence_var([a, b], [1, 0], "order")
    model.add([sd.no_overlap(order, [[0, 1], [2, 0]], True, [1, 0]), sd.type_of_prev(order, a, 1) == 0])
    scope = {}
    exec(as_python(model), scope)
    assert len(brute_force(scope["model"])) == len(brute_force(model)) == 3


def test_setups_need_their_family_and_a_plain_machine_does_not_fall_back_on_it():
    model, tasks = shop(2, 2)
    model.add(sd.no_overlap(tasks, [[0, 1], [1, 0]]))
    assert model.solve(disable="disjunctive").objective == 5
    with pytest.raises(sd.PluginError, match=r"'setups'.*setups\.double-graph"):
        model.solve(disable="setups")
    model.add(sd.no_overlap(tasks))
    assert model.solve(disable="disjunctive", enable="setups.double-graph").objective == 5
    with pytest.raises(sd.PluginError, match="'disjunctive'"):
        model.solve(disable="disjunctive")


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda model, order, a, c: sd.no_overlap(order, [[0, 1], [1]]), "of order must be square, but row 1"),
        (lambda model, order, a, c: sd.no_overlap(order, [[0, -1], [1, 0]]), r"\[0\]\[1\] of order .* not -1"),
        (lambda model, order, a, c: sd.no_overlap(order, [[0]]), "type of B is 1, but the transitions of order"),
        (lambda model, order, a, c: sd.no_overlap(order, startup=[0]), "type of B is 1, but the startup"),
        (lambda model, order, a, c: sd.no_overlap(order, startup=3), "startup of order must be a list"),
        (lambda model, order, a, c: sd.before(order, a, c), "C, which is not in the sequence order"),
        (lambda model, order, a, c: sd.type_of_next(order, c), "C, which is not in the sequence order"),
        (lambda model, order, a, c: sd.first([a], a), "first needs a sequence variable"),
        (lambda model, order, a, c: model.sequence_var([a, c], [0]), "2 intervals but 1 types"),
        (lambda model, order, a, c: model.sequence_var([a], [-1]), "type of A .* at least 0"),
        (lambda model, order, a, c: model.sequence_var([a, a]), "lists A twice"),
        (lambda model, order, a, c: sd.Model().sequence_var([a]), "A belongs to another model"),
        (lambda model, order, a, c: sd.Model().minimize(sd.type_of_next(order, a)), "order belongs to another model"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    model, (a, b, c) = shop(1, 1, 1)
    with pytest.raises(sd.ModelError, match=message):
        mistake(model, model.sequence_var([a, b], name="order"), a, c)


def test_a_neighbour_may_bound_a_level():
    model, (a, b) = shop(1, 1)
    order = model.sequence_var([a, b], [0, 3])
    model.add([sd.no_overlap(order), sd.step_at_start(a, 2) <= sd.type_of_prev(order, a)])
    model.minimize(sd.end_of(a))
    assert model.solve()[order] == [b, a]
