"""The HTML report in headless Chromium."""

import shutil

import pytest

import schedra as sd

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
        return page

    yield show
    page.close()
    assert faults == []


def point_at(page, tick, row):
    x, y = page.evaluate("([tick, row]) => [xOf(tick), AXIS + view.rows[row].top + 12]", [tick, row])
    page.hover("#chart", position={"x": x, "y": y})
    return " ".join(page.inner_text("#tip").split())


def test_details_views_and_search(opened, plan, clocks):
    page = opened(plan(clocks["dates"]))
    assert page.evaluate("view.rows.map(row => row.lanes.length)") == [1, 2, 1]
    details = point_at(page, 7, 2)
    for part in ("paint", "Start Sun 31 Oct 2027, 05:00", "4:00 in 2 parts", "Late by 3:00", "note blue"):
        assert part in details
    assert "Setup 1:00" in point_at(page, 3.5, 0)
    page.click("text=By job")
    assert page.evaluate("view.rows.map(row => row.name)") == ["cut", "sweep", "frame"]
    page.click("[data-view=load]")
    assert "In use 3 of 3" in point_at(page, 1, 1)
    page.click("#critical")
    assert page.inner_text("#found") == "3 of 4 tasks"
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
    assert page.inner_text("h1") == f"{text} plan" and page.text_content("td") == text
    assert page.locator("img").count() == 0


def test_of_ten_thousand_bars_only_those_in_view_are_drawn(opened, result_of):
    model = sd.Model()
    tasks = [model.interval_var(size=2) for _ in range(10_000)]
    model.add(sd.no_overlap(tasks[machine::10]) for machine in range(10))
    page = opened(result_of(model, {task: (k // 10 * 2, k // 10 * 2 + 2) for k, task in enumerate(tasks)}))
    assert page.evaluate("view.drawn") > 5000
    assert 0 < page.evaluate("zoom(100), draw(), view.drawn") < 150
    assert 0 < page.evaluate("fit(), showView('job'), view.drawn") < 30


def test_breaks_in_which_nothing_works_are_folded(opened, plan, clocks):
    page, ratio = opened(plan(clocks["dates"])), "(xOf(10) - xOf(8)) / (xOf(12) - xOf(10))"
    assert page.evaluate("data.idle") == [8, 10] and page.evaluate(ratio) < 0.1
    assert page.evaluate("[1, 9, 11].map(tick => tickAt(xOf(tick)))") == pytest.approx([1, 9, 11])
    page.click("#fold")
    assert page.evaluate(ratio) == pytest.approx(1)
