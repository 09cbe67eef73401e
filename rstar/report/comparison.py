"""All methods side by side: the table and the charts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from rstar.findings import Verdict
from rstar.models.names import label
from rstar.models.plots import BAND_SHADES, INK, PALETTE, Area, Line, Plot
from rstar.models.result import Estimate
from rstar.report.suite import Entry, Suite, grouped

QUANTITIES = ("rstar", "gap")
HORIZONS = (
    "The DSGE rates are short-run: they move with every shock. The others are long-run, "
    "and only they count in the range."
)
MIN_OVERLAP = 12  # quarters, for a correlation


@dataclass(frozen=True)
class Comparison:
    paths: pd.DataFrame  # two-sided, in columns like "rstar: hlw2023"
    # The one that the others are measured against comes first, and the variants come last.
    methods: Mapping[str, Entry]
    left_out: Mapping[str, str]  # why each other model or variant has no entry

    @classmethod
    def of_results(
        cls,
        results: Mapping[str, Estimate],
        entries: Mapping[str, Entry],
        left_out: Mapping[str, str],
    ) -> "Comparison":
        paths = pd.DataFrame(_paths_of(results)).sort_index()
        return cls(paths, grouped(entries), left_out)

    def with_saved(self, results: Sequence[Estimate]) -> "Comparison":
        """Return it with these estimates added, or in place of those of their names."""
        by_name = {result.model: result for result in results}
        kept = {
            column: path
            for column, path in self.paths.items()
            if str(column).partition(": ")[2] not in by_name
        }
        entries = {name: Entry.of(result, "saved") for name, result in by_name.items()}
        return Comparison(
            pd.DataFrame(kept | _paths_of(by_name)).sort_index(),
            grouped({**self.methods, **entries}),
            {name: why for name, why in self.left_out.items() if name not in by_name},
        )

    @classmethod
    def of_saved(cls, results: Sequence[Estimate]) -> "Comparison":
        """Return that of the estimates at hand, where `compare` has not been run."""
        return cls(pd.DataFrame(), {}, {}).with_saved(results)

    @property
    def warnings(self) -> list[str]:
        """Every entry's warnings, each after its name."""
        return [
            f"{name}: {text}" for name, entry in self.methods.items() for text in entry.warnings
        ]

    @property
    def quantities(self) -> list[str]:
        return [quantity for quantity in QUANTITIES if not self.of(quantity).empty]

    def of(self, quantity: str) -> pd.DataFrame:
        """Return one quantity's paths, with a column for each entry that has it."""
        columns = {f"{quantity}: {name}": name for name in self.methods}
        return self.paths[[each for each in columns if each in self.paths]].rename(columns=columns)

    def suite(self, quantity: str) -> Suite:
        """Return a quantity's opinions, in the last quarter of the first entry that has a path."""
        first = next(
            f"{each}: {name}"
            for name in self.methods
            for each in QUANTITIES
            if f"{each}: {name}" in self.paths
        )
        quarter = self.paths[first].last_valid_index()
        return Suite.of(quantity, quarter, self.of(quantity), self.methods)

    def table(self) -> pd.DataFrame:
        """Return a row for each quantity and entry. The correlation is with the first's path."""
        rows = []
        for quantity in self.quantities:
            paths = self.of(quantity)
            correlations = _correlations(paths)
            counted = self.suite(quantity).values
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

    def correlations(self) -> pd.DataFrame:
        return _correlations(self.paths).rename_axis("series").reset_index()

    def ranges(self) -> list[str]:
        """Return each quantity's range in words, and then why any model is kept out of it."""
        flawed: dict[tuple[str, ...], list[str]] = {}
        for name, entry in self.methods.items():
            if entry.flaws and entry.source != "variant":
                flawed.setdefault(entry.flaws, []).append(name)
        sentences = [self.suite(quantity).sentence() for quantity in self.quantities]
        sentences += [
            f"Left out of the ranges for {' and '.join(flaws)}: {'; '.join(names)}."
            for flaws, names in flawed.items()
        ]
        if any(self.methods[name].horizon == "short-run" for name in self.of("rstar")):
            sentences.append(HORIZONS)
        return sentences

    def swathe(self) -> Plot | None:
        """Return the range of the r* paths that count, with each path, if any counts."""
        if "rstar" not in self.quantities or not (suite := self.suite("rstar")).values:
            return None
        shared = suite.paths.ffill().dropna()  # one that ends early counts with its last value
        paths = suite.paths.loc[shared.index]
        lines = [Line(name, paths[name].dropna(), self._colour(name)) for name in paths]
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
                width = 2 if name == first else 1.1
                lines.append(Line(words, paths[name].dropna(), self._colour(name), width, dotted))
        areas = []
        for span in dict.fromkeys(filter(None, (self.methods[name].span for name in paths))):
            within = paths[[name for name in paths if self.methods[name].span == span]].dropna()
            areas.append(Area(span, within.min(axis=1), within.max(axis=1), BAND_SHADES[90]))
        return Plot(f"{label(quantity)} by method", lines, areas, "Percent. Two-sided.")

    def _colour(self, name: str) -> str:
        """An entry keeps its colour from plot to plot. Those with an r* get the clearest."""
        drawn = [name for name, entry in self.methods.items() if entry.span is None]
        drawn.sort(
            key=lambda each: (
                bool(self.methods[each].variant_of) or f"rstar: {each}" not in self.paths
            )
        )
        return PALETTE[drawn.index(name) % len(PALETTE)]


def _paths_of(results: Mapping[str, Estimate]) -> dict[str, pd.Series]:
    return {
        f"{quantity}: {name}": result.series[f"{quantity}_two_sided"]
        for quantity in QUANTITIES
        for name, result in results.items()
        if quantity in result.quantities
    }


def with_alert(name: str, verdict: Verdict | None) -> str:
    """Return an estimate's name for a legend that it shares with others."""
    return f"{name} (not credible)" if verdict == "not credible" else name


def _correlations(paths: pd.DataFrame) -> pd.DataFrame:
    """Return the paths' correlations. One that is constant but for rounding has none."""
    return (paths * (paths.std() > 1e-6)).corr(min_periods=MIN_OVERLAP)
