"""A saved estimate in Python, whose filter and chains are recomputed when first needed.

They are not saved, since the chains would be larger than all the other tables of a release.
Recomputing gives the same values, because every method is deterministic given its seed.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from rstar.arrays import Arrays
from rstar.errors import EstimationError, InputError
from rstar.findings import Finding
from rstar.models.base.job import Job, NoCache, StepCache
from rstar.models.base.result import Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.verdict import with_verdict_of
from rstar.parallel import Executor, cores
from rstar.pipeline.run.estimate import run
from rstar.pipeline.store.cache import ReadOnlyCache
from rstar.pipeline.store.estimates import (
    RUN,
    TOLERANCE,
    saved_estimate,
    saved_models,
    saved_point_job,
)
from rstar.pipeline.store.workspace import Workspace

VISIBLE = 0.005  # points; a smaller difference does not show in two decimals


@dataclass
class _LazyRun:
    job: Job[MethodSettings]

    def __call__(self) -> Estimate:
        return self._result

    @cached_property
    def _result(self) -> Estimate:
        return run(self.job)


def load(folder: Path) -> Estimate:
    """Return a saved estimate, which does not need its folder once it is loaded."""
    if not (folder / RUN).is_file():
        within = [str(folder / model) for model in saved_models(folder)]
        example = " or ".join(within) or "a folder like output/us/hlw-bayes"
        raise InputError(f"{folder} holds no estimate. Give {example}.")
    job = saved_point_job(folder, _cache_above(folder), Executor(cores()))
    return replace(saved_estimate(folder), run_again=_LazyRun(job))


def with_filter(result: Estimate) -> Estimate:
    """Return the estimate with its filter. Add a finding if recomputing changes its series."""
    if result.run_again is None:
        return result
    again = with_verdict_of(result, result.run_again())
    columns = again.series.filter(like="_sided").columns.intersection(result.series.columns)
    distance = (again.series[columns] - result.series[columns]).abs().max().max()
    if distance < VISIBLE:
        return again
    sentence = (
        f"Estimating again gives series up to {distance:.2f} from the saved ones, which were "
        "edited or made with other software. This analysis uses the new ones."
    )
    finding = Finding("saved-estimate", sentence, "Estimate it again.")
    return replace(again, findings=(finding, *again.findings), warnings=(sentence, *again.warnings))


def posterior_draws(result: Estimate) -> Arrays:
    """Return an estimate's chains. Recomputed chains must reproduce the saved parameters."""
    again = result.run_again() if result.run_again else result
    if not again.chains:
        raise InputError(
            f"This estimate of {result.model} has no posterior draws. They come from hlw-bayes "
            "with a free parameter, from trend-var, and from a model file that is sampled by MCMC."
        )
    now = [again.parameters.get(name, np.nan) for name in result.parameters]
    if not np.allclose(now, [*result.parameters.values()], rtol=0, atol=TOLERANCE):
        raise EstimationError(
            "Sampling again does not give the parameters that were saved. They were edited, or "
            f"made with other software: see `versions` in its {RUN}. Run the estimate again."
        )
    return {name: draws.copy() for name, draws in again.chains.items()}


def _cache_above(folder: Path) -> StepCache:
    """Return the cache of the workspace that contains a folder, if there is one."""
    caches = (Workspace(root).cache.folder for root in folder.resolve().parents)
    return next((ReadOnlyCache(each) for each in caches if each.is_dir()), NoCache())
