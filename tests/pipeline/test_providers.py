"""Requests that economies share, and each provider's troubles, over real HTTP on loopback."""

import json
import socket
import time

import pytest
import requests

from rstar.data.providers import batches, client, http
from rstar.data.providers.client import FRED_SPACING
from rstar.data.recipes import Source
from rstar.parallel import Executor
from tests import replay, replay_sdmx
from tests.replay_sdmx import ACCOUNTS, CORE, GDP, OVERNIGHT, PRICES_1999, serve
from tests.support import read_json, shared

THREE = {"ch": "CHE", "nz": "NZL", "za": "ZAF"}


@pytest.fixture
def three(providers):
    for code, iso3 in THREE.items():
        serve(providers.flows, code.upper(), iso3, f"{code}-2")
    return providers


def test_economies_share_a_request_and_each_keeps_its_own_rows(three, run, tmp_path):
    run("fetch", *THREE)
    flows = [flow for flow, _ in three.asked["oecd"]]
    assert len(flows) == len(set(flows)) <= 5
    assert three.asked["bis"][0] in [("WS_CBPOL", "M.CH+NZ+ZA"), ("WS_LONG_CPI", "M.CH+NZ+ZA.628")]
    for code, iso3 in THREE.items():
        name = f"{GDP.format(iso3)}.csv"
        rows = (tmp_path / "rawData" / code / name).read_text().splitlines()[1:]
        assert len(rows) == len(three.flows[ACCOUNTS][GDP.format(iso3)])
        assert all(f",{iso3}," in row for row in rows)
        entry = read_json(tmp_path / "rawData" / code / "manifest.json")["files"][name]
        assert f"{ACCOUNTS},/" in entry["url"] and entry["dataflow"].endswith("(4.2)")


def test_all_economies_make_few_requests_even_if_every_fallback_is_tried(providers, run):
    said = run("update", "--all", status=3).stderr
    assert said.count("has no new release") == 44
    assert len(providers.asked["oecd"]) <= 10
    assert all(len(key) < 260 for asked in providers.asked.values() for _, key in asked)


def test_a_long_key_is_cut_in_two(three, run, monkeypatch):
    monkeypatch.setattr(batches, "LONGEST_KEY", len("M.CH+NZ"))
    run("fetch", *THREE)
    assert sorted(k for flow, k in three.asked["bis"] if flow == "WS_CBPOL") == ["M.CH+NZ", "M.ZA"]


def test_one_economys_missing_series_or_broken_config_fails_no_other(three, run, tmp_path):
    del three.flows[ACCOUNTS][GDP.format("NZL")]
    said = run("fetch", *THREE, status=3).stderr.partition("Error")[2]
    assert "nz, real_gdp" in said and "ch," not in said and "za," not in said

    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text("recipe: standard")
    assert "xx.yaml: 'codes' is missing" in run("fetch", "--all", status=3).stderr


def test_a_code_that_eurostat_refuses_costs_the_others_nothing(providers, run, tmp_path):
    _, prices, _ = replay_sdmx.up_to_date("pl")
    for geo in ("PL", "AT", "SK"):
        providers.flows["prc_hicp_minr"][f"M.I25.TOT_X_NRG_FOOD.{geo}"] = replay_sdmx.monthly(
            prices
        )

    def picky(handler):
        request = replay_sdmx.parse(handler.path.partition("?")[0])
        if "AT" in request[2].split(".")[-1].split("+"):
            fault = b"<S:Fault><faultstring>INVALID_QUERY_DIMENSION_VALUE: GEO=AT</faultstring>"
            return handler.answer(400, fault, {})
        return handler.answer(*replay_sdmx.answer(providers.flows[request[1]], *request, {}))

    providers.script["prc_hicp_minr"] = [picky]
    assert "GEO=AT" in run("fetch", "at", "pl", "sk", status=3).stderr
    assert sorted(path.parent.name for path in tmp_path.glob("rawData/*/M.I25*")) == ["pl", "sk"]


def test_a_429_is_waited_out_before_any_other_request(three, run):
    times = []

    def limit(handler):
        times.append(time.monotonic())
        handler.answer(429, b"", {"Retry-After": 0.5})

    def note(handler):
        times.append(time.monotonic())
        request = replay_sdmx.parse(handler.path.partition("?")[0])
        handler.answer(*replay_sdmx.answer(three.flows[request[1]], *request, {}))

    three.script["oecd"] = [limit, note]
    run("fetch", *THREE)
    assert len(times) > 3 and times[1] - times[0] >= 0.5


@pytest.mark.parametrize(
    ("answer", "requests_made"),
    [
        ((429, b"", {"Retry-After": 3000}), 1),
        ((200, b"You have exceeded the number of requests permitted", {}), http.ATTEMPTS),
    ],
)
def test_a_spent_quota_ends_the_requests_and_changes_no_series(answer, requests_made, three, run):
    run("fetch", *THREE)
    three.asked.clear()
    three.flows["QNEA"]["CHE.B1GQ.Q.SA.XDC.Q"] = three.flows[ACCOUNTS][GDP.format("CHE")]
    three.script["oecd"] = [answer]
    result = run("fetch", *THREE, status=3)
    assert len(three.asked["oecd"]) == requests_made
    assert "Try again in an hour" in result.stderr and "The earlier file is kept" in result.stderr
    assert "stands in" not in result.stderr


@pytest.mark.parametrize("status", [422, 500])
def test_retries_and_splits_stay_within_ten_requests_to_the_oecd(status, providers, run):
    providers.script["oecd"] = [(status, b"", {})]
    run("update", *THREE, "jp", "kr", status=3)
    assert len(providers.asked["oecd"]) == 10


def test_a_queued_request_is_repeated_or_explained(providers, run):
    _, prices, _ = serve(providers.flows, "PL", "POL", "pl")
    providers.flows["prc_hicp_minr"]["M.I25.TOT_X_NRG_FOOD.PL"] = replay_sdmx.monthly(prices)
    queued = b"<env:Envelope><queued><id>1</id><status>SUBMITTED</status></queued></env:Envelope>"
    providers.script["prc_hicp_minr"] = [queued, None]
    run("fetch", "pl")
    providers.script["prc_hicp_minr"] = [queued]
    said = run("fetch", "pl", status=3).stderr
    assert "only queued the request" in said and "in a few minutes" in said


def test_another_series_is_never_saved(providers, run, tmp_path):
    canada = shared("providers/responses/oecd/labels_FINMARK_CAN_cut.csv").read_bytes()
    serve(providers.flows, "XX", "JPN", "jp")
    providers.script[replay_sdmx.MARKETS] = [canada]
    said = run("fetch", "jp", "--allow-stale", status=3).stderr
    assert "holds CAN.M.IR3TIB" in said and f"not {OVERNIGHT.format('JPN')}" in said
    assert not list(tmp_path.glob("rawData/jp/JPN.M*"))
    assert (tmp_path / f"rawData/jp/{CORE.format('JPN')}.csv").exists()


def test_the_same_key_from_the_other_price_flow_is_refused(three, run):
    key = CORE.format("CHE")
    _, body, _ = replay_sdmx.answer(three.flows[PRICES_1999], "oecd", PRICES_1999, key, {})
    three.script[replay_sdmx.PRICES_2018] = [body]
    assert "is from the dataflow" in run("fetch", "ch").stderr


@pytest.fixture
def fred(providers):
    providers.replies |= {c: replay.fred(c, series) for c, series in replay.current_us().items()}
    providers.replies |= replay.current_surveys()
    return providers


def test_only_the_series_of_the_configs_models_are_vital(fred, run, tmp_path):
    del fred.replies["UNRATE"]
    assert "Warning: unemployment_rate" in run("fetch", "us").stderr
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/us.yaml").write_text("models: [hlw2023, gmlf]")
    assert "us, unemployment_rate" in run("fetch", "us", status=3).stderr


def download_at_once(codes, tmp_path):
    download = client.Client(tmp_path).download
    sources = [Source(provider="fred", id=code) for code in codes]
    return list(Executor(len(codes)).in_threads(download, sources))


@pytest.mark.parametrize("key", ["", "a" * 32])
def test_fred_gets_two_requests_a_second_at_most(key, fred, tmp_path, monkeypatch):
    monkeypatch.setattr(client, "FRED_SPACING", FRED_SPACING)
    monkeypatch.setenv("FRED_API_KEY", key)
    codes = ["GDPC1", "GDPDEF", "UNRATE", "FEDFUNDS"]
    fred.replies |= {f"api:{code}": fred.replies[code] for code in codes}
    fred.fred_limit = 2
    assert len(download_at_once(codes, tmp_path)) == len(fred.fred_times) == 4


def test_a_429_from_fred_pauses_every_thread(fred, tmp_path, monkeypatch):
    monkeypatch.setattr(client, "FRED_SPACING", 0.5)
    codes = ["GDPC1", "GDPDEF"]

    def refuse_the_first(handler):
        is_first = len(fred.fred_times) == 1
        handler.answer(429 if is_first else 200, fred.replies["GDPC1"], {"Retry-After": 1})

    fred.script = {code: [refuse_the_first] for code in codes}
    download_at_once(codes, tmp_path)
    assert fred.fred_times[1] - fred.fred_times[0] >= 1


def test_large_replies_get_more_time_unless_a_timeout_is_given(three, run, monkeypatch):
    monkeypatch.setattr(http, "TIMEOUT", 0.05)
    three.seconds_per_mb = 20  # a fifth of a second or more, for each
    assert "did not answer in time" in run("fetch", "ch", "--timeout", 0.05, status=3).stderr
    assert "did not answer" not in run("fetch", "ch").stderr


def test_a_silent_host_is_left_alone_after_two_timeouts(fred, run):
    fred.script = {code: [lambda handler: fred.closing.wait(20)] for code in fred.replies}
    said = run("fetch", "us", "--timeout", 0.3, status=3).stderr
    to_fred = [seen for name, seen in fred.seen.items() if name.isupper()]
    assert 2 <= sum(map(len, to_fred)) <= 5  # four at once; without the rule there are 30
    assert "FRED_API_KEY" in said and "RSTAR_USER_AGENT" in said


def test_a_host_that_cannot_be_reached_is_left_alone_too(providers, run, monkeypatch):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{unheard.getsockname()[1]}"
        monkeypatch.setenv("RSTAR_FRED_URL", address)
        calls = []
        get = requests.get
        monkeypatch.setattr(requests, "get", lambda *a, **k: calls.append(a) or get(*a, **k))
        assert "Check the network" in run("fetch", "us", status=3).stderr
    to_fred = [url for (url,) in calls if url.startswith(address + "/")]
    assert 2 * http.ATTEMPTS <= len(to_fred) <= 5 * http.ATTEMPTS  # four at once, and one more


def test_a_certificate_failure_names_the_remedy(providers, run, monkeypatch):
    monkeypatch.setenv("RSTAR_FRED_URL", providers.url.replace("http", "https"))
    said = run("fetch", "us", status=3).stderr
    assert "certificate" in said and "REQUESTS_CA_BUNDLE" in said


def test_statistics_canadas_closed_hours_and_the_other_route_to_the_rate(providers, run):
    providers.replay("ca")
    name = "STATIC_ATABLE_V39079"
    months = [{"d": f"2026-{month:02}-01", name: {"v": "2.25"}} for month in (8, 9)]
    providers.replies[name] = json.dumps(
        {"seriesDetail": {name: {}}, "observations": months}
    ).encode()
    providers.script = {vector: [(409, b"", {})] for vector in replay.recorded("ca")}
    result = run("fetch", "ca", "--allow-stale", status=3)
    assert "closed from midnight to 08:30 Eastern" in result.stderr
    assert "2026-08 to 2026-09" in result.stdout and "ca, short_rate" not in result.stderr
