import datetime

import openpyxl
import pytest
from click.testing import CliRunner
from filelock import FileLock
from numpy.testing import assert_allclose

import rstar
from rstar.cli.main import cli
from rstar.data.files.writing import to_csv
from rstar.data.providers.publication_layouts import new_york_hlw
from tests.support import read_dated, shared

NAME = "=1+1 </script><img src=x onerror=alert(1)> $a_b^$"


@pytest.fixture(scope="module")
def output(tmp_path_factory, worker_id):
    """The demo, and an economy with an awkward name, side by side. All workers share them."""
    base = tmp_path_factory.getbasetemp()
    root = (base if worker_id == "master" else base.parent) / "report"
    with FileLock(f"{root}.lock"):
        if not (root / "output/report.html").exists():
            write_reports(root)
    return root / "output"


def write_reports(root):
    root.mkdir()
    (root / "configs").mkdir()
    (root / "configs/xx.yaml").write_text(f"name: '{NAME}'")
    rstar.sample().to_csv(root / "data.csv")
    for command in (
        ["demo"],
        ["estimate", "xx", "--model", "hp", "--input", str(root / "data.csv")],
        ["report", "demo", "xx", "--jobs", "1"],
    ):
        result = CliRunner().invoke(cli, ["-C", str(root), *command], catch_exceptions=False)
        assert result.exit_code == 0 and (command != ["demo"] or "report.html" in result.stdout)


def test_the_demo_draws_its_charts(output):
    assert (output / "demo/hlw2023/estimates.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("width", [1200, 360])
@pytest.mark.parametrize("name", ["demo/report.html", "xx/report.html", "report.html"])
def test_in_a_browser(name, width, output, browser):
    page, trouble, url = (
        browser.new_page(viewport={"width": width, "height": 800}),
        [],
        (output / name).as_uri(),
    )
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: trouble.append(what))
    page.on("request", lambda request: request.url == url or trouble.append(request.url))
    page.goto(url)
    for plot in page.locator(".plot").all():
        plot.hover()
        assert ": " in plot.locator(".tip").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("img").count() == 0
    assert (NAME in page.inner_text("main")) == (name != "demo/report.html")
    assert not trouble


def test_the_briefing_and_its_charts_fit_on_one_sheet(output, browser):
    page = browser.new_page(viewport={"width": 672, "height": 800})  # A4 within its margins
    page.goto((output / "demo/report.html").as_uri())
    page.emulate_media(media="print")
    sheet = page.locator(".first-sheet")
    assert (sheet.locator(".opening li").count(), sheet.locator(".plot").count()) == (5, 2)
    box = sheet.bounding_box()
    assert box["y"] + box["height"] < 935  # US Letter is the shorter


def test_the_page_shows_the_estimates_numbers(output, browser):
    series = read_dated(output / "demo/hlw2023/estimates.csv")
    page = browser.new_page()
    page.goto((output / "demo/report.html").as_uri())
    assert page.inner_text(".big") == f"{series['rstar_one_sided'].iloc[-1]:.1f}%"
    assert "Re-estimation" in page.inner_text("section:has-text('Why it moved') table")
    page.locator(".wide .plot").first.hover()
    quarter, two_sided, one_sided, band, _ = (
        page.locator(".wide .tip").first.inner_text().splitlines()
    )
    row = series.loc[quarter]
    assert two_sided.endswith(f"{row['rstar_two_sided']:.2f}")
    assert one_sided.endswith(f"{row['rstar_one_sided']:.2f}")
    assert band.endswith(f"{row['rstar_two_sided'] + 1.644854 * row['se_rstar']:.2f}")


@pytest.mark.parametrize(("end", "stance"), [("2006Q4", "tight"), ("2012Q4", "loose")])
def test_the_stance_has_the_right_sign(end, stance, run, tmp_path):
    """The real funds rate was about 3 percent in 2006, and negative in 2012."""
    run("estimate", "demo", "--end", end, "--draws", 0)
    said = run("report", "demo").stdout
    assert f"Policy is {stance}" in said
    assert f"Policy is {stance}" in (tmp_path / "output/demo/report.html").read_text()


def test_the_workbook_has_real_dates_and_numbers_and_no_formula(output):
    header, *rows = openpyxl.load_workbook(output / "demo/report.xlsx")["Estimates"].values
    assert rows[0][0] == datetime.datetime(1961, 1, 1)
    expected = read_dated(output / "demo/hlw2023/estimates.csv")
    assert_allclose([row[1:] for row in rows], expected[list(header[1:])])
    cells = [c for row in openpyxl.load_workbook(output / "xx/report.xlsx")["Summary"] for c in row]
    assert [cell.data_type for cell in cells if cell.value == NAME] == ["s"]


def test_charts_and_csvs_keep_text_as_text(output):
    assert "&lt;img src=x" in (output / "xx/charts/gap.svg").read_text()
    assert (output / "xx/charts/gap.png").exists()
    assert to_csv([["=A1", "-x", -1.5]]) == b"'=A1,'-x,-1.5\n"


def test_there_must_be_an_estimate(run):
    assert "rstar estimate us" in run("report", "us", status=2).stderr


@pytest.mark.parametrize("case", ["hlw2023-us", "hlw2023-ca", "hlw2023-ea", "lw-us"])
def test_the_published_series(case):
    name = f"{'' if case == 'lw-us' else 'Holston_'}Laubach_Williams_current_estimates_2025Q2.xlsx"
    content = shared(f"reference/hlw/workbooks/{name}").read_bytes()
    found = new_york_hlw(content, name, case[-2:])["value"]
    expected = read_dated(shared(f"reference/hlw/{case}-2025Q2/published.csv"))["rstar_one_sided"]
    assert found.index.equals(expected.index)
    assert_allclose(found, expected)
