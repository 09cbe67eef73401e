"""Estimate `hlw-bayes`: sample the posterior until it is precise enough, then report it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from rstar.arrays import Array, Arrays
from rstar.errors import EstimationError
from rstar.findings import Finding
from rstar.inference import convergence, importance
from rstar.inference.weighted import resample
from rstar.models.base.draws import SmoothedDraws
from rstar.models.base.job import Job
from rstar.models.base.judgement import dummy_observations
from rstar.models.base.linear import lags_of, observe
from rstar.models.base.names import in_spans
from rstar.models.base.posterior_charts import chains_by_name, densities
from rstar.models.base.regressors import Moments, Regressors
from rstar.models.base.residuals import RESIDUALS, residuals_table
from rstar.models.base.result import Details, Estimate, changes_table
from rstar.models.hlw_bayes import paths
from rstar.models.hlw_bayes.equations import EQUATIONS, QUANTITIES, Model
from rstar.models.hlw_bayes.posterior import IMPOSSIBLE, Posterior, starting_points
from rstar.models.hlw_bayes.sample import calibrate, line_up
from rstar.models.hlw_bayes.settings import (
    FEWEST_SMOOTHED,
    MOST_SMOOTHED,
    Settings,
)
from rstar.rerun import Rerun
from rstar.statespace.kalman import innovations

# The R-hat at which the sampler may stop. It is the unranked one, so that old releases reproduce.
MIXED = 1.02


class BayesDetails(Details):
    log_prior: float  # at the posterior means, like the log likelihood
    scales: dict[str, float]
    initial_means: dict[str, float]  # of g and r*
    mean_weights: dict[str, float]
    growth_missing: list[str]  # the quarters whose growth is not used
    last_rstar_error: float  # its posterior standard deviation, also in a run without bands
    regressors: dict[str, Moments] = Field(default_factory=dict)  # by column
    # Files from before 0.9.0 lack these two.
    log_marginal_likelihood: float | None = None
    log_marginal_likelihood_noise: float | None = None  # its Monte Carlo standard error
    # The rest are set by sampling, which needs a free parameter.
    proposals: int | None = None
    acceptance: float | None = None
    r_hat: float | None = None  # the worst among the parameters
    effective_draws: float | None = None
    noise: float | None = None  # the Monte Carlo standard error of the last r*

    def weights_of_the_likelihood(self) -> object:
        return self.mean_weights

    def marginal_likelihood(self) -> tuple[float, float] | None:
        if self.log_marginal_likelihood is None:
            return None
        return self.log_marginal_likelihood, self.log_marginal_likelihood_noise or 0.0

    def ignored_growth(self, data: pd.DataFrame) -> list[str]:
        observed = {*map(str, data["gdp.log"].diff().dropna().index)}
        return [quarter for quarter in self.growth_missing if quarter in observed]


@dataclass(frozen=True)
class _PosteriorSample:
    draws: importance.WeightedDraws
    points: Array  # the draws as values of the free parameters
    means: Array
    chains: Array  # also as parameter values, but equally weighted
    r_hat: Array  # by free parameter
    effective: Array
    is_enough: bool

    @property
    def sds(self) -> Array:
        sds: Array = np.sqrt(self.draws.weights @ (self.points - self.means) ** 2)
        return sds


def estimate(job: Job[Settings]) -> Estimate:
    settings = job.settings
    X = observe(job.data, settings.columns)
    lags = lags_of(settings.columns)
    regressors = Regressors.of(job.data, settings, lags)
    sample = line_up(X, job.data.index[0], regressors)
    posterior = Posterior(
        Model(sample, calibrate(sample, settings), settings.initial_state), settings
    )
    dummy_observations(settings.judgement, QUANTITIES, sample.quarters)  # a wrong name fails now
    try:
        sampled = _sample(posterior, job) if posterior.names else None
    except np.linalg.LinAlgError:
        raise EstimationError(IMPOSSIBLE) from None

    def smoothed(count: int) -> tuple[Array, SmoothedDraws]:
        points, weights = np.empty((1, 0)), np.ones(1)
        if sampled:
            points, weights = paths.representatives(posterior, sampled.draws, count)
        return points, paths.smooth_each(
            posterior, points, weights, settings.judgement, job.executor
        )

    means = sampled.means if sampled else np.empty(0)
    log_likelihood = float(posterior.log_likelihood(means[None])[0])
    if not np.isfinite(log_likelihood):
        raise EstimationError(IMPOSSIBLE)

    usual = settings.sampler.smoothed_draws
    central_points, central = smoothed(usual)
    columns = paths.central_columns(central, X[lags - 1 :, 0]) | {"real_rate": sample.r}
    tables = _tables(posterior, sampled) if sampled else {}
    at_the_means = posterior.model.state_space(posterior.theta(means[None]))
    _, (e,), (variances,) = innovations(at_the_means, posterior.Y)
    tables[RESIDUALS] = residuals_table(e, variances, sample.quarters, EQUATIONS)
    draws = usual if job.draws is None else job.draws
    if draws:
        draws = min(max(draws, FEWEST_SMOOTHED), MOST_SMOOTHED)
        band_points, banded = (central_points, central) if draws == usual else smoothed(draws)
        columns |= paths.band_columns(banded)
        tables |= changes_table(
            pd.Series(columns["rstar_two_sided"], sample.quarters),
            paths.rstar_change_variances(posterior, band_points, banded, settings.judgement),
        )

    details = _details(posterior, means, log_likelihood, central, sampled)
    values = posterior.fixed | dict(zip(posterior.names, means.tolist(), strict=True))
    findings = [*regressors.findings(job.data.iloc[lags:])]
    if sampled and not sampled.is_enough:
        findings.append(_sampler_stopped(details, settings))
    errors = dict(zip(posterior.names, sampled.sds.tolist(), strict=True)) if sampled else {}
    return Estimate(
        series=pd.DataFrame(columns, sample.quarters),
        data=job.data,
        parameters={name: values[name] for name in settings.names},
        standard_errors=errors,
        log_likelihood=log_likelihood,
        notes=(*_notes(posterior.model, settings, details), *regressors.notes()),
        findings=tuple(findings),
        tables=tables,
        draws=draws,
        typed_details=details,
        linear_filter=paths.mean_filter(posterior, central_points, central, settings.judgement),
        chains=chains_by_name(posterior.names, sampled.chains) if sampled else None,
    )


def _sample(posterior: Posterior, job: Job[Settings]) -> _PosteriorSample:
    """Return the posterior's draws, from the cache if they are there.

    The news of the next release needs them again. But they take megabytes, so those of a run
    without bands, such as each vintage of `realtime`, are not kept.
    """
    arrays = job.remember("draws", lambda: _draw(posterior, job), keep=job.draws != 0)
    integral, integral_noise = arrays["log_integral"].tolist()
    draws = importance.WeightedDraws(
        arrays["points"],
        arrays["weights"],
        arrays["outputs"],
        float(arrays["noise"]),
        arrays["chains"],
        float(arrays["acceptance"]),
        (integral, integral_noise),
    )
    points = posterior.priors.bounded(draws.points)[0]
    chains = posterior.priors.bounded(draws.chains)[0]
    r_hat, effective = convergence.diagnostics(chains)
    return _PosteriorSample(
        draws, points, draws.weights @ points, chains, r_hat, effective, bool(arrays["is_enough"])
    )


def _draw(posterior: Posterior, job: Job[Settings]) -> Arrays:
    """Draw until the last r* is precise and the chains agree, or the draws run out."""
    wanted = job.settings.sampler
    samples = importance.sample_in_batches(
        posterior, starting_points(posterior), job.seed, job.executor
    )
    while True:
        draws = next(samples)
        is_last = len(draws.points) >= wanted.max_draws
        if draws.noise > wanted.noise and not is_last:
            continue
        r_hat, effective = convergence.unranked_diagnostics(draws.chains)
        is_mixed = r_hat.max() <= MIXED and effective.min() >= wanted.effective_draws
        is_enough = bool(is_mixed and draws.noise <= wanted.noise)
        if is_enough or is_last:
            named = vars(draws) | {"is_enough": is_enough}
            return {name: np.asarray(value) for name, value in named.items()}


def more_draws(settings: Settings) -> Rerun:
    return Rerun(settings={"sampler.max_draws": min(4 * settings.sampler.max_draws, 1_000_000)})


def _sampler_stopped(details: BayesDetails, settings: Settings) -> Finding:
    sentence = (
        f"The sampler stopped at its limit of draws, with {details.effective_draws:.0f} effective "
        f"ones and a sampling error of {details.noise:.3f} in the last r*."
    )
    return Finding("sampler-stopped", sentence, "Allow more", rerun=more_draws(settings))


def _details(
    posterior: Posterior,
    means: Array,
    log_likelihood: float,
    central: SmoothedDraws,
    sampled: _PosteriorSample | None,
) -> BayesDetails:
    calibration = posterior.model.calibration
    quarters = posterior.model.sample.quarters
    integral, noise = sampled.draws.log_integral if sampled else (log_likelihood, 0.0)
    within_bounds = sum(math.log(prior.mass) for prior in posterior.priors.each)
    details = BayesDetails(
        log_prior=float(posterior.log_prior(means[None])[0]),
        scales=calibration.scales,
        initial_means={"g": calibration.g_0, "rstar": calibration.rstar_0},
        mean_weights=calibration.weights.mean().to_dict(),
        growth_missing=list(map(str, quarters[np.isnan(posterior.Y[:, 0])])),
        last_rstar_error=float(central.sd(-1, paths.RSTAR)),
        log_marginal_likelihood=integral - within_bounds,
        log_marginal_likelihood_noise=noise,
        **posterior.model.sample.regressors.record(),
    )
    if sampled is None:
        return details
    return BayesDetails(
        **details.view(),
        proposals=len(sampled.draws.points),
        acceptance=sampled.draws.acceptance,
        r_hat=float(sampled.r_hat.max()),
        effective_draws=float(sampled.effective.min()),
        noise=sampled.draws.noise,
    )


def _notes(model: Model, settings: Settings, details: BayesDetails) -> Iterator[str]:
    if details.proposals:
        yield "r* is the posterior median. The other series and the parameters are posterior means."
        yield (
            f"{details.proposals:,} draws: R-hat at most {details.r_hat:.3f}, at least "
            f"{details.effective_draws:.0f} effective, "
            f"sampling error of the last r* {details.noise:.3f}."
        )
        yield (
            f"Log marginal likelihood {details.log_marginal_likelihood:.2f} "
            f"(error {details.log_marginal_likelihood_noise:.2f})."
        )
    calibration = model.calibration
    quarters = model.sample.quarters
    pandemic = quarters[calibration.in_pandemic(quarters)]
    if len(pandemic):
        yield f"Growth is treated as missing in {in_spans(pandemic)}, for the pandemic."
    if len(outliers := calibration.outliers.difference(pandemic)):
        yield (
            f"Growth is treated as missing in {in_spans(outliers)}, where it is more than "
            f"{settings.growth_outlier:g} s_y from its median."
        )
    if np.isnan(model.sample.r[:-1]).any():
        yield "Where the real rate is missing, the IS curve takes the last one that is known."


def _tables(posterior: Posterior, sampled: _PosteriorSample) -> dict[str, pd.DataFrame]:
    """Return each free parameter's posterior beside its prior, in figures and as densities."""
    priors = posterior.priors
    weights = sampled.draws.weights
    points = sampled.points
    equally_likely = points[resample(weights, len(points))]
    table = pd.DataFrame(
        {
            "parameter": posterior.names,
            "prior": [prior.family for prior in priors.each],
            "prior_mean": [prior.mean for prior in priors.each],
            "prior_sd": [prior.sd for prior in priors.each],
            "mean": sampled.means,
            "sd": sampled.sds,
            **{f"p{n:02}": np.percentile(equally_likely, n, axis=0) for n in (5, 50, 95)},
            "r_hat": sampled.r_hat,
            "effective_draws": sampled.effective,
        }
    )
    return {"posterior": table, "densities": densities(priors, posterior.names, equally_likely)}
