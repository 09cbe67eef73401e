"""Monte Carlo integration over parameter and filter uncertainty (section 3.3).

The states' means and variances are averaged over draws of the parameters. The paper stops there;
the spread of the means across draws is added here too, as Hamilton's formula has it.
"""

from collections.abc import Mapping
from functools import partial
from statistics import NormalDist

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from rstar.arrays import Array, square_root
from rstar.errors import EstimationError
from rstar.models.base.linear import SIDES
from rstar.models.base.result import PERCENTILES
from rstar.models.benati_vitale.filter import Model, Theta
from rstar.models.benati_vitale.fit import Problem, is_stationary
from rstar.parallel import Executor

CHUNK = 250
RATIO_DRAWS = 10_000  # for trend inflation, which is not linear in the state


def draw_parameters(
    problem: Problem,
    fit: Mapping[str, Array],
    drifts: Mapping[str, Mapping[str, Array]],
    count: int,
    seed: int,
) -> list[Theta]:
    random = np.random.default_rng([seed, 100])
    points = (
        fit["x"]
        + random.standard_normal((20 * count, len(fit["x"]))) @ square_root(fit["covariance"]).T
    )
    by_name = {name: points[:, j] for j, name in enumerate(problem.names)}
    is_valid = np.ones(len(points), bool) & is_stationary({**problem.fixed, **by_name})
    for name in problem.bounds.keys() & by_name.keys():
        size = abs(by_name[name]) if name.startswith("sigma") else by_name[name]
        is_valid &= (problem.bounds[name][0] <= size) & (size <= problem.bounds[name][1])
    points = points[is_valid][:count]
    if len(points) < count:
        raise EstimationError(
            "Almost every parameter draw is explosive or out of bounds. Try --draws 0."
        )
    sizes = {
        name: random.choice(drift["grid"], count, p=drift["probability"])
        for name, drift in drifts.items()
    }
    return [
        problem.theta(x) | {name: float(sizes[name][i]) for name in sizes}
        for i, x in enumerate(points)
    ]


def moments(model: Model, draws: list[Theta], executor: Executor) -> dict[str, Array]:
    """Return means and variances over the draws, as (side, T, quantity). The rate gap is last."""
    chunks = [draws[i : i + CHUNK] for i in range(0, len(draws), CHUNK)]
    parts = executor.in_processes(partial(_sums, model), chunks, "Bands")
    means, squares, variances = sum(parts, np.zeros(1)) / len(draws)
    return {"means": means, "variances": np.maximum(variances + squares - means**2, 0)}


def _sums(model: Model, draws: list[Theta]) -> Array:
    total = np.zeros(1)
    for p in draws:
        run = model.run(p)
        gap = run.means[..., :1] - (model.sample.r[2:] - run.expected)[:, None]
        means = np.concatenate([run.means, gap], axis=-1)
        variances = np.concatenate([run.variances, run.variances[..., :1]], axis=-1)
        total = total + np.array([means, means**2, variances])
    return total


def distributions(integrated: Mapping[str, Array], bands: bool, seed: int) -> dict[str, Array]:
    """Return the columns of estimates.csv: medians and percentiles, at annual rates."""
    positions = {
        "rstar": 0,
        "g": 1,
        "gap": 2,
        "ystar": 3,
        "ustar": 4,
        "expected_inflation": 8,
        "rate_gap": 9,
    }
    levels = np.array([50, *PERCENTILES])
    z = np.array([NormalDist().inv_cdf(level / 100) for level in levels])[:, None]
    columns = {}
    for side, mean, variance in zip(
        SIDES, integrated["means"], integrated["variances"], strict=True
    ):
        edges = {
            name: (1 if name in ("gap", "ystar", "ustar") else 4)
            * (mean[:, j] + z * np.sqrt(variance[:, j]))
            for name, j in positions.items()
        }
        edges["pistar"] = np.percentile(
            4 * _trend_inflation(mean[:, 5:7], variance[:, 5:8], seed), levels, axis=0
        )
        for name, (median, *others) in edges.items():
            columns[f"{name}_{side}"] = median
            named = dict(zip(PERCENTILES, others, strict=True)) if bands else {}
            if side == "one_sided":
                columns |= {f"{name}_{side}_p{level}": named[level] for level in (16, 84) if bands}
            elif bands:
                columns[f"se_{name}"] = (named[84] - named[16]) / (2 * z[3, 0])
                columns |= {f"{name}_p{level:02}": edge for level, edge in named.items()}
    return columns


def last_rstar_error(integrated: Mapping[str, Array]) -> float:
    """Return the standard error of r* in the last quarter, at an annual rate."""
    return 4 * float(np.sqrt(integrated["variances"][-1, -1, 0]))


def _trend_inflation(mean: Array, variance: Array, seed: int) -> Array:
    """Return draws of mu / (1 - sum of betas), from the variances of each and of their sum.

    A trend exists only where the betas sum to less than one, so their draws are truncated there.
    """
    mu, betas = mean.T
    a, b, both = np.maximum(variance.T, 1e-300)
    random = np.random.default_rng([seed, 101])
    share = np.log(random.random((RATIO_DRAWS, 1))) + log_ndtr((1 - betas) / np.sqrt(b))
    shift = np.sqrt(b) * ndtri_exp(share)
    slope = (both - a - b) / 2 / b
    own = np.sqrt(np.maximum(a - slope**2 * b, 0)) * random.standard_normal((RATIO_DRAWS, 1))
    return (mu + slope * shift + own) / (1 - betas - shift)
