"""The HTML report in headless Firefox."""

import base64
import io
import shutil

import pytest
from pypdf import PdfReader

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
pytestmark = pytest.mark.skipif(not FIREFOX, reason="firefox is not on PATH")


@pytest.fixture
def firefox(tmp_path):
    driver = pytest.importorskip("marionette_driver.marionette", exc_type=ImportError)
    browser = driver.Marionette(bin=FIREFOX, headless=True, gecko_log=str(tmp_path / "log"), workspace=str(tmp_path))
    browser.start_session()
    yield browser
    browser.cleanup()


def test_it_draws_selects_and_prints(firefox, shop, render, tmp_path):
    (path := tmp_path / "plan.html").write_text(render(shop, "html"), encoding="utf-8")
    firefox.navigate(path.as_uri())
    assert firefox.execute_script("return window.eval('draw(), view.drawn')", sandbox=None) > 72
    firefox.find_element("id", "search").send_keys("J2")
    assert firefox.find_element("id", "found").text == "3 of 72 tasks"
    paper = base64.b64decode(firefox._send_message("WebDriver:Print", {"orientation": "landscape"}, key="value"))
    text = " ".join(" ".join(sheet.extract_text().split()) for sheet in PdfReader(io.BytesIO(paper)).pages)
    assert all(words in text for words in ("Work list: helper", "J24 paint", "A heavy outline", "Load by day"))
