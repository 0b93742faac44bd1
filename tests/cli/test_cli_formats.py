"""Formats with options, lags, stocks and setups, from solving to checking."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "plugins" / "formats" / "tests" / "samples"


@pytest.mark.parametrize(
    ("name", "best"), [("fjsp.fjs", 6), ("psplib.mm", 5), ("rcpsp-max.sch", 7), ("stocks.rcp", 5), ("setups.txt", 12)]
)
def test_a_report_passes_the_check_until_it_is_changed(schedra, name, best):
    report = schedra("solve", SAMPLES / name, "--json", "--output", "plan.json").json
    assert schedra("check", SAMPLES / name, "plan.json").out == f"valid: the objective is {best}\n"
    for entry in report["intervals"]:
        if entry["present"]:
            entry.update(start=0, end=entry["end"] - entry["start"], parts=None)
    Path("plan.json").write_text(json.dumps(report))
    assert schedra("check", SAMPLES / name, "plan.json").status == 1


def test_the_chart_shows_only_the_chosen_options(schedra):
    Path("flexible.txt").write_text("1 2 2\n1 2 1 5 2 3\n")
    *_, unused, used, _ = schedra("solve", "flexible.txt").out.splitlines()
    assert (set(unused), set(used)) == (set("M1 ·"), set("M2 █"))
    rows = schedra("solve", SAMPLES / "psplib.mm").out.partition("\n\n")[2].splitlines()[:-1]
    assert sorted(row.split()[0] for row in rows) == ["A1", "A2@2", "A3@2", "A4"]
