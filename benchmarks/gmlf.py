"""The banded solve against the paper's formula in scipy.sparse, and its growth with the sample."""

import tracemalloc

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from benchmarks.measure import (
    REFERENCE,
    TIMING_MARGIN,
    KnownMiss,
    check,
    processor_seconds,
    repeated,
)
from rstar.inference.trends import one_sided_cycles, two_sided_cycles
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job


def by_sparse_matrices(y, variables, restrictions):
    """Equation (6), with its Kronecker products. It solves rather than inverts."""
    T, N = y.shape
    blocks = []
    for variable in variables:
        d = variable.order
        weights = variable.smoothing * np.diff(np.eye(d + 1), d, axis=0)[0]
        D = sparse.diags_array(weights, offsets=range(d + 1), shape=(T - d, T), format="csr")
        blocks.append(D.T @ D)
    on_trends = sparse.block_diag(blocks, format="csr")
    on_cycles = sparse.eye_array(N * T, format="csr")
    for penalty in restrictions:
        for p in range(penalty.span):
            Phi = penalty.stencils[:, p].T
            reached = np.zeros(T)  # the diagonal of L'L
            reached[p : T - penalty.span + 1 + p] = 1
            term = sparse.kron(Phi @ Phi.T, sparse.diags_array(reached), format="csr")
            if penalty.on_trend:
                on_trends += term
            else:
                on_cycles += term
    return spsolve(on_cycles + on_trends, on_cycles @ y.T.ravel()).reshape(N, T).T


def peak(function):
    tracemalloc.start()
    function()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def run():
    job = resolve_job(Request("us", "gmlf", REFERENCE / "gmlf/input.csv"))
    objective, data = job.settings, job.data
    logs = 100 * np.log(data[["gdp_deflator", "real_gdp"]])
    columns = (
        logs["gdp_deflator"].diff(),
        logs["real_gdp"],
        data["unemployment_rate"],
        data["short_rate"] / 4,
    )
    y = np.column_stack(columns)[1:]

    penalties, long = objective.penalties(), np.tile(y, (10, 1))
    restrictions = objective.model_copy(update={"form": "exact"}).penalties()[-2:]

    def banded():
        return y - two_sided_cycles(y[None], penalties)[0]

    def by_formula():
        return by_sparse_matrices(y, objective.variables.values(), restrictions)

    assert abs(banded() - by_formula()).max() < 1e-6
    rivals = (repeated(each, 20) for each in (banded, by_formula, objective.penalties))
    fast, slow, parse = (1e3 * taken / 20 for taken in processor_seconds(*rivals))
    print(f"  {len(y)} quarters: {fast:.2f} ms; scipy.sparse {slow:.1f} ms")
    print(f"  parsing the equations, which both need first: {parse:.1f} ms")
    yield check("times faster", slow / fast, at_least=30, known=KnownMiss(9.7, TIMING_MARGIN))

    for solve in (two_sided_cycles, one_sided_cycles):
        runs = [lambda x=x, solve=solve: solve(x[None], penalties) for x in (y, long)]
        short_time, long_time = processor_seconds(*(repeated(one, 5) for one in runs))
        name = f"{solve.__name__}, ten times the quarters"
        yield check(f"{name}, time", long_time / short_time, at_most=15)
        yield check(f"{name}, memory", peak(runs[1]) / peak(runs[0]), at_most=15)
