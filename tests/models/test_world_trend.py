import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rstar
from rstar.data.core_files import read_core
from tests import rates
from tests.support import read_dated, read_json, shared

ECONOMIES = ["us", "gb", "jp", "br", "mx", "pl", "za"]


@pytest.fixture(scope="module")
def core():
    return read_core(rates.core_file())


def estimate(code, core=None, data=None, **options):
    data = rates.table(code) if data is None else data
    return rstar.estimate(
        data, code, "world-trend" if core is not None else "own-trend", core=core, **options
    )


def codes(result):
    return {each.code: each.severity for each in result.findings}


def reference(name, model, code):
    table = pd.read_csv(shared(f"reference/world/{name}.csv"))
    return table[(table["model"] == model) & (table["economy"] == code)]


@pytest.mark.parametrize("model", ["world-trend", "own-trend"])
@pytest.mark.parametrize("code", ECONOMIES)
def test_equals_the_reference_program(core, model, code):
    result = estimate(code, core if model == "world-trend" else None)
    series = result.series
    paths = reference("paths", model, code).rename(columns={"se_two_sided": "se_rstar"})
    paths = paths.set_index(pd.PeriodIndex(paths["date"], freq="Q")).iloc[:, 3:].dropna(axis=1)
    assert len(paths) > 100
    assert_allclose(series.loc[paths.index, paths.columns], paths, atol=1e-4)
    assert ("world_two_sided" in series) == (model == "world-trend")

    (expected,) = reference("last", model, code).to_dict("records")
    last, in_12 = series.iloc[-1], result.tables["forecast"].iloc[11]
    found = {
        "loglik": result.log_likelihood,
        "rstar": last["rstar_two_sided"],
        "se": last["se_rstar"],
        "change_since_2019Q4": last["rstar_two_sided"] - series["rstar_two_sided"]["2019Q4"],
        "change_se": result.tables["changes"]["se_change"]["2019Q4"],
        "expected_inflation": last["expected_inflation_two_sided"],
        "expected_inflation_se": result.details["inflation_forecast_error"],
        "expected_inflation_state_se": last["se_expected_inflation"],
        "rate_in_12": in_12["interest"],
        "rate_in_12_se": in_12["se_interest"],
    }
    assert str(last.name) == expected["last"]
    assert found == pytest.approx({key: expected[key] for key in found}, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_equals_a_dense_calculation_on_ragged_tables(seed):
    tables = rates.simulated(seed)
    own = tables.pop("xx")
    if seed % 2:
        own.iloc[12, 0] = 150
    code = "ca" if seed == 4 else "xx"
    has_core = seed != 5
    result = estimate(code, rates.stacked(tables) if has_core else None, own)
    dense = rates.Dense(result.parameters, own, [*tables.values()] * has_core, code == "ca")
    assert result.log_likelihood == pytest.approx(dense.log_likelihood, abs=1e-7)
    series = result.series.dropna(subset="rstar_two_sided")
    assert len(series) == len(result.series) - 4 * (seed % 2)
    for name, mean in {
        "rstar": 2,
        "trend_inflation": 0,
        **({"world": 2} if has_core else {}),
    }.items():
        expected = dense.given_the_data(getattr(dense, name), mean).loc[series.index]
        assert_allclose(series[[f"{name}_two_sided", f"se_{name}"]], expected, atol=1e-7)

    forecast = result.tables["forecast"]
    exists = own["inflation"].reindex(dense.dates, fill_value=0).notna().to_numpy()[:, None]
    total, count = (
        sum(np.roll(each, lag, axis=0) for lag in range(4))
        for each in (dense.inflation * exists, exists)
    )
    past_year = total / np.maximum(count, 1)
    for name, loadings, mean in [
        ("inflation", dense.inflation, 0),
        ("interest", dense.interest, 2),
        ("real_rate", dense.interest - past_year, 2),
    ]:
        expected = dense.given_the_data(loadings, mean).iloc[-20:]
        assert forecast.index.equals(expected.index)
        assert_allclose(forecast[[name, f"se_{name}"]], expected, atol=1e-7)
        assert_allclose(forecast[f"{name}_p95"], expected["mean"] + 1.644854 * expected["se"])


@pytest.mark.parametrize(
    "end", ["1999Q4", *(pytest.param(end, marks=pytest.mark.study) for end in ("2009Q4", "2019Q4"))]
)
def test_finds_the_reference_modes(core, end):
    expected = pd.read_csv(shared("reference/world/modes.csv"), index_col=0)[end]
    code = "pl" if end == "2009Q4" else "us"  # an economy outside the core has no say
    result = estimate(code, core, end=end, settings={"estimation": "mode"})
    assert result.details["log_posterior"] == pytest.approx(expected.pop("log_posterior"), abs=0.05)
    assert result.parameters == pytest.approx(expected.to_dict(), rel=0.05)


def test_both_models_pack_the_mode_of_2019(core):
    expected = pd.read_csv(shared("reference/world/modes.csv"), index_col=0)["2019Q4"].iloc[:-1]
    assert estimate("pl", core).parameters == estimate("pl").parameters == expected.to_dict()


def test_fix_and_bounds_hold_in_the_search_for_a_mode():
    settings = {"estimation": "mode", "fix": {"phi": 0.3}, "bounds": {"sigma_w": [0.4, None]}}
    found = estimate("pl", settings=settings).parameters
    assert (found["phi"], found["sigma_w"]) == pytest.approx((0.3, 0.4))


@pytest.mark.parametrize("settings", [{"parameters.rho_f": 1}, {"fix.b_c": -1}, {"fix.sigma": 1}])
def test_an_impossible_parameter_is_refused(settings):
    with pytest.raises(rstar.InputError, match=r"must be at least 0|no parameter 'sigma'"):
        estimate("pl", settings=settings)


def test_judgement_moves_the_states_and_not_the_likelihood(core):
    judged = estimate("pl", core, settings={"judgement": {"rstar": {"2015Q1": 3}}})
    assert judged.series["rstar_two_sided"]["2015Q1"] == pytest.approx(3)
    assert judged.log_likelihood == pytest.approx(estimate("pl", core).log_likelihood)


def test_nothing_after_its_own_last_quarter_is_read(core):
    frame = pd.read_csv(rates.core_file())
    short = estimate("pl", frame[frame["date"] <= "2015Q4"], end="2015Q4")
    assert short.series.equals(estimate("pl", core, rates.table("pl")[:"2015Q4"]).series)
    whole = estimate("pl", core).series["rstar_one_sided"]
    assert_allclose(short.series["rstar_one_sided"], whole[:"2015Q4"])


def test_a_members_table_replaces_the_cores_copy(core):
    frame = pd.read_csv(rates.core_file())
    without = frame[frame["economy"] != "gb"]
    assert estimate("gb", without).series.equals(estimate("uk", core, rates.table("gb")).series)
    assert "counted-twice" in codes(estimate("britain", core, rates.table("gb")))
    assert "counted-twice" not in codes(estimate("de", core))


def test_yields_outside_the_table_are_dropped(core):
    data = rates.table("at")["1995":][["inflation", "interest"]]
    yields = read_dated(shared("reference/world/long_rates.csv"))["at"].rename("long_rate")
    inner, outer = (estimate("at", core, data.join(yields, how=how)) for how in ("left", "outer"))
    assert outer.series.equals(inner.series)


def test_high_inflation_leaves_no_figure_and_no_forecast(core):
    result = estimate("tr", core)
    assert result.verdict == "not credible"
    assert result.series["2022Q1":].isna().all(axis=None)
    assert result.series.loc["2021Q4"].notna().all()
    assert "forecast" not in result.tables
    assert "nan" not in repr(result)


@pytest.mark.parametrize("last", ["2022Q3", "2023Q1", "2023Q2"])
def test_high_inflation_does_not_end_because_its_data_do(core, last):
    data = rates.table("tr")
    data = data.reindex(pd.period_range(data.index[0], "2024Q1", name="date")).ffill()
    result = estimate("tr", core, data.assign(inflation=data["inflation"][:last]))
    assert result.series["2022Q1":].isna().all(axis=None)
    assert "forecast" not in result.tables
    assert result.details.get("last_rstar_error") is None


def test_quarters_of_high_inflation_do_not_count_as_sample(core):
    result = estimate("tr", core, start="1986Q3", end="2008Q4")
    (short,) = [each for each in result.findings if each.code == "short-sample"]
    assert len(result.series) > 60
    assert f"only {result.series['rstar_two_sided'].count()} quarters" in short.sentence


def test_the_real_rate_needs_a_whole_year_of_inflation(core):
    data = rates.table("pl")
    rate = estimate("pl", core, data.assign(inflation=data["inflation"][:-2])).series["real_rate"]
    assert rate["2023Q2":].isna().all()
    assert rate["2023Q1"] == pytest.approx(
        data["interest"]["2023Q1"] - data["inflation"]["2022Q2":"2023Q1"].mean()
    )


def test_a_last_quarter_of_extreme_deflation_is_not_credible():
    data = rates.table("pl")
    data.iloc[-6:, data.columns.get_loc("inflation")] = [-10, -20, -30, -40, -45, -42]
    assert codes(estimate("pl", data=data))["last-quarter-blank"] == "not credible"


def test_high_inflation_that_is_long_past_does_no_harm(core):
    result = estimate("mx", core)
    assert result.verdict == "sound"
    assert result.series["rstar_two_sided"].isna().any()


@pytest.mark.parametrize(
    ("member", "last", "severity"),
    [("jp", "2022Q3", None), ("jp", "2022Q2", "weak"), ("nz", "2022Q2", "notice")],
)
def test_a_stale_core_is_named(member, last, severity):
    frame = pd.read_csv(rates.core_file())
    result = estimate("pl", frame[(frame["economy"] != member) | (frame["date"] <= last)])
    assert codes(result).get("stale-core") == severity
    assert ("late-core" in codes(result)) == (severity is None)
    assert result.details["core"][member] == last
    assert f"{member} to {last}" in result.summary()


def test_a_core_without_recent_yields_is_named():
    frame = pd.read_csv(rates.core_file())
    frame.loc[(frame["economy"] == "jp") & (frame["date"] > "2015"), "long_rate"] = np.nan
    assert estimate("pl", frame).warnings == ("The core has no recent ten-year yield for jp.",)
    assert "core-yields" in codes(estimate("pl", frame.drop(columns="long_rate")))


def test_a_doubtful_value_in_the_core_counts_only_if_it_is_read():
    frame = pd.read_csv(rates.core_file())
    frame.loc[(frame["economy"] == "us") & (frame["date"] == "2016Q1"), "interest"] = 43
    assert codes(estimate("pl", frame, end="2015Q4")) == {}
    assert codes(estimate("pl", frame, end="2016Q1"))["core-value"] == "weak"


def test_four_members_are_needed_and_are_enough(core):
    frame = pd.read_csv(rates.core_file())
    four = frame[frame["economy"].isin(["us", "ea", "jp", "gb"])]
    assert codes(estimate("pl", four)) == {"small-core": "notice"}
    with pytest.raises(rstar.InputError, match=r"(?s)no data on jp by 2023Q3.*model='own-trend'"):
        estimate("pl", four[four["economy"] != "jp"])


@pytest.mark.parametrize(("name", "severity"), [("za-2", "weak"), ("za", "notice"), ("pl", None)])
def test_a_yield_that_moves_rstar_by_over_a_point_is_named(core, name, severity):
    data = rates.table(name)
    result, without = (
        estimate(name[:2], core, each) for each in (data, data.drop(columns="long_rate"))
    )
    effect = (result.series - without.series)["rstar_two_sided"].iloc[-1]
    assert result.details["effect_of_yield"] == pytest.approx(effect, abs=1e-8)
    assert codes(result).get("led-by-yield") == severity
    assert ("yield raises r* by 2.2 points" in result.reason) == (severity == "weak")


def test_a_missing_yield_is_said(core):
    data = rates.table("pl")
    assert "no-yield" not in codes(estimate("pl", core, data))
    assert "no-yield" in codes(estimate("pl", core, data[["inflation", "interest"]]))
    assert "no-yield" in codes(
        estimate("pl", core, data.assign(long_rate=data["long_rate"][:"2020"]))
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.drop(columns="economy"), "not laid out as a core"),
        (
            lambda frame: frame.to_dict(),
            "a DataFrame or the path of a file, not a value of type dict",
        ),
        (lambda frame: frame.drop(columns="date"), "needs a column of quarters"),
        (lambda frame: pd.concat([frame, frame.iloc[-1:]]), "is repeated"),
        (lambda frame: frame.replace({"interest": {frame["interest"][9]: -999}}), "us.interest"),
    ],
)
def test_a_bad_core_is_refused_with_its_cause(change, message):
    with pytest.raises(rstar.InputError, match=message):
        estimate("pl", change(pd.read_csv(rates.core_file())))


def test_contributions_are_home_and_abroad(core):
    result = estimate("pl", core)
    table = rstar.contributions(result).table
    assert list(table) == ["home", "abroad", "constants", "total"]
    assert_allclose(table.drop(columns="total").sum(axis=1), result.series["rstar_two_sided"])
    # A level shift leaves the scales alone, so its effect is that of the weights.
    shifted = rates.table("pl").assign(interest=lambda data: data["interest"] + 1)
    moved = rstar.contributions(estimate("pl", core, shifted)).table.iloc[-1] - table.iloc[-1]
    assert moved["home"] == pytest.approx(rstar.weights(result).table["interest"].sum())
    assert abs(moved["home"]) > 0.05
    assert moved["abroad"] == pytest.approx(0, abs=1e-9)


def test_the_other_explanations_keep_home_and_abroad_apart(run, core):
    result = estimate("pl", core)
    weights = rstar.weights(result)
    abroad = weights.table.filter(like=".interest").to_numpy().sum()
    assert re.search(rf"interest rate abroad .* sum {re.escape(f'{abroad:+.3f}')}", weights.summary)
    assert len(weights.summary.splitlines()) == len(rstar.gain(result).table.columns) == 7

    rates.table("pl").to_csv("pl.csv")
    run(
        "estimate", "pl", "--model", "world-trend", "--input", "pl.csv", "--core", rates.core_file()
    )
    run("explain", "pl", "--univariate", "--only", "home", "--only", "abroad")
    folder = Path("output/pl/world-trend")
    assert {*read_dated(folder / "univariate.rstar.csv")} >= {"estimate", "inflation", "interest"}
    assert not read_dated(folder / "univariate.rstar.csv").filter(like=".").size
    subsets = read_dated(folder / "subsets.rstar.csv")
    assert list(subsets) == ["all series", "home", "abroad"]
    assert subsets.index.equals(result.series.index)


def test_news_has_abroad_as_one_cause(core):
    frame = pd.read_csv(rates.core_file())
    new = estimate("pl", core)
    causes = rstar.news(estimate("pl", core, end="2023Q1"), new).details["causes"]
    own = [f"{kind}_{name}" for kind in ("revision", "news") for name in rates.SERIES]
    assert {*causes} == {"expected change", *own, "abroad", "reestimation"}
    path = new.series["rstar_one_sided"]
    assert sum(causes.values()) == pytest.approx(path.iloc[-1] - path["2023Q1"])

    frame.loc[frame["economy"] == "us", "interest"] += 1
    other = estimate("pl", frame)
    causes = rstar.news(new, other).details["causes"]
    change = other.series["rstar_one_sided"].iloc[-1] - path.iloc[-1]
    assert abs(change) > 0.01
    assert causes == pytest.approx(dict.fromkeys(causes, 0) | {"abroad": change}, abs=1e-9)


def test_realtime_in_one_pass_equals_an_estimate_of_each_vintage(core, tmp_path):
    data = rates.table("pl")
    for end in pd.period_range("2022Q1", data.index[-1]):
        data[:end].to_csv(tmp_path / f"{end}.csv")
    quick = rstar.realtime(data, "pl", "world-trend", first="2022Q1", core=core)
    slow = rstar.realtime(None, "pl", "world-trend", vintages=tmp_path, core=core)
    pd.testing.assert_frame_equal(quick.table, slow.table, check_names=False, check_dtype=False)
    early = rstar.realtime(rates.table("us"), "us", "world-trend", core=core)
    assert str(early.table.index[0]) == "1980Q2"  # when Japan and the UK are first there


@pytest.mark.real_charts
def test_the_commands_on_a_table_of_ones_own(run):
    rates.table("pl").to_csv("pl.csv")
    refused = run("estimate", "pl", "--model", "world-trend", "--input", "pl.csv", status=2).output
    assert "rstar fetch world" in refused
    assert "rstar estimate pl --model own-trend --input pl.csv" in refused

    given = ["--input", "pl.csv", "--core", rates.core_file()]
    run("estimate", "pl", "--model", "world-trend", *given)
    folder = Path("output/pl/world-trend")
    assert read_dated(folder / "estimates.csv")["rstar_two_sided"].iloc[-1] == pytest.approx(
        1.12933, abs=1e-4
    )
    assert len(read_dated(folder / "forecast.csv")) == 20
    assert (folder / "forecast.png").read_bytes().startswith(b"\x89PNG")
    assert read_json(folder / "run.json")["sample"]["start"] == "1996Q2"
    assert "abroad" in run("explain", "pl").output
    Path("next.csv").write_text("date,interest\n2023Q4,9\n")
    assert "new interest rate data" in run("news", "pl", "--what-if", "next.csv").output
    run("report", "pl")
    assert "r* is 1.1 percent" in Path("output/pl/report.html").read_text()


@pytest.mark.parametrize("code", ["pl", "gb"])
def test_a_saved_table_brings_its_own_core(run, code):
    frame = pd.read_csv(rates.core_file())
    frame[frame["date"] <= "2022Q3"].to_csv("early.csv", index=False)
    rates.table(code).to_csv("own.csv")
    old, new = (estimate(code, each) for each in ("early.csv", rates.core_file()))
    before, after = (each.series["rstar_one_sided"].iloc[-1] for each in (old, new))
    assert abs(after - before) > 0.02

    model = [code, "--model", "world-trend"]
    folder = Path("output", code, "world-trend")
    run("estimate", *model, "--input", "own.csv", "--core", "early.csv")
    Path("old.csv").write_bytes((folder / "input.csv").read_bytes())
    assert "that old.csv holds" in run("estimate", *model, "--input", "old.csv").output
    assert_allclose(read_dated(folder / "estimates.csv"), old.series)
    resaved = pd.read_csv("old.csv")
    resaved.to_csv("quoted.csv", sep=";", quoting=1, index=False)
    resaved.to_excel("old.xlsx", index=False)
    for table in (old.data, resaved.dropna(axis=1, how="all"), "quoted.csv", "old.xlsx"):
        assert_allclose(rstar.estimate(table, code, "world-trend").series, old.series, atol=1e-9)

    to_today = ["--new", "own.csv", "--core", rates.core_file()]
    run("news", *model, "--old", "old.csv", *to_today)
    news = read_json(folder / "news.rstar.json")
    assert (news["old"]["value"], news["new"]["value"]) == pytest.approx((before, after))
    said = run("news", *model, "--old", "own.csv", "--new", "old.csv").output
    assert "own.csv holds no core" in said and "r* held" in said


def test_a_column_of_foreign_inflation_is_no_core(run):
    rates.table("pl").assign(**{"US inflation": 2.0}).to_csv("pl.csv")
    Path("inputData/world").mkdir(parents=True)
    Path("inputData/world/core.csv").write_bytes(rates.core_file().read_bytes())
    assert "1.13" in run("estimate", "pl", "--model", "world-trend", "--input", "pl.csv").stdout


def test_vintages_bring_their_own_cores(core, tmp_path):
    frame = pd.read_csv(rates.core_file())
    old = estimate("pl", frame[frame["date"] <= "2022Q3"], end="2023Q2")
    old.data.to_csv(tmp_path / "a.csv")
    rates.table("pl").to_csv(tmp_path / "b.csv")
    table = rstar.realtime(None, "pl", "world-trend", vintages=tmp_path, core=core).table
    assert table.iloc[0, 0] == pytest.approx(old.series["rstar_two_sided"].iloc[-1])


def test_the_two_models_are_one_opinion(run):
    rates.table("pl").to_csv("pl.csv")
    for core, counted in ([["--core", rates.core_file()], "world-trend"], [[], "own-trend"]):
        run("compare", "pl", "--model", "hlw-bayes", "--input", "pl.csv", *core)
        methods = read_json(Path("output/pl/compare.json"))["suite"]["rstar"]["methods"]
        assert methods.keys() & {"world-trend", "own-trend"} == {counted}


def test_an_estimate_with_no_last_figure_can_be_explained_and_reported(run):
    rates.table("tr").to_csv("tr.csv")
    run("estimate", "tr", "--model", "own-trend", "--input", "tr.csv")
    assert "in 2021Q4" in run("explain", "tr").output
    run("report", "tr")
    page = Path("output/tr/report.html").read_text()
    assert "own-trend is not credible" in page
    assert ">nan" not in page
