"""All methods side by side: the table, the charts and the words."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import fill
from typing import Literal

import pandas as pd
from pydantic import Field

from rstar.findings import Verdict
from rstar.models.method import Horizon
from rstar.models.names import label
from rstar.models.plots import BAND_SHADES, INK, PALETTE, Area, Line, Plot
from rstar.schema import Section

QUANTITIES = ("rstar", "gap")
HORIZONS = (
    "The DSGE rates are short-run: they move with every shock. The others are long-run, "
    "and only they count in the range."
)
MIN_OVERLAP = 12  # quarters, for a correlation

Source = Literal["estimated", "variant", "saved"]


class Entry(Section):
    """What the comparison knows of one estimate, besides its paths."""

    source: Source
    horizon: Horizon
    revisions: dict[str, float] = Field(default_factory=dict)  # root mean square, by quantity
    revision_windows: dict[str, str] = Field(default_factory=dict)  # the quarters behind each
    span: str | None = None  # entries that share these words are drawn as one shaded range
    flaws: tuple[str, ...] = ()  # any one keeps it out of the range
    warnings: tuple[str, ...] = ()  # worst first
    verdict: Verdict | None = None  # a comparison that an earlier version saved has none
    reason: str = ""


@dataclass(frozen=True)
class Comparison:
    paths: pd.DataFrame  # two-sided, in columns like "rstar: hlw2023"
    methods: Mapping[str, Entry]  # the one that the others are measured against comes first
    left_out: Mapping[str, str]  # why each other model or variant has no entry

    @property
    def warnings(self) -> list[str]:
        """Every entry's warnings, each after its name."""
        return [
            f"{name}: {text}" for name, entry in self.methods.items() for text in entry.warnings
        ]

    def of(self, quantity: str) -> pd.DataFrame:
        """Return one quantity's paths, with a column for each method that has it."""
        paths = self.paths.filter(regex=f"^{quantity}: ")
        return paths.rename(columns=lambda name: name.partition(": ")[2])

    def is_in_range(self, quantity: str, method: str) -> bool:
        entry = self.methods[method]
        return not entry.flaws and (quantity != "rstar" or entry.horizon == "long-run")

    def table(self) -> pd.DataFrame:
        """Return a row for each quantity and method. The correlation is with the first's path."""
        rows = []
        for quantity in QUANTITIES:
            paths = self.of(quantity)
            correlations = _correlations(paths)
            for method, path in paths.items():
                entry = self.methods[method]
                rows.append(
                    {
                        "quantity": quantity,
                        "method": method,
                        "quarter": str(path.last_valid_index()),
                        "latest": path.dropna().iloc[-1],
                        "correlation": correlations.iloc[0][method],
                        "revision_rms": entry.revisions.get(quantity, float("nan")),
                        "horizon": entry.horizon if quantity == "rstar" else "",
                        "source": entry.source,
                        "revision_window": entry.revision_windows.get(quantity, ""),
                        "flaws": "; ".join(entry.flaws),
                        "warnings": len(entry.warnings),
                        "verdict": entry.verdict or "",
                    }
                )
        return pd.DataFrame(rows)

    def correlations(self) -> pd.DataFrame:
        return _correlations(self.paths).rename_axis("series").reset_index()

    def ranges(self) -> list[str]:
        """Return each quantity's range in words, and then why any estimate is kept out of it.

        A range is for the first method's last quarter, over the methods that reach that quarter.
        """
        sentences = []
        for quantity in QUANTITIES:
            paths = self.of(quantity)
            if paths.empty:
                continue
            quarter = paths.iloc[:, 0].last_valid_index()
            counted = [method for method in paths if self.is_in_range(quantity, method)]
            now = paths.loc[quarter, counted].dropna()
            if now.empty:
                sentences.append(
                    f"In {quarter}, no estimate of {label(quantity)} is fit for a range."
                )
            else:
                sentences.append(
                    f"In {quarter}, {label(quantity)} ranges from {now.min():.2f} "
                    f"({now.idxmin()}) to {now.max():.2f} ({now.idxmax()})."
                )
        flawed: dict[tuple[str, ...], list[str]] = {}
        for name, entry in self.methods.items():
            if entry.flaws:
                flawed.setdefault(entry.flaws, []).append(name)
        return sentences + [
            f"Left out of the ranges for {' and '.join(flaws)}: {'; '.join(names)}."
            for flaws, names in flawed.items()
        ]

    def plots(self) -> list[Plot]:
        """Return a plot for each quantity that some method has."""
        return [self._plot(quantity) for quantity in QUANTITIES if not self.of(quantity).empty]

    def _plot(self, quantity: str) -> Plot:
        paths = self.of(quantity)
        drawn = [name for name, entry in self.methods.items() if entry.span is None]
        lines = []
        for i, name in enumerate(drawn):  # a method keeps its colour from plot to plot
            if name in paths:
                entry = self.methods[name]
                dotted = entry.source == "variant" or entry.horizon == "short-run"
                colour = PALETTE[(i - 1) % len(PALETTE)] if i else INK
                words = with_alert(name, entry.verdict)
                lines.append(Line(words, paths[name].dropna(), colour, 1.1 if i else 2, dotted))
        areas = []
        for span in dict.fromkeys(filter(None, (self.methods[name].span for name in paths))):
            within = paths[[name for name in paths if self.methods[name].span == span]].dropna()
            areas.append(Area(span, within.min(axis=1), within.max(axis=1), BAND_SHADES[90]))
        return Plot(f"{label(quantity)} by method", lines, areas, "Percent. Two-sided.")

    def summary(self) -> str:
        """Return the comparison as the command prints it."""
        lines = []
        for quantity, rows in self.table().groupby("quantity", sort=False):
            heads = f"{'quarter':>8}{'latest':>8}{'corr.':>7}{'revisions':>11}"
            lines.append(f"{label(str(quantity)):<28}{heads}")
            lines += [*map(_printed_row, rows.to_dict("records")), ""]
        lines += [
            *(fill(sentence, 100) for sentence in (*self.ranges(), HORIZONS)),
            "Correlations are with the first row. Revisions are the root mean square from "
            "`realtime`.",
        ]
        if self.left_out:
            lines += ["", "Left out:"]
            lines += [
                f"  {name}: {why}".replace("\n", "\n  ") for name, why in self.left_out.items()
            ]
        return "\n".join(lines)


def with_alert(name: str, verdict: Verdict | None) -> str:
    """Return an estimate's name for a legend that it shares with others."""
    return f"{name} (not credible)" if verdict == "not credible" else name


def _printed_row(row: Mapping[str, object]) -> str:
    widths = {"latest": 8, "correlation": 7, "revision_rms": 11}
    cells = [f"{row[key]:{width}.2f}".replace("nan", "  -") for key, width in widths.items()]
    tags = {
        str(row["verdict"]): row["verdict"],
        f"over {row['revision_window']}": row["revision_window"],
        "short-run": row["horizon"] == "short-run",
        "saved": row["source"] == "saved",
        "not in the range": row["flaws"],
        f"{row['warnings']} warning{'' if row['warnings'] == 1 else 's'}": row["warnings"],
    }
    remarks = ", ".join(tag for tag, applies in tags.items() if applies)
    return f"  {row['method']:<26}{row['quarter']:>8}{''.join(cells)}  {remarks}".rstrip()


def _correlations(paths: pd.DataFrame) -> pd.DataFrame:
    """Return the paths' correlations. One that is constant but for rounding has none."""
    return (paths * (paths.std() > 1e-6)).corr(min_periods=MIN_OVERLAP)
