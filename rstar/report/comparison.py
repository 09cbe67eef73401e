"""All methods side by side: the table and the charts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from rstar.assessment.candidates import Candidates, Entry
from rstar.assessment.record import Range
from rstar.findings import Verdict
from rstar.models.base.chart_style import ChartStyle
from rstar.models.base.names import label
from rstar.models.base.plots import BAND_SHADES, INK, Area, Line, Plot
from rstar.report.remarks import dated

HORIZONS = (
    "The DSGE rates are short-run: they move with every shock. The others are long-run, "
    "and only they count in the range."
)
MIN_OVERLAP = 12  # quarters, for a correlation


@dataclass(frozen=True)
class Comparison:
    candidates: Candidates
    ranges: Mapping[str, Range]  # the assessment's
    left_out: Mapping[str, str] = field(default_factory=dict)  # why a model has no entry
    is_complete: bool = False  # made by `compare`, which tries every model
    style: ChartStyle = field(default_factory=ChartStyle)

    @property
    def methods(self) -> Mapping[str, Entry]:
        return self.candidates.entries

    @property
    def paths(self) -> pd.DataFrame:
        return self.candidates.paths

    @property
    def warnings(self) -> list[str]:
        """Every entry's warnings, each after its name."""
        return [
            f"{name}: {text}" for name, entry in self.methods.items() for text in entry.warnings
        ]

    @property
    def quantities(self) -> list[str]:
        return self.candidates.quantities

    def of(self, quantity: str) -> pd.DataFrame:
        return self.candidates.paths_of(quantity)

    def table(self) -> pd.DataFrame:
        """Return a row for each quantity and entry. Correlations are with the first entry."""
        rows = []
        for quantity in self.quantities:
            paths = self.of(quantity)
            correlations = _correlations(paths)
            counted = self.ranges[quantity].methods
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
                        "caveat": entry.caveat,
                        "variant_of": entry.variant_of or "",
                        "in_range": int(method in counted),
                    }
                )
        return pd.DataFrame(rows)

    def shown_table(self) -> pd.DataFrame:
        """Return the table with `is_quoted`, which is false for a figure that would mislead."""
        table = self.table()
        is_ignored = [
            row.quantity == "gap" and row.quarter in self.methods[row.method].ignored
            for row in table.itertuples()
        ]
        if next(iter(self.methods.values())).verdict == "not credible":
            table["correlation"] = float("nan")
        return table.assign(is_quoted=(table["verdict"] != "not credible") & ~pd.Series(is_ignored))

    def correlations(self) -> pd.DataFrame:
        return _correlations(self.paths).rename_axis("series").reset_index()

    def in_words(self) -> list[str]:
        """Return each quantity's range in words, and then why any model is excluded."""
        flawed: dict[tuple[str, ...], list[str]] = {}
        for name, entry in self.methods.items():
            if entry.flaws and entry.source != "variant":
                flawed.setdefault(entry.flaws, []).append(name)
        sentences = [_range_in_words(quantity, range_) for quantity, range_ in self.ranges.items()]
        sentences += [
            f"Left out of the ranges for {' and '.join(flaws)}: {'; '.join(names)}."
            for flaws, names in flawed.items()
        ]
        unfit = [
            f"{name} ({why})"
            for name, entry in self.methods.items()
            if (why := entry.unfit.get("rstar")) and not (entry.flaws or entry.variant_of)
        ]
        if unfit:
            sentences.append(f"Not counted for r*: {'; '.join(unfit)}.")
        if any(self.methods[name].horizon == "short-run" for name in self.of("rstar")):
            sentences.append(HORIZONS)
        return sentences

    def swathe(self) -> Plot | None:
        """Return the range of the r* paths that count, with each path, if any counts."""
        if not (range_ := self.ranges.get("rstar")) or not range_.methods:
            return None
        counted = self.of("rstar").loc[: range_.quarter, list(range_.methods)].dropna(how="all")
        shared = counted.ffill().dropna()  # a path that ends early keeps its last value
        paths = counted.loc[shared.index]
        lines = [Line(name, paths[name].dropna(), self.style.colour_of(name)) for name in paths]
        title = "r* across methods"
        if len(lines) == 1:
            return Plot(title, lines, note="Percent. Two-sided. Only one method counts.")
        spread = Area("Their range", shared.min(axis=1), shared.max(axis=1), BAND_SHADES[68])
        median = Line("Their median", shared.median(axis=1), INK, 2)
        note = f"Percent. Two-sided. The {len(lines)} methods that count."
        return Plot(title, [*lines, median], [spread], note)

    def plot(self, quantity: str) -> Plot:
        """Return every entry's path, whether it counts or not."""
        paths = self.of(quantity)
        first = next(iter(self.methods))
        lines = []
        for name in paths:
            entry = self.methods[name]
            if entry.span is None:
                dotted = bool(entry.variant_of) or entry.horizon == "short-run"
                words = with_alert(name, entry.verdict)
                is_credible = entry.verdict != "not credible"
                width = 0.7 if not is_credible else 2 if name == first else 1.1
                path = paths[name].dropna()
                if quantity == "gap":
                    path = path.mask(path.index.astype(str).isin(entry.ignored))
                lines.append(
                    Line(words, path, self.style.colour_of(name), width, dotted, is_credible)
                )
        areas = []
        for span in dict.fromkeys(filter(None, (self.methods[name].span for name in paths))):
            members = [name for name in paths if self.methods[name].span == span]
            if all(self.methods[name].verdict != "not credible" for name in members):
                within = paths[members].dropna()
                areas.append(Area(span, within.min(axis=1), within.max(axis=1), BAND_SHADES[90]))
        plot = Plot(f"{label(quantity)} by method", lines, areas, "Percent. Two-sided.")
        if plot.span:
            plot = replace(plot, note=f"{plot.note} What is not credible may run off the scale.")
        return plot.with_ignored({each for name in paths for each in self.methods[name].ignored})


def _range_in_words(quantity: str, range_: Range) -> str:
    name = label(quantity)
    kind = "long-run method" if quantity == "rstar" else "method"
    if not range_.methods:
        return f"In {range_.quarter}, no estimate of {name} is fit for a range."
    low, high = (
        dated(range_, pick(range_.methods, key=range_.methods.__getitem__)) for pick in (min, max)
    )
    if range_.count == 1:
        return (
            f"In {range_.quarter}, only 1 {kind} counts for {name}, so there is no range: it gives "
            f"{range_.low:z.2f} ({low})."
        )
    return (
        f"In {range_.quarter}, {name} ranges from {range_.low:z.2f} ({low}) to {range_.high:z.2f} "
        f"({high}). The median of these {range_.count} {kind}s is {range_.median:z.2f}."
    )


def with_alert(name: str, verdict: Verdict | None) -> str:
    """Return an estimate's name for a legend that it shares with others."""
    return f"{name} (not credible)" if verdict == "not credible" else name


def _correlations(paths: pd.DataFrame) -> pd.DataFrame:
    """Return the paths' correlations, which are NaN for a path that is practically constant."""
    return (paths * (paths.std() > 1e-6)).corr(min_periods=MIN_OVERLAP)
