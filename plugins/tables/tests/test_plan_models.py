"""What a table means: each answer is derived by hand, or by trying every order."""

import random
from decimal import Decimal
from itertools import permutations

import pytest

import schedra as sd

SMALLEST = (
    "task,duration,resources,after\ncut,3,saw,\ndrill,2,saw | drill,cut\nweld,4,saw,\npaint,1,booth,drill + weld\n"
)
MONDAY = "2027-03-01 08:00"


def test_the_smallest_table(solved):
    plan = solved(SMALLEST)
    assert (plan.objective, plan["paint"], plan["drill@saw"]) == ("8", ("7", "8"), None)
    assert [resource.name for resource in plan.legend.resources] == ["saw", "drill", "booth"]
    assert "row 5: paint comes after drill" in plan.legend.notes.values()
    assert {*plan.model.constraints, *plan.model.intervals} == set(plan.legend.notes)


@pytest.mark.parametrize(
    ("rows", "objective"),
    [
        ("a,0.1,m,\nb,0.2,m,\nc,1.25,,b", "1.45"),
        ("a,3 | 5,m | n,\nb,3,m,", "5"),
        ("a,3,2 crew,\nb,3,2 crew,\nc,3,crew + m,", "6"),
        ("a,3,4 crew,", None),
        ("a,3,2 m,", None),
        ("a,1,,b\nb,1,,a", None),
        ("a,1,,a", None),
        ("a,2,,\nb,9,,\nc,8,,a | b", "10"),
    ],
)
def test_resources_and_order(solved, rows, objective):
    plan = solved(f"task,duration,resources,after\n{rows}", {"capacities": "resource,capacity\ncrew,3"})
    assert plan.objective == objective


def test_an_optional_task_is_done_if_it_can_be_and_its_order_holds_if_not(solved):
    table = "task,duration,after,optional,deadline\na,3,,,\nb,2,a,yes,{}\nc,1,b,,"
    assert solved(table.format(5)).objective == "6"
    plan = solved(table.format(4))
    assert (plan.objective, plan["b"], plan["c"]) == ("4", None, ("3", "4"))


def test_due_dates_agree_with_the_best_order(solved):
    chance = random.Random(3)
    for _ in range(6):
        jobs = [(chance.randint(1, 6), chance.randint(2, 12), Decimal(chance.randint(1, 6)) / 2) for _ in range(5)]
        table = "task,resources,duration,due,weight\n" + "".join(
            f"t{k},m,{p},{d},{w}\n" for k, (p, d, w) in enumerate(jobs)
        )
        delays = [
            [(w, max(sum(job[0] for job in order[: k + 1]) - d, 0)) for k, (_, d, w) in enumerate(order)]
            for order in permutations(jobs)
        ]
        for objective, cost in (("tardiness", int), ("late-jobs", bool)):
            best = min(sum(weight * cost(delay) for weight, delay in one) for one in delays)
            assert Decimal(solved(table, objective=objective).objective) == best


def test_a_job_is_late_as_a_whole(solved):
    table = "task,job,duration,resources,after,due\na,A,3,m,,2\nb,A,3,m,a,2\nc,B,1,n,{},9"
    assert solved(table.format(""), objective="tardiness").objective == "4"
    plan = solved(table.format(""), objective="late")
    assert (plan.objective, plan["a"], plan["b"]) == ("1", None, None)
    plan = solved(table.format("b"), objective="late jobs")  # c waits for the late job, which must then be done
    assert (plan.objective, plan["b"] is None) == ("1", False)


@pytest.mark.parametrize(
    ("tasks", "objective"),
    [
        ("task,duration,resources\na,3 | 2,(saw | laser) + crew\nb,3,crew", "5"),
        ("task,duration,resources\na,3,(saw + crew) | saw (2+3)\nb,3,crew", "3"),
        ("task,duration,resources,duration per alternative\na,9,saw | drill,3 | 2\nb,1,drill,", "3"),
        ("task,duration (min),release (h)\na,30,2", "2:30"),
        ("task,duration (h),release (h)\na,30,2", "32"),
    ],
)
def test_other_notations(solved, tasks, objective):
    assert solved(tasks).objective == objective


@pytest.mark.parametrize("cell", ["saw or crew", "saw & crew", "crew x2", "2crew", "saw (3)", "(saw | crew", "a (b|c)"])
def test_a_notation_that_is_not_read_makes_no_new_resource(solved, cell):
    with pytest.raises(sd.InputError, match="row 3, column 'resources'"):
        solved(f"task,duration,resources\na,1,saw + crew\nb,1,{cell}")


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"capacities": "resource,heads\nsaw,2"}, "call it 'capacity'"),
        ({"capacities": "resource,capacity,shift\nsaw,2,night"}, "column 'shift'"),
        ({"shifts": "when,from,to\nMon-Fri,08:00,16:00"}, "call it 'days'"),
        ({"shifts": "who,from,to\nsaw,08:00,16:00"}, "call it 'resource'"),
        ({"holidays": "date,through\n2027-03-02,2027-03-03"}, "call it 'to'"),
        ({"tasks": "task,duration,setup\na,1 h,10 min"}, "is for setup types"),
        ({"tasks": "task,duration,due (local)\na,1 h,2027-03-02"}, "did you mean 'due'"),
    ],
)
def test_a_column_that_would_change_the_plan_is_not_skipped(solved, sheets, words):
    with pytest.raises(sd.InputError, match=words):
        solved("task,duration,resources\na,1 h,saw", sheets, start=MONDAY)
