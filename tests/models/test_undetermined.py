"""What the data cannot tell is left empty, with the reason."""

import numpy as np
import pytest
import statsmodels.api as sm
import yaml
from numpy.testing import assert_allclose

import rstar
from tests.support import read_dated

GDP = rstar.sample()[["GDPC1"]]["1990Q1":]
LOCAL_TREND = {
    "variables": ["level", "slope"],
    "shocks": {"e": 0.5, "u": 0.1},
    "equations": ["level = level(-1) + slope(-1) + e", "slope = slope(-1) + u"],
    "observables": {"real_gdp": {"equals": "level", "transform": "log", "error": 1}},
    "report": {"g": "4*slope", "ystar": "level"},
}


def test_a_quantity_without_data_is_empty_everywhere(run, tmp_path):
    GDP.to_csv("gdp.csv")
    said = run("estimate", "xx", "--model", "mvf", "--input", "gdp.csv")
    assert "trend inflation            not identified" in said.stdout
    assert "cannot identify trend inflation" in said.stderr
    folder = tmp_path / "output/xx/mvf"
    series = read_dated(folder / "estimates.csv")
    assert list(series.columns[series.isna().any()]) == list(series.filter(like="pistar"))
    assert series.filter(like="pistar").isna().all().all()
    assert read_dated(folder / "states.csv")[["piL", "Cbar"]].isna().all().all()
    assert (
        "cannot identify"
        in run("explain", "xx", "--model", "mvf", "--of", "pistar", status=2).stderr
    )
    run("report", "xx")
    assert "nan" not in (tmp_path / "output/xx/report.html").read_text().split("<main>")[1]


def test_potential_output_from_unemployment_alone():
    settings = {f"observables.{name}": "off" for name in ("Y", "pi4", "C", "pi4_lte")}
    result = rstar.estimate(rstar.sample(), model="mvf", settings=settings)
    assert result.quantities == ["g", "gap", "ustar"]


@pytest.mark.real_charts
def test_one_sided_values_wait_for_the_diffuse_start(run, tmp_path):
    """One observation tells the level, and it takes two to tell the slope."""
    (tmp_path / "trend.yaml").write_text(yaml.safe_dump(LOCAL_TREND))
    result = rstar.estimate(GDP, model="trend.yaml")
    assert result.series.isna().sum().loc[lambda count: count > 0].to_dict() == {"g_one_sided": 1}
    assert "left empty to 1990Q1" in result.summary()
    y = 100 * np.log(GDP["GDPC1"].to_numpy())
    other = sm.tsa.UnobservedComponents(y, "lltrend", use_exact_diffuse=True).smooth(
        [1, 0.25, 0.01]
    )
    assert_allclose(result.series["g_one_sided"][1:], 4 * other.filtered_state[1, 1:], atol=1e-8)

    parts = rstar.contributions(result, sided="one")
    change = rstar.news(rstar.estimate(GDP[:-1], model="trend.yaml"), result)
    for analysis in (parts, change):
        assert analysis.table.isna().all(axis=1).tolist() == [True] + [False] * (len(GDP) - 1)
        assert "nan" not in analysis.summary
    GDP.to_csv("gdp.csv")
    run("estimate", "xx", "--model", "trend.yaml", "--input", "gdp.csv")
    run("report", "xx")
    assert "nan" not in (tmp_path / "output/xx/report.html").read_text().split("<main>")[1]


def test_with_nothing_identified_there_is_no_estimate(tmp_path):
    blind = {"observables": {"gdp_growth": "4*diff(level)"}, "report": {"ystar": "level"}}
    (tmp_path / "blind.yaml").write_text(yaml.safe_dump(LOCAL_TREND | blind))
    with pytest.raises(rstar.EstimationError, match="cannot identify potential output"):
        rstar.estimate(GDP, model=str(tmp_path / "blind.yaml"))
