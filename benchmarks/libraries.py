"""What each part that is written here gains over the library that could replace it.

Each pair is first checked to agree. A part that misses its target should give way to the library.
"""

import io
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest import mock

import arviz
import numpy as np
from numpy.testing import assert_allclose
from PIL import Image
from scipy import stats
from scipy.special import softmax
from sklearn.mixture import GaussianMixture

import rstar
from benchmarks.measure import REFERENCE, check, processor_seconds, repeated
from rstar.inference.convergence import diagnostics
from rstar.inference.mcmc import COMPONENTS
from rstar.inference.mixture import fit_mixture
from rstar.models.base.plots import Chart, estimate_chart, quantity_plot
from rstar.models.equations.posterior import Posterior
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from rstar.pipeline.store import atomic
from rstar.report import page, painter, png, style
from rstar.report.web_plot import lay_out


def run():
    bayes = rstar.estimate(rstar.sample(), "us", "hlw-bayes", jobs=1)
    yield from convergence(bayes)
    yield chart(bayes)
    yield painting(bayes)
    yield from picture(bayes)
    yield from mixture()
    yield priors()
    for model in ("cfnt", "sw2007"):
        yield solver(model)
    yield folder_swap()


def times_faster(label, ours, theirs, calls, at_least):
    fast, slow = (
        1e6 * taken / calls
        for taken in processor_seconds(repeated(ours, calls), repeated(theirs, calls))
    )
    label = f"{label} ({fast:,.1f} against {slow:,.1f} us), times faster"
    return check(label, slow / fast, at_least=at_least)


def posterior_of(model):
    job = resolve_job(Request("us", model, REFERENCE / model / "data.csv"))
    return Posterior(job.settings, job.data.to_numpy())


def convergence(bayes):
    """Compare with ArviZ, whose import is counted only beyond what the command loads anyway."""
    draws = rstar.posterior_draws(bayes)
    stacked = np.stack(list(draws.values()), axis=2)

    def by_arviz():
        return [[measure(each) for each in draws.values()] for measure in (arviz.rhat, arviz.ess)]

    assert_allclose(diagnostics(stacked), by_arviz(), rtol=1e-9)
    yield times_faster("R-hat and ESS against ArviZ", partial(diagnostics, stacked), by_arviz, 5, 1)

    usual = (
        "import rstar.api.estimating, rstar.models.hlw_bayes.method, rstar.pipeline.store.writing"
    )
    imports = [
        partial(subprocess.run, [sys.executable, "-c", code], check=True, capture_output=True)
        for code in (usual, f"{usual}, arviz")
    ]
    estimate = partial(rstar.estimate, rstar.sample(), "us", "hlw-bayes", jobs=1)
    without, with_it, whole = processor_seconds(*imports, estimate, rounds=5)
    label = f"importing ArviZ ({with_it - without:.2f} s), in hlw-bayes estimates ({whole:.2f} s)"
    yield check(label, (with_it - without) / whole, at_least=1)


def chart(result):
    """Compare a chart of the page with the same as matplotlib's SVG."""
    plot = quantity_plot(result, "rstar")
    macro = page._environment().get_template("parts.html").module.chart

    def ours():
        return macro(lay_out(plot))

    def draw():
        return style.draw(Chart("", "", [plot]))

    polylines = re.findall(r'<polyline points="(.*?)"', ours())
    drawn = np.array([point.split(",") for point in " ".join(polylines).split()], float)
    theirs = np.vstack([line.get_xydata() for line in draw().axes[0].lines[: len(plot.lines)]])
    assert_allclose(stats.zscore(drawn) * [1, -1], stats.zscore(theirs), atol=2e-3)
    return times_faster("a chart against matplotlib", ours, lambda: draw().file("svg"), 3, 2)


def mixture():
    """Compare with scikit-learn's mixture of normals, as a proposal for the posterior of `cfnt`."""
    posterior = posterior_of("cfnt")
    settings = {"iterations": 5000, "starts": 1}
    result = rstar.estimate(
        REFERENCE / "cfnt/data.csv", model="cfnt", draws=0, jobs=1, settings=settings
    )
    draws = np.column_stack([each.ravel() for each in rstar.posterior_draws(result).values()])
    points = posterior.priors.unbounded(draws)

    def ours(seed=0):
        return fit_mixture(points, COMPONENTS, np.random.default_rng(seed))

    def theirs(seed=0):
        return GaussianMixture(COMPONENTS, random_state=seed).fit(points)

    def effective_draws(fresh, log_density):
        weights = softmax(posterior.of_u(fresh) - log_density(fresh))
        return 1 / (weights @ weights)

    by_seed = []
    for seed in range(9):  # one heavy weight can cut a seed's figure to a tenth
        t, normal = ours(seed), theirs(seed)
        apart = t.weights @ t.means - normal.weights_ @ normal.means_
        assert (abs(apart) < 0.25 * points.std(axis=0)).all()
        of_t = effective_draws(t.draw(5000, np.random.default_rng(seed)), t.log_density)
        by_seed.append([of_t, effective_draws(normal.sample(5000)[0], normal.score_samples)])
    with_tails, without = np.median(by_seed, axis=0)
    label = f"the mixture's effective draws ({with_tails:.0f}), over scikit-learn's ({without:.0f})"
    yield check(label, with_tails / without, at_least=1)
    yield times_faster("its fit against scikit-learn", ours, theirs, 1, 1)


def priors():
    """Compare with scipy.stats, called once for each family, at one point as a sampler asks."""
    posterior = posterior_of("cfnt")
    theta = posterior.system.start
    each = posterior.priors.each
    m, sd = np.array([(prior.mean, prior.sd) for prior in each]).T
    groups = []
    for family in {prior.family for prior in each}:
        i = np.flatnonzero([prior.family == family for prior in each])
        groups.append((i, scipy_density(family, m[i], sd[i], [each[j] for j in i])))

    def by_scipy():
        return sum(density(theta[i]).sum() for i, density in groups)

    def ours():
        return posterior.priors.log_densities(theta).sum()

    assert_allclose(ours(), by_scipy(), rtol=1e-9)
    return times_faster("the log prior against scipy.stats", ours, by_scipy, 200, 10)


def scipy_density(family, mean, sd, priors):
    if family == "inv_gamma":  # it is the square that has this distribution
        _, power, *_, scale = np.array([prior.coefficients() for prior in priors]).T
        square = stats.invgamma(-(power + 1) / 2, scale=-scale)
        return lambda x: square.logpdf(x * x) + np.log(2 * x)
    if family == "beta":
        count = mean * (1 - mean) / sd**2 - 1
        return stats.beta(mean * count, (1 - mean) * count).logpdf
    if family == "gamma":
        return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean).logpdf
    return stats.norm(mean, sd).logpdf


def solver(model):
    """Compare cyclic reduction in lanes with LAPACK's QZ, on a batch such as a sampler asks for."""
    posterior = posterior_of(model)
    priors, system = posterior.priors, posterior.system
    noise = 0.05 * np.random.default_rng(0).standard_normal((16, len(system.start)))
    points = priors.bounded(priors.unbounded(system.start) + noise)[0]

    def by_qz():
        return [system.solve(theta).model.P0 for theta in points]

    def ours():
        return system.solve_many(points)[0].model.P0

    assert_allclose(ours(), by_qz(), rtol=1e-7, atol=1e-7)
    return times_faster(f"{model}: 16 solutions against QZ", ours, by_qz, 10, 2)


def picture(result):
    """Compare our PNG file of a chart with Pillow's, at the same level of compression."""
    sheet = style.draw(estimate_chart(result, ""))
    pixels = np.asarray(Image.open(io.BytesIO(sheet.file())))

    def by_pillow():
        file = io.BytesIO()
        Image.fromarray(pixels).save(file, "png", compress_level=3)
        return file.getvalue()

    ours = partial(png.encode, pixels, sheet.dpi)
    assert np.array_equal(pixels, np.asarray(Image.open(io.BytesIO(ours()))))
    yield times_faster("a PNG file against Pillow", ours, by_pillow, 3, 2)
    yield check("its size, over that of Pillow's", len(ours()) / len(by_pillow()), at_most=1)


def painting(result):
    """Compare a chart's two files, as the painter makes them and from a figure with axes."""
    chart = Chart("Title", "Note", [quantity_plot(result, "rstar")])

    def with_axes():
        sheet = style.draw(chart)
        return [sheet.file("png"), sheet.file("svg")]

    ours = partial(painter.chart_files, chart, "png", "svg")
    return times_faster("a chart's files against a figure with axes", ours, with_axes, 3, 2)


def folder_swap():
    """Compare with two renames, all that the standard library has, as a reader sees them."""
    with mock.patch.object(atomic, "_exchange", return_value=False):
        by_renaming = looks_that_find_no_folder()
    label = f"looks that find no folder while it is rewritten (by two renames, {by_renaming:,})"
    return check(label, looks_that_find_no_folder(), at_most=0)


def looks_that_find_no_folder(writes=500):
    with tempfile.TemporaryDirectory() as home, ThreadPoolExecutor(1) as pool:
        folder = Path(home, "results")
        write = partial(atomic.write, {folder / "run.json": b"{}"}, together=folder)
        write()
        writing = pool.submit(repeated(write, writes))
        misses = 0
        while not writing.done():
            misses += not folder.exists()
        writing.result()
        assert (folder / "run.json").read_bytes() == b"{}"
    return misses
