import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

import rstar
from tests.support import read_dated, read_json, shared

TRENDS = {"inflation": "pistar", "output": "ystar", "unemployment": "ustar", "interest": "istar"}
CYCLES = ["inflation_gap", "gap", "unemployment_gap", "interest_gap"]
# Vitek (2018), Tables 1-3, in thousandths. The rows are the four gaps.
TABLES = {
    "smoothing": [
        [957, 960, 998, 992, 1000, 1000, 1000, 1000],
        [1000, 1000, 892, 897, 1000, 1000, 1000, 1000],
        [1000, 1000, 987, 946, 986, 980, 1000, 1000],
        [1000, 1000, 983, 895, 1000, 1000, 886, 932],
    ],
    "weights": [
        [928, 974, 993, 979, 1000, 1000, 1000, 1000],
        [1000, 1000, 960, 973, 1000, 1000, 1000, 1000],
        [1000, 1000, 982, 995, 972, 990, 1000, 1000],
        [1000, 1000, 970, 952, 1000, 1000, 1000, 1000],
    ],
    "structure": [
        [1000, 1000, 992, 996, 998, 998, 1000, 1000, 1000, 1000, 1000, 1000],
        [1000, 1000, 1000, 994, 1000, 1000, 1000, 1000, 1000, 1000, 1000, 1000],
        [1000, 1000, 1000, 996, 1000, 1000, 996, 998, 1000, 1000, 1000, 1000],
        [1000, 1000, 980, 982, 993, 993, 1000, 1000, 1000, 1000, 1000, 1000],
    ],
}


@pytest.mark.parametrize("form", ["published", "exact"])
def test_equals_the_reference_trends(form, run, tmp_path):
    result = run("gmlf", "us", "--input", shared("reference/gmlf/input.csv"), "--form", form)
    assert ("equation (6)" in result.stdout) == (form == "published")
    ours = read_dated(tmp_path / "output/us/gmlf/estimates.csv")
    theirs = read_dated(shared("reference/gmlf/trends.csv"))
    for variable, name in TRENDS.items():
        annual = 4 if name in ("pistar", "istar") else 1
        expected = annual * theirs[f"{form}_{variable}_trend"]
        assert_allclose(ours[f"{name}_two_sided"], expected, atol=1e-5, rtol=0)
    real = 4 * (
        theirs[f"{form}_interest_trend"] - theirs[f"{form}_inflation_trend"].shift(-1).ffill()
    )
    assert_allclose(ours["rstar_two_sided"], real, atol=1e-5)


def test_the_papers_tables_and_correlations(run, tmp_path):
    result = run("gmlf", "us", "--input", shared("reference/gmlf/input.csv"), "--sensitivity")
    folder = tmp_path / "output/us/gmlf"
    assert "Table 3" in result.stdout
    for title, expected in TABLES.items():
        ours = pd.read_csv(folder / f"sensitivity.{title}.csv")[CYCLES].T
        assert_allclose(ours, np.divide(expected, 1000), atol=0.002, rtol=0)
    record = read_json(folder / "run.json")
    correlations = list(record["univariate_correlations"].values())
    assert_allclose(correlations, [0.918, 0.950, 0.972, 0.970], atol=0.002)
    distances = [record["univariate_distances"][name] for name in TRENDS.values()]
    assert_allclose(distances, [1.5, 1.4, 0.7, 0.9], atol=0.05)
    assert f"potential output {distances[1]:.2f}" in result.stdout
    recessions = record["recession_correlation"]  # "slightly better than the univariate filter"
    assert recessions["multivariate"] < recessions["univariate"] < -0.3


def test_the_ordinary_filter_by_name_is_proposition_1():
    result = rstar.estimate(rstar.sample(), "us", "omlf")
    trends, cycles = (
        result.series[[f"{name}_two_sided" for name in names]].to_numpy() / [4, 1, 1, 4]
        for names in (TRENDS.values(), CYCLES)
    )
    T = len(trends)
    D = np.diff(np.eye(T), 2, axis=0)
    Phi = np.array([[0], [0.5], [1], [0]])
    weighted = np.eye(4 * T) + np.kron(2**2 * Phi @ Phi.T, np.eye(T))
    smoothness = np.kron(np.eye(4), 40**2 * D.T @ D)
    expected = np.linalg.solve(weighted + smoothness, weighted @ (trends + cycles).T.ravel())
    assert_allclose(trends.T.ravel(), expected, atol=1e-6)
    assert result.data["recession"]["2019Q4":"2020Q3"].tolist() == [0, 1, 1, 0]


def random_problem(seed, shifts):
    random = np.random.default_rng(seed)
    N, T = random.integers(1, 5), 25
    data = pd.DataFrame(random.normal(size=(T, N)).cumsum(0), columns=list("abcd")[:N])
    order = dict(zip(data, random.integers(1, 4, N).tolist(), strict=True))
    smoothing = dict(zip(data, random.uniform(0.5, 20, N), strict=True))
    terms = [
        [
            [(random.normal(), random.integers(N), random.choice(shifts)) for _ in range(3)]
            for _ in range(random.integers(1, 4))
        ]
        for _ in "ct"
    ]
    cycle, trend = (
        {
            "0 = " + " + ".join(f"{a}*{'abcd'[i]}({p})" for a, i, p in row): random.uniform(0.1, 3)
            for row in rows
        }
        for rows in terms
    )
    arguments = {"cycle_restrictions": cycle, "trend_restrictions": trend}
    return data, order, smoothing, arguments, terms


@pytest.mark.parametrize("seed", range(15))
def test_exact_is_the_least_squares_solution(seed):
    data, order, smoothing, arguments, terms = random_problem(seed, [-3, -1, 0, 1, 2])
    y, T = data.to_numpy(), len(data)

    def residuals(trend):
        trend = trend.reshape(y.shape)
        parts = [(y - trend).ravel()]
        parts += [smoothing[n] * np.diff(trend[:, i], order[n]) for i, n in enumerate(data)]
        for x, rows, given in zip((y - trend, trend), terms, arguments.values(), strict=True):
            shifts = [0, *(p for row in rows for _, _, p in row)]
            t = np.arange(-min(shifts), T - max(shifts))
            for row, weight in zip(rows, given.values(), strict=True):
                parts.append(weight * sum(a * x[t + p, i] for a, i, p in row))
        return np.concatenate(parts)

    at_zero = residuals(np.zeros(y.size))
    J = np.array([residuals(unit) - at_zero for unit in np.eye(y.size)]).T
    expected = np.linalg.lstsq(J, -at_zero, rcond=None)[0].reshape(y.shape)
    assert_allclose(
        rstar.gmlf(data, order, smoothing, form="exact", **arguments), expected, atol=1e-8
    )


@pytest.mark.parametrize("form", ["published", "exact"])
@pytest.mark.parametrize("seed", range(4))
def test_one_sided_is_the_last_value_of_each_shorter_sample(seed, form):
    data, order, smoothing, arguments, _ = random_problem(seed, [-3, -1, 0, 1, 2])
    slow = [
        rstar.gmlf(data[:t], order, smoothing, form=form, **arguments).iloc[-1]
        for t in range(1, 26)
    ]
    fast = rstar.gmlf(data, order, smoothing, form=form, one_sided=True, **arguments)
    assert_allclose(fast, slow, atol=1e-8)


@pytest.mark.parametrize("form", ["published", "exact"])
@pytest.mark.parametrize("end", ["1999Q4", "2022Q3"])
def test_the_models_one_sided_series_too(form, end):
    options = {"model": "gmlf", "settings": {"form": form}}
    whole = rstar.estimate(rstar.sample(), **options).series.loc[end]
    then = rstar.estimate(rstar.sample(), end=end, **options).series.iloc[-1]
    assert_allclose(whole.filter(like="one_sided"), then.filter(like="two_sided"), atol=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_the_forms_agree_for_static_restrictions(seed):
    data, _, _, arguments, _ = random_problem(seed, [0])
    same = {kind: dict.fromkeys(given, 2.0) for kind, given in arguments.items()}
    ordinary = rstar.omlf(data, 2, 5, cycle_weight=2, trend_weight=2, **same)
    assert_allclose(rstar.gmlf(data, 2, 5, form="published", **same), ordinary, atol=1e-10)
    assert not np.allclose(rstar.gmlf(data, 2, 5), ordinary)


def test_hp_equals_statsmodels_and_lucas_its_formula():
    y = 100 * np.log(rstar.sample()["GDPC1"])
    assert_allclose(rstar.hp_filter(y), hpfilter(y.to_numpy(), 1600)[1], atol=1e-8, rtol=0)
    D = np.diff(np.eye(len(y)), axis=0)
    expected = np.linalg.solve(np.eye(len(y)) + 400 * D.T @ D, y)
    assert_allclose(rstar.lucas_filter(y), expected, atol=1e-8, rtol=0)
    with pytest.raises(rstar.InputError, match="no number at 1954Q2"):
        rstar.hp_filter(rstar.sample()["FEDFUNDS"])


def test_only_the_published_form_depends_on_the_unit_of_gdp():
    def moved(form):
        billions = rstar.sample()
        a, b = (
            rstar.estimate(data, model="gmlf", settings={"form": form}).series
            for data in (billions, billions.assign(GDPC1=1000 * billions["GDPC1"]))
        )
        return (a - b).filter(regex="^(?!ystar)").abs().max().max()

    assert moved("exact") < 1e-7 and moved("published") > 0.1


@pytest.mark.parametrize("economy", ["ea", "se"])
def test_on_fetched_data(economy, providers, run, tmp_path):
    providers.replay(economy)
    run("fetch", economy, "--allow-stale")
    assert "natural unemployment" in run("gmlf", economy).stdout
    assert (tmp_path / f"output/{economy}/gmlf/cycles.png").exists()


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("cycle_restrictions.okun.equation=u = y*y", "cycle_restrictions.okun: this term is not"),
        ("cycle_restrictions.okun.equation=u = y + 1", "drop the constant"),
        ("parameters.alpha=1", "divided by zero"),
        ("variables.y.smothing=1", "Did you mean 'smoothing'"),
        ("parameters.alpah=0.5", "'alpah' is used in no equation. Did you mean 'alpha'"),
    ],
)
def test_bad_settings(setting, words, run):
    assert words in run("gmlf", "demo", "--set", setting, status=2).stderr


def test_sensitivity_leaves_out_a_restriction_that_is_off(run, tmp_path):
    said = run("gmlf", "demo", "--sensitivity", "--set", "cycle_restrictions.okun=off")
    assert "leave out what the model does not have: cycle_restrictions.okun.weight." in said.stderr
    table = (tmp_path / "output/demo/gmlf/sensitivity.weights.csv").read_text()
    assert "euler" in table and "okun" not in table
