"""From a table to each report, and back through `check`."""

import csv
import json
from pathlib import Path

import pytest

PLAN = "task,duration,resources,after,release,owner\ncut,{},saw,,{},=Ann\ndrill,{},saw | drill,cut,,Bo\n"
TERMS = {
    "decimal": (("1.5", "0.25", "2"), "3.75"),
    "elapsed": (("90 min", "0:15", "2:00"), "3:45"),
    "dates": (("90 min", "2027-03-01 08:00", "2:00"), "2027-03-01 11:30"),
}


@pytest.mark.parametrize(("cells", "end"), TERMS.values(), ids=TERMS)
def test_answers_come_back_in_the_tables_terms(schedra, cells, end):
    Path("plan.csv").write_text(PLAN.format(*cells))
    for suffix in ("csv", "json", "xlsx", "svg", "html"):
        outcome = schedra("solve", "plan.csv", "--workers", 1, "--output", f"out.{suffix}")
        assert outcome.status == 0 and "2 tasks" in outcome.out and Path(f"out.{suffix}").stat().st_size
    cut, drill = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert (cut["resources"], cut["owner"], drill["end"]) == ("saw", "'=Ann", end)
    assert schedra("check", "plan.csv", "out.json").out.startswith("valid")
    document = json.loads(Path("out.json").read_text())
    document["intervals"][0]["end"] = document["intervals"][0]["start"]
    Path("out.json").write_text(json.dumps(document))
    outcome = schedra("check", "plan.csv", "out.json")
    assert outcome.status == 1 and "These times count steps of" in outcome.out


def test_resources_keep_the_users_order(schedra):
    Path("plan.csv").write_text("task,duration,resources\na,1,saw + drill\nb,1,drill + saw\n")
    listed = schedra("solve", "plan.csv", "--json").json["intervals"]
    assert [one["resources"] for one in listed] == ["saw + drill", "drill + saw"]
