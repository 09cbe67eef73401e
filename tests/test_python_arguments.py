"""Every wrong argument raises `InputError` in Python's terms. A saved estimate can be loaded."""

import datetime
import inspect
import json
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import rstar
from rstar.api.arguments import in_pythons_terms
from rstar.pipeline.config.configs import Configs
from tests.support import read_json
from tests.test_stored_workspaces import unpack

DATA = rstar.sample()["2000":"2015"]
FUNCTIONS = [name for name in rstar.__all__ if name.islower()]
WRONG = [object(), -1.5, [[1]], {1: 2}, "\0?", np.zeros((2, 2)), pd.DataFrame({"a": ["x"]}), pd.NaT]


@pytest.fixture(scope="module")
def gap():
    return rstar.estimate(DATA, "us", "hp")


def right_arguments(name, gap):
    of_a_table = {"data": DATA, "country": "us", "model": "hp"}
    numbers = DATA[["UNRATE", "FEDFUNDS"]]
    return {
        **dict.fromkeys(["estimate", "compare", "robustness", "brief"], of_a_table),
        **dict.fromkeys(["realtime", "history"], of_a_table | {"first": "2015Q3"}),
        **{
            each: {"result": gap}
            for each in ["contributions", "weights", "gain", "posterior_draws"]
        },
        **{each: {"data": numbers, "order": 2, "smoothing": 40} for each in ["gmlf", "omlf"]},
        **{each: {"series": DATA["UNRATE"]} for each in ["hp_filter", "lucas_filter"]},
        "news": {"old": gap, "new": gap},
        "load": {"folder": "nowhere"},
        "sample": {},
    }[name]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_argument_gives_another_error_or_names_an_option(name, gap, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, right = getattr(rstar, name), right_arguments(name, gap)
    faults = []
    for argument in [*inspect.signature(function).parameters, "unknown"]:
        refused = 0
        for value in WRONG:
            try:
                function(**right | {argument: value})
            except rstar.InputError as error:
                refused += 1
                if re.search(r"--[a-z]", str(error)):
                    faults.append((argument, value, str(error)))
            except Exception as error:
                faults.append((argument, value, repr(error)))
        if not refused and not argument.endswith("_weight"):  # unused without a restriction
            faults.append((argument, "nothing is refused"))
    assert not faults, "\n".join(map(str, faults))
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("value", [95, "90", None, [90], np.array([68, 90])])
def test_a_wrong_band_or_chart(gap, value):
    for call in (
        lambda: gap.band("gap", value),
        lambda: gap.band(value, 90),
        lambda: gap.plot(value),
    ):
        with pytest.raises(rstar.InputError):
            call()


def test_likely_slips_are_named_and_numpys_numbers_are_numbers(gap):
    with pytest.raises(rstar.InputError, match="give model='hlw-bayes'"):
        rstar.history(DATA, "hlw-bayes")
    with pytest.raises(rstar.InputError, match="names no series"):
        rstar.history(DATA, "us", "hp", vintages={})
    with pytest.raises(rstar.InputError, match="is an estimate of hp"):
        rstar.realtime(gap, model="hlw2023")
    assert rstar.api.estimate(DATA, "us", "hp", seed=np.array(1), draws=np.float32(0)).seed == 1


def test_several_economies_are_for_history_and_brief():
    with pytest.raises(rstar.InputError, match=r"Only rstar\.history and rstar\.brief"):
        rstar.estimate({"us": DATA})
    stacked = pd.concat({"us": DATA, "ca": DATA}, names=["country", "date"])
    with pytest.raises(rstar.InputError, match="several economies"):
        rstar.estimate(stacked, model="hp")
    assert_frame_equal(
        rstar.estimate(stacked, "ca", "hp").series, rstar.estimate(DATA, None, "hp").series
    )


@pytest.mark.parametrize(
    "date",
    [
        pd.Timestamp("2010-12-31"),
        pd.Timestamp("2010-10-01 12:30", tz="Europe/Warsaw"),
        datetime.date(2010, 11, 5),
        np.datetime64("2010-12-31"),
        pd.Period("2010-10", "M"),
        "2010-12-31",
    ],
)
def test_a_day_means_its_quarter(date, gap):
    assert str(rstar.estimate(DATA, "us", "hp", end=date).series.index[-1]) == "2010Q4"
    assert rstar.weights(gap, quarter=date).details["quarter"] == "2010Q4"


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Use --end 2019Q4 or earlier.", "Use end='2019Q4' or earlier."),
        ("--input-start gives it", "`input_start` gives it"),
        ("by --set covid_shock=false.", "by settings={'covid_shock': False}."),
        ("as in --column date=#3", "as in columns={'date': '#3'}"),
        ("Use --model hlw2023, or", "Use model='hlw2023', or"),
        ("`rstar news --what-if` is for it", "`rstar news --what-if` is for it"),
        ("a/--b.csv and x--y", "a/--b.csv and x--y"),
    ],
)
def test_an_option_becomes_an_argument(message, expected):
    assert in_pythons_terms(message) == expected


@pytest.mark.parametrize("model", ["hlw2023", "hlw-bayes", "own-trend", "mvf"])
def test_a_loaded_estimate_works_with_every_analysis(run, model):
    run("estimate", "demo", "--model", model, "--draws", 100, "--seed", 2, "--start", "1980Q1")
    fresh = rstar.estimate(rstar.sample(), "us", model, draws=100, seed=2, start="1980Q1")
    folder = Path("output/demo", model)
    assert len(rstar.history(folder, first="2022Q3")) == 1
    by_path = rstar.contributions(folder).table
    loaded = pickle.loads(pickle.dumps(rstar.load(folder)))
    shutil.rmtree("output")

    assert_frame_equal(loaded.series, fresh.series)
    assert_frame_equal(loaded.diagnostics, fresh.diagnostics)
    assert_frame_equal(by_path, rstar.contributions(fresh).table)
    assert (loaded.references, loaded.standard_errors) == (fresh.references, fresh.standard_errors)
    for analysis in (rstar.contributions, rstar.weights, rstar.gain):
        assert_frame_equal(analysis(loaded).table, analysis(fresh).table)
    assert_allclose(rstar.news(loaded, fresh).table["reestimation"].dropna(), 0, atol=1e-9)
    assert loaded.plot("residuals").plots

    quantity = fresh.headline_quantity
    last = fresh.series[f"{quantity}_two_sided"].iloc[-1]
    rows = rstar.robustness(loaded, vary={"end": "2019Q4"}, draws=0).table
    assert rows[quantity][0] == pytest.approx(last)
    assert rstar.history(loaded, first="2022Q3")[quantity].item() == pytest.approx(last)
    assert rstar.realtime(loaded, first="2022Q2").provenance.model == model


def test_compare_and_brief_take_an_estimates_data():
    result = rstar.estimate(rstar.sample()["1990":], "us", "hlw-bayes")
    assert rstar.brief(result).estimates["hlw-bayes"].parameters == result.parameters
    assert "hlw-bayes" in rstar.compare(result).summary


@pytest.mark.parametrize("version", ["0.1.0", "0.8.0"])
def test_what_an_earlier_version_saved_can_be_loaded_and_verified(version, run, tmp_path):
    unpack(version, tmp_path)
    for record in tmp_path.glob("output/xx/*/run.json"):
        loaded = rstar.load(record.parent)
        stored = loaded.series[f"{loaded.headline_quantity}_two_sided"]
        assert_allclose(rstar.contributions(loaded).table["total"], stored, atol=0.01)
        assert f"version {version}" in loaded.references[-1]
        assert loaded.diagnostics.empty
        run("verify", record.parent)


def test_verify_finds_each_edit_of_an_estimate(run):
    run("estimate", "demo", "--draws", 100)
    folder = Path("output/demo/hlw2023")
    assert "DIFFERS" not in run("verify", folder).output
    with pytest.raises(rstar.InputError, match=r"holds no estimate\. Give output.demo.hlw2023"):
        rstar.load("output/demo")

    def edited(name, content):
        if name == "run.json":
            record = read_json(folder / name)
            record["parameters"]["a_r"] += 0.01
            return json.dumps(record)
        table = pd.read_csv(folder / name, index_col=0, dtype=str)
        table.iloc[-1, 0] = "0.5"
        return table.to_csv()

    words = {
        "input.csv": "has changed since",
        "estimates.csv": "DIFFERS  hlw2023 estimates",
        "residuals.csv": "DIFFERS  hlw2023 residuals",
        "run.json": "DIFFERS  hlw2023 parameters",
    }
    for name, expected in words.items():
        original = (folder / name).read_text()
        (folder / name).write_text(edited(name, original))
        assert expected in run("verify", folder, status=4).output
        if name == "estimates.csv":
            assert "uses the new ones" in rstar.contributions(folder).warnings[0]
        (folder / name).write_text(original)


def test_each_model_cites_papers_that_the_manual_lists():
    def plain(text):
        return re.sub(r"[\s*]+", " ", text).replace(" ", "").replace("\xfa", "u")

    manual = plain(
        "".join(page.read_text("utf-8") for page in Path(__file__).parents[1].glob("docs/*.md"))
    )
    configs = Configs()
    for name in configs.models():
        model = configs.model(name, configs.economy("us"), {})
        papers = model.method.references(model.settings)
        assert papers, name
        assert [each for each in papers if plain(each).rstrip(".") not in manual] == []
    own = rstar.estimate(rstar.sample(), "us", "own-trend").references[-1]
    assert "own-trend is its own, and is unrefereed" in own
