"""A user's text is neither run, changed nor lost by the program that shows it."""

import csv
import io

import openpyxl
import pytest

import schedra as sd
from schedra.files.hint_file import read_hint
from schedra.plugin import Source


@pytest.mark.parametrize("text", ["x;=1+1;", "x\t@A1", 'x; "=1"', "x\n+1+1", "x;'=1"])
def test_a_csv_has_no_formula_whatever_splits_it(plan, render, tmp_path, text):
    result = plan(text=text, note=text)
    report = render(result, "csv")
    for separator in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(report), delimiter=separator) for cell in row]
        assert not any(cell.lstrip(' "').startswith(("=", "+", "@")) for cell in cells)
    (path := tmp_path / "report.csv").write_text(report, newline="")
    assert text in [interval.name for interval in read_hint(path, result.model).places]


def test_quotes_are_enough_for_a_name_in_a_csv(render):
    model = sd.Model()
    model.interval_var(size=1, name="x;=1+1;")
    assert render(model.solve(workers=1), "csv").splitlines()[1].startswith('"x;=1+1;",0,1,')


def test_a_workbook_keeps_what_looks_like_an_escape(plan, render):
    name = "part _x0041_x0042_ b"
    data = render(plan(text=name), "xlsx")
    assert Source("report", "", workbook=data).worksheets()[0].head(2)[2][0].value == name
    assert openpyxl.load_workbook(io.BytesIO(data)).worksheets[0]["A2"].value == name


@pytest.mark.parametrize("letter", ["n", "😀"])
def test_a_text_that_no_cell_holds_is_cut_with_a_note(plan, render, letter):
    text = openpyxl.load_workbook(io.BytesIO(render(plan(text=letter * 40_000), "xlsx"))).worksheets[0]["A2"].value
    assert len(text.encode("utf-16-le")) // 2 in (32_766, 32_767)
    assert "cut to fit the cell: the text has 40,000 characters" in text


def test_an_explanation_escapes_control_characters():
    model = sd.Model()
    task = model.interval_var(size=5, name="a\x1b[2J\nb")
    model.add(sd.end_of(task) <= 3)
    text = str(model.explain())
    assert r"a\x1b[2J\nb" in text
    assert "\x1b" not in text
