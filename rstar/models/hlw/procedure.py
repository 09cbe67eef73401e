"""The procedure after stage 1: stage 2 for lambda_z, then stage 3 and its bands."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from rstar.arrays import Array
from rstar.errors import EstimationError
from rstar.findings import Finding
from rstar.models.base.job import Job
from rstar.models.base.residuals import RESIDUALS, residuals_table
from rstar.models.base.result import Estimate, changes_table
from rstar.models.hlw import checks, early_stages, intervals
from rstar.models.hlw.bands import DEFAULT_DRAWS, standard_errors
from rstar.models.hlw.equations import Stage
from rstar.models.hlw.filter import HlwFilter
from rstar.models.hlw.fit import Fit
from rstar.models.hlw.free_c import free_c_findings
from rstar.models.hlw.ratios import fit_after, stage2
from rstar.models.hlw.records import FirstStage, HlwDetails, SecondStage
from rstar.models.hlw.sample import make_sample
from rstar.models.hlw.settings import Settings
from rstar.statespace.changes import change_variances
from rstar.statespace.kalman import innovations

BAND_NOTES = {
    "authors": [],
    "corrected": ["The bands are without the authors' quirks, and treat the lambdas as known."],
    "lambdas": ["The bands are without the authors' quirks, and hold the lambdas' uncertainty."],
}


def after_stage1(first: FirstStage, job: Job[Settings]) -> Estimate:
    """Return the estimate that follows from one maximum of stage 1."""
    sample = make_sample(job.data, job.settings)
    return stage3(job, first, stage2(sample, job.settings, first.lambda_g))


def stage3(job: Job[Settings], first: FirstStage, second: SecondStage) -> Estimate:
    """Estimate the model proper at the lambdas of the early stages, and add its bands."""
    settings = job.settings
    sample = make_sample(job.data, settings)
    fit = fit_after(Stage(3, sample, settings, first.lambda_g, second.lambda_z), second)
    linear = HlwFilter(fit, settings)
    series = linear.series(job.data).assign(real_rate=sample.r)
    details = _details(fit, first, second)
    tables = early_stages.first_tables(sample, settings, first)
    tables |= early_stages.second_tables(sample, settings, first.lambda_g, second)
    _, (e,), (variances,) = innovations(fit.model, sample.Y)
    tables[RESIDUALS] = residuals_table(e, variances, sample.quarters, ["output", "inflation"])
    first = stage1_in_effect(details, settings)
    notes = [f"lambda_g {details.lambda_g:.4f}   lambda_z {details.lambda_z:.4f}"]
    notes += sample.regressors.notes()
    errors = _parameter_errors(fit)
    t_statistics = {  # as the authors': against zero, or a kappa against one, and without a sign
        name: abs(fit.parameters[name] - (1 if name in sample.spans else 0)) / se
        for name, se in errors.items()
    }
    thin_scores = fit.covariance[1]
    findings = [
        *checks.stage1_findings(first, settings),
        *checks.stage2_findings(second, settings),
        *checks.stage3_findings(fit.parameters, fit.on_bound, thin_scores, series.index, settings),
        *free_c_findings(fit, second, job.data, series, t_statistics.get("c")),
        *sample.regressors.findings(job.data.loc[series.index]),
    ]

    draws = DEFAULT_DRAWS if job.draws is None else job.draws
    fits = [fit]
    uncertainty: dict[str, Any] = {}
    if settings.lambda_intervals or settings.bands == "lambdas":
        tested = intervals.tested_ratios(first, second, settings)
        ratios = intervals.distributions(tested, sample, settings, job.seed)
        uncertainty["lambda_intervals"] = intervals.intervals(ratios)
        for name, (low, high) in uncertainty["lambda_intervals"].items():
            notes.append(f"90% interval of {name}: {low:.4f} to {high:.4f}.")
        findings += [
            Finding(
                "lambda-interval-cut",
                f"The interval of {name} reaches the end of the simulated grid, and may be wider.",
                "Read its upper end as a least value.",
                subject=name,
            )
            for name, ratio in ratios.items()
            if ratio.cdf[-1] < 0.95
        ]
        if settings.bands == "lambdas" and draws:
            fits = _refit(fit, second, intervals.pairs(ratios, job.seed)[:draws], findings)
    if draws:
        bands = standard_errors(fit, fits, draws, job.seed, job.executor)
        series = series.assign(**{f"se_{name}": se for name, se in bands.se.items()})
        findings += checks.band_findings(bands, draws)
        uncertainty |= {"accepted_draws": bands.accepted, "rejected_draws": bands.rejected}
        notes += BAND_NOTES[settings.bands]
        tables |= changes_table(series["rstar_two_sided"], _rstar_change_variances(fit))
    return Estimate(
        series=series,
        data=job.data,
        parameters=fit.parameters,
        t_statistics=t_statistics,
        standard_errors=errors,
        log_likelihood=fit.log_likelihood,
        notes=(*notes, *checks.maxima_notes(first)),
        findings=tuple(findings),
        tables=tables,
        draws=draws,
        typed_details=details.model_copy(update=uncertainty),
        linear_filter=linear,
    )


def stage1_in_effect(details: HlwDetails, settings: Settings) -> FirstStage:
    """Return stage 1's record, or only lambda_g if stage 1 just gave sigma_g a start."""
    return FirstStage(lambda_g=details.lambda_g) if settings.free_sigma_g else details.stage1


def filter_error(result: Estimate, settings: Settings, details: HlwDetails) -> float:
    """Return the standard error of the last r* at the estimated parameters, from what is saved."""
    stage = Stage(
        3, make_sample(result.data, settings), settings, details.lambda_g, details.lambda_z
    )
    p = stage.theta(stage.point(result.parameters))
    names, W, _ = stage.readout(p)
    states = stage.states(p, stage.state_space(p, np.array(details.initial_covariance)), W)
    return math.sqrt(states.smoothed_variance[0, -1, names.index("rstar")])


def _rstar_change_variances(fit: Fit) -> Array:
    """Return the variance of the change in r* from each quarter to the last, at the estimate."""
    stage = fit.stage
    p = stage.theta(fit.x)
    names, W, _ = stage.readout(p)
    w = W[0, names.index("rstar")]
    V = stage.states(p, fit.model, w[None]).smoothed_variance[..., 0]
    variances: Array = change_variances(*stage.judged(p, fit.model), w, V)[0]
    return variances


def _details(fit: Fit, first: FirstStage, second: SecondStage) -> HlwDetails:
    p = fit.parameters
    stage = fit.stage
    sigma_g = 4 * p.get("sigma_g_qtr", stage.lambda_g * p["sigma_ystar"])
    sigma_z = stage.lambda_z * p["sigma_ygap"] / abs(p["a_r"])
    implied_lambda_g = sigma_g / 4 / max(p["sigma_ystar"], 1e-12)
    return HlwDetails(
        lambda_g=implied_lambda_g if stage.settings.free_sigma_g else stage.lambda_g,
        lambda_z=stage.lambda_z,
        sigma_g=sigma_g,
        sigma_z=sigma_z,
        sigma_rstar=math.hypot(p.get("c", 1) * sigma_g, sigma_z),
        on_bound=fit.on_bound,
        initial_state=stage.x0.tolist(),
        initial_covariance=fit.P0.tolist(),
        stage1=first,
        stage2=second,
        **stage.sample.regressors.record(),
    )


def _parameter_errors(fit: Fit) -> dict[str, float]:
    """Return the standard error of each free parameter."""
    stage = fit.stage
    se = np.sqrt(np.maximum(np.diag(fit.covariance[0]), 1e-300)) / stage.scales
    by_name = dict(zip(stage.names, se.tolist(), strict=True))
    return {name: each for name, each in by_name.items() if name not in stage.settings.fix}


def _refit(fit: Fit, second: SecondStage, pairs: Array, findings: list[Finding]) -> list[Fit]:
    """Return stage 3 fitted at each pair of lambdas, and add a finding if some have no maximum."""
    fits = []
    for lambda_g, lambda_z in pairs.tolist():
        with suppress(EstimationError):
            fits.append(fit_after(replace(fit.stage, lambda_g=lambda_g, lambda_z=lambda_z), second))
    if failed := len(pairs) - len(fits):
        sentence = f"The bands leave out {failed} of {len(pairs)} pairs of lambdas: no maximum."
        findings.append(checks.with_fallback("lambda-pairs-left-out", sentence))
    return fits or [fit]
