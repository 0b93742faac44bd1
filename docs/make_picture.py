"""Remakes plan.png from the example plan: `python docs/make_picture.py`. Needs playwright, and chromium on PATH."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent
FLAGS = ["--disable-gpu", "--disable-lcd-text", "--disable-background-networking", "--disable-component-update"]

with TemporaryDirectory() as folder, sync_playwright() as playwright:
    report, plan = Path(folder) / "plan.html", DOCS.parent / "examples" / "joinery"
    subprocess.run(
        [sys.executable, "-m", "schedra", "solve", plan, "--time-limit", "10", "--output", report], check=True
    )
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
    page = browser.new_page(viewport={"width": 1360, "height": 1000}, color_scheme="light")
    page.goto(report.as_uri())
    frame = {"x": 0, "y": 0, "width": 1360, "height": page.locator("#load-card").bounding_box()["y"] - 1}
    page.screenshot(path=DOCS / "plan.png", clip=frame, full_page=True)
