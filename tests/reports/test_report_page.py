"""The HTML report in headless Chromium."""

import io
import re
import shutil
from random import Random

import pytest
from pypdf import PdfReader

import schedra as sd
from schedra.reporting import Overview, days_of, orders_of

CHROMIUM = shutil.which("chromium")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def opened(browser, render, tmp_path):
    """Opens a result's page, in a zone that is not the plan's. It must raise no error and load nothing."""
    page, path, faults = browser.new_page(timezone_id="Asia/Tokyo"), tmp_path / "plan.html", []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("request", lambda request: None if request.url == path.as_uri() else faults.append(request.url))

    def show(result):
        path.write_text(render(result, "html"), encoding="utf-8")
        page.goto(path.as_uri())
        assert faults == []
        return page

    yield show
    page.close()
    assert faults == []


def point_at(page, tick, row):
    x, y = page.evaluate("([tick, row]) => [view.xOf(tick), AXIS + view.rows[row].top + 12]", [tick, row])
    page.locator("#chart").scroll_into_view_if_needed()
    page.hover("#chart", position={"x": x, "y": y})
    return " ".join(page.inner_text("#tip").split())


def column(page, grid, heading):
    place = page.locator(f"#{grid} th").all_text_contents().index(heading)
    return page.locator(f"#{grid} td:nth-child({place + 1})").all_text_contents()


WRITTEN = """() => {
  const written = [], own = pen.fillText;
  pen.fillText = (text, x, y) => written.push([text, x, y, pen.direction]);
  draw();
  pen.fillText = own;
  return written;
}"""


def test_details_views_and_search(opened, plan, clocks):
    page = opened(plan(clocks["dates"]))
    assert page.evaluate("view.rows.map(row => row.lanes.length)") == [1, 2, 1]
    details = point_at(page, 7, 2)
    for part in ("paint", "Start Sun 31 Oct 2027, 05:00", "4 h in 2 parts", "Late by 3 h", "note blue"):
        assert part in details
    assert "Setup 1 h" in point_at(page, 3.5, 0)
    page.click("text=By order")
    assert page.evaluate("view.rows.map(row => row.name)") == ["cut", "sweep", "frame"]
    page.click("[data-view=load]")
    assert "In use 3 of 3" in point_at(page, 1, 1)
    page.click("#critical")
    assert page.inner_text("#found") == "3 of 5 tasks"
    page.fill("#search", "BLUE")
    page.press("#search", "Enter")
    assert page.inner_text("#found") == "match 1 of 1" and page.inner_text("#tip strong") == "paint"


def test_the_keyboard_zooms_and_pans_and_the_theme_switches(opened, plan, clocks):
    page = opened(plan(clocks["decimal"]))
    first, last = page.evaluate("[view.from, view.to]")
    page.press("#scroller", "+")
    zoomed = page.evaluate("[view.from, view.to]")
    assert zoomed[1] - zoomed[0] == pytest.approx((last - first) / 2)
    page.press("#scroller", "ArrowRight")
    assert page.evaluate("view.from") > zoomed[0]
    page.press("#theme", "Enter")
    assert page.evaluate("colours.card") == "rgb(24, 30, 40)"
    assert "End 0.3" in point_at(opened(plan(clocks["decimal"])), 1, 0)


def test_markup_stays_text(opened, plan):
    text = "<!--<script></script><img src=x onerror=alert(1)> $title"
    page = opened(plan(text=text, note=text))
    assert point_at(page, 1, 0).count(text) == 4
    assert page.inner_text("h1") == f"{text} plan" and page.text_content("#tasks td") == text
    page.emulate_media(media="print")
    page.wait_for_selector("#paper svg")
    assert text in page.inner_text("#paper") and page.locator("img").count() == 0


def test_of_ten_thousand_bars_only_those_in_view_are_drawn(opened, result_of):
    model = sd.Model()
    tasks = [model.interval_var(size=2) for _ in range(10_000)]
    model.add(sd.no_overlap(tasks[machine::10]) for machine in range(10))
    page = opened(result_of(model, {task: (k // 10 * 2, k // 10 * 2 + 2) for k, task in enumerate(tasks)}))
    assert page.evaluate("view.drawn") > 5000
    assert 0 < page.evaluate("zoom(100), draw(), view.drawn") < 150
    assert 0 < page.evaluate("fit(), showView('job'), view.drawn") < 30
    assert len(column(page, "tasks", "Task")) < 50
    page.evaluate("byId('tasks').scrollTop = 1e9")
    page.wait_for_selector("#tasks >> text=interval10000")


def test_breaks_in_which_nothing_works_are_folded(opened, plan, clocks):
    page, ratio = opened(plan(clocks["dates"])), "(view.xOf(10) - view.xOf(8)) / (view.xOf(12) - view.xOf(10))"
    assert page.evaluate("data.idle") == [8, 10] and page.evaluate(ratio) < 0.1
    assert page.evaluate("[1, 9, 11].map(tick => view.tickAt(view.xOf(tick)))") == pytest.approx([1, 9, 11])
    page.click("#fold")
    assert page.evaluate(ratio) == pytest.approx(1)


def test_each_bar_starts_under_its_own_day(opened, shop):
    page, rng, clock, checked = opened(shop), Random(3), shop.model.legend.clock, 0
    for _ in range(60):
        page.evaluate(
            f"setFolded({int(rng.random() < 0.8)} > 0), fit(), zoom({30 ** rng.random()}), pan({rng.gauss(0, 2000)})"
        )
        headings = [(x - 4, text) for text, x, y, _ in page.evaluate(WRITTEN) if y < 20]
        left, width, starts = page.evaluate("[view.left, view.width, planned.map(t => [t.start, view.xOf(t.start)])]")
        for tick, x in (start for start in starts if left + 20 < start[1] < width):
            heading, day = max(entry for entry in headings if entry[0] <= x)[1], clock.moment(tick)
            assert heading in (f"{day:%a} {day.day} {day:%b}", f"{day:%a} {day.day}", str(day.day))
            checked += 1
    assert checked > 500


def test_folding_keeps_the_times_in_view(opened, shop):
    page = opened(shop)
    shown = page.evaluate("zoom(6), view.shown")
    for _ in range(2):
        page.click("#fold")
        assert page.evaluate("view.shown") == pytest.approx(shown)


def test_the_chart_the_lists_and_the_table_follow_one_selection(opened, shop):
    page = opened(shop)

    def lit():
        names = page.evaluate("tasks.filter(task => task.lit).map(task => task.name)")
        assert column(page, "tasks", "Task") == names
        return names

    page.click("#orders button >> text='J2'")
    assert lit() == ["J2 saw", "J2 turn", "J2 paint"] and page.inner_text("#orders .chosen td") == "J2"
    assert len(column(page, "load", "Resource")) == 5 and page.inner_text("#facet-order :checked") == "J2"
    page.click("#load button >> text='booth'")
    assert lit() == ["J2 paint"]
    page.click("#clear")
    page.select_option("#facet-0", label="Acme")
    assert len(lit()) == 36 and set(column(page, "orders", "customer")) == {"Acme"}
    page.click("#load th >> text=Mon 1 Nov")
    assert 0 < len(lit()) < 36 and "Mon 1 Nov" in [text for text, *_ in page.evaluate(WRITTEN)]
    assert all(text.startswith(("Thu 28", "Mon 1")) for text in column(page, "tasks", "Start"))
    page.click("#clear")
    page.fill("#search", "J2")
    assert lit() == ["J2 saw", "J2 turn", "J2 paint"]
    page.fill("#search", "j2 turn")
    assert lit() == ["J2 turn"] and column(page, "orders", "Order") == ["J2"]
    page.click("#clear")
    x, y = page.evaluate("fit(), [view.xOf(resources[0].uses[0].task.start) + 2, AXIS + view.rows[0].top + 12]")
    page.click("#chart", position={"x": x, "y": y})
    assert page.evaluate("resources[0].uses[0].task.name") in lit() and len(lit()) == 3


def test_the_table_sorts_and_colour_has_a_meaning(opened, shop):
    page, tasks = opened(shop), Overview.of(shop).tasks
    page.click("#tasks th >> text=Late by")
    assert column(page, "tasks", "Task")[0] == max(tasks, key=lambda task: task.lateness).name
    for ends in (["J1", "J24"], ["J24", "J1"]):
        page.click("#tasks th >> text=Order")
        assert column(page, "tasks", "Order")[::71] == ends
    page.select_option("#colour", "Setup family")
    assert sorted(page.locator("#colours span").all_text_contents()) == ["x", "y", "z"]
    assert len(set(page.evaluate("planned.map(task => task.family + task.colour)"))) == 3
    page.select_option("#colour", "Lateness")
    assert "among the latest third" in page.inner_text("#colours")


def test_a_tooltip_that_the_keyboard_opened_closes(opened, shop):
    page = opened(shop)
    for place, key, leave in (("#search", "Enter", "Tab"), ("#scroller", "n", "Tab"), ("#scroller", "p", "Escape")):
        page.press(place, key)
        assert page.is_visible("#tip")
        page.keyboard.press(leave)
        assert page.is_hidden("#tip")


def test_a_time_that_the_clocks_show_twice_is_told_apart(opened, solved):
    page = opened(solved("task,duration,release\na,1 h,2027-10-31 02:30+02:00", timezone="Europe/Berlin").result)
    page.press("#search", "Enter")
    assert re.findall("02:30 (.*)", page.inner_text("#tip")) == ["+02:00", "+01:00"]


def test_long_and_arabic_names_and_a_narrow_window(opened, solved):
    long, arabic = "Horizontal machining centre in the north hall, bay", "مخرطة (كبيرة)!"
    tasks = f'task,duration,resources,due\na,1234567,"{long} 1",1\nb,1,"{long} 2",1\n{arabic},9,{arabic},1'
    page = opened(solved(tasks, objective="tardiness").result)
    for width in (1280, 375):
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function("view.width === scroller.clientWidth")
        labels = {text: direction for text, x, _, direction in page.evaluate(WRITTEN) if x == 16 and "busy" not in text}
        assert [text[-1] for text in labels if text[-1] in "12"] == ["1", "2"] and "rtl" in labels.values()
    assert page.evaluate("getComputedStyle(document.querySelector('#tasks tr:last-child bdi')).direction") == "rtl"
    lines = """node => {
      const whole = new Range();
      whole.selectNodeContents(node);
      return new Set([...whole.getClientRects()].map(box => box.top)).size;
    }"""
    assert {cell.evaluate(lines) for cell in page.locator("td.number, td.moment").all()} <= {0, 1}
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_paper_holds_all_of_the_plan_in_black_on_white(opened, shop):
    page, overview = opened(shop), Overview.of(shop)
    page.click("#theme")
    page.click("#orders td button")
    page.click("#in")
    sheets = [" ".join(sheet.extract_text().split()) for sheet in PdfReader(io.BytesIO(page.pdf(format="A4"))).pages]
    charts = " ".join(sheet for sheet in sheets if "A heavy outline" in sheet)
    days = [overview.legend.clock.moment(dawn) for dawn, _ in days_of(overview)]
    assert all(f"{day:%a} {day.day} {day:%b}" in charts for day in days)
    for resource in overview.resources:
        own = " ".join(sheet for sheet in sheets if f"Work list: {resource.name}" in sheet)
        assert resource.name in charts and all(use.task.name in own for use in resource.uses)
        assert ("Setup from" in own) == (resource.name not in ("SAW1", "SAW2", "helper"))
    listed = " ".join(sheet for sheet in sheets if "Waited for" in sheet)
    assert all(f"{order.name} {order.tasks[0].extras['customer']}" in listed for order in orders_of(overview))
    page.emulate_media(media="print")
    page.wait_for_selector("#paper svg")
    colours = (
        "[...new Set([...document.querySelectorAll('#paper *, header *')].map(node => getComputedStyle(node).color))]"
    )
    assert page.evaluate(colours) == ["rgb(0, 0, 0)"]
    assert page.locator("#paper rect[fill='#fff']").count() >= sum(
        len(resource.uses) for resource in overview.resources
    )
