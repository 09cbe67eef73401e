"""No option is lost on an analysis that starts from a saved estimate or from releases."""

from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rstar
from tests.replay import trend_data
from tests.support import read_dated, read_json

MODEL = ["xx", "--model", "trend-var", "--jobs", 1]
SAMPLER = {"kept": 100, "discarded": 30, "warm_start": 20, "smoothed_draws": 100}
FOLDER = Path("output/xx/trend-var")
HP = ["xx", "--model", "hp"]
GDP = rstar.sample()[["GDPC1"]]["1990":"2010"]
# Each is the seed of the saved estimate, the options of the analysis, and the same for `fresh`.
CASES = [
    (0, ["--seed", 7], {"seed": 7}),
    (7, ["--seed", 0], {"seed": 0}),
    (7, [], {"seed": 7}),
    (7, ["--draws", 120], {"seed": 7, "draws": 120}),
]


@cache
def fresh(end, seed, draws=0):
    data = trend_data("2016Q4")["1995":end]
    options = {"seed": seed, "draws": draws, "jobs": 1, "settings": {"sampler": SAMPLER}}
    return rstar.estimate(data, model="trend-var", **options).series


@pytest.fixture
def save(run):
    def estimate(end, seed, data=None):
        (trend_data("2016Q4") if data is None else data)["1995":end].to_csv("data.csv")
        run("estimate", *MODEL, "--input", "data.csv", "--seed", seed, f"--set=sampler={SAMPLER}")
        Path("data.csv").unlink()

    return estimate


@pytest.mark.parametrize(("saved", "options", "meant"), CASES)
def test_explain_and_what_if_run_the_saved_data_as_asked(saved, options, meant, save, run):
    save("2007Q4", saved)
    expected = fresh("2007Q4", **meant)
    assert ("not the estimate in" in run("explain", *MODEL, *options).stderr) == bool(options)
    found = read_dated(FOLDER / "contributions.rstar.csv")["total"]
    assert_allclose(found, expected["rstar_two_sided"], atol=1e-10)

    Path("future.csv").write_text("date,bill\n2008Q1,3\n")
    run("news", *MODEL, "--what-if", "future.csv", *options)
    found = read_dated(FOLDER / "what-if.rstar.csv")["old"][:-1]
    assert_allclose(found, expected["rstar_one_sided"], atol=1e-10)


@pytest.mark.parametrize(("saved", "options", "meant"), CASES)
def test_news_and_realtime_run_the_releases_as_asked(saved, options, meant, save, run, release):
    for end, name in {"2007Q3": "2007-11-01", "2007Q4": "2008-02-01"}.items():
        save(end, saved)
        release("trend-var", name)
    old, new = fresh("2007Q3", **meant), fresh("2007Q4", **meant)

    assert ("is not as published" in run("news", *MODEL, *options).stderr) == bool(options)
    table = read_dated(FOLDER / "news.rstar.csv")
    assert_allclose(table["old"][:-1], old["rstar_one_sided"], atol=1e-10)
    assert_allclose(table["new"], new["rstar_one_sided"], atol=1e-10)

    assert ("estimated again" in run("realtime", *MODEL, *options).stdout) == bool(options)
    row = pd.read_csv(FOLDER / "realtime.rstar.csv").iloc[0]
    expected = [one["rstar_two_sided"]["2007Q3"] for one in (old, new)]
    assert [row["first"], row["final"]] == pytest.approx(expected, abs=1e-10)


def test_another_seed_keeps_the_findings_on_the_data(save, run):
    data = trend_data("2016Q4").copy()
    data.loc["2001Q1", "long"] = 25
    save("2007Q4", 0, data)
    (wild,) = [text for text in read_json(FOLDER / "run.json")["warnings"] if "is 25 in" in text]
    run("explain", *MODEL, "--seed", 7)
    assert wild in read_json(FOLDER / "contributions.rstar.json")["warnings"]


@pytest.fixture
def releases(run, release):
    folders = []
    for end in ("2009", "2010"):
        GDP[:end].to_csv("data.csv")
        run("estimate", *HP, "--input", "data.csv")
        folders.append(release("hp", f"{end}-12-31"))
    return folders


@pytest.mark.parametrize("option", [("--sheet", "data"), ("--input-start", "1990Q1")])
@pytest.mark.parametrize(
    "command", [["explain"], ["news"], ["news", "--what-if", "data.csv"], ["realtime"]]
)
def test_options_for_a_table_need_one(command, option, releases, run):
    assert option[0] in run(*command, *HP, *option, status=2).stderr


def test_input_start_dates_the_table_in_the_workspace(run):
    GDP.to_csv("data.csv", index=False)
    Path("inputData").mkdir()
    Path("data.csv").rename("inputData/macro.data.us.csv")
    model = ["us", "--model", "hp"]
    run("estimate", *model, "--input-start", "1990Q1")
    run("explain", *model, "--input-start", "1980Q1")
    assert str(read_dated(Path("output/us/hp/contributions.gap.csv")).index[0]) == "1980Q1"


@pytest.mark.parametrize(
    "option", [("--set", "smoothing=1"), ("--end", "2005Q1"), ("--input", "data.csv")]
)
def test_two_releases_take_no_other_data_or_settings(option, releases, run):
    old, new = releases
    assert option[0] in run("news", *HP, "--old", old, "--new", new, *option, status=2).stderr
