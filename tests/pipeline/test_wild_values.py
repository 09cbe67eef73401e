"""`update` never releases a provider's wild value, and a config can rule on it."""

import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import rstar
from tests import replay
from tests.replay_sdmx import monthly
from tests.support import read_dated, read_json, snapshot

UPDATE = ["update", "xx", "--jobs", 1]
CONFIG = """
models: [gmlf]
series:
  real_gdp: {sources: [{provider: fred, id: GDPC1}], stale_after_days: 99999}
  gdp_deflator:
    sources: [{provider: fred, id: PCEPILFE}]
    steps: [quarterly: mean]
    stale_after_days: 99999
  unemployment_rate: {sources: [{provider: fred, id: UNRATE}], stale_after_days: 99999}
  old_rate: {sources: [{provider: fred, id: DISCOUNT}], historical: true, steps: [quarterly: mean]}
  funds: {sources: [{provider: fred, id: FEDFUNDS}], stale_after_days: 99999, fallbacks: [spare]}
  spare: {sources: [{provider: fred, id: SPARE}], stale_after_days: 99999}
  short_rate: {from: funds, steps: [quarterly: mean, switch: {earlier: old_rate, at: 1990Q1}]}
"""


@pytest.fixture
def serve(providers, tmp_path):
    """Serve the sample up to a quarter, with some values changed as in FEDFUNDS={date: value}."""
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text(CONFIG)
    data = rstar.sample()["1985Q1":]
    data["DISCOUNT"] = data["SPARE"] = data["FEDFUNDS"]

    def serve(end, **edits):
        for code in ("GDPC1", "UNRATE", "PCEPILFE", "FEDFUNDS", "DISCOUNT", "SPARE"):
            series = data[code][:end].copy()
            series = series if code in ("GDPC1", "UNRATE") else monthly(series)
            for date, value in edits.get(code, {}).items():
                series[pd.Period(date, series.index.freq)] = value
            providers.replies[code] = replay.fred(code, series)

    return serve


@pytest.fixture
def released(serve, run, tmp_path):
    serve("2007Q1")
    assert run(*UPDATE).stderr == ""
    return snapshot(tmp_path / "output")


def offered(said, key, tmp_path, value=None):
    """Add the lines that a message offers under `key` to the config."""
    lines = [line.removeprefix("  ") for line in said.splitlines()]
    text = "\n".join(lines[lines.index(f"{key}:") :][:2])
    text = text.replace("RIGHT", str(value)).replace("SAY WHY", "we asked them")
    (tmp_path / "configs/xx.yaml").write_text(CONFIG + text)


WILD = [
    ("FEDFUNDS", {"2007-06": 525}, "is 525 in 2007-06"),
    ("FEDFUNDS", {"2007-06": 0.525}, "is 0.525 in 2007-06"),
    ("FEDFUNDS", {"2007-06": -999}, "is -999 in 2007-06"),
    ("FEDFUNDS", dict.fromkeys(["2007-04", "2007-05", "2007-06"], 0), "is 0 from 2007-04"),
    ("FEDFUNDS", {"1996-03": 9.5}, "is 9.5 in 1996-03, revised from"),
    ("PCEPILFE", {"2007-06": 0}, "is 0 in 2007-06"),
    ("UNRATE", {"2007Q2": 145}, "is 145 in 2007Q2"),
    ("GDPC1", {"2062Q3": 20000}, "is 20000 in 2062Q3, which is in the future"),
    ("FEDFUNDS", {"2007-07": 52.5}, "is 52.5 in 2007-07"),  # its quarter is not over
]


def test_the_last_release_stands(released, serve, run, tmp_path):
    for code, edits, words in WILD:
        serve("2007Q2", **{code: edits})
        said = run(*UPDATE, status=3).stderr
        assert f"'{code}' {words}" in said and "configs/xx.yaml" in said
    assert words in run(*UPDATE, status=3).stderr  # and again, now that rawData/ holds it
    assert snapshot(tmp_path / "output") == released
    serve("2007Q2")  # to withdraw it is not to shorten the history
    assert "Verdict: sound" in run(*UPDATE).stdout


@pytest.mark.study
@pytest.mark.parametrize(("code", "edits", "words"), WILD, ids=[words for *_, words in WILD])
def test_each_wild_value_is_refused_twice_and_then_mended(
    code, edits, words, released, serve, run, tmp_path
):
    serve("2007Q2", **{code: edits})
    for _ in range(2):  # the second time, rawData/ may hold the value
        said = run(*UPDATE, status=3).stderr
        assert f"'{code}' {words}" in said and "configs/xx.yaml" in said
        assert snapshot(tmp_path / "output") == released
    serve("2007Q2", FEDFUNDS={"2007-07": 5.25})
    assert "Verdict: sound" in run(*UPDATE).stdout


def test_neither_a_fetch_nor_a_first_run_slips_it_past(serve, run):
    serve("2007Q2", FEDFUNDS={"2007-06": 525})
    run("fetch", "xx")
    assert "'FEDFUNDS' is 525 in 2007-06" in run(*UPDATE, status=3).stderr
    said = run("estimate", "xx", "--model", "gmlf")
    assert said.stdout.startswith("Verdict: not credible. 'FEDFUNDS' is 525 in 2007-06")
    assert "'short_rate'" not in said.stderr  # the mean that it spoilt is no second fault


def test_an_impossible_value_counts_only_where_it_enters(serve, run):
    serve("2007Q2", DISCOUNT={"1995-01": -999}, FEDFUNDS={"1989-12": -999})
    assert "Verdict: sound" in run(*UPDATE).stdout
    serve("2007Q2", DISCOUNT={"1989-12": -999})
    run("fetch", "xx", "--force")
    said = run("estimate", "xx", "--model", "gmlf", status=2).stderr
    assert "'DISCOUNT' is -999 in 1989-12" in said
    assert run("estimate", "xx", "--model", "hp").stderr == ""


def test_an_override_lasts_and_is_on_record(released, serve, run, tmp_path):
    serve("2007Q2", FEDFUNDS={"2007-06": -999})
    offered(run(*UPDATE, status=3).stderr, "override", tmp_path, 8.25)
    assert run(*UPDATE).stderr == ""
    serve("2007Q3", FEDFUNDS={"2007-06": -999})
    release = json.loads(run(*UPDATE, "--json").stdout)["xx"]["release"]

    rate = read_dated(tmp_path / "output/xx/gmlf/input.csv")["short_rate"]["2007Q2"]
    assert rate == pytest.approx((2 * rstar.sample()["FEDFUNDS"]["2007Q2"] + 8.25) / 3)
    words = "is -999 in 2007-06, which the config replaces by 8.25: we asked them."
    assert read_json(tmp_path / release / "release.json")["rulings"]["gmlf"] == [
        f"'FEDFUNDS' {words}"
    ]
    assert words in (tmp_path / "output/xx/report.html").read_text()
    assert "DIFFERS" not in run("verify", release).stdout
    assert run(*UPDATE).output == ""


def test_an_accepted_value_is_released(released, serve, run, tmp_path):
    serve("2007Q2", FEDFUNDS={"2007-06": 12})
    offered(run(*UPDATE, status=3).stderr, "accept", tmp_path)
    assert "Verdict: sound" in run(*UPDATE).stdout
    assert "the config accepts: we asked them" in (tmp_path / "output/xx/report.html").read_text()
    (tmp_path / "configs/xx.yaml").write_text(CONFIG)
    assert "Verdict: weak. 'FEDFUNDS' is 12 in 2007-06" in run(*UPDATE).stdout


def test_a_date_in_the_future_can_be_left_out(released, serve, run, tmp_path):
    serve("2007Q2", GDPC1={"2062Q3": 20000})
    offered(run(*UPDATE, status=3).stderr, "override", tmp_path)
    assert "in 2007Q2" in run(*UPDATE).stdout
    serve("2007Q3")  # the provider has withdrawn the row, which shortens no history
    assert "in 2007Q3" in run(*UPDATE).stdout
    serve("2006Q4")
    assert "`rstar fetch xx --force`" in run(*UPDATE, status=3).stderr


def test_a_wrong_override_is_named(released, run, tmp_path):
    config = tmp_path / "configs/xx.yaml"
    config.write_text(CONFIG + "override: [{series: FEDFUND, date: 2001-01, value: 1, reason: x}]")
    assert "Did you mean 'FEDFUNDS'?" in run("prepare", "xx").stderr
    config.write_text(CONFIG + "override: [{series: FEDFUNDS, date: 2001Q1, value: 1, reason: x}]")
    assert "several values in 2001Q1" in run(*UPDATE, status=3).stderr
    config.write_text(CONFIG + "override: [{series: FEDFUNDS, date: 2001-01, value: 1}]")
    assert "'override.0.reason' is missing" in run(*UPDATE, status=2).stderr


def test_a_wild_value_in_the_new_york_feds_workbook(providers, run, tmp_path):
    data = rstar.estimate(rstar.sample()[:"2007Q2"], "us", draws=0).data.rename(str)
    data.loc["2007Q2", "interest"] = 53.0
    file = io.BytesIO()
    data.to_excel(file, sheet_name="US input data")
    providers.replies["Holston_Laubach_Williams_current_estimates.xlsx"] = file.getvalue()
    (tmp_path / "configs").mkdir()
    config = tmp_path / "configs/us.yaml"
    config.write_text("models: [hlw2017]\nsource: nyfed\n")
    update = ["update", "us", "--allow-stale", "--draws", 0, "--jobs", 1]
    assert "'interest' is 53 in 2007Q2" in run(*update, status=3).stderr
    ruling = "override: [{series: interest, date: 2007Q2, value: 5.3, reason: a slip}]"
    config.write_text(config.read_text() + ruling)
    run(*update)
    assert read_dated(tmp_path / "output/us/hlw2017/input.csv")["interest"].iloc[-1] == 5.3


def with_gdp(providers, change, end="2007Q2"):
    providers.replies["GDPC1"] = replay.fred("GDPC1", change(rstar.sample()["GDPC1"]["1985Q1":end]))


def nominal(gdp):
    return gdp * rstar.sample()["GDPDEF"][gdp.index] / 100


REPLACEMENTS = {
    "points higher": nominal,
    "dated 1 quarter earlier": lambda gdp: gdp.set_axis(gdp.index - 1),
}


@pytest.mark.parametrize("words", REPLACEMENTS)
def test_a_replaced_history_is_held_until_it_is_put_right(words, released, providers, serve, run):
    serve("2007Q2")
    with_gdp(providers, REPLACEMENTS[words])
    assert words in run("doctor", "xx", status=3).stdout
    for _ in range(2):
        assert words in run(*UPDATE, status=3).stderr
    assert snapshot(Path("output")) == released
    serve("2007Q2")
    assert "in 2007Q2" in run(*UPDATE).stdout


def test_a_config_accepts_one_replaced_history(released, providers, serve, run, tmp_path):
    serve("2007Q2")
    with_gdp(providers, nominal)
    last = nominal(rstar.sample()["GDPC1"])["2007Q1"]
    of_a_value = f"accept: [{{series: GDPC1, date: 2007Q1, value: {last}, reason: checked}}]"
    (tmp_path / "configs/xx.yaml").write_text(CONFIG + of_a_value)
    offered(run(*UPDATE, status=3).stderr, "accept", tmp_path)
    outcome = json.loads(run(*UPDATE, "--json").stdout)["xx"]
    assert outcome["flags"][0].endswith("The config accepts it: we asked them.")
    run("verify", outcome["release"])
    assert run(*UPDATE).output == ""
    serve("2007Q2")
    assert "points lower" in run(*UPDATE, status=3).stderr


def test_an_accepted_history_lets_no_new_spike_through(released, providers, serve, run, tmp_path):
    with_gdp(providers, nominal, "2007Q1")
    offered(run(*UPDATE, status=3).stderr, "accept", tmp_path)
    with_gdp(providers, lambda gdp: nominal(gdp.mask(gdp.index == "2003Q2", 1.25 * gdp)), "2007Q1")
    assert "in 2003Q2" in run(*UPDATE, status=3).stderr


@pytest.mark.parametrize("key", ["accept", "override"])
def test_a_ruling_survives_two_rebasings(key, released, providers, serve, run, tmp_path):
    true = rstar.sample()["GDPC1"]["2007Q2"]

    def serve_on(base, last=0.9 * true):
        with_gdp(providers, lambda gdp: base * gdp.mask(gdp.index == "2007Q2", last))

    serve("2007Q2")
    serve_on(1)
    offered(run(*UPDATE, status=3).stderr, key, tmp_path, true)
    first = json.loads(run(*UPDATE, "--json").stdout)["xx"]
    for base in (1.13, 1000):
        serve_on(base)
        now = json.loads(run(*UPDATE, "--json").stdout)["xx"]
        assert now["verdict"] == first["verdict"] and not now["assessment"]["is_news"]
        used = read_dated(tmp_path / "output/xx/gmlf/input.csv")["real_gdp"].iloc[-1]
        assert used == pytest.approx(base * true * (0.9 if key == "accept" else 1))
        run("verify", now["release"])
    shutil.rmtree("rawData")
    run("doctor" if key == "accept" else "fetch", "xx")
    assert json.loads(run(*UPDATE, "--json").stdout)["xx"]["status"] == "unchanged"
    if key == "accept":
        serve_on(1000, last=0.6 * true)
        assert "in 2007Q2, revised from" in run(*UPDATE, status=3).stderr


def test_two_sources_with_one_id_rebase_a_ruling_once(providers, serve, run, tmp_path):
    gdp = rstar.sample()["GDPC1"]["1985Q1":"2007Q1"]
    sources = [{"provider": "ons", "id": "ABMI", "path": f"/abmi/{x}", "save_as": x} for x in "ab"]
    recipe = {"sources": sources, "alternatives": "newest", "stale_after_days": 99999}
    ruling = {"series": "ABMI", "date": "2000Q1", "value": gdp["2000Q1"], "reason": "checked"}
    config = {"models": ["hp"], "series": {"real_gdp": recipe}, "override": [ruling]}
    (tmp_path / "configs/xx.yaml").write_text(json.dumps(config))
    for bases in ((1, 1), (1.13, 1), (1.13, 1.13)):
        for name, base in zip("ab", bases, strict=True):
            providers.replies[f"abmi/{name}"] = replay.ons("ABMI", base * gdp)
        run(*UPDATE)
        used = read_dated(tmp_path / "output/xx/hp/input.csv").iloc[:, 0]
        assert used["2000Q1"] / used["1999Q4"] == pytest.approx(gdp["2000Q1"] / gdp["1999Q4"])
