"""Hand out the chains behind a sampled estimate.

No results folder holds them, since they would outweigh its other tables in every release. Every
method is deterministic given its seed, so a saved estimate's chains are made again.
"""

from os import PathLike
from pathlib import Path

import numpy as np

from rstar.arrays import Arrays
from rstar.errors import EstimationError, InputError
from rstar.models.job import NoCache, StepCache
from rstar.models.result import Estimate
from rstar.parallel import Executor, cores
from rstar.pipeline.run.estimate import run
from rstar.pipeline.store.cache import ReadOnlyCache
from rstar.pipeline.store.estimates import RUN, TOLERANCE, saved_estimate, saved_point_job
from rstar.pipeline.store.workspace import Workspace


def posterior_draws(result: Estimate | str | PathLike[str]) -> Arrays:
    """Return each sampled parameter's draws as a (chain, draw) array, which is what ArviZ takes.

    `result` is an estimate, or a folder that the command wrote, like output/us/hlw-bayes.
    All the draws have the same weight, and the warm-up is left out.
    """
    if isinstance(result, str | PathLike):
        result = _made_again(Path(result))
    if not isinstance(result, Estimate):
        raise InputError(f"Give an estimate or its folder, and not a {type(result).__name__}.")
    if not result.chains:
        raise InputError(
            f"This estimate of {result.model} has no posterior draws. They come from hlw-bayes "
            "with a free parameter, from trend-var, and from a model file with estimation=mcmc."
        )
    return {name: draws.copy() for name, draws in result.chains.items()}


def _made_again(folder: Path) -> Estimate:
    """Return a folder's estimate with its chains, which must lead to the saved parameters."""
    if not (folder / RUN).is_file():
        raise InputError(f"{folder} holds no estimate. Give a folder like output/us/hlw-bayes.")
    saved = saved_estimate(folder)
    again = run(saved_point_job(folder, _cache_above(folder), Executor(cores())))
    now = [again.parameters.get(name, np.nan) for name in saved.parameters]
    if again.chains and not np.allclose(now, [*saved.parameters.values()], rtol=0, atol=TOLERANCE):
        raise EstimationError(
            f"Sampling again does not give the parameters in {folder}. It was edited, or made with "
            f"other software: see `versions` in its {RUN}. Run the estimate again."
        )
    return again


def _cache_above(folder: Path) -> StepCache:
    """Return the slow steps of the workspace that a folder lies in, if there is one."""
    caches = (Workspace(root).cache.folder for root in folder.resolve().parents)
    return next((ReadOnlyCache(each) for each in caches if each.is_dir()), NoCache())
