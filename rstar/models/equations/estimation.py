"""Estimate a model written as equations: at fixed parameters, at the mode, or by sampling."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from pydantic import Field

from rstar.arrays import Array, Arrays, square_root
from rstar.errors import EstimationError, InputError
from rstar.models.equations import outputs
from rstar.models.equations.outputs import MeanFilter, SolvedFilter
from rstar.models.equations.posterior import (
    Posterior,
    find_modes,
    laplace,
    sample_posterior,
)
from rstar.models.equations.settings import Settings, columns
from rstar.models.equations.system import System
from rstar.models.job import Job
from rstar.models.linear import observe
from rstar.models.result import PERCENTILES, Details, Estimate
from rstar.statespace.solve import NoSolution

DEFAULT_DRAWS = {"fixed": 1, "mode": 200, "mcmc": 2000}  # of the parameters, for the bands
FILTER_DRAWS = 100  # behind `explain` and `news`
POOR_R_HAT = 1.05
POOR_SAMPLE = 400  # effective draws
AFTER_ESTIMATION = ("judgement", "horizon")  # the settings that cannot move the parameters


class EquationsDetails(Details):
    log_prior: float | None  # None where the prior rules the parameters out
    modes_found: list[float] = Field(default_factory=list)  # their log posteriors, best first
    # The rest come only from sampling.
    log_marginal_likelihood: float | None = None
    marginal_likelihood_checks: dict[str, float] = Field(default_factory=dict)
    r_hat: float | None = None  # the worst among the parameters
    effective_draws: float | None = None
    acceptance: float | None = None


def estimate(job: Job[Settings]) -> Estimate:
    data, settings = job.data, job.settings
    X = observe(data, columns(settings))
    posterior, system = Posterior(settings, X), System(settings, whole=True)
    if settings.estimation != "fixed" and not system.names:
        raise InputError("No parameter has a prior, so there is nothing to estimate.")
    if settings.presample >= len(data):
        raise InputError(f"presample is {settings.presample}, which leaves no quarter to count.")
    draws = DEFAULT_DRAWS[settings.estimation] if job.draws is None else job.draws
    if settings.estimation == "mcmc":
        return _sampled(posterior, system, data, draws, job)

    theta, others, details = system.start, [], {}
    if settings.estimation == "mode":
        found = job.remember(
            "mode", partial(find_modes, posterior, job.seed, job.executor), AFTER_ESTIMATION
        )
        if not found["converged"]:
            raise EstimationError("The search for the mode did not converge. Try more `starts`.")
        theta, details = found["modes"][0], {"modes_found": found["heights"].tolist()}
        others = _around(posterior, system, theta, draws, job.seed) if draws else []
    linear = SolvedFilter(settings, system, theta)
    result = _at(posterior, linear, data)
    if draws:
        _, means, variances = np.stack(
            [outputs.paths(one, X, data.index[0]) for one in others or [linear]], axis=1
        )
        centre = result.series.filter(like="_two_sided").to_numpy()
        se = np.sqrt(((means - centre) ** 2 + variances).mean(axis=0))
        result.series[[f"se_{name}" for name in linear.names]] = se
    note = "filter and parameter uncertainty" if others else "filter uncertainty only"
    notes = (f"The bands hold {note}.",) if draws else ()
    return replace(
        result,
        typed_details=EquationsDetails(**result.details, **details),
        notes=(*result.notes, *notes),
        draws=len(others),
    )


def _at(posterior: Posterior, linear: SolvedFilter, data: pd.DataFrame) -> Estimate:
    """The estimate at one value of the parameters."""
    theta, names = linear.theta, linear.system.names
    log_likelihood = posterior.log_likelihood(theta)
    if not np.isfinite(log_likelihood):
        raise EstimationError(
            "The data are impossible under this model: it ties its observables together exactly. "
            "It needs at least as many shocks and measurement errors as observables."
        )
    prior = posterior.log_prior(theta)
    short = posterior.settings.horizon == "short-run"
    return Estimate(
        series=linear.series(data),
        data=data,
        parameters=dict(zip(names, theta.tolist(), strict=True)) | linear.system.held,
        log_likelihood=log_likelihood,
        typed_details=EquationsDetails(log_prior=prior if np.isfinite(prior) else None),
        notes=("This r* is a short-run rate: it moves with every shock.",) if short else (),
        tables=outputs.tables(linear, posterior.X, data.index),
        linear_filter=linear,
    )


def _around(
    posterior: Posterior, system: System, theta: Array, draws: int, seed: int
) -> list[SolvedFilter]:
    u, V = laplace(posterior, theta)
    noise = np.random.default_rng(seed).standard_normal((10 * draws, len(u)))
    filters: list[SolvedFilter] = []
    for point in posterior.priors.bounded(u + noise @ square_root(V).T)[0]:
        if len(filters) < draws:
            with suppress(NoSolution):
                filters.append(SolvedFilter(posterior.settings, system, point))
    return filters


def _sampled(
    posterior: Posterior, system: System, data: pd.DataFrame, draws: int, job: Job[Settings]
) -> Estimate:
    settings, X = posterior.settings, posterior.X
    found = job.remember(
        "posterior", partial(sample_posterior, posterior, job.seed, job.executor), AFTER_ESTIMATION
    )
    kept = found["draws"].reshape(-1, len(system.names))

    def spread(count: int) -> Iterator[SolvedFilter]:
        picks = np.linspace(0, len(kept) - 1, min(count, len(kept))).astype(int)
        return (SolvedFilter(settings, system, theta) for theta in kept[picks])

    at_mode = _at(posterior, SolvedFilter(settings, system, found["modes"][0]), data)
    count = max(draws or DEFAULT_DRAWS["mcmc"], FILTER_DRAWS)
    one_sided, means, variances = np.stack(
        [outputs.paths(one, X, data.index[0]) for one in spread(count)], axis=1
    )
    blocks = {
        "{}_one_sided": np.median(one_sided, axis=0),
        "{}_two_sided": np.median(means, axis=0),
    }
    if draws:
        noise = np.random.default_rng(job.seed).standard_normal(means.shape)
        edges = np.percentile(means + np.sqrt(variances) * noise, PERCENTILES, axis=0)
        blocks["se_{}"] = np.sqrt(means.var(axis=0) + variances.mean(axis=0))
        blocks |= {
            f"{{}}_p{level:02}": edge for level, edge in zip(PERCENTILES, edges, strict=True)
        }
    series = {
        form.format(name): block[:, i]
        for form, block in blocks.items()
        for i, name in enumerate(settings.report)
    }

    low, median, high = np.percentile(kept, [5, 50, 95], axis=0)
    summary = {
        "parameter": system.names,
        "mode": found["modes"][0],
        "mean": kept.mean(axis=0),
        "sd": kept.std(axis=0),
    }
    summary |= {
        "p05": low,
        "p50": median,
        "p95": high,
        "r_hat": found["r_hat"],
        "effective_draws": found["effective"],
    }
    keys = ["value", "error", "importance_sampling", "importance_error", "importance_draws"]
    marginal = dict(zip(keys, found["marginal"].tolist(), strict=True))
    details = {
        "log_marginal_likelihood": marginal.pop("value"),
        "marginal_likelihood_checks": marginal,
        "r_hat": float(found["r_hat"].max()),
        "effective_draws": float(found["effective"].min()),
        "acceptance": float(found["acceptance"]),
        "modes_found": found["heights"].tolist(),
    }
    notes = (
        "Log marginal likelihood {:.2f} (error {:.2f}); by importance sampling "
        "{:.2f} ({:.2f}).".format(*found["marginal"]),
        f"{settings.chains} chains: R-hat at most {details['r_hat']:.3f}, "
        f"at least {details['effective_draws']:.0f} effective draws.",
        "Series and parameters are posterior medians; the likelihood and tables, at the mode.",
        "`explain` and `news` decompose the posterior mean, which is linear in the data.",
    )
    prior_curves = _prior_curves(posterior, kept)
    return replace(
        at_mode,
        series=pd.DataFrame(series, data.index),
        parameters=dict(zip(system.names, median.tolist(), strict=True)) | system.held,
        typed_details=EquationsDetails(**at_mode.details, **details),
        notes=(*at_mode.notes, *notes),
        warnings=tuple(_warnings(found, system.names)),
        tables={**at_mode.tables, "posterior": pd.DataFrame(summary), "densities": prior_curves},
        draws=len(means) if draws else 0,
        linear_filter=MeanFilter(list(spread(FILTER_DRAWS))),
    )


def _prior_curves(posterior: Posterior, draws: Array) -> pd.DataFrame:
    """Each parameter's prior density and posterior histogram, on a grid that holds both."""
    priors, rows = posterior.priors, []
    low, high = np.percentile(draws, [0.2, 99.8], axis=0)
    mean, sd = np.array([(p.mean, min(p.sd, abs(p.mean) or p.sd)) for p in priors.each]).T
    edges = np.linspace(
        np.maximum(np.minimum(low, mean - sd), priors.lower),
        np.minimum(np.maximum(high, mean + sd), priors.upper),
        81,
    )
    centres = (edges[1:] + edges[:-1]) / 2
    density = np.exp(priors.log_densities(centres))
    for j, name in enumerate(posterior.system.names):
        share = np.histogram(draws[:, j], edges[:, j])[0] / len(draws) / np.diff(edges[:, j])
        rows.append(
            pd.DataFrame(
                {
                    "parameter": name,
                    "value": centres[:, j],
                    "prior": density[:, j],
                    "posterior": share,
                }
            )
        )
    return pd.concat(rows, ignore_index=True)


def _warnings(found: Arrays, names: list[str]) -> Iterator[str]:
    poor = (found["r_hat"] > POOR_R_HAT) | (found["effective"] < POOR_SAMPLE)
    if poor.any():
        yield (
            f"The chains mix poorly for {', '.join(np.array(names)[poor])} (R-hat above "
            f"{POOR_R_HAT}, or under {POOR_SAMPLE} effective draws). Raise `iterations`."
        )
    harmonic, _, sampled, _, _ = found["marginal"]
    if abs(harmonic - sampled) > 1:
        yield (
            "The two estimates of the log marginal likelihood differ by "
            f"{abs(harmonic - sampled):.1f}. "
            "The harmonic mean is too high when the posterior has several modes."
        )
