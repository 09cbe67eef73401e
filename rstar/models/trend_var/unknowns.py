"""Step 1 of a sweep: draw all trends and cycles at once, from their banded precision matrix.

Let v_t hold the trends, less tau_0's prior mean, and the cycles. It follows a VAR, so the log
density is minus half of

    w_0' M_0 w_0 + the sum over t = 1..T of w_t' M w_t,      with w_t = (v_t, ..., v_{t-4}).

The unknowns z_t of a quarter are its trends (from t = 0), and the cycles that no observation gives.
Every other cycle is y - Lambda tau, so v_t = d_t + G_t z_t and w_t = D_t + H_t z, where d and D are
data. The density is then normal in z, with a precision K that links no quarters more than four
apart, and a mean K^-1 b. With K = L L', a draw is L'^-1 (L^-1 b + standard normals).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rstar.arrays import Array
from rstar.models.trend_var.equations import LAGS, Model, Theta
from rstar.models.trend_var.kernels import Places, banded_draw, inverse_root

SPAN = LAGS + 1  # the quarters in a w_t


@dataclass(frozen=True)
class _Kinds:
    """Quarters with the same blanks around them have the same rows of K, which are formed once."""

    G: Array  # this and the next two have an axis of kinds in front
    H: Array  # cut to the band, whose last column is the quarter's last unknown
    terms: Array  # one for each of w_t, ..., w_{t+4} that has M, and then for each that has M_0
    # Where each row of K reaches the diagonal among the cells of all kinds, and its length.
    ends: Places
    lengths: Places


@dataclass(frozen=True)
class Unknowns:
    """The parts of a draw that depend only on the data."""

    tau_0: Array
    D: Array  # (T, the length of w)
    H: sparse.csr_array  # for all t = 1..T, one above the other
    H_transposed: sparse.csr_array
    kinds: _Kinds

    def __len__(self) -> int:
        return int(self.H.shape[1])

    def draw(self, theta: Theta, P: Array, normals: Array) -> tuple[Array, Array]:
        """Return tau_t, tau_{t-1} and c_t, ..., c_{t-4}, each as (T, lags, series).

        P is the covariance of the initial cycles. Where `normals` are zero, this gives the means.
        """
        M, M_0 = _quadratic_forms(theta, P)
        b = -(self.H_transposed @ (self.D @ M).ravel())
        z = banded_draw(self._precision(M, M_0), self.kinds.ends, self.kinds.lengths, b, normals)
        w = (self.D.ravel() + self.H @ z).reshape(len(self.D), SPAN, -1)
        r = len(self.tau_0)
        return w[:, :2, :r] + self.tau_0, w[:, :, r:]

    def _precision(self, M: Array, M_0: Array) -> Array:
        """Return the rows of K for each kind of quarter, end to end."""
        size = len(M) // SPAN
        # v_t is at lag l in w_{t+l}, which therefore links it with v_t, ..., v_{t+l-4}.
        links = np.zeros((2, SPAN, size, len(M)))
        for lag in range(SPAN):
            at = lag * size
            links[0, lag, :, : len(M) - at] = M[at : at + size, at:]
            links[1, lag, :, : len(M) - at] = M_0[at : at + size, at:]
        of_kind = (self.kinds.terms @ links.reshape(2 * SPAN, -1)).reshape(-1, size, len(M))
        rows = np.swapaxes(self.kinds.G, 1, 2) @ (of_kind @ self.kinds.H)
        return np.ravel(rows)


def _quadratic_forms(theta: Theta, P: Array) -> tuple[Array, Array]:
    """Return the matrices of the log density: M for each quarter's shocks, M_0 for the start.

    M_0 holds the prior precisions of tau_0 and of the initial cycles, whose covariance is P.
    """
    B, Sigma, Q = theta
    n, r = len(Sigma), len(Q)
    size = r + n
    # A w_t holds the shocks e_t and u_t, scaled to be independent with variance one.
    of_trends, of_cycles = inverse_root(Q).T, inverse_root(Sigma).T
    A = np.zeros((size, SPAN, size))
    A[:r, 0, :r] = of_trends
    A[:r, 1, :r] = -of_trends
    A[r:, 0, r:] = of_cycles
    A[r:, 1:, r:] = -(of_cycles @ B.T).reshape(n, LAGS, n)
    flat = A.reshape(size, -1)
    initial = inverse_root(P)
    M_0 = np.zeros((SPAN, size, SPAN, size))
    M_0[0, :r, 0, :r] = np.eye(r)
    M_0[:LAGS, r:, :LAGS, r:] = (initial @ initial.T).reshape(LAGS, n, LAGS, n)
    return flat.T @ flat, M_0.reshape(SPAN * size, -1)


def lay_out(model: Model, Y: Array) -> Unknowns:
    """Return all that a draw needs from one table of data. G and d run from t = -3."""
    n, r = model.Lambda.shape
    tau_0 = model.priors.tau_0
    cycles = np.vstack([np.full((LAGS, n), np.nan), Y - model.Lambda @ tau_0])
    t = np.arange(len(cycles)) - (LAGS - 1)
    G = [
        _loadings(model.Lambda, np.isnan(row), bool(at >= 0))
        for at, row in zip(t, cycles, strict=True)
    ]
    d = np.pad(np.nan_to_num(cycles), [(0, 0), (r, 0)])
    cells = np.arange(d.size).reshape(d.shape)
    in_w = np.hstack([cells[LAGS - lag : len(d) - lag] for lag in range(SPAN)])
    H = sparse.csr_array(sparse.block_diag(G))[in_w.ravel()]
    H.eliminate_zeros()

    later = t[:, None] + np.arange(SPAN)
    terms = np.hstack([(later >= 1) & (later <= len(Y)), later == 0]).astype(float)
    return Unknowns(tau_0, d.ravel()[in_w], H, sparse.csr_array(H.T), _kinds_of_quarter(G, terms))


def _loadings(Lambda: Array, is_blank: NDArray[np.bool_], has_trends: bool) -> Array:
    """Return G_t, which takes a quarter's unknowns to its trends and cycles.

    An observed series' cycle falls as its trend rises, and a blank one's is an unknown itself.
    """
    n, r = Lambda.shape
    on_trends = np.vstack([np.eye(r), np.where(is_blank[:, None], 0, -Lambda)])
    on_cycles = np.eye(r + n)[:, r:][:, is_blank]
    return np.hstack([on_trends, on_cycles]) if has_trends else on_cycles


def _kinds_of_quarter(G: list[Array], terms: Array) -> _Kinds:
    """Group the quarters that have the same G, H and terms, and place each row of K among them."""
    size = len(G[0])
    first = np.cumsum([0, *(each.shape[1] for each in G)])  # of each quarter's unknowns, in z
    width = max(first[SPAN:] - first[:-SPAN])
    kinds: dict[bytes, tuple[int, Array, Array, Array]] = {}
    ends, lengths = np.empty((2, first[-1]), np.uint64)
    for p, G_t in enumerate(G):
        left = first[p + 1] - width  # the place in z of the first column of H_t
        H_t = np.zeros((SPAN, size, width))
        for lag in range(min(p + 1, SPAN)):
            H_t[lag, :, first[p - lag] - left : first[p - lag + 1] - left] = G[p - lag]
        own = np.pad(G_t, [(0, 0), (0, size - G_t.shape[1])]), H_t.reshape(-1, width), terms[p]
        kind, *_ = kinds.setdefault(b"".join(map(np.ndarray.tobytes, own)), (len(kinds), *own))
        rows = np.arange(first[p], first[p + 1])
        ends[rows] = (kind * size + rows - first[p]) * width + rows + 1 - left
        lengths[rows] = rows + 1 - first[max(p - LAGS, 0)]
    _, G_of_kind, H_of_kind, terms_of_kind = map(np.array, zip(*kinds.values(), strict=True))
    return _Kinds(G_of_kind, H_of_kind, terms_of_kind, ends, lengths)
