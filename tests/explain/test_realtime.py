import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from statsmodels.tsa.filters.hp_filter import hpfilter

import rstar
from rstar import parallel
from tests.support import read_json, shared


@pytest.mark.study
def test_andrles_revision_statistics():
    """He reports 1.489 and 0.858, on a vintage that is not at hand.

    The second is a known miss, 15% too high. It may come closer to his figure, but not move away.
    """
    data = shared("reference/gmlf/input.csv")
    hp, modified = (
        rstar.realtime(data, model=model, start="1967Q1", end="2010Q3").details["statistics"]
        for model in ("hp", "hp-modified")
    )
    assert hp["standard_deviation"] == pytest.approx(1.489, rel=0.05)
    assert 0.95 < modified["standard_deviation"] / 0.858 < 1.155


@pytest.mark.real_fits
@pytest.mark.study
def test_each_first_estimate_is_a_fresh_one_whatever_the_jobs(us, monkeypatch):
    monkeypatch.setattr(parallel, "WORTH_A_POOL", 0)
    options = {"model": "hlw2017", "end": "2015Q4"}
    one, two = (rstar.realtime(us, first="2014Q3", jobs=jobs, **options).table for jobs in (1, 2))
    assert_frame_equal(one, two, check_exact=True)
    then = rstar.estimate(us, draws=0, **options | {"end": "2015Q2"}).series
    final = rstar.estimate(us, draws=0, **options).series
    assert one.loc["2015Q2", "first"] == then["rstar_one_sided"].iloc[-1]
    assert_allclose(one["final"], final["rstar_two_sided"]["2014Q3":"2015Q3"])


def test_a_table_with_a_column_for_each_vintage():
    table = pd.read_csv(shared("reference/macro/vintages/rtdsm-real-gdp.csv"), index_col=0)
    table = table[["1995Q4", "1996Q1", "1996Q2", "2005Q1"]]  # the first two end in the same quarter
    found = rstar.realtime(None, model="hp", vintages=table).table
    assert found["vintage"].rename(str).to_dict() == {"1995Q3": "1995Q4", "1996Q1": "1996Q2"}
    first, final = (
        hpfilter(100 * np.log(table[v].dropna()), 1600)[0] for v in ("1996Q2", "2005Q1")
    )
    assert found.loc["1996Q1", "revision"] == pytest.approx(final["1996Q1"] - first["1996Q1"])


def test_tables_of_some_series_with_todays_data_for_the_rest(run, tmp_path):
    given = []
    for series, name in {"real_gdp": "real-gdp", "core_prices": "core-pce"}.items():
        table = pd.read_csv(shared(f"reference/macro/vintages/rtdsm-{name}.csv"), index_col=0)
        table[["2015Q1", "2016Q1", "2017Q1"]].to_csv(tmp_path / f"{name}.csv")
        given += ["--vintages", f"{series}={name}.csv"]
    said = run("realtime", "demo", "--model", "hlw2017", *given).stdout
    assert "2 quarters, 2014Q4-2015Q4" in said and "stand in for interest." in said


@pytest.mark.real_charts
def test_a_vintage_that_fails_is_listed_and_not_fatal(run, tmp_path):
    folder = tmp_path / "vintages"
    folder.mkdir()
    for name in ("2018-05", "2018-08", "2019-02"):
        shutil.copyfile(
            shared(f"reference/macro/vintages/fred-qd-{name}.csv"), folder / f"{name}.csv"
        )
    (folder / "2018-11.csv").write_text("<html></html>")
    result = run("realtime", "us", "--model", "gmlf", "--vintages", folder)
    assert "The vintage 2018-11 failed" in result.stderr and "2018Q1-2018Q2" in result.stdout
    assert list(read_json(tmp_path / "output/us/gmlf/realtime.rstar.json")["failed"]) == ["2018-11"]


def test_the_statistics_equal_a_direct_calculation():
    y = 100 * np.log(rstar.sample()["GDPC1"][:"2012Q4"])
    quarters = pd.period_range("2007Q1", "2012Q3", freq="Q")
    first = np.array([hpfilter(y[:quarter], 1600)[0].iloc[-1] for quarter in quarters])
    final = hpfilter(y, 1600)[0][quarters].to_numpy()
    revision = final - first
    found = rstar.realtime(rstar.sample(), model="hp", first="2007Q1", end="2012Q4")
    assert found.details["statistics"] == pytest.approx(
        {
            "mean": revision.mean(),
            "rms": np.linalg.norm(revision) / np.sqrt(len(revision)),
            "standard_deviation": revision.std(ddof=1),
            "noise_to_signal": revision.std() / final.std(),
            "correlation": np.corrcoef(first, final)[0, 1],
        }
    )


@pytest.mark.parametrize(("quarters", "is_printed"), [(2, False), (7, False), (8, True)])
def test_a_ratio_is_printed_only_from_eight_quarters(quarters, is_printed):
    end = pd.Period("2012Q4")
    found = rstar.realtime(rstar.sample(), model="hp", first=end - quarters, end=end)
    assert len(found.table) == quarters and "correlation" in found.details["statistics"]
    assert ("correlation" in found.summary) == is_printed
    assert ("noise-to-signal" in found.summary) == is_printed


def test_the_vintages_warnings_are_kept_and_each_is_given_once(us):
    undated = us[:"2020Q3"].reset_index(drop=True)
    found = rstar.realtime(undated, "us", "hlw2017", first="2020Q1", jobs=1)
    pandemic, dates = ([t for t in found.warnings if w in t] for w in ("pandemic", "no dates"))
    assert [text.partition(":")[0] for text in pandemic] == ["In 2 of 3 vintages, last in 2020Q3"]
    assert [text.partition(",")[0] for text in dates] == ["In every vintage"]
