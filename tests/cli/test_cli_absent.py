"""The summary's list of late and absent intervals."""

from pathlib import Path

import schedra as sd
from schedra.cli.terminal.summary import print_summary


def summary(model, capsys):
    print_summary(model.solve(workers=1), Path("input"), "any")
    return capsys.readouterr().out


def test_late_jobs_are_named_as_plain_text_and_a_long_list_is_cut(tmp_path, capsys):
    names = ["[red]a[/red]", "b\x1b[2J", *(f"job {number}" for number in range(58))]
    rows = "".join(f"{name},0,2,1\n" for name in names)
    (path := tmp_path / "input").write_text(f"job,release,duration,due\nfits,0,1,1\n{rows}")
    text = " ".join(summary(sd.read(path), capsys).split())
    assert r"late 60: [red]a[/red], b\x1b[2J, job 0, " in text
    assert "job 47 and 10 more (--json lists all) search" in text


def test_options_and_the_parts_of_an_absent_span_are_not_listed(capsys):
    model = sd.Model()
    task, here, there, order, step = (
        model.interval_var(size=1, optional=True, name=name) for name in ("task", "here", "there", "order", "step")
    )
    model.add([sd.alternative(task, [here, there]), sd.span(order, [step])])
    model.minimize(sd.presence_of(order) - sd.presence_of(task))
    assert "\nabsent     1: order\n" in summary(model, capsys)
