"""The stance of policy: the real rate less r*. The real rate is taken as known."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from rstar.models import plots
from rstar.models.observed import observed_real_rate
from rstar.models.plots import Area, Line, Plot
from rstar.models.registry import method_of
from rstar.models.result import Estimate

_BANDS_EDGES = [0.05, 0.16, 0.5, 0.84, 0.95]


def real_rate(result: Estimate) -> pd.Series:
    return observed_real_rate(result, method_of(result))


def probability_tight(result: Estimate, quarter: pd.Period) -> float | None:
    """Return the probability that r* is below the real rate, or None for a run without bands.

    It agrees with the bands: their edges are joined by straight lines in normal scores, which is
    exact for a normal band and follows the skew of a posterior's percentiles.
    """
    inner, outer = result.band("rstar", 68), result.band("rstar", 90)
    if inner is None or outer is None:
        return None
    edges = (outer[0], inner[0], result.series["rstar_two_sided"], inner[1], outer[1])
    distances = np.array([edge[quarter] for edge in edges]) - real_rate(result)[quarter]
    scores = [NormalDist().inv_cdf(edge) for edge in _BANDS_EDGES]
    i = int(np.clip(np.searchsorted(distances, 0), 1, len(scores) - 1))  # the end ones go on
    if not distances[i] > distances[i - 1]:  # r* is known for certain
        return float(distances[2] < 0)
    slope = (scores[i] - scores[i - 1]) / (distances[i] - distances[i - 1])
    return NormalDist().cdf(scores[i] - slope * distances[i])


def table(result: Estimate) -> pd.DataFrame:
    """Return the stance by quarter against two-sided r*, with the bands that the estimate has."""
    rate = real_rate(result)
    columns = {"real_rate": rate, "stance": rate - result.series["rstar_two_sided"]}
    for level in (68, 90):
        if band := result.band("rstar", level):
            columns[f"band_{level}_low"] = rate - band[1]
            columns[f"band_{level}_high"] = rate - band[0]
    return pd.DataFrame(columns)


def plot(result: Estimate) -> Plot | None:
    path = table(result)
    if path["stance"].isna().all():
        return None
    areas = [
        Area(f"{level}% band", path[f"band_{level}_low"], path[f"band_{level}_high"], shade)
        for level, shade in plots.BAND_SHADES.items()
        if f"band_{level}_low" in path
    ]
    line = Line(f"Real rate less r*, by {result.model}", path["stance"], plots.BLUE, 1.4)
    return Plot("The stance of policy", [line], areas, "Points. Above zero is tight. Two-sided r*.")
