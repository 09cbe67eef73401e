"""The findings on the three stages and the bands of an HLW estimate."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from rstar.findings import BAD_RSTAR, LARGE_GAP, Finding, Severity
from rstar.inference.median_unbiased import EXP_WALD_MEDIANS, TABLE_END
from rstar.models.base.result import Estimate
from rstar.models.base.symptoms import LOCKDOWN
from rstar.models.hlw.bands import Bands
from rstar.models.hlw.records import FirstStage, HlwDetails, SecondStage, StageRecord
from rstar.models.hlw.settings import Settings
from rstar.rerun import Rerun

FLAT_A_R = -0.015  # a fifth of the published US slope
FLAT_B_Y = 0.035  # half of the published US slope
SAME_SLOPE = 1e-4  # of two maxima, as when both are on the bound of b_y
NEAR_TIE = 0.5  # in log likelihood; a year of new data moves the difference by about this much
EXTREME = 12.0  # percent
ZERO_SIGMA = 1e-3
US_LAMBDAS = {"lambda_g": 0.05, "lambda_z": 0.03}  # Holston, Laubach and Williams (2017), rounded

FALLBACK = "hlw-bayes"
LOOSE_PARTS = "the data do not determine its main relations"


def with_fallback(
    code: str,
    sentence: str,
    severity: Severity = "notice",
    explains: tuple[str, ...] = (),
    subject: str = "",
) -> Finding:
    """Return a finding whose remedy is to estimate the same data in one Bayesian step."""
    remedy = "Estimate the same data in one Bayesian step, which needs no steep curves"
    spoken = "" if severity == "notice" else LOOSE_PARTS
    rerun = Rerun(FALLBACK)
    return Finding(
        code, sentence, remedy, severity, rerun, explains, subject=subject, spoken=spoken
    )


def maxima_notes(first: FirstStage) -> Iterator[str]:
    """Yield a note on each maximum of stage 1 that was not taken."""
    for other in first.other_maxima:
        taken = first.parameters["b_y"]
        slope = other.parameters["b_y"]
        key, value = _setting_for(other, first)
        advice = f"see it with --set {key}={value}."
        if (key, value) == ("lambda_g", round(first.lambda_g, 4)):
            advice = "as lambda_g is all that stage 1 passes on, the estimate is the same."
        yield (
            f"Stage 1 has more than one maximum. The rule '{first.rule}' took b_y = "
            f"{taken:.3f}, lambda_g = {first.lambda_g:.4f}.\nThe other has b_y = {slope:.3f}, "
            f"lambda_g = {other.lambda_g:.4f} and a log likelihood of "
            f"{other.log_likelihood - first.log_likelihood:+.2f} against it;\n"
            f"{advice}"
        )


def _setting_for(other: FirstStage, first: FirstStage) -> tuple[str, str | float]:
    """Return the setting that selects another maximum. Rules find only the extreme slopes."""
    slope = other.parameters["b_y"]
    rest = [each.parameters["b_y"] for each in (first, *first.other_maxima) if each is not other]
    if slope > max(rest) + SAME_SLOPE:
        return "stage1_maximum", "steep"
    if slope < min(rest) - SAME_SLOPE:
        return "stage1_maximum", "flat"
    return "lambda_g", round(other.lambda_g, 4)  # all that stage 1 passes on


def changed_maximum(previous: FirstStage, first: FirstStage) -> Iterator[Finding]:
    """Yield a finding if stage 1 has moved to another maximum.

    The maxima differ in b_y by a factor of four or more, and a new quarter moves it little.
    """
    before = previous.parameters.get("b_y")
    now = first.parameters.get("b_y")
    if before is None or now is None or before == now:
        return
    if max(before, now) >= 2 * min(before, now):
        yield Finding(
            "stage1-maximum-changed",
            f"Stage 1 is at another maximum than in the previous run (b_y {before:.3f}, now "
            f"{now:.3f}). That alone moves r*. To keep to one, set stage1_maximum to flat or "
            "steep.",
            f"For the earlier one, add --set stage1_maximum={'steep' if before > now else 'flat'}",
        )


def stage1_findings(first: FirstStage, settings: Settings) -> Iterator[Finding]:
    yield from _ratio_findings(1, "lambda_g", first.lambda_g, first, settings)
    if first.parameters.get("sigma_ystar", 1) < ZERO_SIGMA:
        yield with_fallback(
            "stage1-straight-trend",
            "In stage 1 potential output is a straight line (sigma_ystar = 0): no break can show.",
        )
    for other in first.other_maxima:
        lead = other.log_likelihood - first.log_likelihood
        if lead > -NEAR_TIE:
            comparison = "is higher than" if lead > 0 else "nearly ties with"
            key, value = _setting_for(other, first)
            advice = "set stage1_maximum to flat or steep" if key != "lambda_g" else "set lambda_g"
            yield Finding(
                "stage1-rival-maximum",
                f"Another stage 1 maximum {comparison} the one taken (log likelihood {lead:+.2f}, "
                f"lambda_g {other.lambda_g:.4f} against {first.lambda_g:.4f}). "
                f"To keep to one of them, {advice}.",
                "See the other",
                rerun=Rerun(settings={key: value}),
                subject="higher" if lead > 0 else "tie",
            )


def stage2_findings(second: SecondStage, settings: Settings) -> Iterator[Finding]:
    return _ratio_findings(2, "lambda_z", second.lambda_z, second, settings)


def _ratio_findings(
    number: int, name: str, value: float, record: StageRecord, settings: Settings
) -> Iterator[Finding]:
    if value == 0:
        yield Finding(
            "lambda-zero",
            f"{name} is zero, so {'trend growth g' if number == 1 else 'z'} is constant over the "
            f"sample. That can distort the gap and r*; --set {name}=VALUE imposes another value.",
            "Impose about the published US value",
            "weak",
            Rerun(settings={name: US_LAMBDAS[name]}),
            subject=name,
            spoken="it holds one of its two trends constant",
        )
    statistic = record.break_test.exp_wald if record.break_test else 0.0
    if statistic > TABLE_END and not settings.extend_table:
        yield Finding(
            "lambda-beyond-table",
            f"The break statistic for {name} ({statistic:.1f}) is beyond the Stock-Watson table, "
            f"which ends at {TABLE_END:.1f}. {name} is held at the table's end "
            f"({len(EXP_WALD_MEDIANS) - 1}/T = {value:.4f}) and is probably too low. "
            "--set extend_table=true goes on by simulation.",
            "Extend the table",
            rerun=Rerun(settings={"extend_table": True}),
            subject=name,
        )
    if record.on_bound:
        sentence = f"Stage {number} ended on the bound of {', '.join(record.on_bound)}."
        subject = f"stage {number} {', '.join(record.on_bound)}"
        yield with_fallback("early-stage-on-bound", sentence, subject=subject)


def stage3_findings(
    p: Mapping[str, float],
    on_bound: Sequence[str],
    thin_scores: Sequence[str],
    quarters: pd.Index,
    settings: Settings,
) -> Iterator[Finding]:
    """Yield the findings on stage 3's parameters p."""
    if _ignores_the_pandemic(quarters, p, settings):
        yield Finding(
            "pandemic-untreated",
            "The sample runs through 2020, and this model has no treatment of the pandemic: "
            "those quarters distort every parameter. Use --model hlw2023, or --end 2019Q4.",
            "Use the model that needs no COVID index",
            rerun=Rerun(FALLBACK),
            explains=(LARGE_GAP,),
        )
    for name in on_bound:
        sentence = (
            f"{name} is on its bound ({p[name]:g}), so its t statistic is not to be relied on."
        )
        yield with_fallback("on-bound", sentence, subject=name)
    if thin_scores:
        yield Finding(
            "thin-scores",
            f"The scores say too little about {', '.join(thin_scores)}, so the "
            "likelihood's curvature gives the standard error instead.",
            "Do not rely on those t statistics.",
            subject=", ".join(thin_scores),
        )
    if p["a_r"] > FLAT_A_R:
        yield with_fallback(
            "flat-is-curve",
            f"The IS curve is nearly flat (a_r = {p['a_r']:.4f}): the data say little about r*.",
            explains=() if "a_r" in on_bound else BAD_RSTAR,
        )
    if p["b_y"] < FLAT_B_Y:
        yield with_fallback(
            "flat-phillips-curve",
            f"The Phillips curve is nearly flat (b_y = {p['b_y']:.4f}): "
            "inflation says little about the output gap.",
        )
    if (persistence := p["a_y1"] + p["a_y2"]) >= 1:
        sentence = f"The output gap does not return to zero: a_y1 + a_y2 = {persistence:.3f}."
        yield with_fallback("gap-never-closes", sentence, explains=(LARGE_GAP,))
    for name in ("sigma_ygap", "sigma_ystar", "sigma_g_qtr"):
        if p.get(name, 1) < ZERO_SIGMA:
            sentence = (
                f"{name} is estimated at zero, which also holds the trend tied to it constant."
            )
            makes_lambda_g_zero = name == "sigma_g_qtr"
            severity: Severity = "weak" if makes_lambda_g_zero else "notice"
            yield with_fallback("sigma-zero", sentence, severity, subject=name)


def slopes_on_bounds(p: Mapping[str, float], on_bound: Sequence[str]) -> Iterator[Finding]:
    """Yield a symptom for each of the two slopes that the data did not determine."""
    if "a_r" in on_bound:
        sentence = (
            f"The IS slope a_r ended on its bound ({p['a_r']:g}), so the level of r* comes from "
            "that bound and not from the data."
        )
        yield with_fallback("is-slope-on-bound", sentence, "not credible", BAD_RSTAR)
    if "b_y" in on_bound:
        sentence = (
            f"The Phillips slope b_y ended on its bound ({p['b_y']:g}), so the size of the output "
            "gap comes from that bound and not from the data."
        )
        yield with_fallback("phillips-slope-on-bound", sentence, "weak")


def extreme_paths(series: pd.DataFrame, is_credible: bool) -> Iterator[Finding]:
    """Yield a notice on an extreme r* or gap, in words that do not contradict the verdict."""
    for name, label in {"rstar": "r*", "gap": "The output gap"}.items():
        path = series[f"{name}_two_sided"]
        if abs(path[worst := path.abs().idxmax()]) > EXTREME:
            words = "extreme" if is_credible else "not credible"
            sentence = f"{label} reaches {path[worst]:.0f} percent in {worst}, which is {words}."
            yield with_fallback("extreme-path", sentence, subject=name)


def flaws(result: Estimate, settings: Settings, details: HlwDetails) -> Iterator[str]:
    """Yield what makes the estimate degenerate, in a few words."""
    if _ignores_the_pandemic(result.series.index, result.parameters, settings):
        yield "an untreated pandemic"
    for name in ("sigma_ygap", "sigma_ystar"):
        if result.parameters[name] < ZERO_SIGMA:
            yield f"a {name} of zero"
    if "a_r" in details.on_bound and result.parameters["a_r"] > FLAT_A_R:
        yield "a flat IS curve"
    if result.series[["rstar_two_sided", "gap_two_sided"]].abs().max(axis=None) > EXTREME:
        yield f"an r* or a gap beyond {EXTREME:g} percent"


def _ignores_the_pandemic(
    quarters: pd.Index, parameters: Mapping[str, float], settings: Settings
) -> bool:
    has_scales = any(name in parameters for name in settings.variance_scales)
    return LOCKDOWN in quarters and not settings.covid_shock and not has_scales


def band_findings(bands: Bands, wanted: int) -> Iterator[Finding]:
    tried = bands.accepted + bands.rejected["total"]
    if not bands.se:
        sentence = "There are no bands: almost every parameter draw broke the model's restrictions."
    elif bands.accepted < wanted:
        sentence = f"Most draws were rejected: the bands rest on {bands.accepted}, not {wanted}."
    elif bands.rejected["total"] > tried / 2:
        sentence = (
            f"Most parameter draws ({bands.rejected['total'] / tried:.0%}) were rejected for "
            "breaking the model's restrictions, so the bands are unreliable."
        )
    else:
        return
    yield with_fallback("draws-rejected", sentence)
