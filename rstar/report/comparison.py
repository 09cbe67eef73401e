"""All methods side by side: the table, the charts and the words."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import fill
from typing import Any

import pandas as pd

from rstar.models.names import label
from rstar.models.plots import INK, PALETTE, Area, Line, Plot

QUANTITIES = ("rstar", "gap")
HORIZONS = (
    "The DSGE rates are short-run: they move with every shock. The others are long-run, "
    "and only they count in the range."
)
MIN_OVERLAP = 12  # quarters, for a correlation


@dataclass(frozen=True)
class Comparison:
    paths: pd.DataFrame  # two-sided, in columns like "rstar: hlw2023"
    record: Mapping[str, Any]  # compare.json: model, methods, left_out

    def of(self, quantity: str) -> pd.DataFrame:
        found = self.paths.filter(regex=f"^{quantity}: ")
        return found.rename(columns=lambda name: name.partition(": ")[2])

    def is_short_run(self, quantity: str, method: str) -> bool:
        return quantity == "rstar" and self.record["methods"][method]["horizon"] == "short-run"

    def table(self) -> pd.DataFrame:
        """A row for each quantity and method. The correlation is with the first method's path."""
        rows = []
        for quantity in QUANTITIES:
            paths = self.of(quantity)
            correlations = _correlations(paths)
            for method, path in paths.items():
                about = self.record["methods"][method]
                rows.append(
                    {
                        "quantity": quantity,
                        "method": method,
                        "quarter": str(path.last_valid_index()),
                        "latest": path.dropna().iloc[-1],
                        "correlation": correlations.iloc[0][method],
                        "revision_rms": about["revisions"].get(quantity, float("nan")),
                        "horizon": about["horizon"] if quantity == "rstar" else "",
                        "source": about["source"],
                    }
                )
        return pd.DataFrame(rows)

    def correlations(self) -> pd.DataFrame:
        return _correlations(self.paths).rename_axis("series").reset_index()

    def ranges(self) -> list[str]:
        """In the last quarter of the first method, over the methods that reach it."""
        sentences = []
        for quantity in QUANTITIES:
            paths = self.of(quantity)
            paths = paths[[m for m in paths if not self.is_short_run(quantity, m)]]
            if not paths.empty:
                now = paths.loc[paths.iloc[:, 0].last_valid_index()].dropna()
                sentences.append(
                    f"In {now.name}, {label(quantity)} ranges from {now.min():.2f} "
                    f"({now.idxmin()}) to {now.max():.2f} ({now.idxmax()})."
                )
        return sentences

    def plots(self) -> list[Plot]:
        """One for each quantity that some method has. The lambdas' ends are drawn as their span."""
        ends = [name for name, about in self.record["methods"].items() if about.get("span")]
        drawn = [name for name in self.record["methods"] if name not in ends]
        found = []
        for quantity in [q for q in QUANTITIES if not self.of(q).empty]:
            paths, lines = self.of(quantity), []
            for i, name in enumerate(drawn):
                if name in paths:
                    about = self.record["methods"][name]
                    dotted = about["source"] == "variant" or about["horizon"] == "short-run"
                    colour = PALETTE[(i - 1) % len(PALETTE)] if i else INK
                    lines.append(Line(name, paths[name].dropna(), colour, 1.1 if i else 2, dotted))
            span = paths[ends].dropna()
            area = Area(
                "Ends of the lambdas' intervals", span.min(axis=1), span.max(axis=1), "#DEEDF5"
            )
            note = "Percent. Two-sided."
            found.append(Plot(f"{label(quantity)} by method", lines, [area] if ends else [], note))
        return found


def _correlations(paths: pd.DataFrame) -> pd.DataFrame:
    """None for a path that is constant, but for rounding."""
    return (paths * (paths.std() > 1e-6)).corr(min_periods=MIN_OVERLAP)


def summary(found: Comparison) -> str:
    lines = []
    for quantity, rows in found.table().groupby("quantity", sort=False):
        heads = f"{'quarter':>8}{'latest':>8}{'corr.':>7}{'revisions':>11}"
        lines.append(f"{label(str(quantity)):<28}{heads}")
        for row in rows.to_dict("records"):
            widths = {"latest": 8, "correlation": 7, "revision_rms": 11}
            cells = [f"{row[k]:{n}.2f}".replace("nan", "  -") for k, n in widths.items()]
            tags = [tag for tag in (row["horizon"], row["source"]) if tag in ("short-run", "saved")]
            line = f"  {row['method']:<26}{row['quarter']:>8}{''.join(cells)}  {', '.join(tags)}"
            lines.append(line.rstrip())
        lines.append("")
    lines += [
        *found.ranges(),
        fill(HORIZONS, 100),
        "Correlations are with the first row. Revisions are the root mean square from `realtime`.",
    ]
    if left_out := found.record["left_out"]:
        lines += ["", "Left out:", *(f"  {name}: {why}" for name, why in left_out.items())]
    return "\n".join(lines)
