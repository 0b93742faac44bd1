"""Workbooks as Excel and other programs save them."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, timedelta
from xml.sax.saxutils import quoteattr

import pytest

import schedra as sd
from schedra.files.hint_file import read_hint
from schedra.files.xlsx import archive
from schedra.plugin import Source

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def cell(value):
    """Text that begins with `<` is the cell's XML."""
    if isinstance(value, str):
        return value if value.startswith("<") else f'<c t="inlineStr"><is><t>{value}</t></is></c>'
    return "<c/>" if value is None else f"<c><v>{value}</v></c>"


def styled(value, style=1):
    return f'<c s="{style}"><v>{value}</v></c>'


def rows(*table):
    """A row that is text is its XML."""
    return "".join(row if isinstance(row, str) else f"<row>{''.join(map(cell, row))}</row>" for row in table)


def sheet(*table, before="", after=""):
    return f'<worksheet xmlns="{MAIN}">{before}<sheetData>{rows(*table)}</sheetData>{after}</worksheet>'


def book(*, formats=(), strings="", settings="", state="visible", change=str, **sheets):
    """Style 1 is the first of `formats`: a code, or the number of a built-in one."""
    custom = [(164 + k, code) for k, code in enumerate(formats) if isinstance(code, str)]
    codes = "".join(f'<numFmt numFmtId="{number}" formatCode={quoteattr(code)}/>' for number, code in custom)
    numbers = [0, *(164 + k if isinstance(code, str) else code for k, code in enumerate(formats))]
    styles = "".join(f'<xf numFmtId="{number}"/>' for number in numbers)
    tabs = "".join(f'<sheet name="{name}" state="{state}" r:id="{name}"/>' for name in sheets)
    links = "".join(f'<Relationship Id="{n}" Type="{RELATIONS}/worksheet" Target="/xl/{n}.xml"/>' for n in sheets)
    parts = {
        "workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}"><sheets>{tabs}</sheets>{settings}</workbook>',
        "_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "styles.xml": f'<styleSheet xmlns="{MAIN}"><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>',
        "sharedStrings.xml": f'<sst xmlns="{MAIN}">{strings}</sst>',
        **{f"{name}.xml": xml for name, xml in sheets.items()},
    }
    with zipfile.ZipFile(file := io.BytesIO(), "w") as zipped:
        for name, xml in parts.items():
            zipped.writestr(f"xl/{name}", xml if name.endswith(".rels") else change(xml))
    return file.getvalue()


def prefixed(xml):
    return re.sub("<(/?)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


def strict(xml):
    xml = xml.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")
    return xml.replace(RELATIONS, "http://purl.oclc.org/ooxml/officeDocument/relationships")


def values(data):
    cells = Source("book", "", workbook=data).worksheets()[0].head(10**6)
    return {(row, column): cell.value for row in cells for column, cell in cells[row].items()}


def remarks(files, data):
    return " ".join(files.read(data)[0].legend.remarks)


HEADER = ["task", "duration", "resources"]
AWAITING = '<calcPr fullCalcOnLoad="1"/>'


@pytest.mark.parametrize("change", [str, prefixed, strict, lambda xml: xml.replace("><", ">\n <")])
def test_a_merged_cell_speaks_for_its_rows_in_any_form_of_xml(files, change):
    merged = '<mergeCells><mergeCell ref="C2:C3"/></mergeCells>'
    tasks = sheet(HEADER, ["cut", 4, '<c t="s"><v>0</v></c>'], ["trim", 4], after=merged)
    assert files.optimum(book(tasks=tasks, strings="<si><t>saw</t></si>", change=change)) == 8


@pytest.mark.parametrize("change", [str, prefixed])
@pytest.mark.parametrize("saved", ["", "<v/>", "<v>0</v>"])
def test_a_formula_that_was_never_computed_is_refused(files, saved, change):
    tasks = sheet(HEADER, ["cut", f"<c><f>30*3</f>{saved}</c>"], ["trim", 1])
    refusal = files.refusal(book(tasks=tasks, settings=AWAITING, change=change))
    assert "row 2, column 'duration': the formula has no saved value in B2" in refusal


def test_a_computed_zero_or_empty_text_is_a_value(files):
    zero, empty = "<c><f>1-1</f><v>0</v></c>", '<c t="str"><f>""</f><v></v></c>'
    assert files.optimum(book(tasks=sheet(HEADER, ["cut", zero, empty], ["trim", 1]))) == 1
    beside_a_result = book(tasks=sheet(HEADER, ["cut", zero], ["trim", "<c><f>1+1</f><v>2</v></c>"]), settings=AWAITING)
    assert files.optimum(beside_a_result) == 2
    assert "may be out of date" in remarks(files, beside_a_result)


def test_an_uncomputed_heading_is_refused_and_an_uncomputed_note_remarked(files):
    formula = "<c><f>Z1</f></c>"
    assert "no saved value in D1" in files.refusal(book(tasks=sheet([*HEADER, formula], ["a", 1, "saw", "b"])))
    assert "formula in D2" in remarks(files, book(tasks=sheet([*HEADER, "note"], ["a", 1, "saw", formula])))


@pytest.mark.parametrize(
    ("minutes", "hours"),
    [
        ('0 "min"', '0 "h"'),
        (r"General\ \m\i\n", r"#,##0.000\ \h;[Red]\-0"),
        ("0 min", '[=1]0" hour";0" hours"'),
        ('0 "Min."', '0.0 "Std."'),
        ('0"分"', '0"時間"'),
    ],
)
def test_a_number_format_gives_a_time_its_unit(files, minutes, hours):
    tasks = sheet(HEADER, ["cut", styled(30), "saw"], ["trim", styled(2, 2), "saw"], ["file", styled(1.125, 2), "saw"])
    model = files.read(book(tasks=tasks, formats=[minutes, hours]))[0]
    assert model.legend.objective_number(model.solve(workers=1).objective) == 30 + 120 + 67.5


def test_other_units_are_harmless_unless_they_differ(files):
    formats = ['0 "weeks"', '0 "shifts"', '0 "h"']
    tasks = [HEADER, ["cut", styled(3), "crew"], ["trim", styled(2), "crew"]]
    capacities = sheet(["resource", "capacity"], ["crew", styled(2, 3)])
    assert files.optimum(book(tasks=sheet(*tasks), capacities=capacities, formats=formats)) == 3
    assert "'3 (weeks)' is not a" in files.refusal(book(tasks=sheet(*tasks, ["c", styled(1, 2)]), formats=formats))


@pytest.mark.parametrize(
    ("format", "number", "value"),
    [
        *(
            (format, 46510, date(2027, 5, 3))
            for format in (14, 27, 31, 36, 57, 58, 'yyyy"年"m"月"d"日"', "[$-411]ge.m.d")
        ),
        (22, 46510, datetime(2027, 5, 3)),
        (14, 46510.333333333, datetime(2027, 5, 3, 8)),
        *((format, 0.0625, timedelta(minutes=90)) for format in (20, 32, 'h"時"mm"分"', "[$-F400]h:mm:ss AM/PM")),
        *((format, 1.5, timedelta(hours=36)) for format in (20, 46, "[h]:mm", '[mm] "min"')),
        (r"00\:00", 130, "1:30"),
        *((format, 3, 3) for format in ("General", "G/標準", "0.00E+00", "[Red]0", "#,##0.00 [$kr-41D]", "@", 9)),
    ],
)
def test_dates_and_times_by_their_format(format, number, value):
    assert values(book(a=sheet([styled(number)]), formats=[format])) == {(1, 0): value}


def test_dates_of_1904_and_of_strict_workbooks():
    from_1904 = book(a=sheet([styled(45048)]), formats=[14], settings='<workbookPr date1904="true"/>')
    assert values(from_1904) == {(1, 0): date(2027, 5, 3)}
    texts = "2027-05-03", "2027-05-03T07:59:59.9999999", "01:30:00.000", "1900-01-01T02:00:00", "PT26H"
    found = values(book(a=sheet([f'<c t="d"><v>{text}</v></c>' for text in texts]), change=strict))
    expected = [date(2027, 5, 3), datetime(2027, 5, 3, 8), timedelta(minutes=90), timedelta(hours=26), "PT26H"]
    assert list(found.values()) == expected


def test_escapes_runs_and_phonetic_guides():
    strings = "<si><t>a_x000D_\nb_x000D_</t></si><si><r><t>切</t></r><r><t>断</t></r><rPh><t>セツダン</t></rPh></si>"
    cells = ['<c t="s"><v>0</v></c>', '<c t="s"><v>1</v></c>', "part_x005F_x0041_", "_xD83D__xDE00_"]
    assert list(values(book(a=sheet(cells), strings=strings)).values()) == ["a\nb", "切断", "part_x0041_", "😀"]


def test_what_is_hidden_is_read_with_a_remark(files):
    old = f'<row hidden="1">{cell("old")}{cell(50)}{cell("saw")}</row><row hidden="1"/>'
    tasks = sheet(HEADER, ["cut", 3, "saw"], old, before='<cols><col min="3" max="9" hidden="1"/></cols>')
    data = book(tasks=tasks, state="hidden")
    assert files.optimum(data) == 53
    assert all(f"{part} is hidden" in remarks(files, data) for part in ("row 3", "column C", "the sheet"))


@pytest.mark.parametrize("change", [str, prefixed])
@pytest.mark.parametrize(
    "empty", ['<row r="{0}"/>', "<row><c/></row>", '<row ht="9" r="{0}"><c r="XFD{0}" s="0"></c></row>']
)
def test_empty_rows_and_cells_keep_the_places_of_the_others(monkeypatch, change, empty):
    monkeypatch.setattr(archive, "CHUNK", 300)
    monkeypatch.setattr(archive, "MAX_CONTENT", 10_000)
    last = ['<c r="A301"/><c r="C301"/>', 5, '<c r="F301"/>']
    data = book(a=sheet([1], *map(empty.format, range(2, 301)), last), change=change)
    assert values(data) == {(1, 0): 1, (301, 3): 5}


def test_only_the_sheets_that_are_read_count(files, monkeypatch):
    monkeypatch.setattr(archive, "MAX_CONTENT", 200_000)
    large = sheet(["task", "duration"], *([f"t{k}", 1] for k in range(5000)))
    assert files.optimum(book(old=large, tasks=sheet(HEADER, ["cut", 3]))) == 3
    assert "the sheets that are read pass the limit" in files.refusal(book(tasks=large))


def test_far_cells_do_not_fill_the_memory(files):
    far = [[f"t{k}", 1, f'<c r="XFD{k + 2}"><v>1</v></c>'] for k in range(400)]
    assert len(files.read(book(tasks=sheet(HEADER, *far)))[0].intervals) == 400


@pytest.mark.parametrize(
    "tasks",
    [
        sheet(HEADER, ["a", 1])[:-5],
        sheet(HEADER, ["a", "<c><v>one</v></c>"]),
        sheet(HEADER, ['<c t="s"><v>7</v></c>']),
        sheet(HEADER, ['<c r="ABCDE2"><v>7</v></c>']),
        '<!DOCTYPE worksheet [<!ENTITY a "a">]>' + sheet(HEADER, ["&a;", 1]),
    ],
    ids=range(5),
)
def test_damage_is_refused(files, tasks):
    assert "the workbook is damaged" in files.refusal(book(tasks=tasks))


def test_the_warning_filters_are_left_alone(files, monkeypatch):
    data = book(tasks=sheet(HEADER, ["cut", 3], after='<extLst><ext uri="unknown"/></extLst>'))
    files.read(data)
    with monkeypatch.context() as patch:
        patch.setattr(warnings, "catch_warnings", None)
        patch.setattr(warnings, "warn", None)
        assert len(sd.read(files.path).intervals) == 1


def test_a_hint_is_read_with_the_same_care(files, tmp_path):
    model = files.read("task,duration,release\ncut,1 h,2027-05-03 00:00")[0]
    path = tmp_path / "hint"
    actuals = sheet(["Week 18"], ["task", *[None] * 30, "start"], ["cut_x000D_", *[None] * 30, styled(46511)])
    path.write_bytes(book(cover=sheet(["Actuals"]), actuals=actuals, formats=[31], change=strict))
    assert read_hint(path, model).places[model.intervals[0]].start == 24 * 60
    path.write_bytes(book(a=sheet(["task", "start"], ["cut", "2027-05-04 08:00"]), state="hidden"))
    read_hint(path, model, remarks=(found := []))
    assert "the sheet is hidden" in found[0]
    path.write_bytes(book(a=sheet(["task", "start"], ["cut", "<c><f>C2</f><v>0</v></c>"]), settings=AWAITING))
    with pytest.raises(sd.InputError, match="no saved value in B2"):
        read_hint(path, model)
