"""The reference tables of `world-trend`, and the model written out again with no code of rstar."""

from functools import cache

import numpy as np
import pandas as pd

from tests.support import read_dated, shared

SERIES = ["inflation", "interest", "long_rate"]


def core_file():
    return shared("reference/world/core.csv")


@cache
def yields():
    return read_dated(shared("reference/world/long_rates.csv"))


def table(name):
    """An economy's HLW inputs, with its ten-year yield if it has one."""
    in_hlw = name in ("us", "ea", "ca")
    path = f"hlw/hlw2023-{name}-2025Q2/input.csv" if in_hlw else f"countries/{name}.csv"
    data = read_dated(shared(f"reference/{path}"))
    code = name.removesuffix("-2")
    return data.join(yields()[code].rename("long_rate")) if code in yields() else data


def stacked(tables):
    """A core's file, as a DataFrame."""
    return pd.concat(tables, names=["economy", "date"]).reset_index().astype({"date": str})


def simulated(seed, quarters=48, codes=("xx", "us", "ea", "jp", "uk")):
    """Small economies that start at different times, with holes and a burst of inflation."""
    random = np.random.default_rng(seed)
    dates = pd.period_range(end="2019Q4", periods=quarters, freq="Q", name="date")
    world = 2 + random.normal(0, 0.2, quarters).cumsum()
    tables = {}
    for code in codes:
        trend = 2 + random.normal(0, 0.2, quarters).cumsum()
        rate = world + trend + random.normal(0, 0.4, quarters).cumsum()
        columns = [trend + random.normal(0, 1, quarters), rate, world + trend + 1]
        data = pd.DataFrame(dict(zip(SERIES, columns, strict=True)), dates)
        data["long_rate"] += random.normal(0, 0.3, quarters)
        data.iloc[: random.integers(12), 2] = np.nan
        data.iloc[16:-2] = data.iloc[16:-2].mask(random.random((quarters - 18, 3)) < 0.06)
        data.iloc[: random.integers(4), random.integers(2)] = np.nan
        tables[code] = data.iloc[random.integers(6) :].copy()
    tables[codes[0]].iloc[-1, random.integers(3)] = np.nan
    return tables


def scaled(data):
    """Return an economy's usable values and their scales, by the four steps, one cell at a time."""
    x = data[SERIES].to_numpy(float, copy=True)
    for t, row in enumerate(x):
        year = data["inflation"].iloc[max(t - 3, 0) : t + 1]
        if abs(year.mean()) > 30:
            row[:] = np.nan
    v = np.full(x.shape, np.nan)
    for j, floor in enumerate([0.5, 0.25, 0.25]):
        squares = []
        for t in range(1, len(x)):
            if not np.isnan(change := x[t, j] - x[t - 1, j]):
                squares.append(change**2)
            if squares:
                weights = 0.5 ** (np.arange(len(squares))[::-1] / 12)
                v[t, j] = max(floor, np.sqrt(np.average(squares, weights=weights)))
    x[np.isnan(v)] = np.nan
    first = np.flatnonzero(~np.isnan(x[:, :2]).any(axis=1))[0]
    return (pd.DataFrame(each, data.index).iloc[first:] for each in (x, v))


class Dense:
    """Every state and observation as a sum of shocks, and one regression in place of a filter."""

    def __init__(self, theta, own, core, is_member=False, horizon=20):
        parts = [tuple(scaled(each[: own.index[-1]])) for each in (own, *core)]
        self.dates = pd.period_range(min(x.index[0] for x, _ in parts), own.index[-1] + horizon)
        T = len(self.dates)
        self.size = T * (5 + 8 * len(parts))
        self.used = 0

        def cycle(rho, sd):
            return self.state(rho, sd, sd / np.sqrt(1 - rho**2))

        w, K = self.state(1, theta["sigma_w"], 1.5), self.state(1, 0, 1)
        f, k = cycle(theta["rho_f"], theta["sigma_f"]), cycle(theta["rho_k"], theta["sigma_k"])
        h = cycle(0.75, theta["sigma_h"])
        rows, values = [], []
        for i, (x, v) in enumerate(parts):
            start = self.dates.get_loc(x.index[0])
            x = x.reindex(self.dates).to_numpy()
            v_pi, v_r, v_l = v.reindex(self.dates).ffill().fillna(0).to_numpy().T
            sd = np.sqrt(theta["sigma_s"] ** 2 + (theta["b_s"] * v_r) ** 2)
            s = self.state(0.99, sd, 1 if i or is_member else 3, start)
            p = self.state(1, theta["b_p"] * np.sqrt(v_pi * v_r), 10, start)
            c = self.state(theta["rho_c"], theta["b_c"] * v_r, 3, start)
            u = self.state(0.75, theta["b_u"] * v_pi, 3, start)
            m = self.state(theta["rho_m"], theta["b_m"] * v_l, 1, np.isnan(x[:, 2]).argmin())
            series = [
                p + h + u + self.noise(theta["b_e"] * v_pi),
                w + s + p + f + c + self.noise(0.05),
                w + s + p + theta["phi"] * (f + c) + K + k + m + self.noise(0.05),
            ]
            for loadings, mean, seen in zip(series, (0, 2, 3), x.T, strict=True):
                rows.append(loadings[~np.isnan(seen)])
                values.append(seen[~np.isnan(seen)] - mean)
            if i == 0:
                self.rstar, self.world, self.trend_inflation = w + s, w, p
                self.inflation, self.interest, _ = series
        self.A, self.y = np.vstack(rows), np.concatenate(values)
        self.V = self.A @ self.A.T
        misfit = self.y @ np.linalg.solve(self.V, self.y)
        self.log_likelihood = -(np.linalg.slogdet(2 * np.pi * self.V)[1] + misfit) / 2

    def state(self, rho, sd, first_sd, start=0):
        t = np.arange(len(self.dates))
        lags = t[:, None] - t
        sds = np.where(t == start, first_sd, sd) * (t >= start)
        loadings = np.zeros((len(t), self.size))
        loadings[:, self.used : self.used + len(t)] = (lags >= 0) * rho ** abs(lags) * sds
        self.used += len(t)
        return loadings

    def noise(self, sd):
        return self.state(0, sd, np.ravel(sd)[0])

    def given_the_data(self, loadings, prior_mean=0):
        """Return the mean and the standard error of each row."""
        covariance = loadings @ self.A.T
        gain = np.linalg.solve(self.V, covariance.T).T
        variance = (loadings**2).sum(axis=1) - (gain * covariance).sum(axis=1)
        found = {"mean": prior_mean + gain @ self.y, "se": np.sqrt(variance.clip(0))}
        return pd.DataFrame(found, self.dates)
