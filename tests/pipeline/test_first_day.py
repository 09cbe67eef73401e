"""A first run against providers that are as awkward as the real ones, or that are down."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rstar.data.providers import client
from rstar.data.providers.client import FRED_SPACING
from rstar.data.recipes import needed
from rstar.pipeline.config.configs import Configs
from tests import awkward, replay
from tests.manual.pages import ROOT
from tests.support import read_json

HLW_INPUTS = ["gdp.log", "inflation", "interest"]
ECONOMIES = {code: Configs().economy(code) for code in Configs().economies()}
NAMES = {"fred": "FRED", "statcan": "Statistics Canada"}


def providers_of(economy):
    recipes = (economy.series[name] for name in needed(economy.series, HLW_INPUTS))
    return {source.provider for recipe in recipes for source in recipe.sources}


PROVIDERS = sorted({provider for each in ECONOMIES.values() for provider in providers_of(each)})


def listed_without_fallback(provider):
    """Return the economies that the manual says cannot do without a provider."""
    page = (ROOT / "docs/data.md").read_text("utf-8")
    section = page.partition("### When a provider is down")[2].partition("\n#")[0]
    rows = re.findall(r"^\| `(\w\w)` \| [^|]+ \| ([^|]+) \|$", section, re.MULTILINE)
    assert rows and {name for _, name in rows} <= set(NAMES.values())
    return {code for code, name in rows if name == NAMES.get(provider)}


@pytest.fixture
def world(providers, monkeypatch):
    awkward.serve(providers)
    monkeypatch.setattr(client, "FRED_SPACING", FRED_SPACING)
    return providers


@pytest.mark.parametrize("provider", PROVIDERS)
def test_the_configs_have_the_fallbacks_that_the_manual_claims(provider):
    def can_be_made(recipes, name):
        recipe = recipes[name]
        has_source = recipe.base or any(each.provider != provider for each in recipe.sources)
        own = has_source and all(can_be_made(recipes, each) for each in recipe.uses())
        return own or any(can_be_made(recipes, each) for each in recipe.fallbacks)

    stuck = {
        code
        for code, economy in ECONOMIES.items()
        if not all(can_be_made(economy.series, name) for name in HLW_INPUTS)
    }
    assert stuck == listed_without_fallback(provider)


@pytest.mark.study
def test_every_economy_is_released_in_a_mail_of_under_a_hundred_lines(world, run):
    *lines, late_rate, _ = run("update", "--all").output.splitlines()
    assert [line[:12] for line in lines] == [f"{code}: released" for code in ECONOMIES]
    assert late_rate.startswith("Warning: in: interest (M.IN) ends in")
    assert len(world.asked["oecd"]) <= 10 and world.refused == []
    log = Path("update.log").read_text()
    assert "airline" not in log and "_2018 is" not in log
    stood_in = {line[:2] for line in lines if "uses a fallback" in line}
    assert stood_in == {*awkward.WITHOUT_CORE, "za", "ea"}
    assert run("update", "--all").output == ""


@pytest.mark.study
@pytest.mark.parametrize("provider", PROVIDERS)
def test_a_first_run_without_one_provider(provider, world, run, monkeypatch):
    if provider == "eurostat":  # one fault at a time, so the ECB's unconfirmed key exists here
        key = "HICP.M.U2.N.XE0000.4D0.INX"
        prices = world.flows["prc_hicp_minr"]["M.I25.TOT_X_NRG.EA"]
        world.replies[key] = replay.sdmx("KEY", key, prices)
    down = replay.Providers()
    down.RequestHandlerClass = type(
        "Down", (down.RequestHandlerClass,), {"do_GET": lambda self: self.answer(503, b"", {})}
    )
    monkeypatch.setenv(f"RSTAR_{provider.upper()}_URL", down.url)
    codes = [code for code, economy in ECONOMIES.items() if provider in providers_of(economy)]
    listed = listed_without_fallback(provider)
    result = run("update", *codes, "--json", "--draws", 0, "--jobs", 1, status=3 if listed else 0)
    down.close()
    outcomes = json.loads(result.stdout)
    assert {code for code in codes if outcomes[code]["status"] != "released"} == listed


def test_canadas_weekend_zeros_change_no_quarter(providers, run):
    awkward.serve(providers)

    def rates():
        run("fetch", "ca", "--allow-stale")
        assert "v39079" not in run("prepare", "ca").stderr
        return pd.read_csv("inputData/rstar.data.ca.csv")["interest"]

    providers.fred_limit = 99
    with_zeros = rates()
    sources = read_json(Path("inputData/prepared.ca.json"))["tables"]["rstar"]["sources"]
    assert [each["id"] for each in sources if each.get("closed_days", 0) > 2000] == ["v39079"]
    reply = json.loads(providers.replies["v39079"])
    points = reply[0]["object"]["vectorDataPoint"]
    points[:] = [point for point in points if point["value"]]
    providers.replies["v39079"] = json.dumps(reply).encode()
    assert_allclose(rates(), with_zeros, rtol=0)
