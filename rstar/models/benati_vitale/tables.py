"""The paper's tables, in its units: standard deviations are fractions per quarter."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from rstar.arrays import Arrays
from rstar.inference import autoregression as ar
from rstar.models.base.result import Z90


def to_paper(name: str) -> float:
    return 0.01 if name.startswith("sigma") else 1.0


def breaks(by_series: Arrays, series: Arrays, first: pd.Period) -> pd.DataFrame:
    """Return Tables 1-2: a row for each regime, with its opening break. Intervals are 90%."""
    rows = []
    for name, y in series.items():
        lags = ar.order_by_aic(y)
        _, e = ar.least_squares(*ar.regressors(y, lags))
        edges = [lags, *by_series[name][:, 0].astype(int).tolist(), len(y)]
        for i, (start, end) in enumerate(pairwise(edges)):
            part = e[start - lags : end - lags] / 100
            row = {"series": name, "from": str(first + start), "to": str(first + end - 1)}
            if i:
                _, half, statistic, p_value = by_series[name][i - 1].tolist()
                row |= {
                    "earliest": str(first + start - int(half)),
                    "latest": str(first + start + int(half)),
                }
                row |= {"exp_wald": statistic, "p_value": p_value}
            high, low = np.sqrt(part @ part / (2 * gammaincinv(len(part) / 2, [0.05, 0.95])))
            rows.append(row | {"sd": np.sqrt(np.mean(part**2)), "sd_low": low, "sd_high": high})
    order = [
        "series",
        "from",
        "to",
        "earliest",
        "latest",
        "exp_wald",
        "p_value",
        "sd",
        "sd_low",
        "sd_high",
    ]
    return pd.DataFrame(rows).reindex(columns=order)


def median_unbiased(drifts: Mapping[str, Arrays]) -> pd.DataFrame:
    """Return the median-unbiased estimates, as in the paper's Table 3 or 4."""
    rows = [
        [
            name,
            float(drift.get("statistic", np.nan)),
            float(drift.get("p_value", np.nan)),
            float(drift["estimate"]) * to_paper(name),
        ]
        for name, drift in drifts.items()
    ]
    return pd.DataFrame(rows, columns=["parameter", "exp_wald", "p_value", "estimate"])


def maximum_likelihood(names: list[str], maximum: Arrays) -> pd.DataFrame:
    """Return Table 5, with 90 percent intervals from the Hessian."""
    units = np.array([to_paper(name) for name in names])
    half = Z90 * np.sqrt(np.diag(maximum["covariance"]))
    x = maximum["x"]
    low = np.where(units < 1, np.maximum(x - half, 0), x - half)
    return pd.DataFrame(
        {"parameter": names, "estimate": units * x, "low": units * low, "high": units * (x + half)}
    )


def standard_errors(names: list[str], maximum: Arrays) -> dict[str, float]:
    """Return the standard errors behind Table 5. A fixed parameter has none."""
    errors = zip(names, np.sqrt(np.diag(maximum["covariance"])).tolist(), strict=True)
    return {name: se * to_paper(name) for name, se in errors if se > 0}


def deconvoluted(drifts: Mapping[str, Arrays]) -> pd.DataFrame:
    parts = [
        pd.DataFrame(
            {
                "parameter": name,
                "value": drift["grid"] * to_paper(name),
                "probability": drift["probability"],
            }
        )
        for name, drift in drifts.items()
    ]
    return pd.concat(parts, ignore_index=True)


def notes(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    yield "Standard deviations are fractions per quarter, as in the paper."
    for name, regimes in tables["breaks"].groupby("series", sort=False):
        dates = [
            f"{row['from']} (p = {row['p_value']:.3f})" for _, row in regimes.iloc[1:].iterrows()
        ]
        yield f"Volatility breaks in {name}: {', '.join(dates) or 'none'}."
    for _, row in tables["median_unbiased"].dropna().iterrows():
        test = f"exp-Wald {row['exp_wald']:.2f}, p = {row['p_value']:.3f}"
        yield f"{row['parameter']} {row['estimate']:.3g}: {test}."
