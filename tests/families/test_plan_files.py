"""What `plugins/tables/tests/test_plan_files.py` cannot test without other families."""

from plugins.tables.tests.test_plan_files import PLAIN

import schedra as sd
from schedra.cli.app import run


def test_a_report_neither_replaces_nor_disturbs_a_folders_tables(tmp_path, capsys):
    (tmp_path / "week.csv").write_text(PLAIN, "utf-8")
    assert run(["solve", str(tmp_path), "--output", str(tmp_path / "week.csv")]) == 2
    assert "in the input folder" in capsys.readouterr().err
    assert run(["solve", str(tmp_path), "--output", str(tmp_path / "result.csv")]) == 0
    assert len(sd.read(tmp_path).legend.rows) == 2


def test_the_template_is_solved_and_checked_and_never_replaced_unasked(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    flags = ["--timezone", "Asia/Tokyo", "--objective", "tardiness"]
    assert run(["template"]) == 0
    assert run(["solve", "plan.xlsx", "--workers", "1", "--output", "plan.json", *flags]) == 0
    assert run(["check", "plan.xlsx", "plan.json", *flags]) == 0
    assert run(["template", "-o", "plan.xlsx"]) == 2
    assert "--force" in capsys.readouterr().err
