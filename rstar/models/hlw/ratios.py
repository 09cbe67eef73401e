"""Stages 1 and 2, whose only product is a signal-to-noise ratio each.

Maximum likelihood piles sigma_g and sigma_z up at zero, so they are inferred from break tests:

    lambda_g   from a shift in the mean growth of stage 1's potential output
    lambda_z   from a shift in the intercept of stage 2's IS curve

Each stage returns a record fit for JSON, so that the next can run later.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from rstar.errors import InputError
from rstar.inference.breaks import BreakTest, break_test
from rstar.inference.median_unbiased import median_unbiased
from rstar.models.hlw.equations import Stage
from rstar.models.hlw.fit import Fit, fit, fit_from, fit_stage1
from rstar.models.hlw.sample import Sample
from rstar.models.hlw.settings import Settings

Record = dict[str, Any]


def stage1(sample: Sample, settings: Settings) -> Record:
    _check_restrictions(sample, settings)
    if settings.given("lambda_g") is not None:
        return {"lambda_g": settings.given("lambda_g")}
    records = []
    for found in fit_stage1(Stage(1, sample, settings)):
        growth = 4 * np.diff(found.smoothed()[:, 0])
        test = break_test(growth, np.ones((len(growth), 1)))
        records.append(_record("lambda_g", found, test, len(growth)))
    return {**records[0], "rule": settings.stage1_maximum, "other_maxima": records[1:]}


def stage2(sample: Sample, settings: Settings, lambda_g: float) -> Record:
    stage, corrected = Stage(2, sample, settings, lambda_g), {}
    if settings.stage2 == "corrected":
        theirs = settings.model_copy(update={"stage2": "authors"})
        base = fit(Stage(3, sample, theirs, lambda_g, stage2(sample, theirs, lambda_g)["lambda_z"]))
        sigma_g = max(lambda_g * base.parameters["sigma_ystar"], 0.01)
        start = base.parameters | {"sigma_g_qtr": sigma_g}
        corrected = {"start": start, "initial_covariance": base.P0.tolist()}
    if settings.given("lambda_z") is not None:
        return {"lambda_z": settings.given("lambda_z"), **corrected}
    found = fit_after(stage, corrected)
    p, states = stage.theta(found.x), found.smoothed()
    ystar = np.concatenate([states[0, [2, 1]], states[:, 0]])  # from t = -1
    gap = (sample.y - p["phi"][0] * sample.d)[2:] - ystar
    w, X = sample.lag(gap, 0), [np.ones(sample.T)]
    lags = sample.lag(gap, 1), sample.lag(gap, 2)
    if stage.has_rstar:  # the IS curve's residual, formed once
        rate_gap = sample.r_bar - 4 * p["c"][0] * states[:, stage.g[-2:]].mean(axis=1)
        w = w - p["a_y1"][0] * lags[0] - p["a_y2"][0] * lags[1] - p["a_r"][0] * rate_gap
    else:  # its coefficients, estimated anew at each date
        X += [*lags, sample.r_bar, 4 * states[:, stage.g[0]]]
    test = break_test(w, np.column_stack(X), np.ones(sample.T) / stage.kappa(p)[0] ** 2)
    return _record("lambda_z", found, test, sample.T) | corrected


def fit_after(stage: Stage, second: Record) -> Fit:
    """As stage 2's record says: the corrected procedure has its own start."""
    if "start" in second:
        return fit_from(stage, second["start"], np.array(second["initial_covariance"]))
    return fit(stage)


def _record(name: str, found: Fit, test: BreakTest, observations: int) -> Record:
    settings = found.stage.settings
    ratio = median_unbiased(test.exp_wald, observations, settings.extend_table)
    bounded = float(np.clip(ratio, *settings.limits(name, 0, np.inf)))
    return {
        name: bounded,
        "parameters": found.parameters,
        "log_likelihood": found.log_likelihood,
        "on_bound": found.on_bound + [name] * (bounded != ratio),
        "break_test": asdict(test),
    }


def _check_restrictions(sample: Sample, settings: Settings) -> None:
    names = [name for number in (1, 2, 3) for name in Stage(number, sample, settings).names]
    unreached = [*settings.variance_scales, *["phi"] * settings.covid_shock]
    settings.check_names(dict.fromkeys([*names, *unreached, "lambda_g", "lambda_z"]))
    if settings.limits("a_r", -np.inf, settings.a_r_max)[1] == 0:
        raise InputError("a_r cannot be zero: r* would drop out of the model.")
    if settings.free_sigma_g and "lambda_g" in settings.bounds:
        raise InputError("With stage2=corrected there is no lambda_g to bound. Bound sigma_g_qtr.")
