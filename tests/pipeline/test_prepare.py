import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rstar.pipeline.config import configs
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.config.economy import Economy
from tests import replay, replay_sdmx
from tests.support import read_dated, shared, snapshot

# The reference inputs, and the most that the rate (rms) and inflation (rms) may differ from them.
# They are of other vintages; the limits are twice what the providers' notes found.
REFERENCES = {
    "us": ("hlw2023-us-2025Q2", 0.06, 0.16),
    "ca": ("hlw2023-ca-2025Q2", 0.36, 0.74),
    "ea": ("hlw2023-ea-2025Q2", 0.02, 0.30),
    "uk": ("hlw2017-uk-2019Q4", 0.10, 1.00),  # the notes give no figure
}


def prepared(path):
    table = pd.read_csv(path, index_col="date")
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q"))


@pytest.fixture
def by_hand(tmp_path):
    folder = tmp_path / "rawData/us"
    folder.mkdir(parents=True)
    for path in shared("reference/hlw/raw-us-2022Q2").glob("*.txt"):
        shutil.copyfile(path, folder / path.name)
    return folder


def test_equals_the_authors_preparation(by_hand, run, tmp_path):
    result = run("prepare", "us")
    ours = pd.read_csv(tmp_path / "inputData/rstar.data.us.csv")
    theirs = pd.read_csv(shared("reference/hlw/raw-us-2022Q2/rstar.data.us.csv"))
    assert list(ours) == [*theirs, "covid.ind", "date"]
    assert_allclose(ours[theirs.columns], theirs, atol=1e-9, rtol=0)
    assert "'unemployment_rate' is left out" in result.stderr  # and does not block HLW


@pytest.mark.parametrize("economy", ["us", "ca", "ea", "uk", "se", "au"])
def test_fetch_prepare_estimate(economy, providers, run, tmp_path):
    providers.replay(economy)
    run("fetch", economy, "--allow-stale")
    run("prepare", economy)
    assert "r*" in run("estimate", economy, "--draws", 0).stdout
    macro = read_dated(tmp_path / f"inputData/macro.data.{economy}.csv")
    assert list(macro)[:4] == ["real_gdp", "gdp_deflator", "unemployment_rate", "short_rate"]
    assert 4 < macro["unemployment_rate"].mean() < 9
    for model, settings in {"mvf": [], "cfnt": ["--set", "estimation=fixed"]}.items():
        said = run("estimate", economy, "--model", model, "--draws", 0, *settings)
        assert "output gap" in said.stdout
        assert ("'gdp_deflator' stands in" in said.stderr) == (economy != "us")
    if economy in REFERENCES:
        case, rate, inflation = REFERENCES[economy]
        theirs = read_dated(shared(f"reference/hlw/{case}/input.csv"))
        ours = prepared(tmp_path / f"inputData/rstar.data.{economy}.csv")
        if economy == "uk":  # until then the reference is FRED's BOERUKQ, not a mean of all days
            theirs.loc[:"1975Q1", "interest"] = np.nan
        distance = np.sqrt(((ours - theirs) ** 2).mean())
        assert distance["interest"] < rate and distance["inflation"] < inflation
        assert (ours["gdp.log"] - theirs["gdp.log"]).diff().std() < 0.003
        assert not distance["covid.ind"] > 1e-6


def test_october_2025(providers, run, tmp_path):
    providers.replay("us")
    run("fetch", "us", "--allow-stale")
    assert "no value for 2025-10" in run("prepare", "us").stderr
    months = pd.read_csv(shared("providers/raw/us/UNRATE.csv"), index_col=0)["UNRATE"]
    last = read_dated(tmp_path / "inputData/macro.data.us.csv").iloc[-1]
    assert last["unemployment_rate"] == pytest.approx(months[["2025-11-01", "2025-12-01"]].mean())


@pytest.mark.parametrize(("economy", "model"), [("us", "lw"), ("ca", "hlw2023"), ("ea", "hlw2023")])
def test_the_new_york_feds_inputs_give_its_series(economy, model, providers, run, tmp_path):
    providers.replay("nyfed")
    run("fetch", economy, "--source", "nyfed", "--allow-stale")
    if economy != "ea":  # there `estimate` must find the workbook by itself
        run("prepare", economy, "--source", "nyfed")
    run("estimate", economy, "--model", model, "--draws", 0)
    ours = read_dated(tmp_path / f"output/{economy}/{model}/estimates.csv")
    theirs = read_dated(shared(f"reference/hlw/{model}-{economy}-2025Q2/published.csv"))
    assert_allclose(ours[theirs.columns], theirs, atol=1e-4, rtol=0)


def test_estimate_prepares_what_is_missing_or_out_of_date(by_hand, run, tmp_path):
    def sample():
        return run("estimate", "us", "--stage", 1).stdout.split(",")[2].strip()

    assert sample() == "1961Q1-2022Q2"
    gdp = by_hand / "GDPC1.txt"
    gdp.write_text(gdp.read_text().rpartition("2022-04-01")[0])
    assert sample() == "1961Q1-2022Q1"
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/us.yaml").write_text("start: 1960Q4")
    run("estimate", "us", "--stage", 1)
    (tmp_path / "configs/us.yaml").write_text("start: 1965Q1")
    assert sample() == "1965Q1-2022Q1"
    assert len(prepared(tmp_path / "inputData/rstar.data.us.csv")) == 233


def test_a_users_own_table_is_used_and_never_lost(by_hand, us, run, tmp_path):
    path = tmp_path / "inputData/rstar.data.us.csv"
    path.parent.mkdir()
    us[:"2015Q4"].to_csv(path)
    mine = path.read_bytes()
    assert "your own file" in run("estimate", "us", "--draws", 0).stdout
    assert path.read_bytes() == mine
    assert "is kept as" in run("prepare", "us").stderr
    assert path.with_suffix(".csv.1.bak").read_bytes() == mine


def test_a_failed_preparation_names_the_file_and_keeps_the_table(by_hand, run, tmp_path):
    assert "rstar fetch ca" in run("estimate", "ca", status=2).stderr
    run("prepare", "us")
    before = snapshot(tmp_path / "inputData")
    (by_hand / "PCEPILFE.txt").write_bytes(replay.HTML)
    assert "PCEPILFE.txt is a web page" in run("prepare", "us", status=2).stderr
    assert snapshot(tmp_path / "inputData") == before


def test_init_never_overwrites(run, tmp_path):
    run("init", "uk")
    assert {path.name for path in (tmp_path / "configs").iterdir()} == {"uk.yaml", "models"}
    (tmp_path / "configs/uk.yaml").write_text("name: Mine")
    run("init")
    run("init", "--full")
    assert (tmp_path / "configs/uk.yaml").read_text() == "name: Mine"
    assert (tmp_path / "configs/se.yaml").exists()


@pytest.mark.parametrize(("options", "follows"), [([], True), (["--full"], False)])
def test_a_corrected_id_reaches_a_user_of_init(options, follows, run, tmp_path, monkeypatch):
    run("init")
    run("init", *options)
    ours, packed = Configs(tmp_path / "configs"), Configs()
    for code in packed.economies():
        assert ours.economy(code) == packed.economy(code)
    for name in packed.models():
        assert ours.model(name, Economy(), {}) == packed.model(name, Economy(), {})

    later = shutil.copytree(configs.PACKED, tmp_path / "later")
    (later / "us.yaml").write_text((later / "us.yaml").read_text().replace("GDPC1", "GDPC2"))
    monkeypatch.setattr(configs, "PACKED", later)
    assert (ours.economy("us").series["real_gdp"].sources[0].id == "GDPC2") == follows


def test_init_writes_one_model_whole(run, tmp_path):
    run("init", "--model", "gmlf", "--full")
    assert list(snapshot(tmp_path)) == ["configs/models/gmlf.yaml"]
    assert "okun" in (tmp_path / "configs/models/gmlf.yaml").read_text()
    assert "Did you mean 'gmlf'" in run("init", "--model", "glmf", status=2).stderr


def test_the_new_country_in_the_docs(providers, run, tmp_path):
    page = (Path(__file__).parents[2] / "docs/data.md").read_text("utf-8")
    config = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[-1]
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text(config.replace("https://example.org", providers.url))
    series = replay.current_us()
    providers.replies["gdp.csv"] = replay.fred("Real GDP", series["GDPC1"])
    providers.replies["FEDFUNDS"] = replay.fred("FEDFUNDS", series["FEDFUNDS"])
    (tmp_path / "prices.csv").write_bytes(replay.fred("core", series["PCEPILFE"]))
    run("fetch", "xx")
    assert "xx, hlw-bayes" in run("estimate", "xx", "--draws", 0).stdout


def test_the_country_on_the_shared_recipe_in_the_docs(providers, run, tmp_path):
    page = (Path(__file__).parents[2] / "docs/data.md").read_text("utf-8")
    config, exceptions, _ = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/ro.yaml").write_text(config + exceptions)
    _, prices, _ = replay_sdmx.serve(providers.flows, "RO", "ROU", "ro")
    (tmp_path / "core.csv").write_bytes(replay.fred("core", prices))
    assert "policy rate stands in for the overnight rate" in run("fetch", "ro").stderr
    assert "rstar.data.ro.csv: 2004Q1" in run("prepare", "ro").stdout
