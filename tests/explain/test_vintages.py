"""Each vintage knows only what was known at its time, and its findings are reported as they are."""

import numpy as np
import pandas as pd
import pytest

import rstar
from rstar.models.gaps import hp, svar
from rstar.pipeline.analyses import vintage_runs
from rstar.pipeline.run.estimate import run as run_job
from tests.support import read_dated, shared

US = rstar.sample()[:"2019Q4"]
GDP = US[["GDPC1"]]


@pytest.fixture
def vintages(monkeypatch):
    """The estimates that `realtime` makes, by their last quarter."""
    made = {}

    def recorded(job):
        made[str(job.data.index[-1])] = result = run_job(job)
        return result

    monkeypatch.setattr(vintage_runs, "run", recorded)
    return made


@pytest.fixture
def late_start(monkeypatch):
    """Like `hlw-bayes`, `hp` now leaves out the rows before a break once 40 rows follow it."""

    def first_usable_row(table, settings):
        row = pd.Period("2000Q1", "Q")
        return (row, "of a break") if len(table[row:]) >= 40 else None

    monkeypatch.setattr(hp.METHOD, "first_usable_row", first_usable_row, raising=False)


def assert_fresh(vintages, data, **options):
    for end, found in vintages.items():
        fresh = rstar.estimate(data, end=end, draws=0, **options)
        pd.testing.assert_frame_equal(found.series, fresh.series, check_exact=True)
        assert (found.findings, found.notes) == (fresh.findings, fresh.notes)


def test_mexico_starts_where_it_would_have_at_the_time(vintages):
    data = read_dated(shared("reference/countries/mx.csv"))
    found = rstar.realtime(data, model="hlw-bayes", first="2005Q4", end="2007Q2", jobs=1)
    assert not found.details["failed"]
    starts = {end: str(one.series.index[0]) for end, one in vintages.items()}
    assert (starts["2005Q4"], starts["2007Q2"]) == ("1990Q1", "1997Q2")
    assert_fresh({"2005Q4": vintages["2005Q4"]}, data, model="hlw-bayes")


def test_vintages_may_end_before_todays_sample_starts(late_start, vintages):
    rstar.realtime(GDP["1990":"2010"], model="hp", first="1998Q1")
    assert list(vintages) == list(map(str, pd.period_range("1998Q1", "2010Q4", freq="Q")))
    assert_fresh(vintages, GDP["1990":"2010"], model="hp")


@pytest.mark.parametrize(("since", "first"), [("1990", "1994Q4"), ("1999", "2003Q4")])
def test_the_first_vintage_is_the_first_that_is_long_enough(
    since, first, late_start, vintages, monkeypatch
):
    monkeypatch.setattr(hp.METHOD, "settled_quarters", 20, raising=False)
    rstar.realtime(GDP[since:"2010"], model="hp")
    assert min(vintages) == first and len(vintages[first].series) == 20


def test_values_are_judged_without_the_later_ones(vintages):
    data = GDP["2000":].copy()
    data.loc["2018Q3", "GDPC1"] *= 1.08  # a step until the next quarter shows it to be a spike
    rstar.realtime(data, "xx", model="hp", first="2018Q2")
    assert vintages["2018Q3"].warnings != vintages["2019Q4"].warnings
    assert_fresh(vintages, data, country="xx", model="hp")


def test_an_undated_table_is_cut_like_a_dated_one(late_start, vintages):
    undated = US["1967":"2010"].reset_index(drop=True)
    rstar.realtime(undated, model="hp", start="1967Q1", first="2010Q1")
    assert_fresh(vintages, undated, model="hp", start="1967Q1")


def test_an_undated_vintage_ends_where_it_was_asked_to(run, tmp_path):
    (tmp_path / "old").mkdir()
    for end in ("2010Q4", "2015Q4"):
        GDP["1990":end].to_csv(f"old/{end}.csv", index=False)
    options = ["--vintages", "old", "--input-start", "1990Q1", "--end", "2012Q4"]
    run("realtime", "xx", "--model", "hp", *options)
    final = rstar.estimate(GDP["1990":"2012"], model="hp").series["gap_two_sided"]
    found = pd.read_csv(tmp_path / "output/xx/hp/realtime.gap.csv")["final"]
    assert found.tolist() == pytest.approx([final["2010Q4"]])


@pytest.mark.parametrize("dated", [True, False])
def test_todays_data_stand_in_from_their_first_row(dated, vintages, monkeypatch, run):
    def first_usable_row(table, settings):
        return (pd.Period("2000Q1", "Q"), "of a break") if table.index[-1].year > 2015 else None

    monkeypatch.setattr(svar.METHOD, "first_usable_row", first_usable_row, raising=False)
    data = US[["GDPC1", "UNRATE"]]["1960":]
    gdp = {"a": data["GDPC1"][:"2004"], "b": data["GDPC1"][:"2005"]}
    pd.DataFrame(gdp).to_csv("gdp.csv")
    data.to_csv("today.csv", index=dated)
    options = ["--input", "today.csv", *([] if dated else ["--input-start", "1960Q1"])]
    said = run("realtime", "xx", "--model", "svar", "--vintages", "gdp.csv", *options)
    assert list(vintages) == ["2004Q4", "2005Q4"] and ("no dates" in said.stderr) != dated
    for end, found in vintages.items():
        fresh = rstar.estimate(data[:end], model="svar")
        np.testing.assert_allclose(found.series, fresh.series, atol=1e-8)


def test_a_series_that_neither_the_vintages_nor_today_have_is_named():
    gdp = pd.DataFrame({"a": US["GDPC1"][:"2004"], "b": US["GDPC1"][:"2005"]})
    with pytest.raises(rstar.InputError, match=r"nor the DataFrame .*'unemployment_rate'"):
        rstar.realtime(GDP, model="svar", vintages=gdp)


def spiked(data, *quarters):
    data = data.copy()
    data.loc[pd.PeriodIndex(quarters, freq="Q"), "GDPC1"] *= 1.08
    return data


def test_findings_on_different_values_are_not_merged(tmp_path):
    spiked(GDP[:"2010"], "1995Q2").to_csv(tmp_path / "a.csv")
    spiked(GDP[:"2011"], "1995Q2", "2003Q1").to_csv(tmp_path / "b.csv")
    spiked(GDP[:"2012"], "2003Q1").to_csv(tmp_path / "c.csv")
    one, other = rstar.realtime(None, model="hp", vintages=tmp_path).warnings
    assert one.startswith("In 2 of 3 vintages, last in b: ") and "1995Q2" in one
    assert other.startswith("In 2 of 3 vintages, last in c: ") and "2003Q1" in other


def test_nor_are_they_in_releases(run, tmp_path, release):
    for name, end, quarter in [("2011-01-01", "2010", "1995Q2"), ("2012-01-01", "2011", "2003Q1")]:
        spiked(GDP[:end], quarter).to_csv("data.csv")
        run("estimate", "xx", "--model", "hp", "--input", "data.csv")
        release("hp", name)
    said = run("realtime", "xx", "--model", "hp").stderr
    assert "In the vintage 2011-01-01" in said and "In the vintage 2012-01-01" in said


def test_a_finding_whose_numbers_change_is_given_once():
    found = rstar.realtime(US["2010":], model="gmlf", first="2019Q1")
    (short,) = [text for text in found.warnings if "a trend needs" in text]
    assert short.startswith("In every vintage, as in 2019Q4: ")
