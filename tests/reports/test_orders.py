"""Orders, what they waited for, the load by day, and the workbook's sheets of these."""

import io
from datetime import datetime, timedelta

import openpyxl
import pytest

import schedra as sd
from schedra.reporting import Overview, bottleneck, daily_load, days_of, orders_of, waits_of
from schedra_reports.layout import grouped


def waits(result):
    overview = Overview.of(result)
    return {
        order.name: {(w.resource.name if w.resource else w.cause, *(o.name for o in w.behind)): w.ticks for w in own}
        for order, own in waits_of(overview, orders_of(overview)).items()
    }


def test_each_wait_has_its_cause(solved):
    """B's material comes at 2. A has the saw until 5, the shop closes from 5 to 7, and C keeps Ada until 10."""
    tasks = (
        "task,job,duration,resources,after,release,fixed start,setup type\n"
        "a,A,5,saw,,,0,x\nc,C,3,drill + Ada,,,7,\nb1,B,1,saw + Ada,,2,,y\nb2,B,1,,b1 FS+2,,,\nd,D,1,,a,,,"
    )
    sheets = {"holidays": "resource,from,to\nsaw,5,7", "setups": "resource,from,to,duration\nsaw,x,y,6"}
    found = waits(solved(tasks, sheets).result)
    assert found["B"] == {("material",): 2, ("saw", "A"): 3, ("closed hours",): 2, ("setup",): 4, ("lag",): 2}
    assert (found["A"], found["C"], found["D"]) == ({}, {("fixed start",): 7}, {("predecessor", "A"): 5})
    assert waits(solved(tasks.replace(",y\n", ",x\n"), sheets).result)["B"][("Ada", "C")] == 3


def test_work_and_waits_fill_the_time_to_each_finish(shop):
    overview = Overview.of(shop)
    for order, own in waits_of(overview, orders_of(overview)).items():
        assert sum(wait.ticks for wait in own) + sum(task.duration for task in order.tasks) == order.finish


def test_the_load_by_day_adds_up(shop):
    overview = Overview.of(shop)
    days, busiest = days_of(overview), bottleneck(overview)
    shown = [overview.legend.clock.show_moment(dawn)[5:] for dawn, _ in days]
    assert shown[:3] == ["10-27 00:00", "10-28 00:00", "11-01 00:00"]
    shares = daily_load(busiest, days, overview.extent)
    hours = [min(dusk - 120, overview.extent[1]) - dawn - 360 for dawn, dusk in days]
    assert sum(map(float.__mul__, shares, hours)) == pytest.approx(sum(use.task.duration for use in busiest.uses))
    assert busiest.utilisation == max(resource.utilisation for resource in overview.resources)


def test_machines_of_a_kind_stand_together_and_people_last(shop):
    rows = [(resource.group, resource.name) for resource in grouped(Overview.of(shop).resources)]
    assert rows[:5] == [("SAW", "SAW1"), ("SAW", "SAW2"), ("LATHE", "LATHE1"), ("LATHE", "LATHE2"), ("", "booth")]
    assert rows[5:] == [("People", name) for name in ("Ada", "Bo", "helper")]


def test_the_workbook_has_orders_load_and_work_lists(shop, render, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(data := render(shop, "xlsx")))
    assert book.sheetnames == ["Schedule", "Load", "Summary", "Orders", "Load by day", "Work lists"]
    headings, *rows = book["Orders"].values
    first = dict(zip(headings, rows[0], strict=True))
    assert sum((row[4] for row in rows), timedelta()) == timedelta(
        minutes=shop.model.legend.objective_number(shop.objective)
    )
    assert first["late by"] == max(row[4] for row in rows) and first["customer"] in ("Acme", "Bcme")
    assert " behind J" in first["waited for"] and isinstance(first["finish"], datetime)
    assert next(book["Load by day"].values)[2] == "Wed 2027-10-27"
    lathe = [row for row in book["Work lists"].values if row[0] == "LATHE1"]
    assert lathe == sorted(lathe, key=lambda row: row[2])
    assert {row[2] - row[1] for row in lathe if row[1]} == {timedelta(minutes=30)}
    assert len(book["Work lists"].row_breaks) == sum(bool(view.uses) for view in Overview.of(shop).resources) - 1
    (tmp_path / "tasks.csv").write_text("task,duration\na,1")
    (tmp_path / "report.xlsx").write_bytes(data)
    assert not sd.read(tmp_path).legend.remarks


def test_a_job_that_is_left_out_is_late_and_named(solved, render):
    tasks = "task,job,duration,resources,due,weight\ncut A,A,3,saw,4,2\ncut B,B,3,saw,4,1"
    result = solved(tasks, objective="late-jobs").result
    assert [(order.name, order.is_late) for order in orders_of(Overview.of(result))] == [("A", False), ("B", True)]
    assert "<dt>late orders</dt><dd>1 of 2</dd>" in render(result, "html")


def test_a_page_without_a_plan_says_why(solved, render, shop):
    result = solved("task,duration,after,deadline\ncut,3,,\nweld,4,cut,6\npaint,1,weld,").result
    page = render(result, "html")
    assert "row 3: weld comes after cut" in page and "paint" not in page and "conflicts" not in page
    assert "its time limit of 0 s" in render(shop.model.solve(workers=1, time_limit=0, work_limit=10**9), "html")
