"""Findings on a model's priors, and on parameters that the data contradict."""

from collections.abc import Iterator

import numpy as np

from rstar.findings import Finding
from rstar.models.equations.posterior import Posterior
from rstar.models.result import Estimate

WORST_FIT = -25.0  # log likelihood for each value: its typical error is some seven of its sds


def priors_without_a_mode(posterior: Posterior) -> Iterator[Finding]:
    """Yield a finding on each prior whose density is infinite at an end, as the posterior's is."""
    for name, prior in zip(posterior.system.names, posterior.priors.each, strict=True):
        if prior.pole is not None:
            how = "its sd is above its mean" if prior.family == "gamma" else "its sd is too large"
            yield Finding(
                "prior-without-mode",
                f"The {prior.family} prior of '{name}' has no interior mode: {how}, which makes "
                f"its density infinite at {prior.pole:g}.",
                f"Give '{name}' a smaller sd, or a `{'upper' if prior.pole else 'lower'}` bound.",
            )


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
