"""Whether the level of r* = c g + z depends on a freely estimated c.

When g hardly moves, the data cannot tell c from the level of z, which starts near zero. The
likelihood then uses c to shift r* by any amount. Stage 3 at c = 1 shows whether that has happened.
"""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from rstar.errors import EstimationError
from rstar.findings import FAR_FROM_RATE, Finding, Severity, verdict_of
from rstar.models.base.symptoms import far_from_the_rate
from rstar.models.hlw.checks import LOOSE_PARTS, with_fallback
from rstar.models.hlw.filter import HlwFilter
from rstar.models.hlw.fit import Fit
from rstar.models.hlw.ratios import fit_after
from rstar.models.hlw.records import SecondStage
from rstar.rerun import Rerun

CONSTANT = 0.01  # the range of a path that is one flat line, in points
MATTERS = 1.0  # points by which c = 1 must move the last r*


def free_c_findings(
    fit: Fit, second: SecondStage, data: pd.DataFrame, series: pd.DataFrame, t: float | None
) -> Iterator[Finding]:
    """Yield a finding if c is negative, or sets the level of a suspect r*.

    `t` is the t statistic of c, and None where c is not estimated.
    """
    if t is None:
        return
    c = fit.parameters["c"]
    rstar, rate = series["rstar_two_sided"], series["real_rate"]
    is_constant = rstar.max() - rstar.min() < CONSTANT
    if not (c < 0 or is_constant or any(far_from_the_rate(rstar, rate))):
        return
    settings = fit.stage.settings
    settings = settings.model_copy(update={"fix": settings.fix | {"c": 1.0}})
    try:
        at_one = fit_after(replace(fit.stage, settings=settings), second)
    except EstimationError:
        return
    other = HlwFilter(at_one, settings).series(data)["rstar_two_sided"]
    if c >= 0 and abs(other.iloc[-1] - rstar.iloc[-1]) < MATTERS:
        return

    level = (
        "r* is constant, and its level is c times a constant g"
        if is_constant
        else "The level of r* depends on c, its multiple of trend growth"
    )
    doubts = [
        words for words, holds in {"negative": c < 0, "barely determined": t < 2}.items() if holds
    ]
    sentence = (
        f"{level}; c is {' and '.join(doubts) or 'far from one'} ({c:.2f}, t = {t:.2f}); "
        f"fix.c=1 gives r* = {other.iloc[-1]:.2f}, at a log likelihood of "
        f"{at_one.log_likelihood:.2f} against {fit.log_likelihood:.2f}"
    )
    severity: Severity = "weak" if c < 0 else "notice"
    if verdict_of(far_from_the_rate(other, rate)) == "not credible":
        yield with_fallback("free-c", f"{sentence}, which is no cure.", severity)
    else:
        rerun = Rerun(settings={"fix.c": 1})
        explains = (*FAR_FROM_RATE, "lambda-zero") if is_constant else FAR_FROM_RATE
        yield Finding(
            "free-c", f"{sentence}.", "Hold c at one", severity, rerun, explains, spoken=LOOSE_PARTS
        )
