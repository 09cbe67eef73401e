"""The whole procedure: stages 1 and 2 for the lambdas, then stage 3 and its bands."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rstar.arrays import Array
from rstar.errors import EstimationError
from rstar.models.hlw import checks, intervals
from rstar.models.hlw.bands import DEFAULT_DRAWS, standard_errors
from rstar.models.hlw.equations import Stage
from rstar.models.hlw.filter import Filter
from rstar.models.hlw.fit import Fit
from rstar.models.hlw.ratios import Record, fit_after, stage1, stage2
from rstar.models.hlw.sample import make_sample
from rstar.models.hlw.settings import Settings, columns
from rstar.models.job import Job
from rstar.models.method import Method
from rstar.models.result import Estimate

BAND_NOTES = {
    "authors": [],
    "corrected": ["The bands are without the authors' quirks, and treat the lambdas as known."],
    "lambdas": ["The bands are without the authors' quirks, and hold the lambdas' uncertainty."],
}


def estimate(job: Job[Settings]) -> Estimate:
    sample = make_sample(job.data, job.settings)
    first = stage1(sample, job.settings)
    return stage3(job, first, stage2(sample, job.settings, first["lambda_g"]))


def stage3(job: Job[Settings], first: Record, second: Record) -> Estimate:
    data, settings = job.data, job.settings
    sample = make_sample(data, settings)
    found = fit_after(Stage(3, sample, settings, first["lambda_g"], second["lambda_z"]), second)
    linear = Filter(found, settings)
    series = linear.series(data).assign(real_rate=sample.r)
    details = _details(found) | {"stage1": first, "stage2": second}
    if settings.free_sigma_g:  # stage 1 only gave a start, so its lambda is not discussed
        first = {"lambda_g": details["lambda_g"]}
    notes = [f"lambda_g {details['lambda_g']:.4f}   lambda_z {details['lambda_z']:.4f}"]
    warnings = [
        *checks.ratio_warnings(1, first, settings),
        *checks.ratio_warnings(2, second, settings),
        *checks.fit_warnings(found, series),
    ]

    draws, fits = DEFAULT_DRAWS if job.draws is None else job.draws, [found]
    if settings.lambda_intervals or settings.bands == "lambdas":
        ratios = intervals.ratios(
            {"lambda_g": first, "lambda_z": second}, sample, settings, job.seed
        )
        details["lambda_intervals"] = ends = intervals.intervals(ratios)
        notes += [
            f"90% interval of {k}: {low:.4f} to {high:.4f}." for k, (low, high) in ends.items()
        ]
        warnings += [
            f"The interval of {name} reaches the end of the simulated grid, and may be wider."
            for name, ratio in ratios.items()
            if ratio.cdf[-1] < 0.95
        ]
        if settings.bands == "lambdas" and draws:
            fits = _refit(found, second, intervals.pairs(ratios, job.seed)[:draws], warnings)
    if draws:
        bands = standard_errors(found, fits, draws, job.seed, job.executor)
        series = series.assign(**{f"se_{name}": se for name, se in bands.se.items()})
        warnings += checks.band_warnings(bands, draws)
        details |= {"accepted_draws": bands.accepted, "rejected_draws": bands.rejected}
        notes += BAND_NOTES[settings.bands]
    return Estimate(
        series=series,
        data=data,
        parameters=found.parameters,
        t_statistics=_t_statistics(found),
        log_likelihood=found.log_likelihood,
        details=details,
        notes=(*notes, *checks.maxima_notes(first)),
        warnings=tuple(warnings),
        draws=draws,
        linear_filter=linear,
    )


def _details(found: Fit) -> Record:
    p, stage = found.parameters, found.stage
    sigma_g = 4 * p.get("sigma_g_qtr", stage.lambda_g * p["sigma_ystar"])
    sigma_z = stage.lambda_z * p["sigma_ygap"] / abs(p["a_r"])
    implied = sigma_g / 4 / max(p["sigma_ystar"], 1e-12)
    return {
        "lambda_g": implied if stage.settings.free_sigma_g else stage.lambda_g,
        "lambda_z": stage.lambda_z,
        "sigma_g": sigma_g,
        "sigma_z": sigma_z,
        "sigma_rstar": math.hypot(p.get("c", 1) * sigma_g, sigma_z),
        "on_bound": found.on_bound,
        "initial_state": stage.x0.tolist(),
        "initial_covariance": found.P0.tolist(),
    }


def _t_statistics(found: Fit) -> dict[str, float]:
    """A kappa is tested against one."""
    stage, se = found.stage, np.sqrt(np.maximum(np.diag(found.covariance[0]), 1e-300))
    return {
        name: float(abs(x - (name in stage.sample.spans)) / se[j])
        for j, (name, x) in enumerate(found.parameters.items())
        if name not in stage.settings.fix
    }


def _refit(found: Fit, second: Record, pairs: Array, warnings: list[str]) -> list[Fit]:
    fits = []
    for lambda_g, lambda_z in pairs.tolist():
        with suppress(EstimationError):
            fits.append(
                fit_after(replace(found.stage, lambda_g=lambda_g, lambda_z=lambda_z), second)
            )
    if len(fits) < len(pairs):
        failed = len(pairs) - len(fits)
        warnings.append(
            f"The bands leave out {failed} of {len(pairs)} pairs of lambdas: no maximum."
        )
    return fits or [found]


def _table(settings: Settings) -> str:
    return "lw" if settings.phillips_curve == "lw" else "rstar"


METHOD = Method(
    Settings, _table, min_quarters=40, columns=columns, estimate=estimate, settled_quarters=120
)
