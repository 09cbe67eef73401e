"""The banded solve against the paper's dense formula, and its growth with the sample."""

import tracemalloc

import numpy as np

from benchmarks.measure import REFERENCE, check, repeated, seconds
from rstar.inference.trends import one_sided_cycles, two_sided_cycles
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job


def dense(y, variables, restrictions):
    """Equation (6), with its Kronecker products. It solves rather than inverts."""
    T, N = y.shape
    left, right = np.eye(N * T), np.eye(N * T)
    for i, variable in enumerate(variables):
        D = variable.smoothing * np.diff(np.eye(T), variable.order, axis=0)
        left[i * T : (i + 1) * T, i * T : (i + 1) * T] += D.T @ D
    for penalty in restrictions:
        for p in range(penalty.span):
            Phi, L = penalty.stencils[:, p].T, np.eye(T)[p : T - penalty.span + 1 + p]
            term = np.kron(Phi @ Phi.T, L.T @ L)
            left += term
            if not penalty.on_trend:
                right += term
    return np.linalg.solve(left, right @ y.T.ravel()).reshape(N, T).T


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
        return dense(y, objective.variables.values(), restrictions)

    assert abs(banded() - by_formula()).max() < 1e-6
    fast, slow, parse = seconds(repeated(banded, 20), by_formula, objective.penalties)
    print(f"  {len(y)} quarters: {fast * 50:.2f} ms; dense {slow * 1e3:.0f} ms")
    print(f"  parsing the equations, which both need first: {parse * 1e3:.1f} ms")
    yield check("times faster", 20 * slow / fast, at_least=30)

    for solve in (two_sided_cycles, one_sided_cycles):
        runs = [lambda x=x, solve=solve: solve(x[None], penalties) for x in (y, long)]
        short_time, long_time = seconds(*(repeated(one, 5) for one in runs))
        name = f"{solve.__name__}, ten times the quarters"
        yield check(f"{name}, time", long_time / short_time, at_most=15)
        yield check(f"{name}, memory", peak(runs[1]) / peak(runs[0]), at_most=15)
