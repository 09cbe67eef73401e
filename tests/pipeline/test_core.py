"""The ten-year yields and the core, from providers on loopback."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rstar.data.core import MEMBERS
from tests import awkward, rates, replay, replay_sdmx
from tests.releasing import releases
from tests.replay_sdmx import MARKETS, YIELD
from tests.support import read_dated, read_json, snapshot

CORE = Path("inputData/world/core.csv")
QUICK = ["--draws", 100, "--jobs", 1]


@pytest.fixture
def world(providers):
    awkward.serve(providers)
    providers.fred_limit, providers.seconds_per_mb = float("inf"), 0
    return providers


def member(code):
    return pd.read_csv(CORE).query("economy == @code").set_index("date").drop(columns="economy")


def update(run, *words, status=0):
    return json.loads(run("update", *words, *QUICK, "--json", status=status).stdout)


def findings(code, model="world-trend"):
    listed = read_json(Path("output", code, model, "run.json"))["findings"]
    return {each["code"]: each["sentence"] for each in listed}


def only_rates(code):
    """Spare a test the time of the economy's other models."""
    Path("configs").mkdir(exist_ok=True)
    Path(f"configs/{code}.yaml").write_text(f"extends: {code}\nmodels: [hp, world-trend]")


@pytest.mark.parametrize("code", ["mx", "cl", "ee", "jp"])
def test_a_yield_is_the_mean_of_the_months_that_exist(code, world, run):
    run("fetch", code)
    run("estimate", code, "--model", "own-trend")
    found = read_dated(Path(f"inputData/interest-rates.data.{code}.csv"))["long_rate"][:"2024Q2"]
    expected = rates.yields()[code].reindex(found.index)
    whole = expected.first_valid_index() + 1  # a series may start within a quarter
    assert found.count() > 15
    assert_allclose(found[whole:], expected[whole:], atol=1e-4)


@pytest.mark.parametrize(
    ("code", "said"),
    [("br", "There is no"), ("pl", "There is no"), ("is", "ends in 2022Q2"), ("id", "ends in")],
)
def test_a_false_missing_or_stale_yield_fails_nothing(code, said, world, run):
    del world.flows[MARKETS][YIELD.format("POL")]
    only_rates(code)
    outcome = update(run, code)[code]
    assert outcome["models"]["world-trend"]["verdict"] == "sound"
    assert said in findings(code)["no-yield"]
    assert run("update", code, *QUICK).output == ""
    run("fetch", code)
    run("doctor", code)


def test_a_wild_yield_holds_back_no_headline(world, run):
    only_rates("pl")
    update(run, "pl")
    world.flows[MARKETS][YIELD.format("POL")].iloc[-3:] = 550
    world.flows[replay_sdmx.ACCOUNTS][replay_sdmx.GDP.format("POL")].iloc[-1] *= 1.004
    outcome = update(run, "pl", status=3)["pl"]
    assert list(outcome["models"]) == ["hp"] and "is 550" in outcome["errors"][0]["message"]


def test_a_member_reads_its_new_data_though_the_core_saw_them_first(world, run):
    def last_yield():
        run("fetch", "jp")
        said = run("estimate", "jp", "--model", "world-trend", "--draws", 0).output
        assert "your own file" not in said
        return read_dated(Path("output/jp/world-trend/input.csv"))["long_rate"].dropna().iloc[-1]

    run("fetch", "world")
    before = last_yield()
    world.flows[MARKETS][YIELD.format("JPN")].iloc[-24:] += 0.3
    run("fetch", "world")
    assert last_yield() == pytest.approx(before + 0.3)


def test_the_core_has_folders_of_its_own_and_is_no_economy(world, run):
    assert "ends in: us " in run("fetch", "world").stdout
    assert [path.name for path in Path("inputData").iterdir()] == ["world"]
    assert len(world.asked["oecd"]) <= 10
    assert [path.name for path in Path("rawData").iterdir()] == ["world"]
    assert tuple(pd.read_csv(CORE)["economy"].unique()) == MEMBERS
    expected = rates.yields()["jp"].dropna().rename(str)
    assert_allclose(member("jp")["long_rate"][expected.index], expected, atol=1e-4)
    before = snapshot(Path("inputData"))
    run("fetch", "world")
    assert snapshot(Path("inputData")) == before
    assert "world" not in run("economies").stdout
    assert "10 members" in run("doctor", "pl").stdout

    run("fetch", "jp")
    run("estimate", "jp", "--model", "world-trend")
    own = read_dated(Path("inputData/interest-rates.data.jp.csv")).rename(str)
    assert_allclose(member("jp"), own, atol=1e-9)


def test_a_member_that_fails_keeps_its_last_good_data(world, run):
    only_rates("pl")
    update(run, "pl")
    good = CORE.read_bytes()
    world.script["PCEPILFE"] = [(500, b"", {})]
    assert "could not be refreshed for us" in run("update", "pl", *QUICK).output
    assert run("update", "pl", *QUICK).output == ""
    assert "PCEPILFE" in run("fetch", "world", status=3).output
    assert "not refreshed for us" in run("doctor", "pl").stdout
    assert CORE.read_bytes() == good and len(releases("pl")) == 1
    run("estimate", "pl", "--model", "world-trend")
    assert "us could not be refreshed" in findings("pl")["core-not-refreshed"]

    world.script.clear()
    run("fetch", "world")
    run("estimate", "pl", "--model", "world-trend")
    assert "core-not-refreshed" not in findings("pl")


def test_a_wild_value_stays_out_of_the_core_until_it_is_forced(world, run):
    run("fetch", "world")
    good = CORE.read_bytes()
    world.flows["WS_CBPOL"]["M.CH"] = rate = world.flows["WS_CBPOL"]["M.CH"].copy()
    rate.iloc[-3:] = 45
    for _ in range(2):
        assert "rstar fetch world --force" in run("fetch", "world", status=3).output
    assert CORE.read_bytes() == good
    run("fetch", "world", "--force")
    assert member("ch")["interest"].max() > 45


@pytest.mark.parametrize("is_emptied", [False, True])
def test_a_lost_core_comes_back_from_the_last_release(is_emptied, world, run):
    only_rates("pl")
    update(run, "pl")
    good = CORE.read_bytes()
    for folder in ("inputData", "rawData"):
        shutil.rmtree(Path(folder, "world"))
    if is_emptied:
        CORE.parent.mkdir()
        CORE.touch()
    world.script["PCEPILFE"] = [(500, b"", {})]
    assert update(run, "pl")["pl"]["status"] == "unchanged"
    assert CORE.read_bytes() == good


@pytest.mark.parametrize("has_raw_files", [True, False])
def test_a_member_whose_yield_fails_keeps_the_one_that_it_had(has_raw_files, world, run):
    only_rates("pl")
    update(run, "pl")
    good = CORE.read_bytes()
    if not has_raw_files:
        shutil.rmtree("rawData/world")
    del world.flows[MARKETS][YIELD.format("JPN")]
    said = "For jp in the core, the yield could not be refreshed"
    assert said in run("update", "pl", *QUICK).output
    assert run("update", "pl", *QUICK).output == ""
    assert CORE.read_bytes() == good
    assert said in run("estimate", "pl", "--model", "world-trend").stdout


def test_a_fallback_in_a_member_is_named(world, run):
    for series in world.flows.values():
        for key in [key for key in series if key.startswith("JPN.") and "_TXCP01_NRG" in key]:
            del series[key]
    said = "For jp in the core, prices: headline CPI stands in"
    assert said in run("fetch", "world").stdout
    run("fetch", "pl")
    assert said in run("estimate", "pl", "--model", "world-trend").stdout


def test_a_member_ends_with_the_first_of_its_two_main_series(world, run):
    lines = world.replies["PCEPILFE"].splitlines(keepends=True)
    world.replies["PCEPILFE"] = b"".join([lines[0], *(each for each in lines if each < b"2021-04")])
    assert "us 2021Q1" in run("fetch", "world", "--allow-stale").stdout
    assert "ends early for us in 2021Q1" in run("doctor", "pl").stdout


def test_a_core_of_the_users_is_kept_when_it_is_replaced(world, run):
    CORE.parent.mkdir(parents=True)
    shutil.copyfile(rates.core_file(), CORE)
    assert "core.csv.1.bak" in run("fetch", "world").stderr
    assert CORE.with_name("core.csv.1.bak").read_bytes() == rates.core_file().read_bytes()


def test_a_job_that_reaches_only_fred_goes_on_working(world, run, monkeypatch):
    down = replay.Providers()
    down.close()
    only_rates("us")
    with monkeypatch.context() as blocked:
        for name in set(replay.PROVIDERS) - {"FRED"}:
            blocked.setenv(f"RSTAR_{name}_URL", down.url)
        assert list(update(run, "us")["us"]["models"]) == ["hp", "own-trend"]
        assert "own-trend stands in for world-trend" in findings("us", "own-trend")["no-core"]
        assert run("update", "us", *QUICK).output == ""
        run("verify", releases("us")[0])
    assert list(update(run, "us")["us"]["models"]) == ["hp", "world-trend"]
    assert "own-trend" not in Path("output/us/report.html").read_text()


def test_the_new_york_feds_inputs_serve_both_methods(world, run):
    outcome = update(run, "ca", "--source", "nyfed", "--allow-stale")["ca"]
    assert len({each["quarter"] for each in outcome["models"].values()}) == 1
    assert list(outcome["models"]) == ["hlw2023", "hlw-bayes", "world-trend"]
    yields = read_dated(Path("output/ca/world-trend/input.csv"))["long_rate"]["1990":"2019"]
    assert_allclose(yields, rates.yields()["ca"]["1990":"2019"], atol=1e-4)
    run("verify", releases("ca")[0])


def test_three_economies_get_two_opinions_each(world, run):
    outcomes = update(run, "pl", "mx", "jp")
    assert len(world.asked["oecd"]) <= 10
    table = pd.read_csv("output/world.csv", index_col="economy")
    for code, outcome in outcomes.items():
        methods = outcome["assessment"]["methods"]
        assert [each["model"] for each in methods if each["counts"]] == ["hlw-bayes", "world-trend"]
        last = read_dated(Path("output", code, "world-trend/estimates.csv")).iloc[-1]
        row = table.loc[code]
        assert row["second_model"] == "world-trend"
        assert [row["second_rstar"], row["spread"]] == pytest.approx(
            [last["rstar_two_sided"], last["spread_two_sided"]]
        )
        assert (releases(code)[0] / CORE).read_bytes() == CORE.read_bytes()
    assert table["second_rstar"].sort_values().index[-1] == "mx"
    page = Path("output/report.html").read_text()
    assert "The world trend in real rates" in page and "The spread over the world trend" in page
    assert run("update", "pl", "mx", "jp", *QUICK).output == ""
    run("verify", releases("mx")[0])
    assert "abroad" in run("explain", "mx", "--model", "world-trend").stdout
