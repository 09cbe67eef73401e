"""What stands in for a series that is missing, short or frozen, and that it is always said."""

import datetime
import io
import json
import zipfile
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import time_machine
from numpy.testing import assert_allclose

from rstar.data import seasonal
from rstar.pipeline.ingest import prepare, raw
from tests import awkward, replay, replay_sdmx
from tests.replay_sdmx import (
    ACCOUNTS,
    CORE,
    GDP,
    HEADLINE,
    INTERBANK,
    MARKETS,
    OVERNIGHT,
    PRICES_1999,
    PRICES_2018,
    monthly,
    serve,
)
from tests.support import read_dated, read_json, shared


@pytest.fixture
def unadjusted(monkeypatch):
    """X-13 leaves series as they are, so that links can be checked exactly. It lists its calls."""
    calls = []
    monkeypatch.setattr(seasonal, "_run", lambda series, *_: calls.append(series) or series)
    return calls


@pytest.fixture
def swiss(providers, unadjusted):
    """GDP, core prices and the rate. Headline prices have another base, and 1% more inflation."""
    gdp, core, rate = serve(providers.flows, "CH", "CHE", "ch")
    headline = 7 * core * np.exp(np.arange(len(core)) / 400)
    providers.flows[PRICES_1999][HEADLINE.format("CHE")] = headline
    return gdp, core, rate


@pytest.fixture
def prepared(run, tmp_path):
    """Fetch and prepare. It gives the table and the manifest's fallbacks, which both printed."""

    def both(code, *options):
        fetching = run("fetch", code, *options).stderr
        preparing = run("prepare", code).stderr
        said = read_json(tmp_path / f"rawData/{code}/manifest.json").get("fallbacks", [])
        assert all(text in fetching and text in preparing for text in said)
        table = pd.read_csv(
            tmp_path / f"inputData/rstar.data.{code}.csv", index_col="date", na_values="."
        )
        return table.set_axis(pd.PeriodIndex(table.index, freq="Q")), " ".join(said)

    return both


def excess(table, core):
    """Inflation in the table, less that of core prices."""
    return (table["inflation"] - 400 * np.log(core).diff()).dropna()


def test_first_choices_need_no_word(swiss, prepared, unadjusted):
    gdp, core, rate = swiss
    table, said = prepared("ch")
    assert said == ""
    assert_allclose(excess(table, core), 0, atol=1e-9)
    assert_allclose(table["gdp.log"], np.log(gdp[table.index]))
    quoted = rate.groupby(rate.index.asfreq("Q")).mean()[table.index]
    assert_allclose(table["interest"], 100 * ((1 + quoted / 36000) ** 365 - 1))
    assert len(unadjusted) == 1  # core prices, and nothing else


@pytest.mark.parametrize(
    ("first", "last", "words"),
    [
        ("2000Q1", None, "before 2000Q1, linked by ratio"),
        (None, "2020Q4", "after 2020Q4, linked by ratio"),
        ("2000Q1", "2020Q4", "before 2000Q1 and after 2020Q4"),
    ],
)
def test_headline_is_linked_to_a_short_or_frozen_core(
    first, last, words, swiss, providers, prepared
):
    gdp, core, _ = swiss
    providers.flows[PRICES_1999][CORE.format("CHE")] = own = core[first:last]
    table, said = prepared("ch")
    assert f"headline CPI stands in for core CPI {words}" in said
    assert (table.index[0], table.index[-1]) == (gdp.index[4], gdp.index[-1])
    assert_allclose(excess(table, core), ~table.index.isin(own.index[1:]), atol=1e-9)


def test_a_core_that_is_hardly_shorter_stays_alone(swiss, providers, prepared):
    providers.flows[PRICES_1999][CORE.format("CHE")] = swiss[1].iloc[6:]
    assert prepared("ch")[1] == ""


def test_the_harmonised_core_comes_before_headline(swiss, providers, prepared):
    core = providers.flows[PRICES_1999].pop(CORE.format("CHE"))
    providers.flows["prc_hicp_minr"]["M.I25.TOT_X_NRG_FOOD.CH"] = monthly(2 * core["2005Q1":])
    table, said = prepared("ch")
    assert "core HICP stands in for core CPI, which is not available" in said
    assert "headline CPI stands in for core HICP before 2005Q1" in said
    assert_allclose(excess(table, core), table.index <= "2005Q1", atol=1e-9)


def test_a_core_with_a_hole_gives_way_and_says_why(swiss, providers, prepared):
    providers.flows[PRICES_1999][CORE.format("CHE")] = swiss[1].drop(pd.Period("2001Q1"))
    assert "cannot be used: it has no value for 2001Q1" in prepared("ch")[1]


@pytest.mark.parametrize("fault", ["file", "program"])
def test_a_fault_that_is_not_in_the_data_calls_no_fallback(
    fault, swiss, run, tmp_path, monkeypatch
):
    run("fetch", "ch")
    if fault == "file":
        (tmp_path / f"rawData/ch/{CORE.format('CHE')}.csv").write_bytes(replay.HTML)
    else:
        monkeypatch.setattr(seasonal, "_run", lambda s, *_: "crash" if s.iloc[0] < 100 else s)
    assert ("web page" if fault == "file" else "crash") in run("prepare", "ch", status=2).stderr


@pytest.mark.parametrize("by_month", [False, True])
def test_a_flow_that_froze_last_quarter_is_continued(by_month, swiss, providers, prepared, run):
    _, core, _ = swiss
    key = CORE.format("CHE")
    providers.flows[PRICES_1999][key] = core.iloc[:-1]  # not stale yet
    new = 1.05 * core["2015Q1":]
    providers.flows[PRICES_2018] = (
        {key.replace(".Q.", ".M."): monthly(new)} if by_month else {key: new}
    )
    table, said = prepared("ch")
    assert table.index[-1] == core.index[-1] and said == ""
    assert_allclose(excess(table, core), 0, atol=1e-9)
    assert "core_prices" not in run("fetch", "ch").stderr


def test_flows_that_do_not_overlap_are_not_appended(swiss, providers, prepared, run):
    _, core, _ = swiss
    providers.flows[PRICES_1999][CORE.format("CHE")] = core[:"2009Q4"]
    providers.flows[PRICES_2018][CORE.format("CHE")] = 2 * core["2010Q1":]
    table, said = prepared("ch")
    assert "before 2010Q1" in said and excess(table, core).abs().max() < 1.001
    assert "share no date" in run("prepare", "ch").stderr


def test_an_input_that_holds_the_table_back_is_named_even_without_a_release(
    swiss, providers, run, tmp_path
):
    gdp, _, rate = swiss
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/ch.yaml").write_text("extends: ch\nmodels: [hlw2017]\nstart: 2008Q1")
    providers.flows["WS_CBPOL"]["M.CH"] = rate.iloc[:-1]
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp.iloc[:-1]
    update = "update", "ch", "--draws", 0, "--allow-stale"
    assert "holds the estimate back" not in run(*update).stderr  # GDP is behind, as is usual
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp
    result = run(*update)
    assert result.stdout == ""
    assert f"interest (M.CH) ends in {gdp.index[-2]}, which holds" in result.stderr
    assert run(*update).output == ""
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp.mask(gdp.index == gdp.index[-1], 1.001 * gdp)
    assert run(*update).output == ""


def test_an_unusable_fallback_is_named_and_excuses_no_frozen_series(swiss, providers, run):
    prices = providers.flows[PRICES_1999]
    prices[HEADLINE.format("CHE")] = swiss[1].drop(pd.Period("2005Q1"))
    core = prices.pop(CORE.format("CHE"))
    assert "'headline_prices': it has no value for 2005Q1" in run("update", "ch", status=2).stderr
    prices[CORE.format("CHE")] = core[:"2021Q2"]
    said = run("update", "ch", status=3).stderr
    assert "headline CPI cannot be used: it has no value for 2005Q1" in said


def test_a_change_of_source_is_explained_and_verifies_when_all_is_old(
    swiss, providers, run, tmp_path, monkeypatch
):
    gdp = swiss[0]
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/ch.yaml").write_text("extends: ch\nmodels: [hp]")
    providers.flows["QNEA"] = {f"CHE.B1GQ.{kind}.SA.XDC.Q": 2 * gdp for kind in "QV"}
    providers.script["oecd"] = [(429, b"", {"Retry-After": 3000})]
    assert "Try again in an hour" in run("update", "ch", status=3).stderr  # it is worth the wait
    providers.script["oecd"] = [(500, b"", {})]
    result = run("update", "ch")
    assert "the IMF's GDP stands in" in result.stdout and "answered 500" in result.stderr

    providers.script.clear()
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp.iloc[:-1]
    run("fetch", "ch")  # the deflator is the IMF's, so its GDP stays among the release's files
    assert "Attention: The sources are not those of the last" in run("update", "ch").stdout

    class Later(datetime.date):
        @classmethod
        def today(cls):
            return cls(2099, 1, 1)

    monkeypatch.setattr(raw, "datetime", SimpleNamespace(date=Later))
    for release in tmp_path.glob("output/ch/releases/*"):
        run("verify", release)


def test_other_providers_stand_in_whole(swiss, providers, prepared):
    gdp, _, rate = swiss
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp[:"2019Q4"]
    providers.flows["QNEA"]["CHE.B1GQ.Q.SA.XDC.Q"] = 1e6 * gdp
    del providers.flows["WS_CBPOL"]["M.CH"]
    providers.flows[MARKETS][OVERNIGHT.format("CHE")] = rate
    table, said = prepared("ch")
    assert "the IMF's GDP stands in for the OECD's GDP, which ends in 2019Q4" in said
    assert "the overnight rate stands in for the BIS's policy rate" in said
    assert_allclose(table["gdp.log"], np.log(1e6 * gdp[table.index]))

    serve(providers.flows, "CH", "CHE", "ch")  # the first choices are back
    assert prepared("ch")[1] == ""


def test_holes_call_a_fallback_only_if_they_cost_much_of_the_sample(
    swiss, providers, prepared, run
):
    gdp, _, rate = swiss
    providers.flows[MARKETS][INTERBANK.format("CHE")] = awkward.without(rate + 1, ["2011-02"])
    providers.flows[MARKETS][OVERNIGHT.format("CHE")] = rate + 2
    whole = prepared("ch")[0]
    longer = pd.concat([rate[:360].set_axis(rate.index[:360] - 360), rate])

    def with_holes(*months):
        providers.flows["WS_CBPOL"]["M.CH"] = awkward.without(longer, months)
        return prepared("ch", "--force")

    table, said = with_holes("1960-05")  # before GDP starts
    assert said == "" and table.equals(whole)
    table, said = with_holes("1982-05", "1984-01")
    assert said == "" and table.equals(whole["1984Q2":])
    assert "no value for 1982Q2, 1984Q1, so it starts in 1984Q2" in run("prepare", "ch").stderr
    table, said = with_holes("2005-05")
    assert "the overnight rate stands in for the BIS's policy rate, which has no value for" in said
    assert table.index[-1] == gdp.index[-1] and (table - whole)["interest"].between(2, 2.3).all()

    providers.flows[MARKETS][OVERNIGHT.format("CHE")] = (rate + 2)["2018":]
    table, said = with_holes("2005-05")  # the one whole series is too short
    assert said == "" and list(table.index[table["interest"].isna()].astype(str)) == ["2005Q2"]


def test_a_value_that_the_config_leaves_out_calls_no_fallback(swiss, providers, prepared, tmp_path):
    providers.flows[MARKETS][INTERBANK.format("CHE")] = swiss[2]
    (tmp_path / "configs").mkdir()
    ruling = "override: [{series: M.CH, date: 2005-05, value: missing, reason: a slip}]"
    (tmp_path / "configs/ch.yaml").write_text(ruling)
    table, said = prepared("ch")
    assert said == "" and table["interest"].isna().sum() == 1


def test_prices_start_after_an_early_hole(swiss, providers, prepared):
    _, core, _ = swiss
    providers.flows[PRICES_1999][CORE.format("CHE")] = awkward.without(core, ["1986Q2"])
    table, said = prepared("ch")
    assert "headline CPI stands in for core CPI before 1986Q3" in said
    assert_allclose(excess(table, core), table.index <= "1986Q3", atol=1e-9)


@pytest.mark.parametrize("config", ["", "series: {interbank_rate: {steps: [quarterly: mean]}}"])
@pytest.mark.parametrize("fallbacks", ["", "short_rate: {fallbacks: []}, "])
def test_slovakias_holes_stop_no_estimate(config, fallbacks, providers, unadjusted, run, tmp_path):
    gdp, prices, rate = replay_sdmx.up_to_date("hu")
    providers.flows[ACCOUNTS][GDP.format("SVK")] = gdp["1996":]
    providers.flows["prc_hicp_minr"]["M.I25.TOT_X_NRG_FOOD.SK"] = monthly(prices["1996":])
    providers.flows[MARKETS][INTERBANK.format("SVK")] = awkward.without(rate, awkward.SLOVAK_HOLES)
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/sk.yaml").write_text(
        f"extends: sk\n{config.replace('{', '{' + fallbacks, 1)}"
    )
    assert "prepared for 2000Q3 to" in run("doctor", "sk").stdout


def test_a_source_that_fails_for_two_weeks_gives_way_with_the_true_reason(
    swiss, providers, run, tmp_path
):
    gdp = swiss[0]
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/ch.yaml").write_text("extends: ch\nmodels: [hp]")
    providers.flows["QNEA"]["CHE.B1GQ.Q.SA.XDC.Q"] = 2 * gdp

    def update(days, status):
        with time_machine.travel(gdp.index[-1].end_time.floor("D") + pd.Timedelta(days, "D")):
            return run("update", "ch", status=status).output

    update(10, 0)
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp["1995":]
    assert all("The earlier file is kept" in update(days, 3) for days in (11, 24))
    said = update(25, 0)
    assert "for the OECD's GDP, which was refused: the reply has a shortened" in said
    assert update(26, 0) == ""
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp
    assert "New: real_gdp from oecd" in update(27, 0)
    del providers.flows[ACCOUNTS][GDP.format("CHE")]
    update(28, 3)  # the two weeks start again
    assert "which could not be fetched: 127.0.0.1 has no such data" in update(42, 0)
    for release in tmp_path.glob("output/ch/releases/*"):
        run("verify", release)


def inflated(level):
    return level * np.exp(0.007 * np.arange(len(level)))


def test_no_wrong_history_enters_by_a_change_of_source(swiss, providers, run, tmp_path):
    gdp = swiss[0]
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/ch.yaml").write_text("extends: ch\nmodels: [hp]")
    first, second = GDP.format("CHE"), "CHE.B1GQ.Q.SA.XDC.Q"
    run("update", "ch")
    providers.flows[ACCOUNTS][first] = awkward.without(gdp, ["2015Q2"])
    providers.flows["QNEA"][second] = inflated(gdp)
    assert f"'{second}' has another history" in run("update", "ch", status=3).stderr
    spike = gdp.mask(gdp.index == "2012Q1", 1.2 * gdp)
    providers.flows["QNEA"][second] = 2 * spike
    assert "in 2012Q1, revised" in run("update", "ch", status=3).stderr
    providers.flows["QNEA"][second] = 2 * gdp
    assert "the IMF's GDP stands in" in run("update", "ch").stdout

    for wrong, words in ((inflated(gdp), "another history"), (spike, "in 2012Q1, revised")):
        providers.flows[ACCOUNTS][first] = wrong
        assert words in run("update", "ch", status=3).stderr


def test_a_history_is_accepted_once_for_all_its_sources(swiss, providers, run, tmp_path):
    gdp = swiss[0]
    (tmp_path / "configs").mkdir()
    (config := tmp_path / "configs/ch.yaml").write_text("extends: ch\nmodels: [hp]\n")
    run("update", "ch")
    providers.flows[ACCOUNTS][GDP.format("CHE")] = awkward.without(gdp, ["2015Q2"])
    providers.flows["QNEA"]["CHE.B1GQ.Q.SA.XDC.Q"] = 2 * inflated(gdp)
    offered = [line for line in run("update", "ch", status=3).stderr.splitlines() if "{" in line]
    config.write_text(f"{config.read_text()}accept:\n{offered[0]}")
    run("update", "ch")
    providers.flows[ACCOUNTS][GDP.format("CHE")] = inflated(gdp)
    assert "New: real_gdp from oecd" in run("update", "ch").stdout


def test_a_new_flow_must_agree_with_the_one_that_it_continues(swiss, providers, run, tmp_path):
    core = swiss[1]
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/ch.yaml").write_text("extends: ch\nmodels: [hlw2017]\nstart: 2008Q1")
    providers.flows[PRICES_1999][CORE.format("CHE")] = core[:-1]
    del providers.flows[PRICES_1999][HEADLINE.format("CHE")]
    update = "update", "ch", "--draws", 0, "--allow-stale"
    run(*update)
    moved = CORE.format("CHE").replace(".Q.", ".M.")
    providers.flows[PRICES_2018][moved] = awkward.by_month(inflated(core["2015":]))
    assert "its yearly growth is 2.8 points higher" in run(*update, status=3).stderr
    providers.flows[PRICES_2018][moved] = awkward.by_month(1.05 * core["2015":])
    assert f"released output/ch/releases/{core.index[-1]}" in run(*update).stdout


def test_a_sample_that_loses_its_start_is_flagged(swiss, providers, run, tmp_path):
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/ch.yaml").write_text("extends: ch\nmodels: [hp]")
    run("update", "ch")
    providers.flows[ACCOUNTS][GDP.format("CHE")] = awkward.without(swiss[0], ["1985Q2"])
    assert "Attention: The sample now starts in 1985Q3" in run("update", "ch").stdout


def test_a_hole_in_the_last_quarter_counts_once_its_gdp_is_out(swiss, providers, prepared):
    gdp, _, rate = swiss
    providers.flows[MARKETS][INTERBANK.format("CHE")] = rate + 1
    providers.flows["WS_CBPOL"]["M.CH"] = rate.drop(rate.index[-2])
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp[:-1]
    assert prepared("ch")[1] == ""
    providers.flows[ACCOUNTS][GDP.format("CHE")] = gdp
    table, said = prepared("ch")
    assert table.index[-1] == gdp.index[-1] and f"has no value for {gdp.index[-1]}" in said


def test_a_hole_in_the_last_quarter_leaves_the_start_alone(swiss, providers, prepared):
    rate = swiss[2]
    providers.flows["WS_CBPOL"]["M.CH"] = awkward.without(rate, ["1984-01", rate.index[-2]])
    assert str(prepared("ch")[0].index[0]) == "1984Q2"


def test_a_release_of_0_8_verifies_by_the_rules_of_its_time(swiss, providers, run, monkeypatch):
    providers.flows["WS_CBPOL"]["M.CH"] = awkward.without(swiss[2], ["1988-05"])
    with monkeypatch.context() as patch:
        maker = prepare.SeriesBuilder
        patch.setattr(prepare, "SeriesBuilder", lambda *a, **_: maker(*a, as_in_0_8=True))
        to_json = prepare.to_json
        patch.setattr(prepare, "to_json", lambda r: to_json(r).replace(b'"rules"', b'"other"'))
        outcome = json.loads(run("update", "ch", "--draws", 0, "--json").stdout)["ch"]
    assert "interest has a hole at 1988Q2" in " ".join(outcome["warnings"])
    run("verify", outcome["release"])


def test_a_users_own_source_for_sweden_inherits_no_fallback(providers, run, tmp_path):
    replay_sdmx.serve(providers.flows, "SE", "SWE", "se")
    providers.replay("se")
    (tmp_path / "configs").mkdir()
    own = "series: {real_gdp: {sources: [{provider: file, id: mine, path: mine.csv}]}}"
    (tmp_path / "configs/se.yaml").write_text(f"extends: se\n{own}")
    replay_sdmx.up_to_date("se")[0][:"2019"].to_csv("mine.csv")
    said = run("fetch", "se", "--allow-stale").stderr
    assert "mine has stopped updating" in said and "the OECD's GDP" not in said


@pytest.mark.parametrize(("code", "iso3", "year"), [("gr", "GRC", 2001), ("ee", "EST", 2011)])
def test_a_euro_member_has_the_ecbs_rate_only_from_the_year_it_joined(
    code, iso3, year, providers, unadjusted, prepared
):
    _, _, rate = serve(providers.flows, "XX", iso3, "ch")
    providers.flows["WS_CBPOL"] = {"M.XM": 0 * rate["1999":], "M.GR": 0 * rate[:"2000"] + 9}
    table, said = prepared(code)
    assert f"from {year}" in said and "stands in for the three-month" in said
    assert (table["interest"][f"{year}Q1" :] == 0).all()
    assert table.index[0].year == (1981 if code == "gr" else year)
    assert (table["interest"][: f"{year - 1}Q4"] > 9).all()

    providers.flows[MARKETS][INTERBANK.format(iso3)] = rate
    assert prepared(code)[1] == ""


def test_japans_holes_are_avoided_or_left_open(providers, unadjusted, prepared):
    providers.flows |= replay_sdmx.panel()
    table, said = prepared("jp", "--allow-stale")
    assert "policy rate stands in" in said and table["interest"]["2002Q1":"2005Q4"].isna().all()
    providers.flows[MARKETS][OVERNIGHT.format("JPN")] = replay_sdmx.up_to_date("jp")[2]
    assert prepared("jp", "--allow-stale")[0]["interest"].notna().all()


def test_seasons_leave_prices_and_chinas_gdp(providers, prepared):
    gdp, prices, _ = serve(providers.flows, "CN", "CHN", "cn")
    seasons = np.array([0.9, 1, 1, 1.1])[gdp.index.quarter - 1]
    providers.flows["QNEA"]["CHN.B1GQ.Q.NSA.XDC.Q"] = gdp * seasons
    table = prepared("cn")[0]
    error = 400 * (table["gdp.log"] - np.log(gdp[table.index])).diff()
    assert np.ptp((400 * np.log(prices).diff()).groupby(prices.index.quarter).mean()) > 4
    assert np.ptp(table["inflation"].groupby(table.index.quarter).mean()) < 1
    assert error.groupby(table.index.quarter).mean().abs().max() < 1  # the seasons are 40 to 80


def awm_successor():
    table = read_dated(shared("providers/raw/ea/awm19up18.csv"))
    table = table[["YER", "YED", "HEX", "HICP", "STN", "URX"]].assign(URX=100 * table["URX"])
    table.index = table.index.strftime("%Y-Q%q").rename("Period")
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        (2 * table).to_excel(writer, sheet_name="AWMD_exIreland")
        table.to_excel(writer, sheet_name="AWMD_Updated")
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("AWMD_Sep2026.xlsx", book.getvalue())
    return file.getvalue()


@pytest.mark.parametrize("route", ["successor", "nyfed"])
def test_the_euro_area_without_the_old_file(route, providers, prepared, run, tmp_path):
    providers.replay("ea")
    del providers.replies["awm19up18.csv"]
    assert "--source nyfed" in run("fetch", "ea", "--allow-stale", status=3).stderr
    if route == "nyfed":
        providers.replay("nyfed")
    else:
        providers.replies["AWMD_Sep2026.zip"] = awm_successor()
    table, said = prepared("ea", "--allow-stale")
    assert (said.count("New York Fed") == 3) == (route == "nyfed")
    theirs = read_dated(shared("reference/hlw/hlw2023-ea-2025Q2/input.csv"))
    assert table.index[0].year == 1971 and table.index[-1].year == 2017
    distance = np.sqrt(((table - theirs) ** 2).mean())
    assert distance["interest"] < 0.02 and distance["inflation"] < 0.3  # as with the old file
    assert (table["gdp.log"] - theirs["gdp.log"]).diff().std() < 0.003
    assert 4 < read_dated(tmp_path / "inputData/macro.data.ea.csv")["unemployment_rate"].mean() < 11


@pytest.mark.study
def test_five_economies_from_the_panel(providers, run, tmp_path):
    """Each central bank's own figure or range, from reference/countries/published.csv, is in the
    68% band. Switzerland has none there, and is held against its ten-year mean real rate."""
    published = {"nz": (0.5, 0.5), "za": (2.5, 2.5), "no": (-0.5, 0.5), "mx": (1.8, 3.6)}
    providers.flows |= replay_sdmx.panel()
    update = "update", "ch", *published, "--allow-stale", "--jobs", 1
    said = run(*update).stdout
    assert len(providers.asked["oecd"]) <= 10
    fallback = "Fallback for prices: headline CPI stands in for core CPI"
    assert said.count(fallback) == 5
    assert said.count("Verdict: sound") == 10  # two opinions each
    rate = read_dated(tmp_path / "output/ch/hlw-bayes/estimates.csv")["real_rate"].iloc[-40:].mean()
    world = pd.read_csv(tmp_path / "output/world.csv", index_col="economy")
    for code, (low, high) in (published | {"ch": (rate, rate)}).items():
        assert world["band_68_low"][code] < high and low < world["band_68_high"][code]
        assert "headline CPI stands in" in (tmp_path / f"output/{code}/report.html").read_text()

    assert run(*update).output == ""
    assert json.loads(run("economies", "--json").stdout)["mx"]["last_quarter"] == "2024Q2"
    run("verify", next(tmp_path.glob("output/mx/releases/*")))
    summary = run("estimate", "mx", "--draws", 0).stdout
    assert "mx, hlw-bayes" in summary and fallback in summary
