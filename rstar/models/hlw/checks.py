"""What a reader should know before trusting an estimate, in plain words."""

from collections.abc import Iterator, Mapping

import pandas as pd

from rstar.inference.median_unbiased import EXP_WALD_MEDIANS, TABLE_END
from rstar.models.hlw.bands import Bands
from rstar.models.hlw.fit import Fit
from rstar.models.hlw.records import FirstStage, HlwDetails, SecondStage, StageRecord
from rstar.models.hlw.settings import Settings
from rstar.models.result import Estimate

FLAT_A_R = -0.015  # a fifth of the published US slope
FLAT_B_Y = 0.035  # half of it
NEAR_TIE = 0.5  # in log likelihood; a year of new data moves the difference by about this much
INCREDIBLE = 12.0  # percent
ZERO_SIGMA = 1e-3


def maxima_notes(first: FirstStage) -> Iterator[str]:
    """Yield a note on each maximum of stage 1 that was not taken."""
    for other in first.other_maxima:
        taken = first.parameters["b_y"]
        slope = other.parameters["b_y"]
        yield (
            f"Stage 1 has more than one maximum. The rule '{first.rule}' took b_y = "
            f"{taken:.3f}, lambda_g = {first.lambda_g:.4f}.\nThe other has b_y = {slope:.3f}, "
            f"lambda_g = {other.lambda_g:.4f} and a log likelihood of "
            f"{other.log_likelihood - first.log_likelihood:+.2f} against it;\n"
            f"see it with --set stage1_maximum={'steep' if slope > taken else 'flat'}."
        )


def changed_maximum(previous: FirstStage, first: FirstStage) -> Iterator[str]:
    """Yield a warning if stage 1 has moved to another maximum.

    The maxima differ in b_y by a factor of four or more, and a new quarter moves it little.
    """
    before = previous.parameters.get("b_y")
    now = first.parameters.get("b_y")
    if before is None or now is None or before == now:
        return
    if max(before, now) >= 2 * min(before, now):
        yield (
            f"Stage 1 is at another maximum than in the previous run (b_y {before:.3f}, now "
            f"{now:.3f}). That alone moves r*. To keep to one, set stage1_maximum to flat or steep."
        )


def stage1_warnings(first: FirstStage, settings: Settings) -> Iterator[str]:
    yield from _ratio_warnings(1, "lambda_g", first.lambda_g, first, settings)
    if first.parameters.get("sigma_ystar", 1) < ZERO_SIGMA:
        yield "In stage 1 potential output is a straight line (sigma_ystar = 0): no break can show."
    for other in first.other_maxima:
        lead = other.log_likelihood - first.log_likelihood
        if lead > -NEAR_TIE:
            verdict = "is higher than" if lead > 0 else "nearly ties with"
            yield (
                f"Another stage 1 maximum {verdict} the one taken (log likelihood {lead:+.2f}, "
                f"lambda_g {other.lambda_g:.4f} against {first.lambda_g:.4f}). "
                "To keep to one of them, set stage1_maximum to flat or steep."
            )


def stage2_warnings(second: SecondStage, settings: Settings) -> Iterator[str]:
    return _ratio_warnings(2, "lambda_z", second.lambda_z, second, settings)


def _ratio_warnings(
    number: int, name: str, value: float, record: StageRecord, settings: Settings
) -> Iterator[str]:
    if value == 0:
        yield (
            f"{name} is zero, so {'trend growth g' if number == 1 else 'z'} is constant over the "
            f"sample. That can distort the gap and r*; --set {name}=VALUE imposes another value."
        )
    statistic = record.break_test.exp_wald if record.break_test else 0.0
    if statistic > TABLE_END and not settings.extend_table:
        yield (
            f"The break statistic for {name} ({statistic:.1f}) is beyond the Stock-Watson table, "
            f"which ends at {TABLE_END:.1f}. {name} is held at the table's end "
            f"({len(EXP_WALD_MEDIANS) - 1}/T = {value:.4f}) and is probably too low. "
            "--set extend_table=true goes on by simulation."
        )
    if record.on_bound:
        yield f"Stage {number} ended on the bound of {', '.join(record.on_bound)}."


def fit_warnings(fit: Fit, series: pd.DataFrame) -> Iterator[str]:
    """Yield the warnings about stage 3's parameters and series."""
    p = fit.parameters
    if _ignores_the_pandemic(series.index, p, fit.stage.settings):
        yield (
            "The sample runs through 2020, and this model has no treatment of the pandemic: "
            "those quarters distort every parameter. Use --model hlw2023, or --end 2019Q4."
        )
    for name in fit.on_bound:
        yield f"{name} is on its bound ({p[name]:g}), so its t statistic is not to be relied on."
    if thin := fit.covariance[1]:
        yield (
            f"The scores say too little about {', '.join(thin)}, so the "
            "likelihood's curvature gives the standard error instead."
        )
    if p["a_r"] > FLAT_A_R:
        yield f"The IS curve is nearly flat (a_r = {p['a_r']:.4f}): the data say little about r*."
    if p["b_y"] < FLAT_B_Y:
        yield (
            f"The Phillips curve is nearly flat (b_y = {p['b_y']:.4f}): "
            "inflation says little about the output gap."
        )
    if (persistence := p["a_y1"] + p["a_y2"]) >= 1:
        yield f"The output gap does not return to zero: a_y1 + a_y2 = {persistence:.3f}."
    for name in ("sigma_ygap", "sigma_ystar", "sigma_g_qtr"):
        if p.get(name, 1) < ZERO_SIGMA:
            yield f"{name} is estimated at zero, which also holds the trend tied to it constant."
    for name, label in {"rstar": "r*", "gap": "The output gap"}.items():
        path = series[f"{name}_two_sided"]
        if abs(path[worst := path.abs().idxmax()]) > INCREDIBLE:
            yield f"{label} reaches {path[worst]:.0f} percent in {worst}, which is not credible."


def flaws(result: Estimate, settings: Settings, details: HlwDetails) -> Iterator[str]:
    """Yield those of the warnings' causes that make the estimate degenerate, in a few words."""
    if _ignores_the_pandemic(result.series.index, result.parameters, settings):
        yield "an untreated pandemic"
    for name in ("sigma_ygap", "sigma_ystar"):
        if result.parameters[name] < ZERO_SIGMA:
            yield f"a {name} of zero"
    if "a_r" in details.on_bound and result.parameters["a_r"] > FLAT_A_R:
        yield "a flat IS curve"
    if result.series[["rstar_two_sided", "gap_two_sided"]].abs().max(axis=None) > INCREDIBLE:
        yield f"an r* or a gap beyond {INCREDIBLE:g} percent"


def _ignores_the_pandemic(
    quarters: pd.Index, parameters: Mapping[str, float], settings: Settings
) -> bool:
    has_scales = any(name in parameters for name in settings.variance_scales)
    return pd.Period("2020Q2", "Q") in quarters and not settings.covid_shock and not has_scales


def band_warnings(bands: Bands, wanted: int) -> Iterator[str]:
    tried = bands.accepted + bands.rejected["total"]
    if not bands.se:
        yield "There are no bands: almost every parameter draw broke the model's restrictions."
    elif bands.accepted < wanted:
        yield f"Most draws were rejected: the bands rest on {bands.accepted}, not {wanted}."
    elif bands.rejected["total"] > tried / 2:
        yield (
            f"Most parameter draws ({bands.rejected['total'] / tried:.0%}) were rejected for "
            "breaking the model's restrictions, so the bands are unreliable."
        )
