"""Estimate a model written as equations: at fixed parameters, at the mode, or by sampling."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from rstar.arrays import Array, Arrays, square_root
from rstar.errors import EstimationError, InputError
from rstar.findings import Finding
from rstar.models.base.draws import SmoothedDraws, columns_by_quantity
from rstar.models.base.job import Job
from rstar.models.base.linear import observe
from rstar.models.base.posterior_charts import chains_by_name, densities
from rstar.models.base.residuals import RESIDUALS
from rstar.models.base.result import PERCENTILES, Details, Estimate
from rstar.models.base.symptoms import R_HAT
from rstar.models.equations import outputs
from rstar.models.equations.checks import (
    borrowed_values,
    exogenous_notes,
    misfit,
    priors_without_a_mode,
    whose_values,
)
from rstar.models.equations.filters import MeanFilter, SolvedFilter, filter_at
from rstar.models.equations.posterior import (
    Posterior,
    find_modes,
    laplace,
    sample_posterior,
    standard_errors,
)
from rstar.models.equations.settings import Settings, columns
from rstar.models.equations.system import System
from rstar.rerun import Rerun
from rstar.statespace.solve import NoSolution

DEFAULT_DRAWS = {"fixed": 1, "mode": 200, "mcmc": 2000}  # of the parameters, for the bands
MEDIAN_DRAWS = 2000  # behind the series, however many the bands have
FILTER_DRAWS = 100  # behind `explain` and `news`
POOR_R_HAT = R_HAT.weak
POOR_SAMPLE = 400  # effective draws
MARGINAL_CHECKS = ("error", "importance_sampling", "importance_error", "importance_draws")
AFTER_ESTIMATION = ("judgement", "horizon")  # the settings that cannot move the parameters


class EquationsDetails(Details):
    log_prior: float | None  # None where the prior rules the parameters out
    modes_found: list[float] = Field(default_factory=list)  # their log posteriors, best first
    # The rest are set only by sampling.
    log_marginal_likelihood: float | None = None
    marginal_likelihood_checks: dict[str, float] = Field(default_factory=dict)
    r_hat: float | None = None  # the worst among the parameters
    effective_draws: float | None = None
    acceptance: float | None = None

    def marginal_likelihood(self) -> tuple[float, float] | None:
        if self.log_marginal_likelihood is None:
            return None
        return self.log_marginal_likelihood, self.marginal_likelihood_checks["error"]


def estimate(job: Job[Settings]) -> Estimate:
    settings = job.settings
    posterior = Posterior(settings, observe(job.data, columns(settings)))
    system = System(settings, whole=True)
    if settings.estimation != "fixed" and not system.names:
        raise InputError("No parameter has a prior, so there is nothing to estimate.")
    if settings.presample >= len(job.data):
        raise InputError(f"presample is {settings.presample}, which leaves no quarter to count.")
    draws = DEFAULT_DRAWS[settings.estimation] if job.draws is None else job.draws
    poles = list(priors_without_a_mode(posterior))
    advice = "\n  ".join(f"{finding.sentence} {finding.remedy}" for finding in poles)
    if settings.estimation == "mode":
        if poles:
            raise InputError(advice)
        result = _estimate_at_mode(job, posterior, system, draws)
    elif settings.estimation == "mcmc":
        try:
            result = _estimate_by_sampling(job, posterior, system, draws)
        except EstimationError as error:
            raise EstimationError(f"{advice}\n  {error}".strip()) from None
    else:
        linear = filter_at(settings, system, system.start)
        result = _estimate_at(posterior, linear, job.data)
        result = replace(
            result,
            notes=(*result.notes, whose_values(settings)),
            findings=tuple(borrowed_values(settings)),
        )
        result = _with_bands(result, [linear], "filter uncertainty only") if draws else result
    return replace(
        result,
        findings=(*poles, *misfit(result, posterior), *result.findings),
        notes=(*result.notes, *exogenous_notes(system)),
    )


def _estimate_at(posterior: Posterior, linear: SolvedFilter, data: pd.DataFrame) -> Estimate:
    """Return the estimate at one value of the parameters, without bands."""
    log_likelihood = posterior.log_likelihood(linear.theta)
    if not np.isfinite(log_likelihood):
        raise EstimationError(
            "The data are impossible under this model: it ties its observables together exactly. "
            "It needs at least as many shocks and measurement errors as observables."
        )
    log_prior = posterior.log_prior(linear.theta)
    residuals = linear.residuals(data)
    residuals.iloc[: posterior.settings.presample] = np.nan
    short_run = posterior.settings.horizon == "short-run"
    return Estimate(
        series=linear.series(data),
        data=data,
        parameters=_parameters_by_name(linear.system, linear.theta),
        log_likelihood=log_likelihood,
        notes=("This r* is a short-run rate: it moves with every shock.",) if short_run else (),
        tables=outputs.tables(linear, posterior.X, data.index) | {RESIDUALS: residuals},
        typed_details=EquationsDetails(log_prior=log_prior if np.isfinite(log_prior) else None),
        linear_filter=linear,
    )


def _parameters_by_name(system: System, theta: Array) -> dict[str, float]:
    return dict(zip(system.names, theta.tolist(), strict=True)) | system.held


def _with_bands(result: Estimate, filters: list[SolvedFilter], uncertainty: str) -> Estimate:
    """Return the estimate with Hamilton's standard errors, taken over these filters."""
    X = filters[0].observe(result.data)
    smoothed = outputs.smooth_each(filters, len(filters), X, result.data.index[0])
    names = filters[0].names
    centre = result.series[[f"{name}_two_sided" for name in names]].to_numpy()
    squared_errors = (smoothed.means["two_sided"] - centre) ** 2 + smoothed.variances["two_sided"]
    se = np.sqrt(squared_errors.mean(axis=0))
    series = result.series.assign(**{f"se_{name}": se[:, i] for i, name in enumerate(names)})
    return replace(result, series=series, notes=(*result.notes, f"The bands hold {uncertainty}."))


def _estimate_at_mode(
    job: Job[Settings], posterior: Posterior, system: System, draws: int
) -> Estimate:
    search = partial(find_modes, posterior, job.seed, job.executor)
    modes = job.remember("mode", search, AFTER_ESTIMATION)
    if not modes["converged"]:
        raise EstimationError("The search for the mode did not converge. Try more `starts`.")
    linear = filter_at(job.settings, system, modes["modes"][0])
    result = _estimate_at(posterior, linear, job.data)
    on_bound = _is_on_a_bound(posterior, linear.theta)
    curvature = partial(standard_errors, posterior, linear.theta, ~on_bound)
    se = job.remember("mode-errors", curvature, AFTER_ESTIMATION)["se"]
    table = _mode_table(posterior, linear.theta, se)
    result = replace(
        result,
        findings=tuple(_findings_at_the_mode(table, on_bound)),
        standard_errors=table.set_index("parameter")["se"].dropna().to_dict(),
        tables={**result.tables, "mode": table},
        typed_details=EquationsDetails(**result.details, modes_found=modes["heights"].tolist()),
    )
    if not draws:
        return result
    if nearby := _filters_near_mode(posterior, linear, draws, job.seed):
        result = _with_bands(result, nearby, "filter and parameter uncertainty")
        return replace(result, draws=len(nearby))
    return _with_bands(result, [linear], "filter uncertainty only")


def _is_on_a_bound(posterior: Posterior, mode: Array) -> NDArray[np.bool_]:
    priors = posterior.priors
    room = np.minimum(mode - priors.lower, priors.upper - mode)
    return room < [1e-4 * prior.spread for prior in priors.each]


def _mode_table(posterior: Posterior, mode: Array, se: Array) -> pd.DataFrame:
    priors = posterior.priors.each
    return pd.DataFrame(
        {
            "parameter": posterior.system.names,
            "prior_mean": [prior.mean for prior in priors],
            "prior_sd": [prior.sd for prior in priors],
            "mode": mode,
            "se": se,
        }
    )


def _findings_at_the_mode(table: pd.DataFrame, on_bound: NDArray[np.bool_]) -> Iterator[Finding]:
    for name, value in table.loc[on_bound, ["parameter", "mode"]].itertuples(index=False):
        sentence = f"{name} is on its bound ({value:g}): the posterior is higher beyond it."
        remedy = f"Widen `bounds.{name}`, if the model allows that."
        yield Finding("on-bound", sentence, remedy, subject=name)
    if table.loc[~on_bound, "se"].isna().any():
        yield Finding(
            "flat-mode",
            "There are no standard errors: the posterior is flat in some direction at its mode.",
            "Sample it instead",
            rerun=Rerun(settings={"estimation": "mcmc"}),
        )


def _filters_near_mode(
    posterior: Posterior, mode: SolvedFilter, draws: int, seed: int
) -> list[SolvedFilter]:
    """Return the model at draws from a normal approximation, where it has a solution."""
    u, V = laplace(posterior, mode.theta)
    noise = np.random.default_rng(seed).standard_normal((10 * draws, len(u)))
    filters: list[SolvedFilter] = []
    for theta in posterior.priors.bounded(u + noise @ square_root(V).T)[0]:
        if len(filters) < draws:
            with suppress(NoSolution):
                filters.append(filter_at(posterior.settings, mode.system, theta))
    return filters


def _estimate_by_sampling(
    job: Job[Settings], posterior: Posterior, system: System, draws: int
) -> Estimate:
    """Return the posterior medians, with the likelihood and the tables at the mode."""
    settings = job.settings
    sample = partial(sample_posterior, posterior, job.seed, job.executor)
    chains = job.remember("posterior", sample, AFTER_ESTIMATION)
    kept = chains["draws"].reshape(-1, len(system.names))

    def evenly_spaced(count: int) -> Array:
        return kept[np.linspace(0, len(kept) - 1, min(count, len(kept))).astype(int)]

    def smooth(count: int) -> SmoothedDraws:
        thetas = evenly_spaced(count)
        filters = outputs.in_batches(settings, system, thetas)
        return outputs.smooth_each(filters, len(thetas), posterior.X, job.data.index[0])

    smoothed = smooth(MEDIAN_DRAWS)
    blocks = {f"{{}}_{side}": np.median(means, axis=0) for side, means in smoothed.means.items()}
    if draws and draws != MEDIAN_DRAWS:
        smoothed = smooth(max(draws, FILTER_DRAWS))
    if draws:
        blocks |= _posterior_bands(smoothed, job.seed)
    series: Arrays = {}
    for pattern, block in blocks.items():  # unlike other methods' files, grouped by statistic
        series |= columns_by_quantity(settings.report, {pattern: block})
    at_mode = _estimate_at(posterior, filter_at(settings, system, chains["modes"][0]), job.data)
    harmonic_mean, *checks = chains["marginal"].tolist()
    details = EquationsDetails(
        **at_mode.details,
        modes_found=chains["heights"].tolist(),
        log_marginal_likelihood=harmonic_mean,
        marginal_likelihood_checks=dict(zip(MARGINAL_CHECKS, checks, strict=True)),
        r_hat=float(chains["r_hat"].max()),
        effective_draws=float(chains["effective"].min()),
        acceptance=float(chains["acceptance"]),
    )
    notes = (
        "Log marginal likelihood {:.2f} (error {:.2f}); by importance sampling "
        "{:.2f} ({:.2f}).".format(*chains["marginal"]),
        f"{settings.chains} chains: R-hat at most {details.r_hat:.3f}, "
        f"at least {details.effective_draws:.0f} effective draws.",
        "Series and parameters are posterior medians; the likelihood and tables, at the mode.",
    )
    return replace(
        at_mode,
        series=pd.DataFrame(series, job.data.index),
        parameters=_parameters_by_name(system, np.percentile(kept, 50, axis=0)),
        standard_errors=dict(zip(system.names, kept.std(axis=0).tolist(), strict=True)),
        notes=(*at_mode.notes, *notes),
        findings=tuple(_findings(chains, system.names, settings)),
        tables={
            **at_mode.tables,
            "posterior": _posterior_table(chains, kept, system.names),
            "densities": densities(posterior.priors, system.names, kept),
        },
        draws=len(smoothed.weights) if draws else 0,
        typed_details=details,
        linear_filter=MeanFilter(
            [filter_at(settings, system, theta) for theta in evenly_spaced(FILTER_DRAWS)]
        ),
        chains=chains_by_name(system.names, chains["draws"]),
    )


def _posterior_bands(smoothed: SmoothedDraws, seed: int) -> Arrays:
    """Return standard errors and percentiles over parameters and states, by column pattern."""
    means, variances = smoothed.means["two_sided"], smoothed.variances["two_sided"]
    edges = smoothed.simulated_percentiles(PERCENTILES, seed)
    return {
        "se_{}": np.sqrt(means.var(axis=0) + variances.mean(axis=0)),
        **{f"{{}}_p{level:02}": edge for level, edge in zip(PERCENTILES, edges, strict=True)},
    }


def _posterior_table(chains: Arrays, kept: Array, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "parameter": names,
            "mode": chains["modes"][0],
            "mean": kept.mean(axis=0),
            "sd": kept.std(axis=0),
            **{f"p{level:02}": np.percentile(kept, level, axis=0) for level in (5, 50, 95)},
            "r_hat": chains["r_hat"],
            "effective_draws": chains["effective"],
        }
    )


def longer_chains(settings: Settings) -> Rerun:
    return Rerun(settings={"iterations": min(4 * settings.iterations, 10**8)})


def _findings(chains: Arrays, names: list[str], settings: Settings) -> Iterator[Finding]:
    poor = (chains["r_hat"] > POOR_R_HAT) | (chains["effective"] < POOR_SAMPLE)
    if poor.any():
        listed = ", ".join(np.array(names)[poor])
        yield Finding(
            "poor-mixing",
            f"The chains mix poorly for {listed} (R-hat above "
            f"{POOR_R_HAT}, or under {POOR_SAMPLE} effective draws). Raise `iterations`.",
            "Run longer chains",
            rerun=longer_chains(settings),
            subject=listed,
        )
    harmonic, _, sampled, _, _ = chains["marginal"]
    if abs(harmonic - sampled) > 1:
        yield Finding(
            "marginal-likelihoods-differ",
            "The two estimates of the log marginal likelihood differ by "
            f"{abs(harmonic - sampled):.1f}. "
            "The harmonic mean is too high when the posterior has several modes.",
            "Quote the one by importance sampling.",
        )
