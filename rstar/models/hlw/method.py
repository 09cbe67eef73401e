"""The whole procedure: stages 1 and 2 for the lambdas, then stage 3 and its bands."""

import math

import numpy as np
import pandas as pd

from rstar.inference.optimise import outer_product_covariance
from rstar.models.hlw import checks
from rstar.models.hlw.bands import DEFAULT_DRAWS, standard_errors
from rstar.models.hlw.equations import Stage
from rstar.models.hlw.filter import Filter
from rstar.models.hlw.fit import fit, likelihood_terms
from rstar.models.hlw.ratios import Record, stage1, stage2
from rstar.models.hlw.sample import make_sample
from rstar.models.hlw.settings import Settings, columns
from rstar.models.method import Method, Options
from rstar.models.result import Estimate


def estimate(data: pd.DataFrame, settings: Settings, options: Options) -> Estimate:
    sample = make_sample(data, settings)
    first = stage1(sample, settings)
    return stage3(data, settings, options, first, stage2(sample, settings, first["lambda_g"]))


def stage3(
    data: pd.DataFrame, settings: Settings, options: Options, first: Record, second: Record
) -> Estimate:
    sample = make_sample(data, settings)
    stage = Stage(3, sample, settings, first["lambda_g"], second["lambda_z"])
    found = fit(stage)
    linear = Filter(found)
    series = linear.series(data).assign(real_rate=sample.r)
    warnings = [
        *checks.ratio_warnings(1, first),
        *checks.ratio_warnings(2, second),
        *checks.fit_warnings(found, series),
    ]

    V, thin = outer_product_covariance(likelihood_terms(stage, found.P0), found.x)
    if thin.any():
        warnings.append(
            f"The scores say too little about {', '.join(np.array(stage.names)[thin])}, so the "
            "likelihood's curvature gives the standard error instead."
        )
    null = [name in sample.spans for name in stage.names]  # a kappa is tested against one
    t_statistics = abs(found.x - null) / np.sqrt(np.maximum(np.diag(V), 1e-300))

    p = found.parameters
    sigma_g = 4 * stage.lambda_g * p["sigma_ystar"]
    sigma_z = stage.lambda_z * p["sigma_ygap"] / abs(p["a_r"])
    details = {
        "lambda_g": stage.lambda_g,
        "lambda_z": stage.lambda_z,
        "sigma_g": sigma_g,
        "sigma_z": sigma_z,
        "sigma_rstar": math.hypot(p.get("c", 1) * sigma_g, sigma_z),
        "on_bound": found.on_bound,
        "initial_state": stage.x0.tolist(),
        "initial_covariance": found.P0.tolist(),
        "stage1": first,
        "stage2": second,
    }
    draws = DEFAULT_DRAWS if options.draws is None else options.draws
    if draws:
        bands = standard_errors(found, V, draws, options)
        series = series.assign(**{f"se_{name}": se for name, se in bands.se.items()})
        warnings += checks.band_warnings(bands, draws)
        details |= {"accepted_draws": bands.accepted, "rejected_draws": bands.rejected}
    return Estimate(
        series=series,
        data=data,
        parameters=p,
        t_statistics=dict(zip(stage.names, t_statistics.tolist(), strict=True)),
        log_likelihood=found.log_likelihood,
        details=details,
        notes=(
            f"lambda_g {stage.lambda_g:.4f}   lambda_z {stage.lambda_z:.4f}",
            *checks.maxima_notes(first),
        ),
        warnings=tuple(warnings),
        draws=draws,
        _filter=linear,
    )


def _table(settings: Settings) -> str:
    return "lw" if settings.phillips_curve == "lw" else "rstar"


METHOD = Method(
    Settings, _table, min_quarters=40, columns=columns, estimate=estimate, settled_quarters=120
)
