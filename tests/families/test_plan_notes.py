"""What `plugins/tables/tests/test_plan_notes.py` cannot test without other families."""

import io
import json

from openpyxl import load_workbook
from plugins.tables.tests.test_plan_notes import OFFICE

from schedra.cli.app import run


def test_notes_reach_every_output_as_text(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.csv").write_text("task,duration,<b>[red]x\na,1,y")
    note = "These had no effect on the plan: column '<b>[red]x'."
    assert run(["convert", "plan.csv", "model.json"]) == 0
    assert note in capsys.readouterr().out
    for suffix in ("json", "html", "xlsx"):
        assert run(["solve", "model.json", "--workers", "1", "--output", f"result.{suffix}"]) == 0
        assert note in capsys.readouterr().out
    assert json.loads((tmp_path / "result.json").read_text())["notes"] == [note]
    assert "column &#x27;&lt;b&gt;[red]x&#x27;." in (tmp_path / "result.html").read_text("utf-8")
    assert ("note", note) in load_workbook(io.BytesIO((tmp_path / "result.xlsx").read_bytes()))["Summary"].values
    assert run(["check", "plan.csv", "result.json"]) == 0


def test_the_page_does_not_list_the_breaks_of_years_without_work(tmp_path):
    rows = "".join(f"t{k},1 h,m{k},{2072 if k == 3 else 2027}-03-01\n" for k in range(20))
    (tmp_path / "tasks.csv").write_text(f"task,duration,resources,release\n{rows}")
    (tmp_path / "shifts.csv").write_text(OFFICE)
    assert run(["solve", str(tmp_path), "--workers", "1", "--output", str(tmp_path / "plan.html")]) == 0
    assert (tmp_path / "plan.html").stat().st_size < 120_000  # most of it is the script
