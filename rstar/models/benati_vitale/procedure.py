"""The whole procedure, step by step. Each step is cached, so an interrupted run resumes."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from rstar.arrays import Array, Arrays
from rstar.errors import EstimationError
from rstar.findings import BAD_RSTAR, Finding
from rstar.inference.simulated_median import invert, simulate_statistics
from rstar.inference.volatility import find_breaks
from rstar.models.base.job import Job
from rstar.models.base.judgement import dummy_observations
from rstar.models.base.residuals import RESIDUALS, residuals_table
from rstar.models.base.result import Details, Estimate
from rstar.models.base.symptoms import LOCKDOWN
from rstar.models.benati_vitale import drift, fit, integration, tables
from rstar.models.benati_vitale.filter import EQUATIONS, JUDGED, Model, Theta
from rstar.models.benati_vitale.sample import Settings, make_sample
from rstar.rerun import Rerun

DEFAULT_DRAWS = 10_000
ANCHOR_NOTE = "r* is held by an equation for the real rate, which is not in the paper."


class BenatiVitaleDetails(Details):
    breaks: list[dict[str, str | float]]  # the rows of breaks.csv that start with a break
    last_rstar_error: float | None = None  # its standard error, also in a run without bands


@dataclass(frozen=True)
class _Steps:
    """The slow steps of one job. Judgement moves only the states, so none of them depends on it."""

    job: Job[Settings]

    @property
    def settings(self) -> Settings:
        return self.job.settings

    def remember(self, step: str, compute: Callable[[], Arrays]) -> Arrays:
        return self.job.remember(step, compute, ignoring=["judgement"])

    def breaks(self, name: str, y: Array, stream: int) -> Array:
        """Return a row for each break: its position in y, half its interval, statistic and p-value.

        `stream` gives each step random numbers of its own.
        """

        def compute() -> Arrays:
            random = np.random.default_rng([self.job.seed, stream])
            breaks = find_breaks(y, self.settings.break_level, self.settings.runs, random)
            return {"breaks": np.array([astuple(each) for each in breaks], float).reshape(-1, 4)}

        return self.remember(f"breaks-{name}", compute)["breaks"]

    def median_unbiased(
        self, name: str, stream: int, make_test: Callable[[], drift.DriftTest]
    ) -> Arrays:
        """Return a drift's estimate and its distribution on a grid, unless the user gave it."""
        settings = self.settings

        def compute() -> Arrays:
            test = make_test()
            grid = test.grid(settings.grid_points)
            seed = self.job.seed, stream
            simulated = simulate_statistics(
                test.simulator, grid, settings.runs, seed, self.job.executor, name
            )
            return invert(test.statistic(settings.hac), simulated, grid)

        given = settings.given(name)
        if given is not None:
            value = np.array([given / tables.to_paper(name)])
            return {"estimate": value[0], "grid": value, "probability": np.ones(1)}
        inverted = self.remember(name, compute)
        low, high = np.array(settings.limits(name, 0, np.inf)) / tables.to_paper(name)
        return inverted | {key: np.clip(inverted[key], low, high) for key in ("estimate", "grid")}

    def maximum(self, step: str, problem: fit.Problem) -> Arrays:
        def search() -> Arrays:
            return fit.maximise(self.settings.annealing_evaluations, self.job.seed, problem)

        lazily = map(partial(self.remember, step), [search])  # so that its progress bar shows
        (maximum,) = self.job.executor.watch(lazily, 1, step)
        return maximum

    def both_fits(self, step: str, problem: fit.Problem) -> tuple[Theta, Theta]:
        """Fit with the volatility breaks, and without, which gives simulations their sigmas."""
        calm = fit.homoskedastic(problem)
        with_breaks = problem.theta(self.maximum(step, problem)["x"])
        return with_breaks, calm.theta(self.maximum(f"{step}-calm", calm)["x"])


def estimate(job: Job[Settings]) -> Estimate:
    """Find the volatility breaks, the three drifts and the likelihood's maximum, then integrate."""
    settings = job.settings
    sample = make_sample(job.data, settings)
    steps = _Steps(job)
    series = {"output growth": sample.growth, "inflation": sample.phillips.pi}  # J quarters early
    breaks = {
        name: steps.breaks(name.split()[0], y, i) for i, (name, y) in enumerate(series.items())
    }
    gap_regime, pi_regime = (
        np.searchsorted(rows[:, 0], sample.J + np.arange(len(sample.Y)), side="right")
        for rows in breaks.values()
    )
    model = Model(sample, gap_regime, pi_regime, settings.anchor)
    fit.restricted(model, {}, settings)  # a wrong name should not wait for the simulations
    dummy_observations(settings.judgement, list(JUDGED), sample.quarters)

    drifts = _drifts(steps, model)
    univariate = {
        name: steps.median_unbiased(
            f"univariate-{name.split()[0]}", 5 + i, partial(drift.univariate, y)
        )
        for i, (name, y) in enumerate(series.items())
    }
    problem = fit.restricted(model, _sizes(drifts), settings)
    maximum = steps.maximum("likelihood", problem)
    if not maximum["converged"]:
        raise EstimationError(
            "The likelihood has no clear maximum on this sample: the gap's cycle runs into a unit "
            "root. Try another sample, or other `lags`."
        )
    theta = problem.theta(maximum["x"])
    draws = DEFAULT_DRAWS if job.draws is None else job.draws

    def integrate() -> Arrays:
        points: list[Theta] = [theta]
        if draws:
            points = integration.draw_parameters(problem, maximum, drifts, draws, job.seed)
        return integration.moments(model, points, job.executor)

    moments = job.remember(f"bands-{draws}", integrate)
    paths = pd.DataFrame(integration.distributions(moments, bool(draws), job.seed), sample.quarters)
    paths["real_rate"] = paths["rstar_one_sided"] - paths["rate_gap_one_sided"]
    results = {
        "breaks": tables.breaks(breaks, series, job.data.index[1]),
        "median_unbiased": tables.median_unbiased(drifts),
        "univariate": tables.median_unbiased(univariate),
        "maximum_likelihood": tables.maximum_likelihood(problem.names, maximum),
        "deconvoluted": tables.deconvoluted(drifts),
    }
    equations = EQUATIONS[: model.Y.shape[1]]
    residuals = residuals_table(*model.innovations(theta), sample.quarters, equations)
    return Estimate(
        series=paths,
        data=job.data,
        parameters={name: value * tables.to_paper(name) for name, value in theta.items()},
        standard_errors=tables.standard_errors(problem.names, maximum),
        log_likelihood=model.log_likelihood(theta),
        notes=(*tables.notes(results), *([ANCHOR_NOTE] if model.anchor else [])),
        findings=tuple(_findings(model, drifts, problem.names, maximum)),
        tables=results | {RESIDUALS: residuals},
        draws=draws,
        typed_details=BenatiVitaleDetails(
            breaks=results["breaks"].dropna().to_dict("records"),
            last_rstar_error=integration.last_rstar_error(moments),
        ),
    )


def _drifts(steps: _Steps, model: Model) -> dict[str, Arrays]:
    """Return the median-unbiased drifts of the Phillips curve, of trend growth and of r*.

    The anchored model estimates the drift of r* as a parameter instead, unless the user gave it.
    """
    sample = model.sample

    def growth_test() -> drift.DriftTest:
        p, calm = steps.both_fits("output", fit.output_alone(replace(model, anchor=None)))
        return drift.trend_growth(sample.growth, p, calm["sigma_yC_1"])

    def rate_test() -> drift.DriftTest:
        constant_rate = fit.Problem(model, _sizes(drifts) | {"sigma_rstar": 0.0})
        p, calm = steps.both_fits("constant-rate", constant_rate)
        return drift.natural_rate(sample, p, calm["sigma_yC_1"], calm["sigma_pi_1"])

    phillips_test = partial(drift.phillips_curve, sample.phillips)
    drifts = {
        "lambda_pi": steps.median_unbiased("lambda_pi", 2, phillips_test),
        "sigma_delta": steps.median_unbiased("sigma_delta", 3, growth_test),
    }
    if model.anchor and steps.settings.given("sigma_rstar") is None:
        return drifts
    return drifts | {"sigma_rstar": steps.median_unbiased("sigma_rstar", 4, rate_test)}


def _sizes(drifts: dict[str, Arrays]) -> dict[str, float]:
    return {name: float(arrays["estimate"]) for name, arrays in drifts.items()}


def _findings(
    model: Model, drifts: dict[str, Arrays], names: list[str], maximum: Arrays
) -> Iterator[Finding]:
    sample = model.sample
    skipped = sample.quarters[np.isnan(sample.Y[:, 0])]
    if len(skipped):
        yield Finding(
            "pandemic-skipped",
            f"By the setting `pandemic`, the filter skips {skipped[0]}-{skipped[-1]}, and the "
            "break tests use only the quarters before.",
            "Read the estimates for those quarters as interpolations.",
        )
    elif LOCKDOWN in sample.quarters:
        yield Finding(
            "pandemic-untreated",
            "The pandemic quarters are used like any others, and they dominate the variances.",
            "Skip them",
            rerun=Rerun(settings={"pandemic": ["2020Q1", "2021Q4"]}),
        )
    for name, arrays in drifts.items():
        grid = arrays["grid"]
        remedy = f"Give it a value of your own under `fix.{name}`."
        if len(grid) > 1 and grid[-1] < 1e-4:
            sentence = f"{name} is held at zero: its grid scales with a sigma_yN that was zero."
            yield Finding("drift-zero", sentence, remedy, subject=name)
        elif len(grid) > 1 and arrays["estimate"] == grid[-1]:
            sentence = f"{name} is at the top of its grid, and may be larger."
            yield Finding("drift-beyond-grid", sentence, remedy, subject=name)
    for name, x, on_bound in zip(names, maximum["x"], maximum["on_bound"], strict=True):
        if name == "alpha" and x <= fit.RANGES["alpha"][1] and on_bound:
            yield Finding(
                "okun-on-bound",
                f"Okun's coefficient is on its bound of {x:g}: the gap has become the slow path of "
                "unemployment, and is no longer a cycle of output.",
                "Quote neither the gap nor natural unemployment, or set `fix.alpha`.",
                "weak",
            )
        elif on_bound or (name.startswith("sigma") and x < 1e-3):
            yield Finding(
                "on-bound",
                f"{name} is on its bound, or at zero, so its interval is not to be relied on.",
                f"Give it a value of your own under `fix.{name}`.",
                subject=name,
            )
        if name == "kappa" and x > -0.01:
            consequence = (
                "r* rests on the real rate" if model.anchor else "the data say little about r*"
            )
            yield Finding(
                "flat-is-curve",
                f"kappa is near zero: {consequence}.",
                "Compare it with other methods",
                rerun=Rerun(command="compare"),
                explains=BAD_RSTAR,
            )
