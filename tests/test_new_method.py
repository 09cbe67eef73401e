"""A new method is its module, its YAML file and a line in the registry. Every command then works.

The toy here takes r* to be a moving average of the real rate.
"""

import json
import shutil
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rstar
from rstar.models import registry
from rstar.models.base.linear import Column, LinearFilter
from rstar.models.base.method import Method, Variant
from rstar.models.base.plots import BLUE, Chart, Line, Plot
from rstar.models.base.result import Details, Estimate
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.config import configs
from tests.support import read_dated, read_json

COLUMNS = {"short_rate": Column("rate"), "inflation": Column("inflation")}


class ToySettings(MethodSettings):
    window: int


class ToyDetails(Details):
    highest: float


@dataclass
class ToyFilter(LinearFilter):
    window: int
    columns = COLUMNS
    forecast_note = "both series stay as they are"

    def apply(self, X, first, side):
        real = pd.DataFrame((X[..., 0] - X[..., 1]).T)
        return {"rstar": real.rolling(self.window, min_periods=1).mean().to_numpy().T}

    def forecast(self, X, first, horizon):
        return np.concatenate([X, X[:, -1:].repeat(horizon, axis=1)], axis=1)


class ToyMethod(Method):
    settings = ToySettings
    details = ToyDetails
    min_quarters = 8

    def columns(self, settings):
        return COLUMNS

    def estimate(self, job):
        linear = ToyFilter(job.settings.window)
        series = linear.series(job.data)
        return Estimate(
            series,
            job.data,
            tables={"decades": series.iloc[::40]},
            typed_details=ToyDetails(highest=series["rstar_two_sided"].max()),
            linear_filter=linear,
        )

    def variants(self, job, result):
        return [Variant("half the window", {"window": job.settings.window // 2})]

    def charts(self, result, economy):
        below = result.series["rstar_two_sided"] - self.details_of(result).highest
        return {"peak": Chart(economy, "Below the peak", [Plot("", [Line("r*", below, BLUE)])])}

    def layouts(self, result):
        return {f"toy.{result.country}.txt": str(len(result.series)).encode()}


METHOD = ToyMethod()

ECONOMY = """
models: [toy]
series:
  real_gdp: {sources: [{provider: file, id: y, path: us.csv, column: GDPC1}], historical: true}
  short_rate: {sources: [{provider: file, id: i, path: us.csv, column: FEDFUNDS}], historical: true}
  gdp_deflator: {sources: [{provider: file, id: p, path: us.csv, column: GDPDEF}], historical: true}
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Packed models of `hp` and the toy, which is registered."""
    packed = tmp_path / "packed"
    (packed / "models").mkdir(parents=True)
    shutil.copy(configs.PACKED / "models/hp.yaml", packed / "models")
    (packed / "models/toy.yaml").write_text("method: toy\nwindow: 40")
    (packed / "xx.yaml").write_text(ECONOMY)
    monkeypatch.setattr(configs, "PACKED", packed)
    monkeypatch.setitem(registry.MODULES, "toy", __name__)


@pytest.mark.real_charts
def test_every_command_works_with_it(toy, run, tmp_path):
    us = rstar.sample()
    real = (us["FEDFUNDS"] - 400 * np.log(us["GDPDEF"]).diff()).dropna()
    expected = real.rolling(40, min_periods=1).mean()
    home = tmp_path / "output/xx"
    toy_model = ["xx", "--model", "toy", "--jobs", 1]

    us[:-1].to_csv("us.csv")
    run("update", "xx")
    us.to_csv("us.csv")
    headline = json.loads(run("update", "xx", "--json").stdout)["xx"]["models"]["toy"]
    assert headline["change"] == pytest.approx(expected.diff().iloc[-1])
    run("verify", sorted((home / "releases").iterdir())[-1])

    run("estimate", *toy_model)
    assert_allclose(read_dated(home / "toy/estimates.csv")["rstar_two_sided"], expected)
    assert read_json(home / "toy/run.json")["highest"] == pytest.approx(expected.max())
    assert (home / "toy/peak.png").exists() and (home / "toy/decades.csv").exists()
    assert (tmp_path / "output/toy.xx.txt").read_text() == str(len(expected))

    run("explain", *toy_model, "--weights")
    assert_allclose(read_dated(home / "toy/weights.rstar.csv")["short_rate"][-40:], 1 / 40)
    assert "new interest rate data" in run("news", *toy_model).stdout
    run("realtime", *toy_model, "--from", "2021Q1")

    run("compare", *toy_model)
    table = pd.read_csv(home / "compare.csv", index_col="method")
    assert table.loc["toy, half the window", "latest"] == pytest.approx(real[-20:].mean())
    assert table.loc["toy", "revision_rms"] == pytest.approx(0, abs=1e-12)
    run("report", "xx")
    assert "toy, half the window" in (home / "report.html").read_text()
