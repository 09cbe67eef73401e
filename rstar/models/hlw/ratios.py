"""Stages 1 and 2, whose only product is a signal-to-noise ratio each.

Maximum likelihood piles sigma_g and sigma_z up at zero, so they are inferred from break tests:

    lambda_g   from a shift in the mean growth of stage 1's potential output
    lambda_z   from a shift in the intercept of stage 2's IS curve

Each stage returns a record fit for JSON, so that the next can run later.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from rstar.inference.breaks import BreakTest, break_test
from rstar.inference.median_unbiased import median_unbiased
from rstar.models.hlw.equations import Stage
from rstar.models.hlw.fit import Fit, fit, fit_stage1
from rstar.models.hlw.sample import Sample
from rstar.models.hlw.settings import Settings

Record = dict[str, Any]


def stage1(sample: Sample, settings: Settings) -> Record:
    if settings.lambda_g is not None:
        return {"lambda_g": settings.lambda_g}
    records = []
    for found in fit_stage1(Stage(1, sample, settings)):
        growth = 4 * np.diff(found.smoothed()[:, 0])
        test = break_test(growth, np.ones((len(growth), 1)))
        lambda_g = median_unbiased(test.exp_wald, len(growth))
        records.append({"lambda_g": lambda_g, **_record(found, test)})
    return {**records[0], "rule": settings.stage1_maximum, "other_maxima": records[1:]}


def stage2(sample: Sample, settings: Settings, lambda_g: float) -> Record:
    if settings.lambda_z is not None:
        return {"lambda_z": settings.lambda_z}
    stage = Stage(2, sample, settings, lambda_g)
    found = fit(stage)
    p, states = stage.theta(found.x), found.smoothed()
    ystar = np.concatenate([states[0, [2, 1]], states[:, 0]])  # from t = -1
    gap = (sample.y - p["phi"][0] * sample.d)[2:] - ystar
    growth = 4 * states[:, stage.g[0]]
    X = [np.ones(sample.T), sample.lag(gap, 1), sample.lag(gap, 2), sample.r_bar, growth]
    weights = np.ones(sample.T) / stage.kappa(p)[0] ** 2
    test = break_test(sample.lag(gap, 0), np.column_stack(X), weights)
    return {"lambda_z": median_unbiased(test.exp_wald, sample.T), **_record(found, test)}


def _record(found: Fit, test: BreakTest) -> Record:
    return {
        "parameters": found.parameters,
        "log_likelihood": found.log_likelihood,
        "on_bound": found.on_bound,
        "break_test": asdict(test),
    }
