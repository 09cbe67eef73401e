"""Each parameter's chains, and its prior and posterior densities as a table and a chart."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rstar.arrays import Array, Arrays
from rstar.inference.priors import Priors
from rstar.models.base.plots import ORANGE, Area, Chart, Line, Plot


def chains_by_name(names: Sequence[str], draws: Array) -> Arrays:
    """Return each parameter's part of draws that have the shape (chains, steps, parameters)."""
    return dict(zip(names, np.moveaxis(draws, 2, 0), strict=True))


def densities(priors: Priors, names: Sequence[str], draws: Array) -> pd.DataFrame:
    """Return each parameter's prior density and posterior histogram, on a grid that holds both."""
    low, high = np.percentile(draws, [0.2, 99.8], axis=0)
    mean, sd = np.array([(p.mean, min(p.sd, abs(p.mean) or p.sd)) for p in priors.each]).T
    edges = np.linspace(
        np.maximum(np.minimum(low, mean - sd), priors.lower),
        np.minimum(np.maximum(high, mean + sd), priors.upper),
        81,
    )
    centres = (edges[1:] + edges[:-1]) / 2
    prior = np.exp(priors.log_densities(centres))
    tables = []
    for j, name in enumerate(names):
        histogram = np.histogram(draws[:, j], edges[:, j])[0] / len(draws) / np.diff(edges[:, j])
        curves = {"value": centres[:, j], "prior": prior[:, j], "posterior": histogram}
        tables.append(pd.DataFrame({"parameter": name, **curves}))
    return pd.concat(tables, ignore_index=True)


def priors_and_posteriors(table: pd.DataFrame, model: str) -> Chart:
    plots = []
    for name, rows in table.set_index("value").groupby("parameter", sort=False):
        posterior = Area("Posterior", 0 * rows["posterior"], rows["posterior"], "#66AAD1")
        prior = Line("Prior", rows["prior"], ORANGE, 1.5)
        plots.append(Plot(str(name), [prior], [posterior], is_density=True))
    return Chart(f"{model}: priors and posteriors", "Densities.", plots, across=4)
