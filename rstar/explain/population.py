"""What the steady filter does to data that follow a given process (Andrle 2013, section II).

With H the filter's response and S the spectral density of the data, at each frequency:

    gain_j = |H_j|        phase_j = arg H_j        spectrum of the estimate = H S H*
    coherence_j = |(H S)_j|^2 / (H S H* S_jj)

The process is the filter's own model if that explains all the data, and otherwise a VAR.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rstar.arrays import Array, Complex
from rstar.explain.contributions import BATCH, FREQUENCIES, by_frequency
from rstar.explain.process import Var
from rstar.explain.steady import FIRST, SteadyFilter, effects, quiet_sample

HORIZONS = 80  # quarters of later data
OWN_MODEL = "the model itself"
NO_GAIN = 1e-7  # of the largest; below it the phase is rounding error


@dataclass(frozen=True)
class Spectra:
    """The filter and the process of its data, by frequency, for the series of `View.data`."""

    series: list[str]
    H: Complex
    S: Complex
    quantity_spectrum: Array | None  # the spectrum of the quantity itself, which only a model has
    process: str  # in words

    @classmethod
    def of(cls, steady: SteadyFilter) -> "Spectra":
        view = steady.view
        series = list(view.data)
        H = steady.response[:, steady.weights.columns.get_indexer(series)]
        joint = view.linear.spectral_density(view.quantity, FREQUENCIES)
        if joint is None:
            var = Var.of(view)
            return cls(series, H, var.spectral_density(FREQUENCIES), None, var.words)
        kept = 1 + np.flatnonzero(view.is_economic)
        return cls(series, H, joint[:, kept[:, None], kept], joint[:, 0, 0].real, OWN_MODEL)

    @property
    def cross_spectra(self) -> Complex:
        """The cross-spectrum of the estimate with each series."""
        return np.einsum("wi,wij->wj", self.H, self.S)

    @property
    def estimate_spectrum(self) -> Array:
        return np.maximum((self.cross_spectra * self.H.conj()).sum(axis=1).real, 0)


def spectrum(spectra: Spectra) -> pd.DataFrame:
    own = {} if spectra.quantity_spectrum is None else {"model": spectra.quantity_spectrum}
    return by_frequency({"estimate": spectra.estimate_spectrum, **own})


def transfer(spectra: Spectra, in_changes: Collection[str]) -> tuple[pd.DataFrame, list[str]]:
    """Return each series' gain, phase and coherence, and the series that enter with a minus sign.

    That sign is taken out of the phase, where it would be a constant pi. A positive phase means
    that the estimate leads the series.
    """
    difference = 1 - np.exp(-1j * FREQUENCIES)
    variances = spectra.estimate_spectrum[:, None] * np.einsum("wjj->wj", spectra.S).real
    coherence = abs(spectra.cross_spectra) ** 2 / np.where(variances > 0, variances, np.nan)
    columns: dict[str, Any] = {}
    inverse = []
    for j, name in enumerate(spectra.series):
        H = spectra.H[:, j]
        has_gain = abs(H) > NO_GAIN * abs(spectra.H).max()
        H = H / difference if name in in_changes else H
        sign = -1 if H.real[has_gain].sum() < 0 else 1
        inverse += [name] if sign < 0 else []
        columns[f"gain_{name}"] = abs(H)
        columns[f"phase_{name}"] = np.where(has_gain, np.angle(sign * H), np.nan)
        columns[f"coherence_{name}"] = np.minimum(coherence[:, j], 1)
    return by_frequency(columns), inverse


def revision_variance(steady: SteadyFilter) -> tuple[pd.DataFrame, str]:
    """Return Var(x_{t|infinity} - x_{t|t+h}) by h, Andrle's (31), and the process's name.

    Under the filter's own model a revision is independent of the final error, so its variance is
    the difference of the two errors' variances. If the filter never settles, that depends on how
    many quarters went before, and they are taken to be as many as in the estimate's sample.
    """
    view = steady.view
    before = 2 * steady.half if steady.has_settled else max(len(view.quarters), HORIZONS + 1)
    now, final = (
        view.linear.error_variances(quiet_sample(view, quarters), FIRST, view.quantity)
        for quarters in (before, before + steady.half)
    )
    if now is None or final is None:
        var = Var.of(view)
        variance, process = _revision_variances(var, steady), var.words
    else:
        variance = (now - final[:before])[::-1][: HORIZONS + 1]
        process = OWN_MODEL + ("" if steady.has_settled else f", after {before} quarters of data")
    variance = np.where(variance > 1e-16, variance, 0)
    horizons = pd.RangeIndex(HORIZONS + 1, name="horizon")
    return pd.DataFrame({"variance": variance, "sd": np.sqrt(variance)}, horizons), process


def _revision_variances(var: Var, steady: SteadyFilter) -> Array:
    """Return the variances of revisions, with the filter's own treatment of the sample's end.

    Each shock moves the final estimate, and moves the earlier one too if it came before that
    sample's end. The revision is the sum of the differences, over all shocks and dates.
    """
    view = steady.view
    n = int(np.clip(steady.reach(1e-4), 2 * HORIZONS, 512))  # quarters within which a shock matters
    responses = np.zeros((len(var.mean), 2 * n + 1, len(view.is_economic)))
    responses[..., view.is_economic] = var.responses(2 * n + 1)

    def after_shock(age: int, response: Array, quarters: int) -> Array:
        """Return data that end this many quarters after a shock."""
        return np.pad(response[: age + 1], ((quarters - age - 1, 0), (0, 0)))

    horizons = np.arange(HORIZONS + 1)
    ages = np.arange(-n, n + 1)  # of a shock at the sample's end; negative if it is yet to come
    variance = np.zeros(HORIZONS + 1)
    for response in responses:
        (final,) = effects(view, after_shock(2 * n, response, 4 * n + 1)[None])
        revisions = final[2 * n + ages[:, None] - horizons]
        for batch in np.array_split(np.arange(n + 1), n // BATCH + 1):
            samples = np.array([after_shock(age, response, 2 * n + 1) for age in batch])
            revisions[n + batch] -= effects(view, samples)[:, -1 - horizons]
        variance += (revisions**2).sum(axis=0)
    return variance
