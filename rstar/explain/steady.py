"""The filter far from both ends of the sample, where its weights no longer depend on the date.

    x_t = sum_j Omega_j Y_{t+j}            H(omega) = sum_j Omega_j exp(i omega j)

For a state-space model the Omega_j are Andrle's (16)-(18). They are found here as the response to
one impulse in the middle of a long sample, which serves every other linear filter as well.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rstar.arrays import Array, Complex
from rstar.explain.contributions import FREQUENCIES
from rstar.explain.view import View

HALF_LENGTHS = (128, 256, 512, 1024, 2048)  # tried in turn, until the weights have settled
LONGEST_WITH_GROUPS = 256  # with other economies' series, a longer sample takes too much memory
NEGLIGIBLE = 1e-6  # of the largest weight
# The long sample starts after every dated exception, such as HLW's variance scales.
FIRST = pd.Period("2100Q1", "Q")


@dataclass(frozen=True)
class SteadyFilter:
    view: View  # one estimated quantity, without the user's judgement on particular dates
    weights: pd.DataFrame  # by lead j, for each series that has any data
    # Whether the weights have died out, and equal those of a sample half as long. They never do
    # if the filter learns a constant, such as a drift or a level, from the whole sample.
    has_settled: bool = False

    @classmethod
    def of(cls, view: View) -> "SteadyFilter":
        view = view.unjudged or view
        observed = view.is_observed
        shorter = None
        has_groups = any(column.group for column in view.linear.columns.values())
        for half in HALF_LENGTHS:
            if has_groups and half > LONGEST_WITH_GROUPS:
                break
            impulses = np.zeros((observed.sum(), 2 * half + 1, len(observed)))
            impulses[:, half] = np.eye(len(observed))[observed]
            leads = pd.RangeIndex(-half, half + 1, name="lead")
            names = np.array(list(view.linear.columns))[observed].tolist()
            steady = cls(view, pd.DataFrame(effects(view, impulses).T[::-1], leads, names))
            if shorter and steady.dies_out(NEGLIGIBLE) and steady._agrees_with(shorter):
                return replace(steady, has_settled=True)
            shorter = steady
        return steady

    @property
    def half(self) -> int:
        return int(self.weights.index[-1])

    def dies_out(self, share: float) -> bool:
        """Whether the outermost weights are below this share of the largest."""
        return self.reach(share) < 0.75 * self.half

    def _agrees_with(self, shorter: "SteadyFilter") -> bool:
        inner = shorter.weights.loc[-shorter.half // 4 : shorter.half // 4]
        distance = abs(self.weights.loc[inner.index] - inner).to_numpy().max()
        return bool(distance <= NEGLIGIBLE * abs(inner).to_numpy().max())

    def reach(self, share: float) -> int:
        """Return the furthest lead or lag with a weight above this share of the largest."""
        sizes = self.weights.abs().max(axis=1)
        leads = sizes.index.to_numpy()[sizes > share * sizes.max()]
        return int(abs(leads).max(initial=0))

    @cached_property
    def response(self) -> Complex:
        """H at each of the usual frequencies, with a column for each series.

        Weights that have not settled are tapered, since a sharp cut would put ripples in H.
        """
        leads = self.weights.index.to_numpy()
        outer_half = np.clip(2 * abs(leads) / self.half - 1, 0, 1)
        taper = 1 if self.has_settled else np.cos(np.pi / 2 * outer_half) ** 2
        return taper * np.exp(1j * np.outer(FREQUENCIES, leads)) @ self.weights.to_numpy()


def quiet_sample(view: View, quarters: int) -> Array:
    """Return a sample of zeros, with its lags. A series that was never observed stays missing."""
    return np.tile(np.where(view.is_observed, 0, np.nan), (view.linear.lags + quarters, 1))


def effects(view: View, changes: Array) -> Array:
    """Return what each of a batch of changes to a quiet sample does to the estimate's path."""
    quiet = quiet_sample(view, changes.shape[1])
    after_the_lags = np.pad(changes, ((0, 0), (view.linear.lags, 0), (0, 0)))
    return view(quiet + after_the_lags, FIRST) - view(quiet, FIRST)
