"""An update with nothing new reads no table, and still notices whatever has changed."""

import json
import shutil
from pathlib import Path

import pytest

from rstar.pipeline.publish import refresh
from tests import awkward
from tests.releasing import QUICK, releases
from tests.replay_sdmx import MARKETS, YIELD

UPDATE = ["update", "pl", *QUICK]
CONFIG = Path("configs/pl.yaml")


@pytest.fixture
def read(providers, run, monkeypatch):
    """The models whose tables have been read since Poland's first release."""
    awkward.serve(providers)
    providers.fred_limit, providers.seconds_per_mb = float("inf"), 0
    CONFIG.parent.mkdir()
    CONFIG.write_text("extends: pl\nmodels: [hp, world-trend]\n")
    run(*UPDATE)
    models, read_source = [], refresh.read_source
    monkeypatch.setattr(
        refresh, "read_source", lambda *given: models.append(given[2].name) or read_source(*given)
    )
    return models


def raise_by(points, providers, key):
    """Revise a yield's last two years."""
    yields = providers.flows[MARKETS][key]
    providers.flows[MARKETS][key] = yields + points * (yields.index >= yields.index[-24])


def write_model(name, text):
    Path("configs/models").mkdir(exist_ok=True)
    Path(f"configs/models/{name}.yaml").write_text(f"extends: {name}\n{text}\n")


def test_no_table_is_read_unless_the_cache_is_lost(read, run):
    assert run(*UPDATE).output == "" and read == []
    Path(".rstar/cache/updates/pl.npz").write_bytes(b"damaged")
    assert run(*UPDATE).output == "" and read == ["hp", "world-trend"]
    assert run(*UPDATE).output == "" and len(read) == 2
    assert len(releases("pl")) == 1


def test_each_change_without_a_download_is_released(read, run):
    run(*UPDATE, "--seed", 1)
    assert len(releases("pl")) == 2
    CONFIG.write_text(CONFIG.read_text() + "settings: {hp: {start: 2005Q1}}\n")
    run(*UPDATE, "--seed", 1)
    assert len(releases("pl")) == 3
    shutil.rmtree(releases("pl")[-1])
    run(*UPDATE, "--seed", 1)
    assert len(releases("pl")) == 3
    write_model("hp", "end: 2020Q3")
    run(*UPDATE, "--seed", 1)
    assert len(releases("pl")) == 4


def test_a_change_in_the_file_of_a_substitute_is_released(read, providers, run):
    for flow in providers.flows.values():
        for key in [key for key in flow if "JPN" in key or ".JP" in key]:
            del flow[key]
    for folder in ("output", "rawData", "inputData"):
        shutil.rmtree(folder)
    run(*UPDATE)
    assert (releases("pl")[0] / "own-trend").exists()
    write_model("own-trend", "parameters: {sigma_w: 0.5}")
    run(*UPDATE)
    assert len(releases("pl")) == 2


def test_a_small_change_in_the_core_is_weighed_once_and_a_large_one_released(read, providers, run):
    raise_by(0.01, providers, YIELD.format("JPN"))
    for _ in range(2):
        assert run(*UPDATE).output == "" and read == ["hp", "world-trend"]
    for key in providers.flows[MARKETS]:
        if "IRLT" in key and "POL" not in key:
            raise_by(0.3, providers, key)
    run(*UPDATE)
    assert len(releases("pl")) == 2


def test_data_that_another_command_fetched_are_released(read, providers, run):
    raise_by(0.1, providers, YIELD.format("POL"))
    run("fetch", "pl")
    run(*UPDATE)
    assert len(releases("pl")) == 2


def test_a_failed_download_is_reported(read, providers, run):
    providers.flows.clear()
    assert json.loads(run(*UPDATE, "--json", status=3).stdout)["pl"]["status"] == "failed"
