"""History as it was known: against single estimates, without look-ahead, and only once."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import rstar
from rstar import parallel
from rstar.api import replaying
from rstar.errors import EstimationError
from rstar.pipeline.analyses import vintage_runs
from rstar.pipeline.analyses.history import published_on
from rstar.pipeline.store.cache import MemoryCache
from tests import rates
from tests.economies import TaylorEconomy
from tests.models.test_regressors import open_economy
from tests.support import read_json

FIGURES = ["rstar", "se", "gap", "real_rate", "stance"]


def economy(seed, quarters=70):
    """It ends in 2023Q4, after a pandemic."""
    return TaylorEconomy(turbulent=True, anchor=0.1)(seed).drop(columns="true_rstar")[-quarters:]


@pytest.fixture(autouse=True)
def estimated(monkeypatch):
    """The last quarter of each vintage that is estimated. No test finds another's in memory."""
    monkeypatch.setattr(replaying, "_VINTAGES", MemoryCache(100))
    ends = []

    def run(job, run=vintage_runs.run):
        ends.append(str(job.data.index[-1]))
        return run(job)

    monkeypatch.setattr(vintage_runs, "run", run)
    return ends


def test_a_row_is_what_the_briefing_said_on_the_data_up_to_then():
    data = economy(0)
    table = rstar.history(data, "xx", "hlw-bayes", first="2021Q4").set_index("quarter")
    assert table.index.equals(pd.period_range("2021Q4", "2023Q4", freq="Q"))
    for quarter in ("2021Q4", "2022Q1", "2023Q4"):
        brief = rstar.brief(data[:quarter], "xx", model="hlw-bayes")
        then = brief.estimates["hlw-bayes"]
        gap = np.nan if quarter == "2021Q4" else then.series["gap_two_sided"].iloc[-1]
        expected = [
            brief.lead.rstar,
            brief.lead.se,
            gap,
            brief.stance.real_rate,
            brief.stance.value,
        ]
        row = table.loc[quarter]
        assert row[FIGURES].tolist() == pytest.approx(expected, nan_ok=True)
        assert row["verdict"] == then.verdict
    assert table["known_on"]["2023Q4"] == pd.Timestamp("2024-03-30")


def scrambled(table, quarter, seed):
    """Return a table with other values in every column after a quarter."""
    random = np.random.default_rng(seed)
    is_later = table.index > pd.Period(quarter)
    noise = random.normal(size=table.shape).cumsum(axis=0) % 1 + 0.2
    return table + noise * is_later[:, None] * table.diff().std().to_numpy()


@pytest.mark.parametrize("model", ["hlw-bayes", "hlw2017", "world-trend", "own-trend"])
def test_nothing_after_a_quarter_moves_its_row(model):
    tables = {code: table.ffill() for code, table in rates.simulated(0, quarters=60).items()}
    own = tables.pop("xx")
    settings = {}
    if model.startswith("hlw"):
        own = open_economy(0, quarters=70).set_axis(pd.period_range(end=own.index[-1], periods=76))
        settings = {"is_regressors": ["reer(-1)"]}
    own = own.assign(inflation_forecast=own["inflation"].rolling(4).mean() + 0.3)
    own.loc[own.index[-5], "inflation_forecast"] = np.nan  # so both kinds of expectation are used
    quarter = own.index[-4]

    def rows(own, tables):
        replaying._VINTAGES = MemoryCache(100)
        core = rates.stacked(tables) if model == "world-trend" else None
        return rstar.history(own, "xx", model, first=quarter - 1, core=core, settings=settings)

    before = rows(own, tables)
    other_core = {code: scrambled(table, quarter, 1) for code, table in tables.items()}
    after = rows(scrambled(own, quarter, 2), other_core)
    assert_frame_equal(after[:2], before[:2], check_exact=True)
    assert before[["rstar", "se", "stance"]].notna().all(axis=None)
    assert (after["rstar"] != before["rstar"])[2:].all()
    if model == "world-trend":
        assert (rows(own, other_core)["rstar"] != before["rstar"]).tolist() == [0, 0, 1, 1, 1]


def test_one_more_quarter_costs_one_more_estimate(run, estimated):
    data = economy(1)
    asked = "realtime", "xx", "--model", "hlw-bayes", "--input", "xx.csv", "--from", "2023Q1"
    data[:-1].to_csv("xx.csv")
    run(*asked)
    data.to_csv("xx.csv")
    assert "estimated now: 1. Kept from earlier runs: 3" in run(*asked).output
    assert estimated == ["2023Q1", "2023Q2", "2023Q3", "2023Q4"]

    written = pd.read_csv("output/xx/hlw-bayes/history.csv", parse_dates=["known_on"])
    fresh = rstar.history(data, "xx", first="2023Q1")
    assert_frame_equal(written.assign(lacks=""), fresh.astype({"quarter": str}), check_dtype=False)

    estimated.clear()
    data.loc["2023Q3", "interest"] += 0.1  # a revision
    data.to_csv("xx.csv")
    run(*asked)
    run(*asked, "--seed", 1)
    assert estimated == ["2023Q3", "2023Q4", "2023Q1", "2023Q2", "2023Q3", "2023Q4"]


@pytest.mark.parametrize("folder", [None, "kept"])
def test_so_it_does_in_python(estimated, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for data in (economy(1)[:-1], economy(1)):
        rstar.history(data, "xx", "own-trend", first="2023Q2", cache=folder)
    assert estimated == ["2023Q2", "2023Q3", "2023Q4"]
    assert [path.name for path in tmp_path.iterdir()] == [folder] * bool(folder)


def stackings(tables, folder):
    indexed = pd.concat(tables, names=["country", "date"])
    indexed.to_csv(folder / "all.csv")
    mixed = indexed.reset_index().sort_values("date", kind="stable")
    return [indexed, pd.concat(tables), indexed.swaplevel(), mixed, folder / "all.csv"]


def test_several_economies_give_one_table_however_they_are_stacked(tmp_path):
    tables = {"AA": economy(0), "Новая земля": economy(1), "c-c": economy(2)[:-1]}
    together = rstar.history(tables, model="own-trend", first="2023Q2")
    alone = [rstar.history(each, None, "own-trend", first="2023Q2") for each in tables.values()]
    assert together["economy"].tolist() == ["AA"] * 3 + ["Новая земля"] * 3 + ["c-c"] * 2
    assert_frame_equal(together[FIGURES], pd.concat(alone, ignore_index=True)[FIGURES])
    for stacked in stackings(tables, tmp_path):
        assert_frame_equal(rstar.history(stacked, model="own-trend", first="2023Q2"), together)
        assert_frame_equal(
            rstar.history(stacked, ["aa"], "own-trend", first="2023Q2"), together[:3]
        )
    with pytest.raises(
        rstar.InputError, match=r"^c-c: .*no column 'short_rate'|^c-c: .*'interest'"
    ):
        rstar.history(tables | {"c-c": economy(2).drop(columns="interest")})


def test_the_pool_gives_the_same_table(monkeypatch):
    tables = {"aa": economy(0), "bb": economy(1)}
    alone = rstar.history(tables, model="own-trend", first="2023Q1", jobs=1)
    monkeypatch.setattr(replaying, "_VINTAGES", MemoryCache(100))
    monkeypatch.setattr(parallel, "WORTH_A_POOL", 0)
    assert_frame_equal(rstar.history(tables, model="own-trend", first="2023Q1", jobs=2), alone)


def test_briefs_on_several_economies_are_one_table(tmp_path):
    tables = {"aa": economy(0), "bb": economy(1)}
    table = rstar.brief(tables).set_index("economy")
    for code, data in tables.items():
        alone = rstar.brief(data, code)
        expected = {
            "model": alone.lead.model,
            "rstar": alone.lead.rstar,
            "stance": alone.stance.value,
            "call": alone.stance.call,
            "change": alone.since.change,
            "briefing": "\n".join(alone.lines),
        }
        assert table.loc[code, list(expected)].to_dict() == expected
    stacked = stackings(tables, tmp_path)[0]
    assert_frame_equal(rstar.brief(stacked).set_index("economy"), table)
    assert rstar.brief(stacked, "bb").lines == alone.lines


def test_a_failed_vintage_has_a_row_and_one_that_is_too_short_is_counted(monkeypatch):
    def fails_once(job, run=vintage_runs.run):
        if str(job.data.index[-1]) == "2023Q2":
            raise EstimationError("It did not converge.")
        return run(job)

    monkeypatch.setattr(vintage_runs, "run", fails_once)
    table = rstar.history(economy(0, quarters=47), first="2022Q3")
    assert list(map(str, table["quarter"])) == ["2023Q1", "2023Q2", "2023Q3", "2023Q4"]
    assert table.loc[1, ["verdict", "reason"]].tolist() == ["failed", "It did not converge."]
    assert table["rstar"].isna().tolist() == [False, True, False, False]
    assert "too short for the model, and have no row: 2" in table.attrs["summary"]


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("2019-01-30", "2019-01-30"),
        ("GDPC1_20190228", "2019-02-28"),
        ("2018Q4_2019-03-01_2", "2019-03-01"),  # a release
        ("fred-qd-2019-02", "2019-02-28"),
        ("ROUTPUT19M2", "2019-02-28"),
        ("ROUTPUT19Q1", "2019-03-31"),
        ("2019Q1", "2019-03-31"),
        ("2018Q4", None),  # it is named after its last quarter
        ("2019-13-45", None),
        ("third", None),
    ],
)
def test_the_date_in_a_vintages_name(name, day):
    assert published_on(name, pd.Period("2018Q4")) == (day and pd.Timestamp(day))


def test_a_true_vintage_gives_the_date_and_the_first_one_counts(tmp_path):
    data = economy(0)
    revised = data.assign(interest=data["interest"] + 1)
    files = {"2023-11-20": data[:-1], "2023-12-20": revised[:-1], "latest": revised}
    for name, table in files.items():
        table.to_csv(tmp_path / f"{name}.csv")
    table = rstar.history(None, "xx", "own-trend", vintages=tmp_path, lag=45)
    assert table["known_on"].astype(str).tolist() == ["2023-11-20", "2024-02-14"]
    first = rstar.estimate(data[:-1], "xx", "own-trend").series["rstar_two_sided"].iloc[-1]
    assert table["rstar"][0] == pytest.approx(first)
    assert "no such date: 1. They take a lag of 45 days" in table.attrs["summary"]
    assert "today's data" not in table.attrs["summary"]


@pytest.mark.parametrize(
    "names", [["2005Q2", "2005Q3", "2023Q4"], ["2005Q1", "2005Q2", "2023Q4"], ["c", "b", "a"]]
)
def test_a_later_vintage_that_is_cut_never_stands_in_for_the_first(tmp_path, names):
    data = economy(0, quarters=120)
    revised = data.assign(interest=data["interest"] + 1)
    for name, table in zip(names, [data[:"2005Q1"], data[:"2005Q2"], revised], strict=True):
        table.to_csv(tmp_path / f"{name}.csv")
    table = rstar.history(None, "xx", "own-trend", vintages=tmp_path, end="2005Q3")
    assert table["vintage"].tolist() == names
    assert table["known_on"].dt.year.tolist() == [2005, 2005, 2024]
    table = rstar.history(None, "xx", "own-trend", vintages=tmp_path, end="2005Q2")
    assert table["vintage"].tolist() == names[:2]


@pytest.mark.parametrize(
    "names", [["2010Q2", "2015-03"], ["2010Q3", "latest"], ["2010-11", "15M3"]]
)
def test_of_two_vintages_with_the_same_end_the_earlier_counts(tmp_path, names):
    for name in names:
        economy(0, quarters=120)[:"2010Q2"].to_csv(tmp_path / f"{name}.csv")
    assert rstar.history(None, "xx", "hp", vintages=tmp_path)["vintage"].tolist() == names[:1]


def test_missing_rows_and_missing_series_are_named(tmp_path):
    data = economy(0)
    ragged = data.copy()
    ragged.loc["2023Q4", "gdp.log"] = np.nan
    for name, table in {"a": data[:20], "b": data[:"2023Q1"], "c": ragged}.items():
        table.to_csv(tmp_path / f"{name}.csv")
    table = rstar.history(None, "xx", vintages=tmp_path, first="2020Q1")
    assert table["lacks"].tolist() == ["", "gdp.log"]
    said = table.attrs["summary"]
    assert "No usable vintage ends in 2023Q2-2023Q3" in said
    assert "The vintages of 2023Q4 lack a series" in said
    assert "too short" not in said  # that vintage is before `first`


def test_a_later_fault_in_the_users_forecast_moves_no_row_and_costs_one_estimate(estimated):
    data = economy(0).assign(inflation_forecast=2.5)
    before = rstar.history(data[:"2012Q4"], "xx", "own-trend", first="2012Q3")
    data.loc["2013Q1":, "inflation_forecast"] = 250
    after = rstar.history(data, "xx", "own-trend", first="2012Q3", end="2013Q1")
    assert_frame_equal(after[:2], before)
    assert estimated == ["2012Q3", "2012Q4", "2013Q1"]


def test_a_ragged_panel_keeps_the_economies_that_it_can():
    tables = {
        "aa": economy(0),
        "stale": economy(1)[:-4],
        "late": economy(2)[:-1],
        "short": economy(3)[-9:],
    }
    table = rstar.history(tables, model="own-trend", first="2023Q3", end="2023Q4")
    assert table["economy"].tolist() == ["aa", "aa", "stale", "late", "short"]
    assert (
        table["rstar"].notna().tolist() == table["verdict"].ne("failed").tolist() == [1, 1, 0, 1, 0]
    )
    assert "The sample ends in 2022Q4" in table["reason"][2]
    assert table.dtypes.equals(
        rstar.history(tables["aa"], "aa", "own-trend", first="2023Q4").dtypes
    )
    late = {"aa": economy(0), "later": economy(1)[-30:], "tiny": economy(2)[:3]}
    table = rstar.history(late, model="own-trend", first="2014Q4", end="2014Q4")
    assert table["verdict"].eq("failed").tolist() == [0, 1, 1]
    with pytest.raises(rstar.InputError, match=r"^aa: The sample ends in 2023Q4"):
        rstar.history(tables, model="own-trend", first="2024Q1")


def test_the_summary_says_what_hindsight_remains():
    def summary(**options):
        return rstar.realtime(economy(0), "xx", "hlw-bayes", **options).summary

    said = summary(first="2023Q3")
    assert all(words in said for words in ("revised since", "packed priors", "pandemic=off"))
    assert "pandemic" not in summary(first="2023Q3", settings={"pandemic": "off"})
    assert "pandemic" not in summary(first="2019Q3", end="2019Q4")


def test_the_score_is_that_of_a_direct_calculation_and_the_report_shows_it(run):
    data = economy(3, quarters=100)
    data.to_csv("xx.csv")
    given = "xx", "--model", "own-trend", "--input", "xx.csv"
    run("estimate", *given)
    run("report", "xx")
    page = Path("output/xx/report.html")
    assert "record of past estimates" not in page.read_text()
    said = run("realtime", *given, "--from", "2014Q1").output

    series = rstar.estimate(data, "xx", "own-trend").series
    rate, misses = series["real_rate"], []
    for t in pd.period_range("2014Q1", "2018Q4", freq="Q"):
        forecasts = [series["rstar_one_sided"][t], rate[t - 39 : t].mean(), rate[t]]
        finals = [series["rstar_two_sided"][t], rate[t - 20 : t + 20].mean()]
        misses.append(
            [
                *np.subtract(forecasts, rate[t + 9 : t + 20].mean()),
                *np.subtract(forecasts[:2], finals),
            ]
        )
    expected = np.sqrt(np.mean(np.square(misses), axis=0))
    score = read_json(Path("output/xx/own-trend/history.json"))["score"]
    found = [*score["forecast_error"].values(), *[*score["revision"].values()][:2]]
    assert (score["origins"], found) == (20, pytest.approx(expected))

    run("report", "xx")
    for text in (said, page.read_text()):
        assert all(f"{each:.2f}" in text for each in expected)
        assert "its best simple rival" in text
    run("estimate", *given, "--set", "fix.b_s=0.3")  # the record is then another estimate's
    run("report", "xx")
    assert "record of past estimates" not in page.read_text()
