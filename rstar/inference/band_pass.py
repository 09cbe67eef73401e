"""Christiano and Fitzgerald's (2003) band-pass filter, for a random walk with drift.

With a = 2 pi / longest and b = 2 pi / shortest, the ideal filter has the weights

    B_0 = (b - a) / pi        B_j = B_-j = (sin jb - sin ja) / (pi j)

which sum to zero. The line through the sample's ends is removed, and what is left is taken to
stay at its end values beyond them.
"""

import numpy as np

from rstar.arrays import Array


def band_pass(y: Array, shortest: float, longest: float, one_sided: bool) -> Array:
    """Return the cycles between two lengths in quarters, for a batch of series."""
    y = y - y[:, :1]
    T = y.shape[1]
    t = np.arange(T, dtype=float)
    B = _ideal_weights(T, shortest, longest)

    def past(x: Array) -> Array:
        """sum_{j >= 0} B_j x_{t-j}, with x zero before the sample."""
        return np.fft.irfft(np.fft.rfft(x, 2 * T) * np.fft.rfft(B, 2 * T))[..., :T]

    if one_sided:  # the future stays at today's value, with a weight of -B_0 / 2
        drift = y / np.maximum(t, 1)
        return past(y) - B[0] / 2 * y - drift * (past(t) - B[0] / 2 * t)
    x = y - y[:, -1:] * t / (T - 1)  # zero at both ends
    return past(x) + past(x[:, ::-1])[:, ::-1] - B[0] * x


def band_pass_weights(T: int, t: int, shortest: float, longest: float, one_sided: bool) -> Array:
    """Return the weights in the cycle at t. The removed line adds to those of the two ends."""
    length = t + 1 if one_sided else T
    w = _ideal_weights(length, shortest, longest)[abs(np.arange(length) - t)]
    along = np.linspace(0, 1, length)
    on_first, on_last = w @ (1 - along), w @ along
    w[0] -= on_first
    w[-1] -= on_last
    return np.pad(w, (0, T - length))


def _ideal_weights(count: int, shortest: float, longest: float) -> Array:
    """Return B_0, B_1 and so on."""
    a, b = 2 * np.pi / longest, 2 * np.pi / shortest
    j = np.arange(1, count)
    return np.concatenate([[(b - a) / np.pi], (np.sin(j * b) - np.sin(j * a)) / (np.pi * j)])
