"""The world page and its table, from made-up estimates whose answers are known."""

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rstar
from rstar.assessment.assess import assess
from rstar.assessment.record import EconomyFacts
from rstar.data.policy import PolicyData
from rstar.findings import Finding
from rstar.report import page, world

# Name, group, the last r*, the first quarter and the verdict. Each r* falls by 0.01 a quarter.
ECONOMIES = [
    ("Aland", "advanced", 1.0, "1990Q1", "notice"),
    ("Borland", "advanced", -2.0, "2000Q1", "weak"),
    ("Cland", "advanced", 0.5, "2010Q1", "notice"),
    ("Dland", "advanced", 798.0, "1990Q1", "not credible"),
    ("Eland", "emerging", 11.0, "2000Q1", "notice"),
    ("Fland", None, 3.0, "2000Q1", "notice"),
]


@pytest.fixture(scope="module")
def rows():
    base = rstar.estimate(rstar.sample(), model="gmlf", draws=0)
    rate = base.data["short_rate"]["2019Q4"]
    rows = []
    for name, group, last, first, severity in ECONOMIES:
        quarters = pd.period_range(first, "2019Q4", freq="Q")
        path = last + 0.01 * np.arange(len(quarters))[::-1]
        columns = {"rstar_one_sided": path, "rstar_two_sided": path, "se_rstar": 1, "real_rate": 2}
        result = replace(
            base,
            country=name[:2].lower(),
            series=pd.DataFrame(columns, quarters, dtype=float),
            findings=(Finding("test", f"{name}'s reason.", "", severity),),
            policy=PolicyData(inflation_forecast={"2019Q4": rate - 2}),
        )
        found = assess([result], EconomyFacts(code=result.country, name=name))
        rows.append(world.Row(found, result, group))
    return world.in_order(rows[::-1])


def test_the_table_has_no_number_for_what_is_not_credible(rows):
    table = pd.read_csv(io.BytesIO(world.world_csv(rows)), index_col="economy")
    assert table["verdict"].tolist() == ["sound", "weak", "sound", "not credible", "sound", "sound"]
    figures = ["rstar", "band_90_low", "band_68_high", "real_rate", "stance"]
    assert table.loc["bo", figures].tolist() == pytest.approx([-2, -3.645, -1.006, 2, 4], abs=1e-3)
    assert table["call"].dropna().tolist() == ["tight", "tight", "tight", "loose", "loose"]
    assert table.loc["al", "probability_tight"] == pytest.approx(0.8413, abs=1e-4)
    assert table.loc["dl", figures].isna().tolist() == [True, True, True, False, True]


def test_a_note_that_economies_share_is_given_once(rows):
    twins = [
        world.Row(
            assess([rows[1].result], EconomyFacts(code="bo", name=name)), rows[1].result, None
        )
        for name in ("Gland", "H<i>land")
    ]
    html = page.world_page([*rows, *twins]).decode()
    assert re.findall(r'<p class="small"><b>(.*)</b>\n(.*)\n</p>', html) == [
        ("Borland, Gland and H&lt;i&gt;land.", "Borland's reason."),
        ("Dland.", "gmlf is not credible. Dland's reason."),
    ]


def test_the_scales_leave_it_out(rows):
    assert max(world.dots(rows)["ticks"]) < 15
    tops = [max(value for value, _ in chart["y_ticks"]) for chart in world.small_charts(rows)]
    assert tops.pop(3) > 700 and set(tops) == {tops[0]} and tops[0] < 15


@pytest.mark.parametrize("width", [1200, 360])
def test_in_a_browser(width, rows, browser, tmp_path):
    (tmp_path / "world.html").write_bytes(page.world_page(rows))
    tab = browser.new_page(viewport={"width": width, "height": 800})
    trouble = []
    for event in ("console", "pageerror"):
        tab.on(event, lambda what: trouble.append(what))
    tab.goto((tmp_path / "world.html").as_uri())

    def sorted_by(heading):
        tab.get_by_role("button", name=heading).click()
        return "".join(name[0] for name in tab.locator("tbody a").all_inner_texts())

    assert sorted_by("r*") == "BCAFED"  # 11 comes after 3, and what has no number stays last
    assert sorted_by("r*") == "EFACBD"
    assert sorted_by("Verdict")[-2:] == "BD"
    assert sorted_by("Stance") == "EFACBD"
    assert sorted_by("Economy") == "ABCDEF"
    assert "798" not in tab.inner_text("table") + tab.inner_text(".dots")
    assert "Not credible" in tab.inner_text(".dots") and "Dland's reason" in tab.inner_text("main")

    zero = tab.locator(".tick.zero").first.bounding_box()["x"]
    boxes = [dot.bounding_box() for dot in tab.locator(".dot").all()]
    places = np.array([box["x"] + box["width"] / 2 - zero for box in boxes])
    assert 11 * places / places[0] == pytest.approx([11, 3, 1, 0.5, -2], abs=0.1)
    cut = "cells => cells.filter(cell => cell.scrollWidth > cell.clientWidth).length"
    assert tab.locator(".dot-row .value").evaluate_all(cut) == 0
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert not trouble


@pytest.mark.parametrize(
    ("model", "severity", "second", "note"),
    [
        ("world-trend", "notice", 1.5, ""),
        ("world-trend", "weak", 1.5, "The second opinion, by world-trend, is weak. Its reason."),
        ("world-trend", "not credible", None, "no second opinion, since world-trend is not"),
        ("own-trend", "notice", 1.5, "The second opinion is by own-trend."),
    ],
)
def test_a_second_opinion_stands_beside_its_reason(model, severity, second, note, rows):
    lead = rows[0].result
    series = lead.series.assign(rstar_one_sided=1.5, rstar_two_sided=1.5)
    series["expected_inflation_two_sided"] = 2.0
    if model == "world-trend":
        for name, value in {"world": 1.25, "spread": 0.25}.items():
            series[[f"{name}_one_sided", f"{name}_two_sided", f"se_{name}"]] = value
    findings = (Finding("test", "Its reason.", "", severity),)
    other = rstar.estimate(rstar.sample(), model="own-trend")
    other = replace(other, model=model, country=lead.country, series=series, findings=findings)
    found = assess([lead, other], rows[0].assessment.economy)
    row = world.Row(found, lead, None, other if second else None)
    has_spread = bool(second) and model == "world-trend"
    assert row.record()["second_rstar"] == second
    assert row.record()["spread"] == (0.25 if has_spread else None)
    html = page.world_page([row]).decode()
    assert note in html and bool(row.second_opinion_note) == bool(note)
    assert ("The world trend in real rates" in html) == has_spread
