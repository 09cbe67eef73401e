"""The comparison as the command prints it."""

from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import Any, get_args

from rstar.assessment.record import Assessment
from rstar.data.providers.publications import Figure
from rstar.findings import Verdict
from rstar.models.base.names import label
from rstar.report import institutions
from rstar.report.comparison import Comparison
from rstar.report.remarks import quotation, why_not_the_headline

MOST_WARNINGS = 12  # lines on standard error


def summary(
    comparison: Comparison,
    assessment: Assessment,
    figures: Sequence[Figure],
    lacking: Sequence[str],
) -> str:
    """Return the printed comparison. `lacking` are the models whose series the data lack."""
    lines = []
    for quantity, rows in comparison.shown_table().groupby("quantity", sort=False):
        heads = f"{'quarter':>8}{'latest':>8}{'corr.':>7}{'revisions':>11}  verdict"
        lines.append(f"{label(str(quantity)):<30}{heads}")
        for parent, group in rows.groupby("variant_of", sort=False):
            if parent:
                lines.append(f"  Variants of {parent}, which are not separate opinions:")
            lines += map(_row, group.to_dict("records"))
        lines.append("")
    lines += [fill(text, 100) for text in comparison.in_words()]
    if lead := assessment.substitute:
        lines.append(fill(f"{why_not_the_headline(assessment)} {quotation(lead)}", 100))
    lines.append(
        "Correlations are with the first row. Revisions are the root mean square from `realtime`."
    )
    if figures:
        lines += ["", *institutions.printed(figures)]
    if comparison.left_out:
        lines += ["", "Left out:"]
        lines += [
            f"  {name}: {why}".replace("\n", "\n  ")
            for name, why in comparison.left_out.items()
            if name not in lacking
        ]
    if lacking:
        words = f"For lack of a series (see `left_out` in the record): {', '.join(lacking)}."
        lines.append(
            fill(words, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
        )
    return "\n".join(lines)


def _row(row: Mapping[str, Any]) -> str:
    widths = {"latest": 8, "correlation": 7, "revision_rms": 11}
    if not row["is_quoted"]:
        row = {**row, "latest": float("nan")}
    cells = [f"{row[key]:{width}.2f}".replace("nan", "  -") for key, width in widths.items()]
    tags = {
        row["verdict"]: row["verdict"],
        row["caveat"]: row["caveat"],
        "short-run": row["horizon"] == "short-run",
        "saved": row["source"] == "saved",
        "not in the range": not (row["in_range"] or row["variant_of"]),
        f"{row['warnings']} warning{'' if row['warnings'] == 1 else 's'}": row["warnings"],
        f"revisions over {row['revision_window']}": row["revision_window"],
    }
    remarks = ", ".join(tag for tag, applies in tags.items() if applies)
    name = ("    " if row["variant_of"] else "  ") + row["method"]
    return f"{name:<30}{row['quarter']:>8}{''.join(cells)}  {remarks}".rstrip()


def warning_lines(record: Mapping[str, Any], elsewhere: str) -> list[str]:
    """Return a line for each method in compare.json that has a warning, worst verdict first.

    Methods with the same warning share a line. The last line says where the other warnings are.
    """
    entries = record["methods"]
    opinions = [
        name for name, entry in entries.items() if entry["warnings"] and not entry["variant_of"]
    ]
    worst_first = get_args(Verdict)[::-1]
    groups: dict[tuple[str, str], list[str]] = {}
    for name in sorted(opinions, key=lambda name: worst_first.index(entries[name]["verdict"])):
        groups.setdefault((entries[name]["verdict"], entries[name]["warnings"][0]), []).append(name)
    texts = [f"{', '.join(names)} ({verdict}): {text}" for (verdict, text), names in groups.items()]
    shown = [*texts, *record["published_warnings"]][: MOST_WARNINGS - 1]
    lines = [f"Warning: {' '.join(text.split())}" for text in shown]
    if len(record["warnings"]) > len(shown):
        lines.append(f"All {len(record['warnings'])} warnings are in {elsewhere}.")
    return lines
