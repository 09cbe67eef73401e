"""Stages 1 and 2, whose only product is a signal-to-noise ratio each.

Maximum likelihood piles sigma_g and sigma_z up at zero, so they are inferred from break tests:

    lambda_g   from a shift in the mean growth of stage 1's potential output
    lambda_z   from a shift in the intercept of stage 2's IS curve

Each stage returns a record that can be stored, so that the next can run later.
"""

from typing import Any

import numpy as np

from rstar.errors import InputError
from rstar.inference.breaks import break_test
from rstar.inference.median_unbiased import median_unbiased
from rstar.models.hlw.early_stages import tested_regression
from rstar.models.hlw.equations import Stage
from rstar.models.hlw.fit import Fit, fit, fit_from, fit_stage1
from rstar.models.hlw.records import FirstStage, SecondStage
from rstar.models.hlw.sample import Sample
from rstar.models.hlw.settings import Settings


def stage1(sample: Sample, settings: Settings) -> FirstStage:
    """Return lambda_g at the chosen maximum, with the same for each other maximum."""
    _check_restrictions(sample, settings)
    if (given := settings.given("lambda_g")) is not None:
        return FirstStage(lambda_g=given)
    fits = fit_stage1(Stage(1, sample, settings))
    maxima = [FirstStage(**_ratio_and_fit("lambda_g", fitted)) for fitted in fits]
    return maxima[0].model_copy(
        update={"rule": settings.stage1_maximum, "other_maxima": maxima[1:]}
    )


def stage2(sample: Sample, settings: Settings, lambda_g: float) -> SecondStage:
    """Return lambda_z, by the authors' stage 2 or by Buncic's corrected one."""
    start = _corrected_start(sample, settings, lambda_g) if settings.stage2 == "corrected" else {}
    if (given := settings.given("lambda_z")) is not None:
        return SecondStage(lambda_z=given, **start)
    stage = Stage(2, sample, settings, lambda_g)
    fitted = fit_after(stage, SecondStage(lambda_z=0, **start))
    return SecondStage(**_ratio_and_fit("lambda_z", fitted), **start)


def fit_after(stage: Stage, second: SecondStage) -> Fit:
    """Fit a stage from the start in stage 2's record, or else from the authors' own."""
    if second.start is None:
        return fit(stage)
    return fit_from(stage, second.start, np.array(second.initial_covariance))


def _corrected_start(sample: Sample, settings: Settings, lambda_g: float) -> dict[str, Any]:
    """Run the authors' stages 2 and 3, whose estimates and P0 the corrected ones start from."""
    authors = settings.model_copy(update={"stage2": "authors"})
    base = fit(Stage(3, sample, authors, lambda_g, stage2(sample, authors, lambda_g).lambda_z))
    sigma_g = max(lambda_g * base.parameters["sigma_ystar"], 0.01)
    start = base.parameters | {"sigma_g_qtr": sigma_g}
    return {"start": start, "initial_covariance": base.P0.tolist()}


def _ratio_and_fit(name: str, fitted: Fit) -> dict[str, Any]:
    """Return the fields of a stage's record, with its lambda held within the user's bounds."""
    stage = fitted.stage
    settings = stage.settings
    tested = tested_regression(stage, stage.theta(fitted.x), fitted.smoothed())
    test = break_test(tested.w, tested.X, tested.weights)
    ratio = median_unbiased(test.exp_wald, len(tested.w), settings.extend_table)
    bounded = float(np.clip(ratio, *settings.limits(name, 0, np.inf)))
    return {
        name: bounded,
        "parameters": fitted.parameters,
        "log_likelihood": fitted.log_likelihood,
        "on_bound": fitted.on_bound + ([name] if bounded != ratio else []),
        "break_test": test,
        "P0": fitted.P0.tolist(),
    }


def _check_restrictions(sample: Sample, settings: Settings) -> None:
    names = [name for number in (1, 2, 3) for name in Stage(number, sample, settings).names]
    pandemic_names = [*settings.variance_scales, *["phi"] * settings.covid_shock]
    known = dict.fromkeys([*names, *pandemic_names, "lambda_g", "lambda_z"])
    settings.check_names(known, non_negative=("sigma", "lambda_", "kappa_"))
    if settings.limits("a_r", -np.inf, settings.a_r_max)[1] == 0:
        raise InputError("a_r cannot be zero: r* would drop out of the model.")
    if settings.free_sigma_g and "lambda_g" in settings.bounds:
        raise InputError("With stage2=corrected there is no lambda_g to bound. Bound sigma_g_qtr.")
