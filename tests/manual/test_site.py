"""The built site typesets its mathematics and finds pages, with nothing from the network."""

import subprocess
import sys

import pytest

from tests.manual.pages import ROOT
from tests.report.conftest import browser  # noqa: F401 - a fixture


@pytest.mark.study
def test_the_site_works_offline(browser, tmp_path):  # noqa: F811
    build = [sys.executable, "-m", "sphinx", "-q", "-W", "-c", "manual", "docs", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    page = browser.new_page(offline=True)
    asked = []
    page.on("request", lambda request: asked.append(request.url))

    page.goto((tmp_path / "hlw.html").as_uri())
    assert page.locator("math[display=block]").first.bounding_box()["height"] > 10
    assert "$" not in page.locator("article").inner_text()

    page.get_by_placeholder("Search").fill("mirror")
    page.keyboard.press("Enter")
    page.locator("#search-results a[href^='configs.html']").first.wait_for()
    assert [url for url in asked if not url.startswith(("file:", "data:"))] == []
