"""Progress, ranked goals, and shops and projects as they are written down. Each answer is derived by hand."""

import pytest

import schedra as sd

DAYS = "days,from,to\nMon-Fri,08:00,16:00"
MONDAY = "2027-05-03"
PROGRESS = "task,duration,resources,after,actual start,actual finish,remaining,% complete,status,actual resources\n"


def settings(**values):
    return "setting,value\n" + "".join(f"{key.replace('_', ' ')},{value}\n" for key, value in values.items())


def notes(plan):
    return " ".join(plan.legend.remarks)


@pytest.mark.parametrize(
    ("cells", "window"),
    [
        ("1,5,,,,", ("1", "5")),
        ("1,,7,,,", ("1", "13")),
        ("4,,,,,", ("4", "8")),
        ("0,,,,,", ("0", "6")),
        ("1,,,75%,,", ("1", "7")),
        (",,,,done,", ("2", "6")),
        (",,1,,running,", ("3", "7")),
        (",,,0,open,", ("6", "10")),
    ],
)
def test_what_has_begun_stays_and_the_rest_waits_for_now(solved, cells, window):
    plan = solved(f"{PROGRESS}a,4,saw,,{cells}\nb,1,,a,,,,,,", now="6")
    assert plan["a"] == window
    assert int(plan["b"][0]) == max(6, int(window[1]))


def test_facts_that_break_every_rule_are_kept_and_noted(solved):
    rows = f"a,2 h,saw,,{MONDAY} 07:00,{MONDAY} 10:00,,,,\nb,2 h,saw,a,{MONDAY} 09:00,,6 h,,,\nc,1 h,saw,,,,,,,"
    plan = solved(PROGRESS + rows, {"shifts": DAYS}, now=f"{MONDAY} 12:00")
    assert [plan[name][1] for name in "abc"] == [f"{MONDAY} 10:00", "2027-05-04 10:00", "2027-05-04 11:00"]
    assert all(words in notes(plan) for words in ("before the shift", "before a predecessor", "capacity or setups"))


def test_the_last_task_that_is_done_decides_the_next_setup(solved):
    tasks = "task,duration,resources,setup type,actual start,actual finish\na,1,m,x,0,1\nb,1,m,y,1,2\nc,1,m,x,,"
    assert solved(tasks, {"setups": "from,to,duration\n*,*,5"}, now="2")["c"] == ("7", "8")


def test_a_running_task_holds_the_machine_that_it_names(solved):
    assert solved(f"{PROGRESS}a,9,m | n,,0,,,,,n\nb,1,n,,,,,,,", now="1")["b"] == ("9", "10")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,9,m | n,,0,,,,,", "name the one"),
        ("a,9,m,,0,,,,,x", "none of the row's alternatives"),
        ("a,9,m,,5,,,,,", "is after now"),
        ("a,9,m,,1,0,,,,", "before the actual start"),
        ("a,9,m,,,,,120,,", "more than 100%"),
        ("a,9,m,,,,,,soon,", "none of 'done'"),
    ],
)
def test_progress_that_cannot_be_is_refused(solved, row, cause):
    with pytest.raises(sd.InputError, match=cause):
        solved(PROGRESS + row, now="1")


def test_progress_needs_now(solved):
    plan = solved(f"{PROGRESS}a,4,saw,,1,9,,,,")
    assert plan["a"] == ("0", "4")
    assert "only with --now" in notes(plan)


def test_limits_stand_in_the_settings(solved):
    plan = solved("task,duration\na,2", {"settings": settings(not_before=3, time_limit="2 min")})
    assert (plan["a"], plan.model.advice.options) == (("3", "5"), {"time_limit": 120})


def test_goals_are_ranked(solved):
    tasks = "task,duration,resources,setup type,due\na,1,m,x,1\nb,1,m,y,3\nc,1,m,x,99\nd,1,m,y,99"
    sheets = {"setups": "from,to,duration\n*,*,1"}
    assert solved(tasks, sheets, objective="tardiness,changeovers,makespan").result.objectives == (0, 2, 6)
    assert solved(tasks, sheets, objective="changeovers,tardiness").result.objectives == (1, 1)


@pytest.mark.parametrize(("goals", "cause"), [("makespan,late-jobs", "first goal"), ("changeovers", "sheet of setups")])
def test_goals_that_cannot_be_met_are_refused(solved, goals, cause):
    with pytest.raises(sd.InputError, match=cause):
        solved("task,duration,due\na,1,1", objective=goals)


@pytest.mark.parametrize(("highest", "first"), [("largest", "b"), (1, "a")])
def test_a_setting_names_the_weights(solved, highest, first):
    tasks = "task,duration,resources,due,priority\na,4,m,4,1\nb,4,m,4,9"
    assert "'weight column'" in notes(solved(tasks, objective="tardiness"))
    sheets = {"settings": settings(weight_column="priority", highest_priority=highest)}
    assert solved(tasks, sheets, objective="tardiness")[first] == ("0", "4")


def test_order_and_operation_are_a_routing(solved):
    plan = solved("Order,Operation,Work Center,Duration\nA,20,lathe,3\nA,10,saw,2\nB,10,saw,1\nB,20,lathe,4")
    assert (plan.objective, plan["A/20"]) == ("8", ("5", "8"))


def test_run_time_per_piece(solved):
    tasks = "task,machine,setup time,duration,quantity\na,saw,30 min,2 min,100"
    assert "'run time'" in notes(solved(tasks))
    assert solved(tasks, {"settings": settings(run_time="per piece")}).objective == "3:50"


def test_a_group_with_setups_is_its_machines(solved):
    tasks = "task,duration,resources,setup type\na,2,L,x\nb,2,L,y\nc,2,L,y\nd,2,L,x"
    sheets = {"capacities": "resource,capacity\nL,2", "setups": "resource,from,to,duration\nL,*,*,1"}
    assert solved(tasks, sheets).objective == "4"


def test_nobody_uses_two_skills_at_once(solved):
    skills = {"skills": "person,skill\nAda,weld + paint\nBo,weld"}
    assert solved("task,duration,resources\na,2,weld + paint\nb,3,weld", skills).objective == "5"
    assert solved("task,duration,resources\na,2,paint\nb,3,weld", skills).objective == "3"
    with pytest.raises(sd.InputError, match="more members"):
        solved("task,duration,resources\na,2,2 weld + paint", skills)


def test_a_headcount_changes_with_the_period(solved):
    tasks, header = "task,duration,resources\na,5,2 crew\nb,5,2 crew\nc,5,2 crew", "resource,capacity,from,to\n"
    assert solved(tasks, {"capacities": f"{header}crew,4,7,\ncrew,2,0,5"}).objective == "12"
    with pytest.raises(sd.InputError, match="dates overlap"):
        solved(tasks, {"capacities": f"{header}crew,4,4,\ncrew,2,0,5"})


def test_own_shifts_can_be_added(solved):
    shifts = "resource,days,from,to\n*,Mon-Fri,08:00,16:00\nm,Sat,08:00,12:00"
    sheets = {"shifts": shifts, "settings": settings(own_shifts="add", start=MONDAY)}
    assert solved("task,duration,resources\na,45 h,m", sheets).objective == "2027-05-10 09:00"


@pytest.mark.parametrize(
    ("link", "start"),
    [
        ("a", "10 08:00"),
        ("a FS+2 d", "12 08:00"),
        ("a + 2 ed", "10 08:00"),
        ("a FS-1 day", "07 08:00"),
        ("a SS+4 h", "03 12:00"),
        ("a ss-3 d", "03 08:00"),
        ("a FF+1 d", "10 08:00"),
        ("a SF+2 d", "04 08:00"),
    ],
)
def test_links_in_working_and_elapsed_time(solved, link, start):
    sheets = {"shifts": DAYS, "settings": settings(day_length="8 h", start=MONDAY)}
    plan = solved(f"task,duration,resources,after\na,5 days,m,\nb,1 d,n,{link}", sheets)
    assert plan["b"][0] == f"2027-05-{start}"


def test_an_export_of_ms_project(solved):
    plan = solved(
        "ID,Task Name,Duration,Start,Finish,Predecessors,Resource Names,Outline Level\n"
        "1,Shell,7 days,Mon 5/3/27,Tue 5/11/27,,,1\n"
        '2,Dig,1 wk,Mon 5/3/27,Fri 5/7/27,,"Crew[200%],Digger",2\n'
        "3,Check,3 days?,Fri 5/7/27,Tue 5/11/27,2FS-1 day,Clerk,2\n"
        "4,Fit-out,2 days,Wed 5/12/27,Thu 5/13/27,1,,1\n"
        "5,Check,2 days,Wed 5/12/27,Thu 5/13/27,,Crew,2"
    )
    assert [row.name for row in plan.legend.rows] == ["Dig", "Check (3)", "Check (5)"]
    assert plan["Check (5)"] == ("2027-05-12 08:00", "2027-05-13 16:00")


def test_an_export_of_primavera(solved):
    plan = solved(
        "Activity ID,Original Duration,Predecessors,Predecessor Details,Resources,Start\n"
        'A1,4,,,"Crew, Digger",03-May-27\nA2,3,A1,A1: SS 3,Clerk,06-May-27'
    )
    assert plan["A2"] == ("2027-05-06 08:00", "2027-05-10 16:00")


def test_names_that_begin_with_an_id_are_no_export(solved):
    assert solved("id,task,duration,after\n1,1-2,3,\n2,1-3,4,1-2").objective == "7"


def test_percent_units_are_amounts(solved):
    plan = solved("task,duration,resources\na,2,Joiner[200%]\nb,2,Joiner[300%]\nc,2,Joiner")
    assert (plan.objective, [resource.name for resource in plan.legend.resources]) == ("4", ["Joiner"])


@pytest.mark.parametrize(("handover", "end"), [("yes", "03 18:00"), ("no", "04 10:00")])
def test_a_task_is_handed_over_at_the_change_of_shift(solved, handover, end):
    shifts = "resource,days,from,to\nearly,Mon-Fri,06:00,14:00\nlate,Mon-Fri,14:00,22:00"
    sheets = {"shifts": shifts, "settings": settings(handover=handover, start=MONDAY)}
    assert solved("task,duration,resources\na,12 h,m + (early | late)", sheets).objective == f"2027-05-{end}"


def test_a_smaller_headcount_holds_while_work_is_running(solved):
    capacities = {"capacities": "resource,capacity,from,to\ncrew,3,0,2\ncrew,2,2,"}
    assert solved(f"{PROGRESS}a,9,2 crew,,0,,,,,\nb,1,crew,,,,,,,", capacities, now="2")["b"] == ("9", "10")


@pytest.mark.parametrize(("manner", "end"), [("any time", "04 16:00"), ("open hours", "05 11:00")])
def test_a_changeover_takes_open_hours(solved, manner, end):
    sheets = {
        "shifts": DAYS,
        "setups": "from,to,duration\n*,*,3 h",
        "settings": settings(changeovers=manner, start=MONDAY),
    }
    assert solved("task,duration,resources,setup type\na,8 h,m,x\nb,8 h,m,y", sheets).objective == f"2027-05-{end}"


@pytest.mark.parametrize(("manner", "end"), [("open hours", "6"), ("attended", "8")])
def test_a_changeover_takes_a_person(solved, manner, end):
    tasks = "task,duration,resources,setup type\na,2,m + p,x\nb,2,m + p,y\nc,2,n + p,"
    sheets = {"setups": "resource,from,to,duration\nm,*,*,2", "settings": settings(changeovers=manner)}
    assert solved(tasks, sheets).objective == end


@pytest.mark.parametrize(("manner", "end"), [("holds", "11"), ("frees", "10")])
def test_an_operator_is_free_while_the_machine_is_down(solved, manner, end):
    sheets = {"holidays": "resource,from,to\nm,1,5\nm,3,7", "settings": settings(paused_work=manner)}
    assert solved("task,duration,resources\na,4,m + p\nb,4,n + p", sheets).objective == end


def test_groups_and_skills_may_both_be_there_with_gaps_and_groups_within(solved):
    sheets = {"groups": "group,machine\nany lathe,big + s\nbig,b1 + b2\nspare,", "skills": "name,skill\nAda,turn\nBo,"}
    assert solved("task,duration,resources\na,2,any lathe + turn\nb,2,2 any lathe", sheets).objective == "2"


SHIFTS = "resource,days,from,to,capacity\ncrew,Mon-Fri,06:00,14:00,3\ncrew,Mon-Fri,14:00,22:00,1"


@pytest.mark.parametrize(
    ("rows", "more", "end"),
    [
        (["8 h,crew"] * 4, "", "03 22:00"),
        (["8 h,crew"] * 5, "", "04 14:00"),
        (["5 h,2 crew"] * 2, "", "04 11:00"),
        (["12 h,crew", "8 h,2 crew"], "", "03 18:00"),
        (["2 h,4 crew"], "\ncrew,Tue,10:00,12:00,1", "04 12:00"),
        (["2 h,4 crew"], "\ncrew,2027-06-01,10:00,12:00,1", None),
    ],
)
def test_a_headcount_follows_the_shifts(solved, rows, more, end):
    tasks = "task,duration,resources\n" + "\n".join(f"t{number},{row}" for number, row in enumerate(rows))
    plan = solved(tasks, {"shifts": SHIFTS + more}, start=MONDAY)
    assert plan.objective == (f"2027-05-{end}" if end else "2027-06-01 12:00")


def test_running_work_keeps_its_people_into_a_smaller_shift(solved):
    rows = f"a,10 h,2 crew,,{MONDAY} 06:00,,,,,\nb,1 h,crew,,,,,,,"
    plan = solved(PROGRESS + rows, {"shifts": SHIFTS}, now=f"{MONDAY} 14:00")
    assert (plan["a"][1], plan["b"][0]) == (f"{MONDAY} 16:00",) * 2


def test_a_headcount_needs_its_resource(solved):
    with pytest.raises(sd.InputError, match="needs the name of its resource"):
        solved("task,duration,resources\na,1 h,crew", {"shifts": SHIFTS.replace("crew", "*")}, start=MONDAY)


def test_a_column_gives_a_task_its_calendar(solved):
    tasks = "task,duration,resources,hours\na,10 h,,*\nb,10 h,,nights\nc,10 h,,\nd,1 h,m,"
    shifts = "resource,days,from,to\n*,Mon-Fri,08:00,16:00\nnights,daily,22:00,04:00"
    plan = solved(tasks, {"shifts": shifts, "settings": settings(calendar_column="hours")}, start=f"{MONDAY} 08:00")
    assert [plan[name][1] for name in "abc"] == ["2027-05-04 10:00", "2027-05-05 02:00", f"{MONDAY} 18:00"]
    with pytest.raises(sd.InputError, match="did you mean 'nights'"):
        solved(tasks.replace("nights", "nihgts"))


def test_an_exported_task_without_resources_keeps_the_working_week(solved):
    rows = "1,Dig,1 day,Mon 5/3/27,Mon 5/3/27,,Digger\n2,Approve,10 days,Tue 5/4/27,Mon 5/17/27,1,"
    plan = solved(f"ID,Task Name,Duration,Start,Finish,Predecessors,Resource Names\n{rows}")
    assert plan.objective == "2027-05-17 16:00"


def test_later_goals_are_shown_in_their_own_terms(solved):
    plan = solved(f"task,duration,due\na,90 min,{MONDAY} 12:00", objective="tardiness,makespan", start=MONDAY)
    assert plan.legend.show_later(plan.result.objectives[1:]) == [f"{MONDAY} 01:30 (makespan)"]
