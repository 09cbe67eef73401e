"""The series of stages 1 and 2, and the break test on each that gives its lambda."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.inference.breaks import TRIM, wald_statistics
from rstar.models.base.linear import SIDES
from rstar.models.base.plots import BLUE, GREEN, Chart, Line, Plot
from rstar.models.hlw.equations import Stage, Theta
from rstar.models.hlw.records import FirstStage, SecondStage, StageRecord
from rstar.models.hlw.sample import Sample
from rstar.models.hlw.settings import Settings
from rstar.statespace.kalman import smooth


@dataclass(frozen=True)
class Regression:
    """w on X, whose first column is the intercept that may shift. It ends with the sample."""

    w: Array
    X: Array
    weights: Array | None = None


def tested_regression(stage: Stage, p: Theta, smoothed: Array) -> Regression:
    """Return stage 1's growth of potential output on a constant, or stage 2's IS curve."""
    sample = stage.sample
    if stage.number == 1:
        growth = 4 * np.diff(smoothed[:, 0])
        return Regression(growth, np.ones((len(growth), 1)))
    ystar = np.concatenate([smoothed[0, [2, 1]], smoothed[:, 0]])  # from t = -1
    gap = (sample.y - p["phi"][0] * sample.d)[2:] - ystar
    w = sample.lag(gap, 0)
    X = [np.ones(sample.T)]
    lags = sample.lag(gap, 1), sample.lag(gap, 2)
    free = {
        name: x
        for name, x in sample.x_is.items()
        if not (stage.has_rstar or name in stage.settings.fix)
    }
    w = w - sum(p[name][0] * x for name, x in sample.x_is.items() if name not in free)
    if stage.has_rstar:  # the IS curve's residual, formed once
        rate_gap = sample.r_bar - 4 * p["c"][0] * smoothed[:, stage.g[-2:]].mean(axis=1)
        w = w - p["a_y1"][0] * lags[0] - p["a_y2"][0] * lags[1] - p["a_r"][0] * rate_gap
    else:  # its coefficients, estimated anew at each date
        X += [*lags, sample.r_bar, 4 * smoothed[:, stage.g[0]]]
        X += sample.standardised(free).values()
    return Regression(w, np.column_stack(X), np.ones(sample.T) / stage.kappa(p)[0] ** 2)


def first_tables(sample: Sample, settings: Settings, first: FirstStage) -> dict[str, pd.DataFrame]:
    return _tables(Stage(1, sample, settings), first)


def second_tables(
    sample: Sample, settings: Settings, lambda_g: float, second: SecondStage
) -> dict[str, pd.DataFrame]:
    return _tables(Stage(2, sample, settings, lambda_g), second)


def _tables(stage: Stage, record: StageRecord) -> dict[str, pd.DataFrame]:
    """Return a stage's series and its Wald statistics by file name, if it was fitted."""
    if record.P0 is None:
        return {}
    sample = stage.sample
    p = stage.theta(stage.point(record.parameters))
    states = smooth(stage.state_space(p, np.array(record.P0)), sample.Y)
    output = sample.lag(sample.y - p["phi"][0] * sample.d, 0)
    series = {}
    for side, (x,) in zip(SIDES, (states.filtered, states.smoothed), strict=True):
        if stage.g:  # in stage 1 it is a parameter
            series[f"g_{side}"] = 4 * x[:, stage.g[0]]
        series |= {f"gap_{side}": output - x[:, 0], f"ystar_{side}": x[:, 0]}

    test = tested_regression(stage, p, states.smoothed[0])
    W = wald_statistics(test.w, test.X, test.weights)
    first_after_the_shift = sample.quarters[-len(test.w) :][TRIM : TRIM + len(W)]
    return {
        f"stage{stage.number}": pd.DataFrame(series, sample.quarters),
        f"stage{stage.number}.wald": pd.DataFrame({"wald": W}, first_after_the_shift),
    }


def charts(
    tables: Mapping[str, pd.DataFrame],
    records: list[FirstStage | SecondStage],
    economy: str,
    code: str | None,
) -> dict[str, Chart]:
    """Return, for each stage that has tables, its series beside the statistic at each date."""
    by_stage = {}
    for record in records:
        name = "stage1" if isinstance(record, FirstStage) else "stage2"
        if name not in tables or record.break_test is None:
            continue
        if isinstance(record, FirstStage):
            ratio = f"λ_g = {record.lambda_g:.4f}"
            shown = "growth of potential output, percent a year"
            path = 4 * tables[name]["ystar_two_sided"].diff()
            shift = "a shift in its mean"
        else:
            ratio = f"λ_z = {record.lambda_z:.4f}"
            shown = "output gap, percent"
            path = tables[name]["gap_two_sided"]
            shift = "a shift in the IS curve's intercept"
        wald = tables[f"{name}.wald"]["wald"]
        statistic = record.break_test.exp_wald
        lines = [Line("Wald statistic for a shift at that date", wald, GREEN, 1.6)]
        by_stage[name] = Chart(
            f"{economy}: stage {name[-1]}, {ratio}",
            f"The exp-Wald statistic is {statistic:.2f}. A shift is likeliest in {wald.idxmax()}.",
            [Plot(shown, [Line("Two-sided (all data)", path, BLUE, 1.8)]), Plot(shift, lines)],
        )
    return {name: chart.of_economy(economy, code) for name, chart in by_stage.items()}
