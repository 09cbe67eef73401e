"""The Kalman filter and smoother that every model shares.

    Y_t = d_t + Z x_t + v_t          Var v_t = diag(R_t)
    x_t = c_t + F x_{t-1} + w_t      Var w_t = Q + diag(q_t)  t = 1..T

x_0 has mean x0 and covariance P0, so a prediction comes before the first observation. NaN in Y
is a missing observation. Q, P0 and R may be singular. Correlated measurement errors belong
in the state. A state that enters late is zero until then, and enters by one large q.

Any array may have one more axis in front, to run a batch of models or data sets in one call.
The results then have that axis too. A batch runs eight models at a time, and so is several times
as fast as a loop over them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rstar.arrays import Array, Arrays
from rstar.statespace import kernels, lanes

# Eight lanes take about twice as long as one model. So a batch of one or two runs in lanes only if
# the model is small, where the time lost is less than that of compiling the filter for floats too.
FEW_MODELS, SMALL_STATE = 2, 12
LARGE_STATE = 64  # beyond it, the smoother's covariances of eight models would take too much memory


@dataclass(frozen=True)
class StateSpace:
    """With m observables and n states. A time axis of length one means "constant"."""

    Z: Array  # (m, n)
    R: Array  # (T or 1, m)
    F: Array  # (n, n)
    Q: Array  # (n, n)
    x0: Array  # (n,)
    P0: Array  # (n, n)
    d: Array | None = None  # (T or 1, m)
    c: Array | None = None  # (T or 1, n)
    q: Array | None = None  # (T or 1, n)


@dataclass(frozen=True)
class States:
    """`filtered` is conditioned on the data up to each date, `smoothed` on all of them."""

    filtered: Array  # (T, n)
    smoothed: Array  # (T, n)
    filtered_variance: Array  # (T, rows of W)
    smoothed_variance: Array  # (T, rows of W)
    # Each observation's surprise given all before it, those of its own date included, and the
    # variance of that surprise. Both are zero where it is missing or was already known.
    innovations: Array  # (T, m)
    innovation_variance: Array  # (T, m)
    log_likelihoods: Array  # (T,)


@dataclass(frozen=True)
class LastStates:
    """The filtered state at the last date, for each of a batch of models."""

    mean: Array  # (batch, n)
    covariance: Array  # (batch, n, n)
    log_likelihood: Array  # (batch,)


def log_likelihoods(model: StateSpace, Y: Array) -> Array:
    """Return each date's term of the log likelihood."""
    run = _Run(model, Y)
    (ll,) = run.new((run.T,))
    for group in range(run.groups):
        run.forward(group, ll[group])
    return run.result(ll)


def last_states(model: StateSpace, Y: Array) -> LastStates:
    """Return the last state of each model, which costs no more than its likelihood."""
    run = _Run(model, Y, as_batch=True)
    ll, x, P = run.new((run.T,), (run.n,), (run.n, run.n))
    for group in range(run.groups):
        x[group], P[group] = run.forward(group, ll[group])
    return LastStates(run.result(x), run.result(P), run.result(ll).sum(axis=1))


def innovations(model: StateSpace, Y: Array) -> tuple[Array, Array, Array]:
    """Return the log likelihoods, the innovations and their variances of `States`."""
    run = _Run(model, Y)
    ll, e, S = run.new((run.T,), (run.T, run.m), (run.T, run.m))
    for group in range(run.groups):
        run.forward(group, ll[group], (e[group], S[group]))
    return run.result(ll), run.result(e), run.result(S)


def gains(model: StateSpace, Y: Array) -> tuple[Array, Array, Array]:
    """Return each date's filtered covariance, and each observation's gain and forecast variance."""
    run = _Run(model, Y)
    T, m, n = run.T, run.m, run.n
    ll, e, xs = run.empty((T,)), run.empty((T, m)), run.empty((T, n))
    Ps, Ks, S = run.new((T, n, n), (T, m, n), (T, m))
    for group in range(run.groups):
        run.forward(group, ll, (e, S[group]), (xs, Ps[group], Ks[group]))
    return run.result(Ps), run.result(Ks), run.result(S)


def filtered_states(model: StateSpace, Y: Array) -> Array:
    """Return the one-sided states alone, which takes half the time of `smooth`."""
    run = _Run(model, Y)
    T, n = run.T, run.n
    (xs,) = run.new((T, n))
    ll = run.empty((T,))
    Ps = run.empty((T, n, n))  # the kernel keeps the states only together with these
    no_gains = run.empty((T, run.m, n))[:0]
    for group in range(run.groups):
        run.forward(group, ll, kept=(xs[group], Ps, no_gains))
    return run.result(xs)


def smooth(model: StateSpace, Y: Array, W: Array | None = None) -> States:
    """Return one- and two-sided states, with the variances of W x (by default, of each state)."""
    W = np.eye(model.F.shape[-1]) if W is None else W
    run = _Run(model, Y, W)
    T, m, n, q = run.T, run.m, run.n, W.shape[-2]
    results = run.new((T, n), (T, n), (T, q), (T, q), (T, m), (T, m), (T,))
    Ps, Ks = run.empty((T, n, n)), run.empty((T, m, n))
    for group in range(run.groups):
        xs, smoothed, *variances, e, S, ll = (path[group] for path in results)
        run.forward(group, ll, (e, S), (xs, Ps, Ks))
        Z, F, rows = (run.part(name, group) for name in ("Z", "F", "W"))
        kernels.backward_pass(
            Z[None], F, rows[None], xs, Ps, e, S, Ks, run.room, smoothed, *variances
        )
    return States(*map(run.result, results))


class _Run:
    """A call's arrays as the kernels take them: in groups, each of one model or of eight lanes."""

    def __init__(
        self, model: StateSpace, Y: Array, W: Array | None = None, as_batch: bool = False
    ) -> None:
        self.T, self.m = Y.shape[-2:]
        self.n = model.F.shape[-1]
        self.arrays, self.batch = _conform(model, Y, W)
        self.batch = self.batch or int(as_batch)
        fewest = 1 if self.n <= SMALL_STATE else FEW_MODELS + 1
        self.in_lanes = self.batch >= fewest and self.n <= LARGE_STATE
        self.groups = self.batch or 1
        self.empty: Callable[[tuple[int, ...]], Array] = np.empty
        if self.in_lanes:
            self.arrays = {name: lanes.pack(array) for name, array in self.arrays.items()}
            self.groups = -(-self.batch // lanes.LANES)
            self.empty = lanes.empty
        self.room = self.empty(kernels.room_for(self.n))
        self._x, self._P = self.empty((self.n,)), self.empty((self.n, self.n))

    def new(self, *shapes: tuple[int, ...]) -> list[Array]:
        """Allocate arrays for results, each of which has one of these shapes for one model."""
        return [self.empty((self.groups, *shape)) for shape in shapes]

    def part(self, name: str, group: int) -> Array:
        array = self.arrays[name]
        return array[group if len(array) > 1 else 0]

    def forward(
        self, group: int, ll: Array, errors: tuple[Array, ...] = (), kept: tuple[Array, ...] = ()
    ) -> tuple[Array, Array]:
        """Filter one group. Return its last state and covariance, which the next call replaces."""
        Y, d, Z, R, c, q, F, Q, x0, P0, *_ = [
            array[group if len(array) > 1 else 0] for array in self.arrays.values()
        ]
        x, P = self._x, self._P
        x[:], P[:] = x0, P0
        no_rows, no_matrices = P[:0], P[None][:0]
        kernels.forward_pass(
            Y, d, Z, R, c, q, F, Q, x, P, None if self.in_lanes else F, self.room, ll,
            *(errors or (no_rows, no_rows)), *(kept or (no_rows, no_matrices, no_matrices)),
        )  # fmt: skip
        return x, P

    def result(self, groups: Array) -> Array:
        if self.in_lanes:
            return lanes.unpack(groups, self.batch)
        return groups if self.batch else groups[0]


def _conform(model: StateSpace, Y: Array, W: Array | None) -> tuple[Arrays, int]:
    """Return the arrays, each with an axis of models, and the size of the batch (0 for none).

    Compiled code does not check its indices, so every shape is checked here.
    """
    T, m = Y.shape[-2:]
    n = model.F.shape[-1]
    d = np.zeros((1, m)) if model.d is None else model.d
    c = np.zeros((1, n)) if model.c is None else model.c
    q = np.zeros((1, n)) if model.q is None else model.q
    wanted: list[tuple[str, Array, tuple[int, ...]]] = [
        ("Y", Y, (T, m)),
        ("d", d, (T, m)),
        ("Z", model.Z, (m, n)),
        ("R", model.R, (T, m)),
        ("c", c, (T, n)),
        ("q", q, (T, n)),
        ("F", model.F, (n, n)),
        ("Q", model.Q, (n, n)),
        ("x0", model.x0, (n,)),
        ("P0", model.P0, (n, n)),
    ]
    if W is not None:
        wanted.append(("W", W, (W.shape[-2], n)))
    arrays, batch = {}, 0
    for name, array, shape in wanted:
        if array.ndim == len(shape):
            array = array[None]
        else:
            batch = max(batch, len(array))
        actual = array.shape[1:]
        if actual != shape and not (name in ("d", "R", "c", "q") and actual == (1, shape[1])):
            raise ValueError(f"{name} has shape {actual}, but the model needs {shape}")
        array = np.ascontiguousarray(array, dtype=np.float64)
        arrays[name] = array if array.flags.writeable else array.copy()  # one compiled signature
    if batch and any(len(array) not in (1, batch) for array in arrays.values()):
        raise ValueError(f"batch axes must have length 1 or {batch}")
    return arrays, batch
