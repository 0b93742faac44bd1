"""The size and the speed of the HTML report in Chromium, for a year of a plant's work.

python benchmarks/page.py [--rows 20000]
"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from planner import sheets, write
from playwright.sync_api import sync_playwright

import schedra as sd
from schedra.registry.plugins import Registry

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
ACTIONS = {
    "pan, all in view": "fit(), pan(1)",
    "pan, zoomed in": "view.to - view.from > 20000 ? zoom(40) : pan(80)",
    "sort by name": "byId('tasks').querySelector('th button').click()",
    "sort by start": "byId('tasks').querySelector('th:nth-child(3) button').click()",
    "search": "select({ query: `m${round + 1}` })",
    "choose an order": "select({ query: '', order: orders[40 * round] })",
    "choose a day": "select({ order: null, day: data.days[20 * round] })",
    "show all": "selectNothing(), fit()",
}
TIMED = """async ([action, round]) => {
  const frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
  await frame();
  const began = performance.now();
  eval(action);
  await frame();
  return performance.now() - began;
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=20_000)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        plan = write(sheets(parser.parse_args().rows, 0), Path(scratch), as_workbook=False)
        result, began = sd.read(plan, objective="tardiness").solve(solution_limit=1), time.perf_counter()
        size = (path := Path(scratch) / "plan.html").write_bytes(
            Registry.load().reports["html"].render(result).encode()
        )
        print(f"written in {time.perf_counter() - began:.1f} s, {size / 1e6:.1f} MB")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page, began = browser.new_page(viewport={"width": 1360, "height": 900}), time.perf_counter()
        page.goto(path.as_uri())
        page.evaluate(TIMED, ["0", 0])
        print(f"opened in {time.perf_counter() - began:.2f} s")
        for name, action in ACTIONS.items():
            times = [page.evaluate(TIMED, [action, round]) for round in range(9)]
            print(f"{name}: {statistics.median(times):.0f} ms, at most {max(times):.0f}")


if __name__ == "__main__":
    main()
