"""Over real HTTP on loopback. The failures are those that users of other clients have reported."""

import gzip
import hashlib
import json
import time

import pytest

import rstar
from rstar.data.files import cells
from rstar.data.providers import http
from tests import replay
from tests.replay_sdmx import PRICES_1999, PRICES_2018
from tests.support import read_json, shared, snapshot

KEY = "abcdef0123456789abcdef0123456789"


@pytest.fixture
def series():
    return replay.current_us()


@pytest.fixture
def fred(providers, series):
    providers.replies |= {code: replay.fred(code, values) for code, values in series.items()}
    providers.replies |= {f"api:{code}": replay.fred_xml(values) for code, values in series.items()}
    providers.replies |= replay.current_surveys()
    return providers


def test_files_are_kept_as_sent_and_recorded(fred, run, tmp_path):
    assert run("fetch", "us").stderr == ""
    assert (tmp_path / "rawData/us/GDPC1.csv").read_bytes() == fred.replies["GDPC1"]
    entry = read_json(tmp_path / "rawData/us/manifest.json")["files"]["GDPC1.csv"]
    assert entry["sha256"] == hashlib.sha256(fred.replies["GDPC1"]).hexdigest()
    assert entry["url"] == f"{fred.url}/graph/fredgraph.csv?id=GDPC1" and entry["fetched"]
    assert fred.seen["GDPC1"][0].headers["User-Agent"].startswith("python-requests")
    assert "M13009USM156NNBR" not in fred.seen


def hang(handler):
    handler.server.closing.wait(20)


def drip(handler):
    handler.answer(200, b"", {"Content-Length": 10_000})
    while not handler.server.closing.wait(0.05):
        handler.wfile.write(b"1")


BAD = {
    "web page": lambda good: replay.HTML,
    "is empty": lambda good: b"",
    "holds GDPDEF, not GDPC1": lambda good: good.replace(b"GDPC1", b"GDPDEF"),
    "shortened history (1954Q2": lambda good: good[: good.index(b"2020-01")],
    "shortened history (1990Q1": lambda good: b"DATE,GDPC1\n" + good[good.index(b"1990-01") :],
    "dates are gone": lambda g: g[: g.index(b"1990-01")] + g[g.index(b"2000-01") :],
    "This API has been retired": lambda good: b"This API has been retired. See our new one.",
    "404 (This API has been retired": lambda good: (404, b"This API has been retired.", {}),
    "answered 504": lambda good: (504, replay.HTML, {}),
    "asks to wait 3600 s": lambda good: (429, b"", {"Retry-After": 3600}),
    "broke off": lambda good: (200, good[:500], {"Content-Length": len(good)}),
    "did not answer in time": lambda good: hang,
    "timeout is 0.3 s": lambda good: drip,
    "over the limit": lambda good: (200, gzip.compress(good * 500), {"Content-Encoding": "gzip"}),
}


@pytest.mark.parametrize("words", BAD)
def test_a_bad_reply_keeps_the_good_file_and_stops_nothing_else(
    words, fred, run, tmp_path, monkeypatch
):
    monkeypatch.setattr(cells, "MAX_BYTES", 1_000_000)
    run("fetch", "us")
    good = fred.replies["GDPC1"]
    fred.script["GDPC1"] = [BAD[words](good)]
    (tmp_path / "rawData/us/UNRATE.csv").unlink()
    patience = 0.3 if "time" in words else 20
    message = run("fetch", "us", "--timeout", patience, status=3).stderr
    assert words in message and "GDPC1 from fred" in message
    assert (tmp_path / "rawData/us/GDPC1.csv").read_bytes() == good
    assert (tmp_path / "rawData/us/UNRATE.csv").exists()
    assert len(fred.seen["GDPC1"]) <= 1 + http.ATTEMPTS


@pytest.mark.parametrize(
    "setback", [(504, replay.HTML, {}), (409, b"", {}), (400, replay.HTML, {}), hang]
)
def test_a_passing_failure_is_retried(setback, fred, run):
    fred.script["GDPC1"] = [setback, fred.replies["GDPC1"]]
    run("fetch", "us", "--timeout", 1)
    assert len(fred.seen["GDPC1"]) == 2


def test_retry_after_is_honoured(fred, run, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    fred.script["GDPC1"] = [(429, b"", {"Retry-After": 7}), fred.replies["GDPC1"]]
    run("fetch", "us")
    assert pauses == [7]


def test_force_accepts_a_shorter_history(fred, series, run):
    run("fetch", "us")
    fred.replies["GDPC1"] = replay.fred("GDPC1", series["GDPC1"]["1990Q1":])
    assert "1990Q1 to" in run("fetch", "us", "--force").stdout


@pytest.mark.parametrize("header", [b"DATE", b"period_start"])
def test_a_renamed_date_header(header, fred, run):
    fred.replies["GDPC1"] = fred.replies["GDPC1"].replace(b"observation_date", header)
    assert "1954Q2 to" in run("fetch", "us").stdout


def test_a_frozen_series_is_named_with_its_last_date(fred, series, run):
    fred.replies["PCEPILFE"] = replay.fred("PCEPILFE", series["PCEPILFE"][:"2025-03"])
    message = run("fetch", "us", status=3).stderr
    assert "PCEPILFE has stopped updating at 2025-03" in message
    assert "INTDSRUSM193N" not in message  # historical
    assert "2025-03" in run("fetch", "us", "--allow-stale").stderr


def test_an_alternative_for_a_withdrawn_series_is_said_and_recorded(fred, series, run, tmp_path):
    del fred.replies["INTDSRUSM193N"]
    fred.replies["M13009USM156NNBR"] = replay.fred("M13009USM156NNBR", series["INTDSRUSM193N"])
    assert "alternative M13009USM156NNBR" in run("fetch", "us").stderr
    result = run("estimate", "us", "--end", "2019Q4", "--draws", 0)
    assert "alternative M13009USM156NNBR" in result.stderr
    sources = read_json(tmp_path / "output/us/hlw2023/run.json")["sources"]
    assert [source["id"] for source in sources if source["alternative"]] == ["M13009USM156NNBR"]


def test_the_keyed_api_gives_the_same_data_and_never_shows_the_key(
    fred, run, tmp_path, monkeypatch
):
    run("fetch", "us")
    run("prepare", "us")
    keyless = (tmp_path / "inputData/rstar.data.us.csv").read_bytes()
    monkeypatch.setenv("FRED_API_KEY", KEY)
    fred.script["api:UNRATE"] = [(504, replay.HTML, {}), fred.replies["api:UNRATE"]]
    said = run("fetch", "us").output + run("prepare", "us").output
    assert fred.seen["api:GDPC1"][0].query["api_key"] == KEY
    assert [path.name for path in tmp_path.glob("rawData/us/GDPC1*")] == ["GDPC1.xml"]
    assert (tmp_path / "inputData/rstar.data.us.csv").read_bytes() == keyless

    refusal = f'<error code="400" message="The api_key {KEY} is not registered." />'
    fred.script |= {"api:GDPC1": [(400, refusal.encode(), {})], "api:GDPDEF": [hang]}
    said += run("fetch", "us", "--timeout", 0.5, status=3).output
    assert "is not registered" in said and "did not answer" in said
    assert KEY not in said and not any(KEY.encode() in b for b in snapshot(tmp_path).values())


def test_a_vintage(fred, series, run, monkeypatch):
    run("fetch", "us")
    assert "not the vintage" in run("fetch", "us", "--vintage", "2019-02-15", status=3).stderr
    for code, values in series.items():
        fred.replies[code] = replay.fred(f"{code}_20190215", values[:"2018"])
    assert "bill_exp is not fetched" in run("fetch", "us", "--vintage", "2019-02-15").stderr
    assert fred.seen["GDPC1"][-1].query["vintage_date"] == "2019-02-15"
    prepared = run("prepare", "us")
    assert "to 2018Q4" in prepared.stdout and "as known on 2019-02-15" in prepared.stderr

    monkeypatch.setenv("FRED_API_KEY", KEY)
    del fred.replies["api:GDPC1"]
    run("fetch", "us", "--vintage", "2020-02-15", status=3)
    asked = fred.seen["api:UNRATE"][-1].query  # one day, so never too many vintages
    assert asked["realtime_start"] == asked["realtime_end"] == "2020-02-15"
    assert "different vintages" in run("prepare", "us", status=2).stderr
    assert (
        "needs every series from FRED"
        in run("fetch", "ea", "--vintage", "2020-02-15", status=2).stderr
    )


def test_statistics_canada_is_asked_by_reference_period_and_checked_by_item(providers, run):
    providers.replies["v62305752"] = shared("providers/raw/ca/wds_v62305752.json").read_bytes()
    providers.replies["v39079"] = b'[{"status": "FAILED", "object": "Vector does not exist"}]'
    result = run("fetch", "ca", status=3)
    assert providers.seen["v62305752"][0].query["startRefPeriod"] == "1947-01-01"
    assert "1996Q2 to 2026Q1" in result.stdout and "holds nothing, not v39079" in result.stderr


def test_a_frozen_oecd_series_is_continued_by_its_successor(providers, series, run, tmp_path):
    key, prices = "AUS.Q.N.CPI.IX._T.N._Z", series["GDPDEF"]
    providers.flows[PRICES_1999][key] = prices[:"2010Q4"]
    providers.flows[PRICES_2018][key] = 3 * prices["2005Q1":]
    providers.replies["NGDPRSAXDCAUQ"] = replay.fred("NGDPRSAXDCAUQ", series["GDPC1"])
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/au.yaml").write_text("extra_columns: [prices]")
    run("fetch", "au", status=3)
    assert "_2018" not in run("prepare", "au", status=2).stderr  # such a move is the normal case
    sources = read_json(tmp_path / "inputData/prepared.au.json")["tables"]["macro"]["sources"]
    assert [each["file"] for each in sources if each["alternative"]] == [f"{key}_2018.csv"]
    linked = replay.read_dated(tmp_path / "inputData/macro.data.au.csv")["prices"].dropna()
    assert linked.to_numpy() == pytest.approx(prices[linked.index].to_numpy(), rel=0.01)
    assert linked.index[-1] == prices.index[-1]


@pytest.mark.parametrize(
    "source", ["{provider: fred, id: ../../x}", "{provider: url, id: x, path: 'file:///x'}"]
)
def test_a_source_cannot_reach_outside(source, providers, run, tmp_path):
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text(f"series: {{real_gdp: {{sources: [{source}]}}}}")
    assert "series.real_gdp.sources.0" in run("fetch", "xx", status=2).stderr


def test_the_messages_say_what_to_do_first_and_what_can_be_done_without(fred, series, run):
    said = run("estimate", "--country", "ea", status=2).stderr
    assert said.startswith("Error: There are no data for ea here yet. Run `rstar fetch ea`.")
    del fred.replies["CPILFESL"]
    fred.replies["FEDFUNDS"] = replay.fred("FEDFUNDS", series["FEDFUNDS"][:"2025-03"])
    said = run("fetch", "us", status=3).stderr
    optional = [line.split()[1] for line in said.splitlines() if line.endswith("is optional.")]
    assert "pi4:" in optional and "fed_funds:" not in optional and "add --allow-stale" in said


def test_an_economy_with_saved_results_is_not_taken_for_a_typo(run):
    commands = ("brief", "estimate", "compare", "news", "realtime", "fetch", "update")
    assert "Did you mean 'za'?" in run("brief", "zz", status=2).stderr
    rstar.sample().to_csv("zz.csv")
    run("estimate", "zz", "--model", "hp", "--input", "zz.csv")
    for command in commands:
        said = run(command, "zz", status=2).stderr
        assert "Did you mean" not in said and "saved results" in said, command


@pytest.mark.parametrize("code", ["us", "xx"])
def test_a_command_without_data_names_the_table_of_the_saved_estimate(code, run, tmp_path):
    rstar.sample().to_csv(path := tmp_path / "my data.csv")
    run("estimate", code, "--model", "hp", "--input", path.name)
    rstar.sample().to_csv("other.csv")
    run("estimate", code, "--model", "bandpass", "--input", "other.csv")
    words = ["realtime", code, "--model", "hp", "--from", "2022Q1"]
    assert "as for the saved estimate: --input 'my data.csv'\n" in run(*words, status=2).stderr
    run(*words, "--input", path.name)
    record = tmp_path / "output" / code / "hp/run.json"
    for name in ("gone.csv", "x" * 300, None, 3):
        record.write_text(json.dumps(read_json(record) | {"input": name}))
        assert "Or give a table of your own" in run(*words, status=2).stderr
