"""Estimate the VAR with common trends: sample its posterior, then report the trends."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rstar.arrays import Arrays
from rstar.models.base import observed_rates
from rstar.models.base.draws import columns_by_quantity
from rstar.models.base.job import Job
from rstar.models.base.posterior_charts import chains_by_name
from rstar.models.base.residuals import RESIDUALS
from rstar.models.base.result import PERCENTILES, Details, Estimate
from rstar.models.base.state_filter import StateFilter
from rstar.models.trend_var import chains
from rstar.models.trend_var.equations import Model, Theta
from rstar.models.trend_var.posterior import LEVELS, summarise
from rstar.models.trend_var.settings import Settings, columns
from rstar.statespace import kalman

AUTHORS_QUANTILES = {"p2.5": 2.5, "p16": 16, "median": 50, "p84": 84, "p97.5": 97.5}


class TrendDetails(Details):
    series: list[str]  # the series that were observed
    sweeps: int  # that were kept
    r_hat: float  # this and the next two are of the last r*
    effective_draws: float
    last_rstar_error: float  # its posterior standard deviation, also in a run without bands
    survey_correlations: list[float]  # by chain; a high one signals the second mode
    reruns: int  # of chains that were in the second mode
    unstable_sweeps: int


class TrendFilter(StateFilter):
    """The filter at the parameters' posterior means."""

    stands_for_a_median = True


def estimate(job: Job[Settings]) -> Estimate:
    data, settings = job.data, job.settings
    model = Model.of(settings, data.columns[data.notna().any()])
    Y = data[model.series].to_numpy(float)

    def sample() -> Arrays:
        run = chains.sample(model, Y, settings.sampler, job.seed, job.executor)
        return summarise(model, Y, run, job.executor)

    summary = job.remember("sweeps", sample)
    quantiles = dict(zip(LEVELS, summary["quantiles"], strict=True))
    paths = {"{}_one_sided": summary["one_sided"], "{}_two_sided": quantiles[50]}
    series = _by_quantity(model, paths, data.index)
    series["real_rate"] = data["bill"] - observed_rates.inflation(data)
    tables = {}
    if job.draws != 0:
        bands = {f"{{}}_p{level:02}": quantiles[level] for level in PERCENTILES}
        series = series.join(_by_quantity(model, {"se_{}": summary["sd"], **bands}, data.index))
        published = {f"{{}}_{name}": quantiles[level] for name, level in AUTHORS_QUANTILES.items()}
        tables["quantiles"] = _by_quantity(model, published, data.index)

    details = _details(model, summary, settings)
    linear = _filter(model, Theta(*(summary[name] for name in Theta._fields)), settings)
    sd_names = [f"sd_{name}" for name in model.trends]
    return Estimate(
        series=series,
        data=data,
        parameters=dict(zip(sd_names, summary["century_sds"].tolist(), strict=True))
        | {"largest_root": summary["largest_root"].item()},
        standard_errors=dict(
            zip([*sd_names, "largest_root"], summary["parameter_sds"].tolist(), strict=True)
        ),
        log_likelihood=float(kalman.log_likelihoods(linear.model, Y).sum()),
        notes=tuple(_notes(details)),
        tables=tables | {RESIDUALS: linear.residuals(data)},
        draws=details.sweeps if tables else 0,
        typed_details=details,
        linear_filter=linear,
        chains=chains_by_name(sd_names, summary["century_sd_draws"])
        | {"last_rstar": summary["last_rstar_draws"]},
    )


def _by_quantity(model: Model, paths: Arrays, quarters: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(columns_by_quantity(model.quantities, paths), quarters)


def _filter(model: Model, theta: Theta, settings: Settings) -> TrendFilter:
    system = model.state_space(theta)
    return TrendFilter(
        columns={name: each for name, each in columns(settings).items() if name in model.series},
        model=system,
        diffuse=np.zeros((len(system.x0), 0)),
        names=model.quantities,
        W=model.W,
        forecast_note="the trends stay where they are, and the VAR forecasts the cycles",
    )


def _details(model: Model, summary: Arrays, settings: Settings) -> TrendDetails:
    correlations = summary["correlations"]
    return TrendDetails(
        series=model.series,
        sweeps=settings.sampler.kept,
        r_hat=summary["r_hat"].item(),
        effective_draws=summary["effective"].item(),
        last_rstar_error=summary["sd"][-1, model.quantities.index("rstar")].item(),
        survey_correlations=correlations[~np.isnan(correlations)].tolist(),
        reruns=int(summary["reruns"].sum()),
        unstable_sweeps=int(summary["stuck"].sum()),
    )


def _notes(details: TrendDetails) -> Iterator[str]:
    yield f"The model runs on {', '.join(details.series)}."
    yield (
        "The series are posterior medians, and the parameters posterior means. An sd is that of a "
        "trend's change over a century."
    )
    yield (
        f"{details.sweeps:,} sweeps in {chains.CHAINS} chains: for the last r*, R-hat is "
        f"{details.r_hat:.3f} and they are worth {details.effective_draws:.0f} independent draws."
    )
