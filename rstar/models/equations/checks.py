"""Findings on a model's priors, on borrowed values, and on values that the data contradict."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rstar.findings import Finding
from rstar.models.base.result import Estimate
from rstar.models.base.symptoms import LOCKDOWN
from rstar.models.equations.posterior import Posterior
from rstar.models.equations.settings import Settings
from rstar.models.equations.system import System
from rstar.rerun import Rerun

WORST_FIT = -25.0  # log likelihood per observation: a typical error of about seven sds


def priors_without_a_mode(posterior: Posterior) -> Iterator[Finding]:
    """Yield a finding on each prior with an infinite density, which the posterior inherits."""
    for name, prior in zip(posterior.system.names, posterior.priors.each, strict=True):
        if prior.pole is not None:
            how = "its sd is above its mean" if prior.family == "gamma" else "its sd is too large"
            yield Finding(
                "prior-without-mode",
                f"The {prior.family} prior of '{name}' has no interior mode: {how}, which makes "
                f"its density infinite at {prior.pole:g}.",
                f"Give '{name}' a smaller sd, or a `{'upper' if prior.pole else 'lower'}` bound.",
                subject=name,
            )


def whose_values(settings: Settings) -> str:
    """Return a sentence on where the parameters of a fixed run come from."""
    if not settings.values_from:
        return "The parameters are the model file's values, and are not estimated on these data."
    owners = _parts_with_values(settings)
    rule = f", under the rule {owners[-1]}" if owners else ""
    return (
        "The parameters are not estimated on these data. Unless you have changed them, they are "
        f"{settings.values_from}{rule}."
    )


def borrowed_values(settings: Settings) -> Iterator[Finding]:
    """Yield a finding if a fixed run takes values that were found under another rule."""
    owners = _parts_with_values(settings)
    if owners and owners != str(settings.rule).split("_"):
        yield Finding(
            "borrowed-mode",
            f"The rule {settings.rule} has no values of its own. It runs at those of {owners[-1]}, "
            "and any parameter that it adds is at its prior's mean.",
            "Find its own mode",
            rerun=Rerun(settings={"estimation": "mode"}),
        )


def _parts_with_values(settings: Settings) -> list[str]:
    parts = settings.rule.split("_") if settings.rule else []
    return [name for name in parts if settings.parts[name].values]


def misfit(result: Estimate, posterior: Posterior) -> Iterator[Finding]:
    """Yield a finding if the data are next to impossible at the estimate's parameters."""
    count = np.isfinite(posterior.Y[posterior.settings.presample :]).sum()
    if result.log_likelihood is not None and result.log_likelihood < WORST_FIT * count:
        yield Finding(
            "misfit",
            f"The model cannot have produced these data: its log likelihood is "
            f"{result.log_likelihood:,.0f} for {count} values.",
            "Check the units of the data and the sizes of the shocks, or estimate the parameters "
            "with --set estimation=mode.",
            "not credible",
        )


def untreated_pandemic(data: pd.DataFrame, settings: Settings) -> Iterator[Finding]:
    """Yield a finding if the lockdown is read like any other quarter.

    It counts as treated if a series is left blank then, or if there is a dummy for it: an
    exogenous variable that never changes before 2020.
    """
    if LOCKDOWN not in data.index[1:]:
        return
    calm, exogenous = data[:"2019Q4"], list(settings.exogenous)
    has_dummy = any(
        calm[name].nunique() <= 1 < data[name][:LOCKDOWN].nunique() for name in exogenous
    )
    is_blanked = (calm[-4:].notna().all() & data.loc[LOCKDOWN].isna()).any()
    if not (has_dummy or is_blanked):
        yield Finding(
            "pandemic-untreated",
            "The sample runs through 2020, and the model file has no treatment of the pandemic. It "
            "reads the lockdown as ordinary shocks, which distorts the estimates from then on.",
            "Add a dummy under `exogenous`, or leave those quarters of an optional observable "
            "blank, or end the sample before them",
            rerun=Rerun(options={"end": "2019Q4"}),
        )


def exogenous_notes(system: System) -> Iterator[str]:
    if system.exogenous:
        names = ", ".join(system.exogenous)
        yield f"The model takes {names} as given, and before the sample at the first value."
        if system.looks_ahead:
            yield f"The model's expectations take future values of {names} to be zero."
