"""The symptoms by which any estimate is judged. The thresholds are judgement, not tests.

Series are two-sided. A method with no r* is judged on its gap, and a short-run rate is not compared
with the real rate. A method adds symptoms of its own in `Method.diagnose`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rstar.findings import (
    BAD_RSTAR,
    LARGE_GAP,
    LAST_FAR_FROM_RATE,
    MEAN_FAR_FROM_RATE,
    WIDE_BAND,
    Finding,
    Severity,
)
from rstar.models.base import observed_rates
from rstar.models.base.method import Method
from rstar.models.base.result import Estimate
from rstar.rerun import Rerun


@dataclass(frozen=True)
class Limits:
    weak: float
    not_credible: float

    def severity(self, value: float) -> Severity | None:
        """Return the severity of a value, or None if it is within both limits."""
        if value > self.not_credible:
            return "not credible"
        return "weak" if value > self.weak else None


LAST_STANDARD_ERROR = Limits(2.5, 8)
MEAN_DISTANCE = Limits(2, 4)  # of mean r* from the mean real rate
LAST_DISTANCE = Limits(3, 6)  # of the last r* from the last ten years' mean real rate
LARGEST_GAP = Limits(10, 20)
LAST_GAP = 10  # beyond it, not credible
LARGE_Z = 5  # of the last z; beyond it, weak
R_HAT = Limits(1.05, 1.2)
HIGH_INFLATION = 30  # over four quarters: weak, or not credible if it is recent
RECENT = 20  # quarters
SHORT_SAMPLE = 60  # quarters; fewer are weak
PANDEMIC_YEARS = (2020, 2021)  # whose gaps do not count
LOCKDOWN = pd.Period("2020Q2", "Q")  # a sample that includes it needs a treatment of the pandemic

UNDETERMINED = "the data do not pin it down"
_FAR = "it lies far from the real rates that have been observed"


def symptoms(result: Estimate, method: Method[Any, Any]) -> Iterator[Finding]:
    """Yield a finding for each check, common to all methods, that an estimate fails."""
    if "rstar" in result.quantities:
        table = observed_rates.table_of(result, method)
        quarters = result.series.index
        inflation = observed_rates.inflation(table).reindex(quarters)
        if not method.skips_high_inflation or (inflation.iloc[-RECENT:] > HIGH_INFLATION).any():
            yield from _high_inflation(inflation, method.min_quarters)
        if method.horizon(result) == "long-run":
            rate = observed_rates.observed_real_rate(result, method)
            yield from far_from_the_rate(result.series["rstar_two_sided"], rate)
        yield from _wide_band(result, method)
        if {"g", "z"} <= {*result.quantities}:
            yield from _large_z(result.series.iloc[-1])
        if (count := len(quarters) - len(method.withheld(result))) < SHORT_SAMPLE:
            yield Finding(
                "short-sample",
                f"The sample has only {count} quarters, and a trend needs {SHORT_SAMPLE}.",
                "Give a longer sample, if the data allow one.",
                "weak",
                spoken=f"its sample has only {count} quarters",
            )
    if "gap" in result.quantities:
        yield from _large_gap(result.series["gap_two_sided"])


def far_from_the_rate(rstar: pd.Series, rate: pd.Series) -> Iterator[Finding]:
    """Yield a finding for each distance between r* and the real rate that is too great."""
    if rate.isna().all():
        yield Finding(
            "no-real-rate",
            "r* was not checked against the real rate, which the model's data do not give.",
            "Name the standard `series` of its interest rate and of its inflation.",
        )
        return
    decade = rate.dropna().iloc[-40:].mean()
    if severity := LAST_DISTANCE.severity(distance := abs(rstar.iloc[-1] - decade)):
        sentence = (
            f"The last r* is {distance:.2f} points from the last ten years' mean real rate, "
            f"which is {decade:.2f}."
        )
        yield _finding_to_compare(LAST_FAR_FROM_RATE, sentence, severity, _FAR)
    if severity := MEAN_DISTANCE.severity(distance := abs(rstar.mean() - rate.mean())):
        sentence = (
            f"Over the sample, mean r* is {distance:.2f} points from the mean real rate, "
            f"which is {rate.mean():.2f}."
        )
        yield _finding_to_compare(MEAN_FAR_FROM_RATE, sentence, severity, _FAR)


def unmixed_chains(r_hat: float | None, remedy: str, rerun: Rerun | None) -> Iterator[Finding]:
    """Yield a finding if the worst R-hat among the parameters is too high."""
    if r_hat is not None and (severity := R_HAT.severity(r_hat)):
        sentence = f"The sampler's chains disagree: R-hat is {r_hat:.2f}, above {R_HAT.weak}."
        yield Finding("r-hat", sentence, remedy, severity, rerun, spoken="it has not converged")


def rstar_error(result: Estimate, method: Method[Any, Any]) -> float | None:
    """Return the standard error of the last r*. In a run without bands it is the filter's own."""
    if result.rstar_error is not None:
        return result.rstar_error
    if "se_rstar" in result.series:
        return float(result.series["se_rstar"].iloc[-1])
    return method.filter_error(result)


def _finding_to_compare(code: str, sentence: str, severity: Severity, spoken: str) -> Finding:
    remedy = "Compare it with other methods"
    return Finding(code, sentence, remedy, severity, Rerun(command="compare"), spoken=spoken)


def _wide_band(result: Estimate, method: Method[Any, Any]) -> Iterator[Finding]:
    has_bands = "se_rstar" in result.series
    se = rstar_error(result, method)
    if se is not None and (severity := LAST_STANDARD_ERROR.severity(se)):
        whose = "its standard error" if has_bands else "the filter's own standard error"
        sentence = f"The data do not pin r* down: in the last quarter {whose} is {se:.2f} points."
        yield _finding_to_compare(WIDE_BAND, sentence, severity, UNDETERMINED)


def _large_z(last: pd.Series) -> Iterator[Finding]:
    g, z = last["g_two_sided"], last["z_two_sided"]
    if abs(z) > LARGE_Z:
        sentence = (
            f"r* is mostly z, which the model does not explain: z is {z:.1f}, beside trend growth "
            f"of {g:.1f}. That happens where interest rates are held far from what growth implies."
        )
        spoken = (
            f"it lies far from trend growth of {g:.1f} percent, for reasons that it cannot explain"
        )
        yield _finding_to_compare("large-z", sentence, "weak", spoken)


def _large_gap(gap: pd.Series) -> Iterator[Finding]:
    gap = gap[~gap.index.year.isin(PANDEMIC_YEARS)].dropna()
    if gap.empty:
        return
    quarter = gap.abs().idxmax()
    severity = LARGEST_GAP.severity(abs(gap[quarter]))
    if abs(gap.iloc[-1]) > LAST_GAP:
        quarter = gap.index[-1]
        severity = "not credible"
    if severity:
        sentence = f"The output gap is as large as {gap[quarter]:+.1f} percent in {quarter}."
        remedy = "Check GDP around that quarter, and compare the gap with other methods"
        spoken = f"it needs an output gap of {gap[quarter]:.0f} percent in {quarter}"
        yield Finding(
            LARGE_GAP, sentence, remedy, severity, Rerun(command="compare"), spoken=spoken
        )


def _high_inflation(inflation: pd.Series, min_quarters: int) -> Iterator[Finding]:
    """Yield a finding on high inflation, with the sample that avoids it where there is one."""
    is_high = inflation > HIGH_INFLATION
    if not is_high.any():
        return
    last = inflation.index[is_high][-1]
    sentence = (
        f"Four-quarter inflation is above {HIGH_INFLATION} percent as late as {last} "
        f"({inflation[last]:.0f}), and a real rate measured then means little."
    )
    is_calm = ~is_high.rolling(RECENT, min_periods=1).max().astype(bool)
    ends = is_calm.index[is_calm & (is_calm.index >= is_calm.index[0] + min_quarters - 1)]
    severity: Severity = "weak" if is_calm.iloc[-1] else "not credible"
    rerun = None
    if (inflation.index[-1] - last).n >= min_quarters:
        remedy, rerun = "Start after it", Rerun(options={"start": str(last + 1)})
    elif severity == "weak":
        remedy = "Too few quarters follow it to start later, so quote the band with the number."
    elif len(ends):
        remedy = "There is no r* for today. For the years before"
        rerun = Rerun(options={"end": str(ends[-1])})
    else:
        remedy = f"There is no r* until inflation has stayed below that for {RECENT} quarters."
    explains = () if severity == "weak" else (*BAD_RSTAR, LARGE_GAP)
    spoken = (
        f"inflation was {inflation[last]:.0f} percent in {last}, and a real rate then means little"
    )
    yield Finding("high-inflation", sentence, remedy, severity, rerun, explains, spoken=spoken)
