import csv
import io
import json
import sys
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from attrs import evolve

import schedra as sd
from schedra.cli.commands.check import judge
from schedra.cli.solutions.solution_file import SolutionFile
from schedra.cli.terminal.summary import print_summary

TIMES = [("cut", 0, 3), ("drill", 4, 6), ("paint", 6, 12), ("sweep", 0, 2)]
SVG = "{http://www.w3.org/2000/svg}"


def csv_rows(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def sheet(data):
    return openpyxl.load_workbook(io.BytesIO(data)).worksheets[0]


def test_every_table_reads_back_through_the_clock(plan, render, clock):
    result = plan(clock)
    frame = result.to_dataframe()
    framed = [list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]
    for header, *rows, absent in (csv_rows(render(result, "csv")), sheet(render(result, "xlsx")).values, framed):
        assert list(header[:5]) == ["task", "start", "end", "resources", "job"]
        assert list(header[-2:]) == ["note", "End (table)"] and rows[2][-2] == "blue"
        assert [(row[0], clock.ticks(row[1]), clock.ticks(row[2])) for row in rows] == TIMES
        assert absent[0] == "spare" and not absent[1] and not absent[2]


def test_a_workbook_has_real_dates_and_a_frozen_header(plan, render, clocks):
    table = sheet(render(plan(clocks["dates"]), "xlsx"))
    assert (table["B2"].value, table["C2"].value) == (datetime(2027, 10, 31), "2027-10-31 02:00+01:00")
    assert table.freeze_panes == "A2" and table.column_dimensions["B"].width > 16


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", " =1", "'=1"])
def test_text_is_never_a_formula(plan, render, text):
    result = plan(text=text, note=text)
    header, row, *_ = csv_rows(render(result, "csv"))
    assert (row[0], row[4], row[-2], header[-2], row[-1]) == (*[f"'{text}"] * 4, "-5")
    book = openpyxl.load_workbook(io.BytesIO(render(result, "xlsx")))
    assert "f" not in {cell.data_type for table in book for row in table for cell in row}
    assert book.worksheets[0]["A2"].value.strip() == text.strip()


def test_markup_and_control_characters_stay_text(plan, render):
    result = plan(text='<b a="&">\x00\x1b\ud800', note="</title>")
    shown = r'<b a="&">\x00\x1b\ud800'
    picture = ElementTree.fromstring(render(result, "svg").encode())
    assert {one.tag.removeprefix(SVG) for one in picture.iter()} == {"svg", "title", "rect", "text", "g"}
    assert any(one.text.startswith(f"{shown}\n") for one in picture.iter(f"{SVG}title"))
    assert sheet(render(result, "xlsx"))["A2"].value == shown
    assert "<b a=" not in render(result, "html")


def test_check_reads_the_json_back(plan, render, clock, tmp_path):
    result = plan(clock)
    (path := tmp_path / "plan.json").write_text(render(result, "json"))
    assert judge(result.model, SolutionFile.load(path, result.model.legend)) == ([], 12)
    document = json.loads(path.read_text())
    cut, sweep = document["intervals"][:2]
    assert (cut["resources"], cut["job"], cut["columns"]["note"]) == ("saw + crew", "cut", "cut")
    path.write_text(json.dumps(document | {"objective": 1}))
    assert "objective is given as 1" in judge(result.model, SolutionFile.load(path, result.model.legend))[0][0]
    sweep["start"] = "soon"
    path.write_text(json.dumps(document))
    with pytest.raises(sd.InputError, match=r'intervals\[1\]: "start" must be a|hours and minutes'):
        SolutionFile.load(path, result.model.legend)


def test_json_is_in_the_clocks_terms(plan, render, clocks):
    ends = [json.loads(render(plan(clock), "json"))["intervals"][0]["end"] for clock in clocks.values()]
    assert ends == [3, 0.3, "1:30", "2027-10-31T02:00:00+01:00"]


def test_a_time_between_ticks_is_refused(plan, render, clocks, tmp_path):
    result = plan(clocks["decimal"])
    (path := tmp_path / "plan.json").write_text(render(result, "json").replace('"end": 0.3', '"end": 0.35'))
    with pytest.raises(sd.InputError, match=r"steps of 0\.1"):
        SolutionFile.load(path, result.model.legend)


def test_every_report_does_without_a_schedule(plan, render, clock):
    result = evolve(plan(clock), status=sd.Status.INFEASIBLE, objective=None, bound=None, solution=None)
    assert len(csv_rows(render(result, "csv"))) == sheet(render(result, "xlsx")).max_row == 1
    assert result.to_dataframe().empty and json.loads(render(result, "json"))["intervals"] == []
    for text in (render(result, "svg"), render(result, "html"), result._repr_html_()):
        assert "No schedule exists." in text


def test_a_notebook_gets_a_picture_that_cannot_clash(plan):
    drawing = plan()._repr_html_()
    assert "<svg" in drawing and "drill" in drawing
    assert not any(mark in drawing for mark in ("<script", "<style", " id="))


def test_a_frame_needs_pandas(plan, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(sd.SchedraError, match="needs pandas"):
        plan().to_dataframe()


def test_the_terminal_speaks_in_the_tables_terms(plan, clocks, capsys):
    print_summary(plan(clocks["dates"], text="[red]\x1b"), Path("plan.csv"), "table")
    out = capsys.readouterr().out
    for part in (
        "5 tasks, 3 resources",
        "2027-10-31 11:00 (makespan)",
        "1: paint (by 3:00)",
        "1: spare",
        "31 Oct 00:00",
    ):
        assert part in out
    assert "\ncrew " in out and "[red]\\x1b booth" in out
