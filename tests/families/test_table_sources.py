"""What `plugins/tables/tests/test_table_sources.py` cannot test without other families."""

import pytest
from plugins.tables.tests.test_table_sources import PLAN, names_in, table

import schedra as sd
from schedra.cli.app import run
from schedra.files import source
from schedra.files.hint_file import read_hint
from schedra.files.text import storage


def test_late_jobs_and_hints_are_not_garbled_and_a_benchmarks_comment_may_be(files, tmp_path):
    assert "--encoding" in files.refusal("job,release,duration,due\nРезка,0,1,2".encode("cp1251"))
    assert files.optimum("# Резка\n2 1\n0 3\n0 4\n".encode("cp1251")) == 7
    model, hint = files.read(table("Резка"))[0], tmp_path / "hint"
    for encoding in ("utf-8", "cp1251"):
        hint.write_text("task;start\nРезка;4", encoding)
        assert read_hint(hint, model, encoding="cp1251").places[model.intervals[0]].start == 4
    with pytest.raises(sd.InputError, match="--encoding"):
        read_hint(hint, model)


@pytest.mark.parametrize("name", ["result.xlsx", "plan.xlsx", "plan.csv", "capacity report.csv", "shifts.xlsx"])
def test_a_report_beside_the_plan_is_not_read_and_may_be_replaced(tmp_path, name):
    (tmp_path / "week.csv").write_text(PLAN)
    for _ in range(2):
        assert run(["solve", str(tmp_path), "--workers", "1", "--output", str(tmp_path / name)]) == 0
    model = sd.read(tmp_path)
    assert (names_in(model), model.legend.remarks) == ("cut;trim", ())


def test_what_schedra_writes_has_a_larger_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "MAX_BYTES", 100)
    monkeypatch.setattr(source, "MAX_LINES", 4)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.csv").write_text(PLAN)
    assert run(["convert", "plan.csv", "model.json"]) == 0
    assert run(["solve", "model.json", "--workers", "1", "--output", "result.json"]) == 0
    assert run(["check", "model.json", "result.json"]) == 0
    assert run(["solve", "model.json", "--workers", "1", "--hint", "result.json"]) == 0
