"""A table is the same however it was saved, and its mistakes are named."""

import io
from datetime import datetime, time, timedelta

import pytest
from openpyxl import Workbook

import schedra as sd

PLAIN = "task,duration,resources,after,note\nsägen,1.5,saw,,x\ndrill,2,saw | drill,sägen,\n"
DATED = "task,duration,release\na,90 min,2027-03-01 08:00\nb,26 h,2027-03-13 00:00\n"


def digest(model):
    return (
        [interval.declaration() for interval in model.intervals],
        list(map(repr, model.constraints)),
        model.legend.clock,
    )


def workbook(**sheets):
    book, file = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("saw | drill,sägen", "Saw | drill,sa\u0308gen").replace("saw,,", "saw,-,"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ","),
        "Week 9,,,\n\n" + PLAIN.replace("\n", "\n,,,\n"),
        PLAIN.replace("task,duration,resources,after", " TASK , Duration,Resource,Predecessors"),
        workbook(
            a=[
                ["Week 9"],
                [],
                PLAIN.split("\n")[0].split(","),
                ["sägen", 1.5, "saw"],
                ["drill", 2, "saw|drill", "sägen"],
            ]
        ),
    ],
    ids=range(8),
)
def test_ways_to_save(files, content):
    model, format = files.read(content)
    assert (format, digest(model)) == ("table", digest(files.read(PLAIN)[0]))


@pytest.mark.parametrize(
    "content",
    [
        "task,duration,release\na,1:30,01/03/2027 8:00\nb,1d 2h,13/03/2027",
        "task,duration,release\na,1h30,3/1/27 8:00 AM\nb,26:00:00,3/13/27 12:00 AM",
        "task;Duration (h);release\na;1,5;01.03.2027 08:00\nb;26;13 Mar 2027",
        "task,duration,release\na,1.5 hours,2027-03-01T08:00:00Z\nb,PT26H,2027-03-13T01:00+01:00",
        workbook(
            a=[
                ["task", "duration", "release"],
                ["a", time(1, 30), datetime(2027, 3, 1, 8)],
                ["b", timedelta(hours=26), datetime(2027, 3, 13)],
            ]
        ),
    ],
    ids=range(5),
)
def test_ways_to_write_times(files, content):
    assert digest(files.read(content)[0]) == digest(files.read(DATED)[0])


def test_data_frames(files):
    pandas = pytest.importorskip("pandas")
    assert digest(sd.read_table(pandas.read_csv(io.StringIO(PLAIN)))) == digest(files.read(PLAIN)[0])
    frame = pandas.read_csv(io.StringIO(DATED), parse_dates=["release"], index_col="task")
    frame["duration"] = pandas.to_timedelta(frame["duration"])
    assert digest(sd.read_table({"tasks": frame})) == digest(files.read(DATED)[0])
    with pytest.raises(sd.InputError, match="must be a data frame, not list"):
        sd.read_table([1])


def test_rows_are_numbered_as_in_a_spreadsheet_and_carry_other_columns(files):
    rows = files.read('Title\n\ntask,duration,Note\na,1,"two\nlines"\nb,1,=1+1')[0].legend.rows.values()
    assert [(row.place, row.extras) for row in rows] == [("row 4", {"Note": "two\nlines"}), ("row 5", {"Note": "=1+1"})]


def test_all_mistakes_are_listed(files):
    lines = files.refusal("task,duration,after,dedline\ncut,x,,\ndrill,2,cutt,\ncut,-1,,soon").split("\n")[1:]
    expected = [
        "row 1, column 'dedline': the column is unknown: did you mean 'deadline'?",
        "row 2, column 'duration': 'x' is not a duration",
        "row 3, column 'after': there is no task 'cutt': did you mean 'cut'?",
        "row 4, column 'task': 'cut' is a duplicate of the name in row 2",
        "row 4, column 'duration': '-1' is negative",
        "row 4, column 'deadline': 'soon' is not a time",
    ]
    assert all(part in line for part, line in zip(expected, lines, strict=True))


@pytest.mark.parametrize(
    ("content", "cause", "remedy"),
    [
        ("task,duration,release\na,1 h,03/04/2027", "--date-order", {"date_order": "dmy"}),
        ("task;duration\na;1.200", "--decimal", {"decimal": "point"}),
        ("task,duration,release\na,2,2027-03-01", "--time-unit", {"time_unit": "h"}),
    ],
)
def test_what_is_ambiguous_names_its_flag(files, content, cause, remedy):
    assert cause in files.refusal(content)
    assert len(sd.read(files.path, **remedy).intervals) == 1


@pytest.mark.parametrize(("date", "cause"), [("2027-03-28 02:30", "does not exist"), ("2027-10-31 02:30", "twice")])
def test_local_times_at_a_change_of_the_clocks(files, date, cause):
    files.read(f"task,duration,release\na,1 h,{date}")
    with pytest.raises(sd.InputError, match=f"row 2.*{cause}"):
        sd.read(files.path, timezone="Europe/Berlin")


def test_faulty_workbooks(files):
    tasks = [["task", "duration", "resources"], ["a", 1, "crew"]]
    assert "damaged" in files.refusal(workbook(tasks=tasks)[:-200])
    assert ".xls" in files.refusal(b"\xd0\xcf\x11\xe0" + bytes(600))
    assert "row 3, column 'duration': the formula has no saved" in files.refusal(workbook(a=[*tasks, ["b", "=B2"]]))
    capacities = [["resource", "capacity"], ["crwe", 2]]
    assert "did you mean 'crew'?" in files.refusal(workbook(tasks=tasks, capacities=capacities))
    assert "did you mean 'shifts'?" in files.refusal(workbook(tasks=tasks, shfts=[["from", "to"]]))


def test_limits(files):
    assert "limit of 100,000 rows" in files.refusal("task,duration\n" + "a,1\n" * 100_001)
    assert "limit of 2^38" in files.refusal("task,duration\na,1e20")


def test_late_jobs_keep_their_format_and_refuse_the_flags_of_tables(files):
    model, format = files.read("job,release,duration,due,resources\na,0,1,2,m")[:2]
    assert (format, model.legend.remarks) == (
        "late-jobs",
        ("the format late-jobs does not use the column 'resources'",),
    )
    with pytest.raises(sd.InputError, match="--timezone does not apply to the format late-jobs"):
        sd.read(files.path, timezone="UTC")
    assert files.read("task,job,release,duration,due,resources\nt,a,0,1,2,m")[1] == "table"
