"""How well first estimates of r* forecast, beside two benchmarks that need no model.

At each origin t the outcome is the mean real rate of the quarters t + 9 to t + 20. The benchmarks
are the real rate of t, and its mean over the ten years to t. That mean is later revised to a
centred one, as a first estimate is revised to a two-sided one.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rstar.schema import Quarter, Section

AHEAD = range(9, 21)
TEN_YEARS = 40
FEWEST_ORIGINS = 8


class Errors(Section):
    """Root mean squares, in points."""

    model: float
    ten_year_mean: float
    no_change: float | None = None


class Score(Section):
    first: Quarter  # of the origins
    last: Quarter
    origins: int
    not_credible: int  # among the origins
    forecast_error: Errors
    revision: Errors

    @property
    def independent_outcomes(self) -> int:
        """The number of outcomes that do not overlap."""
        span = (pd.Period(self.last) - pd.Period(self.first)).n
        return min(self.origins, int(span) // len(AHEAD) + 1)


def score(vintages: Sequence[pd.DataFrame], credible: Sequence[bool]) -> Score | None:
    """Score vintages with the columns `rstar` and `real_rate`, of which the last is the final one.

    Return None if too few of them have an outcome yet.
    """
    final = vintages[-1]
    rate = final["real_rate"]
    outcomes = rate.rolling(len(AHEAD)).mean().shift(-AHEAD[-1])
    centred = rate.rolling(TEN_YEARS + 1, center=True, min_periods=1).mean()
    rows = {
        each.index[-1]: {
            "model": each["rstar"].iloc[-1],
            "ten_year_mean": each["real_rate"].iloc[-TEN_YEARS:].mean(),
            "no_change": each["real_rate"].iloc[-1],
            "is_credible": is_credible,
        }
        for each, is_credible in zip(vintages, credible, strict=True)
    }
    table = pd.DataFrame.from_dict(rows, orient="index", dtype=float)
    table = table.assign(outcome=outcomes, final=final["rstar"], centred=centred).dropna()
    if len(table) < FEWEST_ORIGINS:
        return None

    def rms(one: str, other: str) -> float:
        return float(np.sqrt(((table[one] - table[other]) ** 2).mean()))

    return Score(
        first=str(table.index[0]),
        last=str(table.index[-1]),
        origins=len(table),
        not_credible=int((table["is_credible"] == 0).sum()),
        forecast_error=Errors(**{name: rms(name, "outcome") for name in Errors.model_fields}),
        revision=Errors(model=rms("model", "final"), ten_year_mean=rms("ten_year_mean", "centred")),
    )
