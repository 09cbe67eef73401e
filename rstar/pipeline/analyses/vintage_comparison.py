"""The summary of the vintages in `rstar realtime`: the revisions, the verdicts and the findings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from rstar.errors import InputError
from rstar.explain import revisions
from rstar.explain.view import choose
from rstar.findings import MISCELLANEOUS
from rstar.models.base.names import label
from rstar.models.base.plots import alert_for
from rstar.models.base.result import Estimate
from rstar.report import analysis_charts, sentences
from rstar.report.analysis import Analysis
from rstar.report.analysis_charts import Titles

# Over a few quarters the final series hardly varies, so a statistic that divides by its spread is
# erratic. It is stored in the record, but not printed.
FEWEST_FOR_A_RATIO = 8  # quarters
_RATIOS = ("noise_to_signal", "correlation")
_TOO_FEW = "Revisions need at least two vintages. Try an earlier --from."


def compare_vintages(
    results: Mapping[str, Estimate], of: str | None, notes: Sequence[str], failed: Mapping[str, str]
) -> Analysis:
    """Return the revisions, with the provenance of the final vintage's estimate."""
    if len(results) < 2:
        raise InputError(_TOO_FEW)
    ordered = dict(sorted(results.items(), key=lambda item: item[1].series.index[-1]))
    final = list(ordered.values())[-1]
    quantity = choose(final, of)
    paths = {name: result.series[f"{quantity}_two_sided"] for name, result in ordered.items()}
    table = revisions.first_and_final(paths)
    if table.empty:
        raise InputError("No vintage ends within the last one's sample.")
    verdicts = sentences.verdicts([one.verdict for one in ordered.values()], final.verdict)
    warnings = [f"The vintage {name} failed: {why}" for name, why in failed.items()]
    warnings += _grouped_warnings(ordered)
    return _analysis(table, quantity, ordered, [verdicts, *notes], warnings, failed)


def compare_sides(
    final: Estimate, of: str | None, first: pd.Period, notes: Sequence[str]
) -> Analysis:
    """Return the revisions for fixed parameters: from the one-sided series to the two-sided."""
    quantity = choose(final, of)
    sides = {f"{quantity}_one_sided": "first", f"{quantity}_two_sided": "final"}
    table = final.series[list(sides)].rename(columns=sides)[first:].iloc[:-1].dropna()
    if table.empty:
        raise InputError(_TOO_FEW)
    table = table.assign(revision=table["final"] - table["first"], vintage=table.index.astype(str))
    lines = [
        f"Its verdict is '{final.verdict}'. The parameters are fixed, so one pass gives every "
        "vintage, and the earlier ones are not judged.",
    ]
    judged = {str(final.series.index[-1]): final}
    return _analysis(table, quantity, judged, [*lines, *notes], final.warnings, {})


def _analysis(
    table: pd.DataFrame,
    quantity: str,
    results: Mapping[str, Estimate],
    notes: Sequence[str],
    warnings: Sequence[str],
    failed: Mapping[str, str],
) -> Analysis:
    final_name, final = list(results.items())[-1]
    paths = {name: result.series[f"{quantity}_two_sided"] for name, result in results.items()}
    statistics = revisions.statistics(table)
    left_out = _RATIOS if len(table) < FEWEST_FOR_A_RATIO else ()
    printed = {name: value for name, value in statistics.items() if name not in left_out}
    lines = [
        sentences.revisions(table, quantity, printed),
        f"The final vintage is {final_name}.",
        *notes,
    ]
    title = f"{label(quantity)} in real time"
    subtitle = ", ".join(filter(None, [final.country, final.model, "percent."]))
    details: dict[str, Any] = {
        "statistics": statistics,
        "window": f"{table.index[0]}-{table.index[-1]}",
        "final_vintage": final_name,
        "failed": dict(failed),
        "verdicts": {name: one.verdict for name, one in results.items()},
        "vintage_warnings": {name: one.warnings for name, one in results.items() if one.warnings},
    }
    return Analysis(
        f"realtime.{quantity}",
        table,
        "\n".join(lines),
        partial(analysis_charts.revisions, table, paths, Titles(title, subtitle, alert_for(final))),
        details,
        tuple(warnings),
        provenance=final.provenance,
    )


def _grouped_warnings(results: Mapping[str, Estimate]) -> list[str]:
    """Return each finding once, as last worded, with the number of vintages that have it."""
    # Without a subject, a code identifies a finding only if no estimate has that code twice.
    ambiguous = set(MISCELLANEOUS)
    for result in results.values():
        counts = Counter(each.code for each in result.findings if not each.subject)
        ambiguous.update(code for code, count in counts.items() if count > 1)
    groups: dict[tuple[str, str], dict[str, str]] = {}  # each finding's sentence, by vintage
    for vintage, result in results.items():
        for each in result.findings:
            subject = each.subject or (each.sentence if each.code in ambiguous else "")
            groups.setdefault((each.code, subject), {})[vintage] = each.sentence
    warnings = []
    for texts in groups.values():
        last, text = list(texts.items())[-1]
        if len(texts) == len(results):
            warnings.append(f"In every vintage, as in {last}: {text}")
        elif len(texts) > 1:
            warnings.append(f"In {len(texts)} of {len(results)} vintages, last in {last}: {text}")
        else:
            warnings.append(f"In the vintage {last}: {text}")
    return warnings
