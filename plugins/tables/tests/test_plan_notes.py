"""What a table's reading guessed or did not use is said, in every output."""

import pytest

import schedra as sd

OFFICE = "days,from,to\nMon-Fri,08:00,16:00\n"
START = "setting,value\nstart,2027-05-03"


@pytest.fixture
def notes(tmp_path):
    def read(tasks, **sheets):
        for name, text in {"tasks": tasks, **sheets}.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return sd.read(tmp_path).legend.remarks

    return read


def test_a_plan_that_is_used_whole_has_no_note(notes):
    assert notes("task,duration,resources,job,after\na,1 h,m,J,\nb,1 h,m,J,a", shifts=OFFICE, settings=START) == ()


def test_one_note_names_all_that_had_no_effect(notes):
    (note,) = notes(
        "task,duration,resources,Priority,sucessor,customer,due,\na,1,m,1,,Acme,4,x",
        capacities="resource,capacity,site\nm,1,north",
        groups="team,colour\nlathes,red",
    )
    assert note == (
        "These had no effect on the plan: "
        "column 'due' (the objective makespan ignores due dates: pass --objective tardiness); "
        "column 'Priority' (nearest known: 'weight'); column 'sucessor' (nearest known: 'successors'); "
        "column 'customer'; column 8, which has no heading; column 'site' of the capacities; sheet 'groups'."
    )


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("dependencies", "a permit", "there is no task 'a permit'"),
        ("successors", "a | b", "successors cannot be alternatives"),
        ("lag", "some", "'some' is not a number"),
        ("lag", "2 h", "'2 h' has a unit, but the durations have none"),
        ("link type", "strong", "'strong' is none of FS, SS, FF and SF"),
        ("operators", "2", "'2' is not the name of a resource"),
        ("work center", "turning", "beside a machine"),
    ],
)
def test_cells_that_do_not_fit_their_heading_are_carried_through(solved, heading, cell, cause):
    plan = solved(f"task,duration,machine,after,{heading}\na,1,m,,\nb,1,n,a,{cell}")
    assert (plan.objective, len(plan.legend.resources)) == ("2", 2)
    assert [row.extras for row in plan.legend.rows.values()] == [{heading: ""}, {heading: cell}]
    assert f"column '{heading}' in row 3 ({cause}" in plan.legend.remarks[0]


@pytest.mark.parametrize(
    ("tasks", "sheets", "words"),
    [
        ("task,job,duration\na,J,1\nb,J,1", {}, "The rows of the job 'J' have no order"),
        ("task,duration,release\na,1 h,2027-05-03 06:00", {}, "The plan starts at 2027-05-03 06:00, the first release"),
        ("task,duration,resources\na,1,5 axis mill", {}, "No sheet gives a capacity to 'axis mill'"),
        ("task,duration,resources\na,1,2 crew | saw\nb,1,crew", {}, "A task needs several of 'crew'"),
        ("task,duration,resources\na,1,Fixer[50%]", {}, "read as part of a name"),
        ("task,duration,operator\na,1,Anna\nb,1,Anna or Jan", {}, "'Anna or Jan' is ambiguous"),
        ("task,duration,after\na,1,\nb,1,\na + b,1,\nc,1,a + b", {}, "to the task of that whole name"),
        ("task,duration,lag\na,1,2", {}, "the row has no link for its lag"),
        ("task,duration (h),due\na,1,46510", {}, "'46510' is 2027-05-03"),
        ("task,duration,due\na,1,46510", {}, "are read as plain numbers"),
        ("task,duration\na,0.123456789012345\nb,1000", {}, "cut to 6 decimals"),
        ("task,duration,setup type\na,1,red", {}, "there is no sheet of setups"),
        ("task,duration\na,5 days", {"shifts": OFFICE, "settings": START}, "A day in a duration is 24 hours"),
        (
            "task,duration,resources\na,1 h,m",
            {"shifts": "resource,days,from,to\n*,Mon-Fri,6:00,22:00\nm,Sat,6:00,14:00", "settings": START},
            "take the place of those for all",
        ),
        (
            "task,duration,resources\na,1,m",
            {"capacities": "resource,capacity,from,to\nm,1,Leeds,York"},
            "column 'from' of the capacities in row 2",
        ),
    ],
)
def test_what_may_be_meant_otherwise_gets_a_note(notes, tasks, sheets, words):
    assert words in " ".join(notes(tasks, **sheets))
