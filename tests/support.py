"""Helpers for all tests."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SHARED = Path(__file__).parents[2] / "shared"


def shared(relative):
    """A reference file. These are not part of the project, but CI must have them."""
    path = SHARED / relative
    if not path.exists():
        if os.environ.get("CI"):
            pytest.fail(f"../shared/{relative} is missing")
        pytest.skip(f"needs the reference file ../shared/{relative}")
    return path


def read_dated(path):
    table = pd.read_csv(path, index_col=0, dtype=str).astype(float)  # every digit, in any pandas
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q", name="date"))


def read_json(path):
    return json.loads(path.read_text())


def snapshot(folder):
    """Every file's content, to show that nothing changed."""
    files = (path for path in folder.rglob("*") if path.is_file() and ".rstar" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def simulate_hlw(seed, quarters=200, sigma_g=0.03, sigma_z=0.15, a_r=-0.15, b_y=0.15):
    """Inputs drawn straight from the stage 3 equations, with the true r* and gap."""
    random = np.random.default_rng(seed)
    n = quarters + 8
    g = 0.7 + np.cumsum(random.normal(0, sigma_g, n))
    rstar = 4 * g + np.cumsum(random.normal(0, sigma_z, n))
    ystar = 800 + np.cumsum(np.r_[0, g[:-1]] + random.normal(0, 0.5, n))
    gap, pi, rate_gap = np.zeros(n), np.full(n, 3.0), np.zeros(n)
    for t in range(4, n):
        gap[t] = 1.4 * gap[t - 1] - 0.5 * gap[t - 2] + a_r * rate_gap[t - 2 : t].mean()
        gap[t] += random.normal(0, 0.4)
        pi[t] = 0.6 * pi[t - 1] + 0.4 * pi[t - 4 : t - 1].mean() + b_y * gap[t - 1]
        pi[t] += random.normal(0, 0.7)
        rate_gap[t] = 0.7 * rate_gap[t - 1] + 0.1 * (pi[t] - 3) + random.normal(0, 0.9)
    expected = pd.Series(pi).rolling(4).mean().to_numpy()
    table = {
        "gdp.log": (ystar + gap) / 100,
        "inflation": pi,
        "inflation.expectations": expected,
        "interest": rstar + rate_gap + expected,
        "true_rstar": rstar,
        "true_gap": gap,
    }
    index = pd.period_range(end="2019Q4", periods=n, freq="Q", name="date")
    return pd.DataFrame(table, index=index).iloc[4:]
