"""The whole procedure, step by step. Each step is cached, so an interrupted run resumes."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from functools import partial

import numpy as np
import pandas as pd

from rstar.arrays import Array, Arrays
from rstar.errors import EstimationError
from rstar.inference.simulated_median import invert, simulate_statistics
from rstar.inference.volatility import find_breaks
from rstar.models.benati_vitale import drift, fit, integration, tables
from rstar.models.benati_vitale.filter import JUDGED, Model
from rstar.models.benati_vitale.sample import Settings, make_sample
from rstar.models.job import Job
from rstar.models.judgement import dummy_observations
from rstar.models.result import Details, Estimate

DEFAULT_DRAWS = 10_000


class BenatiVitaleDetails(Details):
    breaks: list[dict[str, str | float]]  # the rows of breaks.csv that start with a break


@dataclass(frozen=True)
class _Steps:
    """The slow steps of one job. Judgement moves only the states, so none of them depends on it."""

    job: Job[Settings]

    @property
    def settings(self) -> Settings:
        return self.job.settings

    def remember(self, step: str, compute: Callable[[], Arrays]) -> Arrays:
        return self.job.remember(step, compute, ignoring=["judgement"])

    def breaks(self, name: str, y: Array, number: int) -> Array:
        """A row for each: its position in y, half its interval, its statistic and p-value."""

        def compute() -> Arrays:
            random = np.random.default_rng([self.job.seed, number])
            found = find_breaks(y, self.settings.break_level, self.settings.runs, random)
            return {"breaks": np.array([astuple(one) for one in found], float).reshape(-1, 4)}

        return self.remember(f"breaks-{name}", compute)["breaks"]

    def median_unbiased(
        self, name: str, number: int, make: Callable[[], drift.DriftTest]
    ) -> Arrays:
        def compute() -> Arrays:
            test, settings = make(), self.settings
            grid, seed = test.grid(settings.grid_points), (self.job.seed, number)
            simulated = simulate_statistics(
                test.simulator, grid, settings.runs, seed, self.job.executor, name
            )
            return invert(test.statistic(settings.hac), simulated, grid)

        if (given := self.settings.fix.get(name, getattr(self.settings, name, None))) is not None:
            value = np.array([given / tables.to_paper(name)])
            return {"estimate": value[0], "grid": value, "probability": np.ones(1)}
        found = self.remember(name, compute)
        low, high = np.array(self.settings.limits(name, 0, np.inf)) / tables.to_paper(name)
        return found | {key: np.clip(found[key], low, high) for key in ("estimate", "grid")}

    def maximum(self, step: str, problem: fit.Problem) -> Arrays:
        def search() -> Arrays:
            return fit.maximise(self.settings.annealing_evaluations, self.job.seed, problem)

        lazily = map(partial(self.remember, step), [search])  # so that its progress bar shows
        (found,) = self.job.executor.watch(lazily, 1, step)
        return found

    def both_fits(
        self, step: str, problem: fit.Problem
    ) -> tuple[dict[str, float], dict[str, float]]:
        """With the volatility breaks, and without, which gives simulations their sigmas."""
        calm = fit.homoskedastic(problem)
        return problem.theta(self.maximum(step, problem)["x"]), calm.theta(
            self.maximum(f"{step}-calm", calm)["x"]
        )


def estimate(job: Job[Settings]) -> Estimate:
    data, settings = job.data, job.settings
    s = make_sample(data, settings)
    steps = _Steps(job)
    series = {"output growth": s.growth, "inflation": s.phillips.pi}  # both start J quarters early
    breaks = {
        name: steps.breaks(name.split()[0], y, i) for i, (name, y) in enumerate(series.items())
    }
    gap_regime, pi_regime = (
        np.searchsorted(found[:, 0], s.J + np.arange(len(s.Y)), side="right")
        for found in breaks.values()
    )
    model = Model(s, gap_regime, pi_regime)
    fit.restricted(model, {}, settings)  # a wrong name should not wait for the simulations
    dummy_observations(settings.judgement, list(JUDGED), s.quarters)

    def growth_test() -> drift.DriftTest:
        p, calm = steps.both_fits("output", fit.output_alone(model))
        return drift.trend_growth(s.growth, p, calm["sigma_yC_1"])

    def rate_test() -> drift.DriftTest:
        p, calm = steps.both_fits(
            "constant-rate", fit.Problem(model, _sizes(drifts) | {"sigma_rstar": 0.0})
        )
        return drift.natural_rate(s, p, calm["sigma_yC_1"], calm["sigma_pi_1"])

    drifts = {
        "lambda_pi": steps.median_unbiased(
            "lambda_pi", 2, lambda: drift.phillips_curve(s.phillips)
        ),
        "sigma_delta": steps.median_unbiased("sigma_delta", 3, growth_test),
    }
    drifts["sigma_rstar"] = steps.median_unbiased("sigma_rstar", 4, rate_test)
    checks = {
        name: steps.median_unbiased(
            f"univariate-{name.split()[0]}", 5 + i, partial(drift.univariate, y)
        )
        for i, (name, y) in enumerate(series.items())
    }
    problem = fit.restricted(model, _sizes(drifts), settings)
    found = steps.maximum("likelihood", problem)
    if not found["converged"]:
        raise EstimationError(
            "The likelihood has no clear maximum on this sample: the gap's cycle runs into a unit "
            "root. Try another sample, or other `lags`."
        )

    count = DEFAULT_DRAWS if job.draws is None else job.draws

    def integrate() -> Arrays:
        draws = (
            integration.draw_parameters(problem, found, drifts, count, job.seed) if count else None
        )
        return integration.moments(model, draws or [problem.theta(found["x"])], job.executor)

    moments = job.remember(f"bands-{count}", integrate)
    paths = pd.DataFrame(integration.distributions(moments, bool(count), job.seed), s.quarters)
    paths["real_rate"] = paths["rstar_one_sided"] - paths["rate_gap_one_sided"]
    parameters = {
        name: value * tables.to_paper(name) for name, value in problem.theta(found["x"]).items()
    }
    results = {
        "breaks": tables.breaks(breaks, series, data.index[1]),
        "median_unbiased": tables.median_unbiased(drifts),
        "univariate": tables.median_unbiased(checks),
        "maximum_likelihood": tables.maximum_likelihood(problem.names, found),
        "deconvoluted": tables.deconvoluted(drifts),
    }
    return Estimate(
        series=paths,
        data=data,
        parameters=parameters,
        log_likelihood=float(found["value"]),
        typed_details=BenatiVitaleDetails(breaks=results["breaks"].dropna().to_dict("records")),
        notes=tuple(tables.notes(results)),
        warnings=tuple(_warnings(s.Y, s.quarters, drifts, problem.names, found)),
        tables=results,
        draws=count,
    )


def _sizes(drifts: dict[str, Arrays]) -> dict[str, float]:
    return {name: float(one["estimate"]) for name, one in drifts.items()}


def _warnings(
    Y: Array, quarters: pd.Index, drifts: dict[str, Arrays], names: list[str], found: Arrays
) -> Iterator[str]:
    if len(left_out := quarters[np.isnan(Y[:, 0])]):
        yield (
            f"By the setting `pandemic`, the filter skips {left_out[0]}-{left_out[-1]}, and the "
            "break tests use only the quarters before."
        )
    elif pd.Period("2020Q2", "Q") in quarters:
        yield "The pandemic quarters are used like any others, and they dominate the variances."
    for name, one in drifts.items():
        if len(one["grid"]) > 1 and one["grid"][-1] < 1e-4:
            yield f"{name} is held at zero: its grid scales with a sigma_yN that was zero."
        elif len(one["grid"]) > 1 and one["estimate"] == one["grid"][-1]:
            yield f"{name} is at the top of its grid, and may be larger."
    for name, x, held in zip(names, found["x"], found["on_bound"], strict=True):
        if held or (name.startswith("sigma") and x < 1e-3):
            yield f"{name} is on its bound, or at zero, so its interval is not to be relied on."
        if name == "kappa" and x > -0.01:
            yield "kappa is near zero: the data say little about r*."
