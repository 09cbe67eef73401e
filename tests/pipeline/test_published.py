"""Other institutions' figures, over HTTP on loopback and from files that the user saved."""

import shutil

import openpyxl
import pandas as pd
import pytest

from rstar.data.inputs import SAMPLE
from rstar.data.providers import publication_layouts as layouts
from rstar.data.providers.publications import checked
from rstar.data.recipes import Source
from rstar.errors import InputError
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.ingest.institutions import read_published
from rstar.pipeline.store.workspace import Workspace
from tests import replay
from tests.support import read_json, shared, snapshot

FETCH = ["fetch", "us", "--source", "published"]
FOMC = Source(provider="fred", id="FEDTARMDLR")


@pytest.fixture
def served(providers):
    providers.replies |= replay.published()
    return providers


def latest(root):
    records = (figure.record() for figure in read_published(Workspace(root), "us").figures)
    return {each["key"]: (each["date"], round(each["real"], 2)) for each in records}


def save(root, name):
    (root / "rawData/us/published").mkdir(parents=True, exist_ok=True)
    return shutil.copy(shared(f"reference/published/{name}"), root / "rawData/us/published")


def test_each_is_read_labelled_and_made_real(served, run, tmp_path):
    served.replay("nyfed")
    said = run(*FETCH)
    assert said.stderr == "" and "save Stars_Zaman*.xlsx from https://github.com/" in said.stdout
    assert "2026-09-16  FOMC: median projection of the funds rate; longer run" in said.stdout
    assert "The nominal 3.20, less the 2 percent inflation goal." in said.stdout
    save(tmp_path, "resaved_Stars_Zaman_2025Q4.xlsx")
    assert latest(tmp_path) == {
        "hlw": ("2025Q2", 0.84),
        "lw": ("2025Q2", 1.37),
        "nyfed-var": ("2026Q1", 1.2),
        "nyfed-dsge-30y": ("2020Q4", 1.12),
        "nyfed-dsge-10y": ("2020Q3", 0.0),  # its last row has no date
        "nyfed-dsge-5y": ("2020Q4", -0.53),
        "nyfed-dsge-short-run": ("2020Q4", -0.33),
        "lubik-matthes": ("2025Q4", 1.68),
        "zaman": ("2025Q4", 1.32),
        "fomc": ("2026-09-16", 1.2),
        "spf": ("2023Q1", 0.5),
        "dkw": ("2026-08-31", 1.19),
        "tips": ("2026-08-28", 2.4),
    }


def test_one_that_fails_is_a_warning_and_its_file_stays(providers, run, tmp_path):
    assert "No published figure" in run(*FETCH, status=3).stderr
    names = ("FEDTARMDLR", "DKW_updates.csv", "median_bill10_level.xlsx")
    providers.replies |= {name: replay.published()[name] for name in names}
    said = run(*FETCH)
    assert "TVAR_Comparison from github" in said.stderr
    assert "less the 2 percent inflation goal, for want of the survey's PCE10" in said.stdout
    before = snapshot(tmp_path / "rawData")

    providers.replies["DKW_updates.csv"] = replay.HTML
    providers.replies["FEDTARMDLR"] = shared(
        "reference/published/FEDTARMDLR_2024-03.csv"
    ).read_bytes()
    del providers.replies["median_bill10_level.xlsx"]
    said = run(*FETCH).stderr
    assert "before the file's 2026-09-16" in said and said.count("The earlier file is kept") == 3
    assert snapshot(tmp_path / "rawData") == before
    run(*FETCH, "--force")
    assert latest(tmp_path)["fomc"] == ("2024-03-20", 0.6)


def test_the_dsge_is_read_from_its_newest_release():
    values = {"30Y-Paper": 1, "30Y-2025Q4": 2, "30Y-2026Q2": 3, "10Y-2026Q3": 4, "30Y-2020Q4": 5}
    sheets = {
        title: pd.DataFrame({"Date": ["2020-01-01"], "r* mean": value})
        for title, value in values.items()
    }
    assert layouts.new_york_dsge("30Y", replay.workbook(sheets), "it")["value"].tolist() == [3]


def test_the_fomcs_meetings_keep_their_days_in_a_reply_of_the_api():
    days = pd.PeriodIndex(
        ["2012-01-25", "2012-04-25", "2012-06-20", "2012-09-13", "2012-12-12"], freq="D"
    )
    rows = "".join(f'<observation date="{day}" value="4.{i}"/>' for i, day in enumerate(days))
    table = layouts.by_day(FOMC, f"<observations>{rows}</observations>".encode(), "it")
    assert table.index.equals(days) and table["value"].iloc[2] == 4.2


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("date,FEDFUNDS\n2020-01-01,2", "no row of headers"),
        ("date,value\n2020-01-01,-999", "no rate in percent"),
        ("date,value\n2120-01-01,2", "in the future"),
        ("date,value\n2020-01-01,2\n2020-01-01,3", "2020-01-01 twice"),
        ("date,value\n2020-01-01,2\nsoon,3", "line 3: 'soon' is not a date"),
        ("Notes\ndate,value\n2020-01-01,two", "line 3 holds text"),
        ("date,value\n2020-01-01,NA", "no values"),
    ],
)
def test_what_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        checked(layouts.by_day(FOMC, rows.encode(), "it"), "it")


def test_only_the_us_has_them(run):
    assert "for us only, not for uk" in run("fetch", "uk", "--source", "published", status=2).stderr
    assert "no vintages" in run(*FETCH, "--vintage", "2020-01-01", status=2).stderr


def test_they_are_shown_beside_ours_and_stay_out_of_the_range(run, tmp_path, monkeypatch):
    monkeypatch.setattr(Configs, "check_model", lambda *_: None)
    monkeypatch.setattr(Configs, "models", lambda self: ["gmlf"])
    save(tmp_path, "resaved_FEDTARMDLR_2026-09.csv")
    (tmp_path / "rawData/us/Stars_Zaman_2026.xlsx").write_text("damaged")
    options = ["us", "--model", "gmlf", "--input", SAMPLE]
    run("estimate", *options)
    said = run("compare", *options)
    assert "1.20  2026-09-16  FOMC" in said.stdout and "Stars_Zaman_2026.xlsx" in said.stderr
    record = read_json(tmp_path / "output/us/compare.json")
    suite = record["suite"]["rstar"]
    assert [*suite["methods"], *suite["not_counted"]] == ["gmlf"]
    assert record["published"][0]["nominal"] == 3.2

    run("report", "us", "--model", "gmlf")
    page = (tmp_path / "output/us/report.html").read_text()
    assert "2026-09-16" in page and "There is no other method" in page
    header, row = openpyxl.load_workbook(tmp_path / "output/us/report.xlsx")["Published"].values
    assert dict(zip(header, row, strict=True))["real"] == pytest.approx(1.2)
