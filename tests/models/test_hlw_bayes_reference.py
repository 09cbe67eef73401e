"""`hlw-bayes` against a separate program's likelihoods, posteriors and paths."""

import numpy as np
import pandas as pd
import pytest

import rstar
from rstar.models.hlw_bayes.posterior import Posterior
from rstar.models.hlw_bayes.settings import Settings
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from tests.support import shared

TOLERANCES = {
    "posterior means, in sds": 0.3,
    "median r*": 0.2,
    "its band": 0.4,
    "rms of r*": 0.06,
}


def reference(name):
    return pd.read_csv(shared(f"reference/bayesian-hlw/{name}.csv"))


@pytest.mark.parametrize("row", range(9))
def test_at_given_parameters(row):
    given = reference("loglik").iloc[row]
    point = given["a_sum":"sigma_z"].to_dict()
    result = rstar.estimate(shared(given["input"]), model="hlw-bayes", settings={"fix": point})
    series, details = result.series, result.details
    assert f"{series.index[0]}-{series.index[-1]}" == given["sample"]
    found = {
        "log_likelihood": result.log_likelihood,
        "rstar_first": series["rstar_two_sided"].iloc[0],
        "rstar_last": series["rstar_two_sided"].iloc[-1],
        "rstar_last_sd": series["se_rstar"].iloc[-1],
        **details["scales"],
        **{f"{name}_0": mean for name, mean in details["initial_means"].items()},
        **{f"mean_{name}": mean for name, mean in details["mean_weights"].items()},
        "growth_missing": len(details["growth_missing"]),
    }
    assert found == pytest.approx(given[list(found)].to_dict(), abs=1e-6)

    free = Posterior(result.linear_filter.model, Settings(**result.settings | {"fix": {}}))
    log_prior = free.log_prior(np.array([[point[name] for name in free.names]]))
    assert log_prior == pytest.approx(given["log_prior"], abs=1e-6)


def distances(economy):
    """How far an estimate is from the reference, by each measure in TOLERANCES and in sds."""
    result = rstar.estimate(shared(economy), model="hlw-bayes", jobs=1)
    posterior, paths = (reference(name) for name in ("posterior", "paths"))
    posterior = posterior[posterior["economy"] == economy].set_index("parameter")
    paths = paths[paths["economy"] == economy].set_index("date")
    series = result.series.set_axis(result.series.index.astype(str))
    assert list(series.index) == list(paths.index)
    ours = result.tables["posterior"].set_index("parameter").loc[posterior.index]
    error = series["rstar_two_sided"] - paths["rstar_median"]
    edges = ["rstar_p05", "rstar_p95"]
    sizes = [
        ((ours["mean"] - posterior["mean"]) / posterior["sd"]).abs().max(),
        error.abs().max(),
        (series[edges] - paths[edges]).abs().max(axis=None),
        np.sqrt((error**2).mean()),
    ]
    sds = {"posterior sds, as a share": (ours["sd"] / posterior["sd"] - 1).abs().max()}
    return dict(zip(TOLERANCES, sizes, strict=True)) | sds


# A hyperinflation, an outlier in growth, a long ridge and a second mode. A benchmark runs all 20.
@pytest.mark.parametrize("code", ["pe", "th", "kr", "se"])
def test_the_posterior_and_the_paths(code):
    found = distances(f"reference/countries/{code}.csv")
    assert [name for name, limit in TOLERANCES.items() if not found[name] < limit] == [], found


def test_every_default_sample():
    for economy, sample in reference("posterior").groupby("economy")["sample"].first().items():
        job = resolve_job(Request(None, "hlw-bayes", shared(economy)))
        assert "-".join(job.provenance.sample) == sample, economy
