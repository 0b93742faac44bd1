"""MS Project's XML and P6's XER. 3 May 2027 is a Monday, and the office works 08:00-12:00 and 13:00-17:00."""

from random import Random
from xml.etree import ElementTree

import pytest

import schedra as sd
from schedra.registry.plugins import Registry
from schedra.reporting import Overview

SPACE = {"": "http://schemas.microsoft.com/project"}


def xml(tag, *children, **fields):
    return f"<{tag}>{''.join(f'<{key}>{value}</{key}>' for key, value in fields.items())}{''.join(children)}</{tag}>"


def task(uid, hours, *children, **fields):
    given = {"UID": uid, "ID": uid, "Name": f"t{uid}", "OutlineLevel": 1, "Duration": f"PT{hours}H0M0S"}
    return xml("Task", *children, **given | fields)


def link(uid, kind=1, hours=0, form=7):
    return xml("PredecessorLink", PredecessorUID=uid, Type=kind, LinkLag=600 * hours, LagFormat=form)


def project(*tasks, calendar="", units=1, shares=(), **fields):
    own = xml("Calendar", calendar, UID=2, Name="Ada", BaseCalendarUID=1)
    parts = (
        xml("Calendars", own, xml("Calendar", UID=1, Name="Standard", BaseCalendarUID=-1)),
        xml("Tasks", *tasks),
        xml("Resources", xml("Resource", UID=1, Name="R+D, Ada", Type=1, MaxUnits=units, CalendarUID=2)),
        xml(
            "Assignments",
            *(xml("Assignment", UID=k, TaskUID=k, ResourceUID=1, Units=u) for k, u in dict(shares).items()),
        ),
    )
    text = xml("Project", *parts, Title="Hall", StartDate="2027-05-03T08:00:00", CalendarUID=1, **fields)
    return text.replace("<Project>", f'<?xml version="1.0" encoding="UTF-8"?>\n<Project xmlns="{SPACE[""]}">')


def off(first, last, *hours):
    times = xml("WorkingTimes", *(xml("WorkingTime", FromTime=a, ToTime=b) for a, b in hours))
    period = xml("TimePeriod", FromDate=f"2027-05-{first}T00:00:00", ToDate=f"2027-05-{last}T23:59:00")
    return xml("Exceptions", xml("Exception", period, times, Type=1, DayWorking=int(bool(hours))))


def solve(files, text):
    return files.read(text)[0].solve(workers=1)


def ends(result):
    return {task.name: result.model.legend.clock.show_moment(task.end)[8:] for task in Overview.of(result).tasks}


def written(result):
    return Registry.load().reports["ms-project"].render(result)


@pytest.mark.parametrize(
    ("later", "end"),
    [
        (task(2, 8, link(1)), "10 17:00"),
        (task(2, 8, link(1, 1, 16)), "12 17:00"),
        (task(2, 8, link(1, 1, 48, form=8)), "10 17:00"),
        (task(2, 8, link(1, 1, -8)), "07 17:00"),
        (task(2, 8, link(1, 3, 4)), "04 12:00"),
        (task(2, 8, link(1, 0, 8)), "10 17:00"),
        (task(2, 8, xml("PredecessorLink", PredecessorUID=1, Type=3, LinkLag=50, LagFormat=19)), "06 12:00"),
        (task(2, 48, link(1), DurationFormat=8), "09 17:00"),
        (task(2, 8, ConstraintType=4, ConstraintDate="2027-05-05T13:00:00"), "06 12:00"),
        (task(2, 16, ConstraintType=3, ConstraintDate="2027-05-10T17:00:00"), "10 17:00"),
        (task(2, 4, ConstraintType=2, ConstraintDate="2027-04-30T08:00:00"), "30 12:00"),
    ],
)
def test_links_lags_and_constraints_of_ms_project(files, later, end):
    assert ends(solve(files, project(task(1, 40), later))) == {"t1": "07 17:00", "t2": end}


@pytest.mark.parametrize(
    ("settings", "last"),
    [
        ({"shares": {1: 1, 2: 1}}, "04 17:00"),
        ({"shares": {1: 0.5, 2: 0.5}}, "03 17:00"),
        ({"shares": {1: 2, 2: 1}, "units": 3}, "03 17:00"),
        ({"shares": {1: 2, 2: 1}}, "04 17:00"),
        ({"shares": {1: 1, 2: 1}, "calendar": off("04", "07")}, "10 17:00"),
        ({"shares": {1: 1, 2: 1}, "calendar": off("03", "03", ("06:00:00", "00:00:00"))}, "04 00:00"),
    ],
)
def test_resources_are_levelled_in_their_own_calendars(files, settings, last):
    assert max(ends(solve(files, project(task(1, 8), task(2, 8), **settings))).values()) == last


def test_a_summary_passes_its_links_on_and_names_may_repeat(files):
    inner = {"OutlineLevel": 2, "Name": "Paint; coat, 1 + 2"}
    tasks = task(1, 8), task(2, 0, link(1), Summary=1), task(3, 8, **inner), task(4, 16, **inner), task(5, 8, link(2))
    found = ends(solve(files, project(*tasks, task(6, 99, Active=0))))
    assert list(found.items())[1:] == [
        ("Paint; coat, 1 + 2 (3)", "04 17:00"),
        ("Paint; coat, 1 + 2 (4)", "05 17:00"),
        ("t5", "06 17:00"),
    ]


def test_progress_counts_from_the_status_date(files):
    running = task(1, 8, ActualStart="2027-05-03T08:00:00", RemainingDuration="PT2H0M0S")
    result = solve(files, project(running, task(2, 1), StatusDate="2027-05-05T08:00:00"))
    assert ends(result) == {"t1": "05 10:00", "t2": "05 09:00"}


def test_the_file_is_written_back_whole_with_the_new_dates(files):
    tasks = task(1, 8, Notes="a &lt; b"), task(2, 8, ConstraintType=7, ConstraintDate="2027-05-03T17:00:00")
    result = solve(files, project(*tasks, shares={1: 1, 2: 1}))
    first, second = ElementTree.fromstring(text := written(result)).iterfind("Tasks/Task", SPACE)
    found = [first.findtext(tag, namespaces=SPACE) for tag in ("Start", "ConstraintType", "ConstraintDate", "Notes")]
    assert found == ["2027-05-04T08:00:00", "4", "2027-05-04T08:00:00", "a < b"]
    assert [second.findtext(tag, namespaces=SPACE) for tag in ("Manual", "ConstraintType")] == ["1", "7"]
    assert ends(solve(files, text)) == ends(result)


def test_a_table_is_written_for_ms_project(files, solved):
    tasks = "task,duration,resources,after\n<dig>\x1b,8 h,2 x crew,\npour,4 h,crew,<dig>\x1b SS+10 h"
    sheets = {"shifts": "days,from,to\nMon-Fri,08:00,16:00", "capacities": "resource,capacity\ncrew,2"}
    text = written(solved(tasks, sheets, start="2027-05-03").result)
    assert ends(solve(files, text)) == {"<dig>\\x1b": "03 16:00", "pour": "04 14:00"}
    assert "<LinkLag>15600</LinkLag>" in text  # 26 hours, from Monday 08:00 to Tuesday 10:00


def test_a_plan_without_dates_is_not_written(solved):
    with pytest.raises(sd.InputError, match="needs dates"):
        written(solved("task,duration\na,1").result)


def xer(lag_calendar="rcal_Predecessor", constraint="\t"):
    def calendar(days, exceptions=""):
        hours = "(0||0(s|08:00|f|12:00)())(0||1(f|17:00|s|13:00)())"
        week = "".join(f"\x7f\x7f (0||{day}()({hours * (day in days)}))" for day in range(1, 8))
        return f"(0||CalendarData()((0||DaysOfWeek()({week}))(0||Exceptions()({exceptions}))))"

    tables = {
        "PROJECT": ["proj_id\tproj_short_name\tclndr_id\tplan_start_date", "1\tHalle\t1\t2027-05-03 08:00"],
        "CALENDAR": [
            "clndr_id\tclndr_name\tclndr_data",
            f"1\tFive days\t{calendar(range(2, 7), '(0||0(d|46513)())')}",  # 6 May
            f"2\tSeven days\t{calendar(range(1, 8))}",
        ],
        "SCHEDOPTIONS": ["proj_id\tsched_calendar_on_relationship_lag", f"1\t{lag_calendar}"],
        "RSRC": ["rsrc_id\trsrc_name\trsrc_type", "1\tKran\tRT_Equip", "2\tSand\tRT_Mat"],
        "RSRCRATE": ["rsrc_id\tmax_qty_per_hr", "1\t1"],
        "TASK": [
            "task_id\tproj_id\tclndr_id\ttask_code\ttask_name\ttask_type\ttarget_drtn_hr_cnt\tcstr_type\tcstr_date",
            "1\t1\t1\tA\tAushub\tTT_Task\t32\t\t",
            f"2\t1\t2\tB\tGründung\tTT_Task\t8\t{constraint}",
            "3\t1\t1\tC\tGerüst\tTT_Task\t8\t\t",
            "4\t1\t1\tD\tAufsicht\tTT_LOE\t80\t\t",
        ],
        "TASKPRED": ["task_id\tpred_task_id\tpred_type\tlag_hr_cnt", "2\t1\tPR_FS\t8", "3\t1\tPR_SS\t0"],
        "TASKRSRC": ["task_id\trsrc_id\ttarget_qty_per_hr", "1\t1\t1", "3\t1\t1", "3\t2\t50"],
    }
    lines = [
        line
        for name, (head, *rows) in tables.items()
        for line in (f"%T\t{name}", f"%F\t{head}", *map("%R\t".__add__, rows))
    ]
    return "\r\n".join(["ERMHDR\t19.12\t2027-05-01", *lines, "%E", ""]).encode("cp1252")


@pytest.mark.parametrize(
    ("settings", "end"),
    [
        ({}, "11 17:00"),
        ({"lag_calendar": "rcal_Successor"}, "09 17:00"),
        ({"lag_calendar": "rcal_24Hour"}, "08 17:00"),
        ({"constraint": "CS_MEOA\t2027-05-16 12:00"}, "16 12:00"),
    ],
)
def test_xer_has_calendars_for_activities_and_lags(files, settings, end):
    result = solve(files, xer(**settings))
    assert ends(result) == {"A Aushub": "07 17:00", "B Gründung": end, "C Gerüst": "10 17:00"}
    assert "left out: 'D'" in " ".join(result.model.legend.remarks)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (project(task(1, 8))[:-20], "the XML is damaged"),
        (project(task(1, 8)).replace("<Project ", '<!DOCTYPE p [<!ENTITY a "b">]><Project '), "DOCTYPE"),
        (project(), "no tasks"),
        (project(task(1, 8, Duration="8 days")), "Duration of task 1"),
        (project(task(1, 8, Deadline="soon")), "Deadline of task 1"),
        (xer()[:-30], "ends before its last line"),
        (xer().replace(b"\t32\t", b"\tlong\t"), "target_drtn_hr_cnt on line 21"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(files, text, cause):
    assert cause in files.refusal(text)


@pytest.mark.parametrize("seed", range(4))
def test_no_damage_gives_a_traceback(files, seed):
    rng = Random(seed)
    whole = project(task(1, 8), task(2, 8, link(1, 1, 8)), shares={1: 1}, calendar=off("04", "05")).encode()
    for _ in range(60):
        data = bytearray(whole if seed % 2 else xer())
        place = rng.choice([at for at, byte in enumerate(data) if chr(byte).isdigit()])
        data[place : place + 1] = rng.choice([b"", b"-1", b"0", b"9", b"999999", b"x", b"1e400"])
        try:
            assert files.read(bytes(data))[0].intervals
        except sd.InputError as error:
            assert str(error)
