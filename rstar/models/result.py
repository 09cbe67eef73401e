"""The result of every method."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import pandas as pd

from rstar.models.linear import LinearFilter
from rstar.provenance import Provenance

# Quantities go by the same names in every method.
LABELS = {
    "rstar": "r*",
    "g": "trend growth g",
    "z": "other factors z",
    "gap": "output gap",
    "ustar": "natural unemployment",
    "pistar": "trend inflation",
    "istar": "nominal natural rate",
    "ystar": "potential output",
    "inflation_gap": "inflation gap",
    "unemployment_gap": "unemployment gap",
    "interest_gap": "interest rate gap",
    "expected_inflation": "expected inflation",
    "rate_gap": "r* less the real rate",
}
Z68, Z90 = 0.994458, 1.644854  # half-widths of normal bands, in standard errors
PERCENTILES = (5, 16, 84, 95)


def label(quantity: str) -> str:
    return LABELS.get(quantity, quantity)


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """Dated series, parameters, diagnostics and a record of what produced them.

    `series` has a row for each quarter. `<quantity>_one_sided` uses the data up to that quarter
    and `<quantity>_two_sided` all of them, both at the full sample's parameters.
    `se_<quantity>` is the standard error of the two-sided series.
    """

    series: pd.DataFrame
    data: pd.DataFrame  # what was read: the sample and the lags before it
    parameters: Mapping[str, float] = field(default_factory=dict)
    t_statistics: Mapping[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)  # the method's own part of run.json
    notes: tuple[str, ...] = ()  # facts about this run that need no action
    warnings: tuple[str, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # further results, by name
    model: str = ""
    country: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    draws: int = 0
    seed: int = 0

    # The fields below are for rstar's own use.
    _: KW_ONLY
    linear_filter: LinearFilter | None = None  # the method at these parameters
    provenance: Provenance | None = None  # None until the pipeline adds it
    input_name: str = ""
    origins: tuple[Mapping[str, Any], ...] = ()  # the raw files behind the input

    @property
    def made_from(self) -> Provenance:
        """The provenance of an estimate that has been through the pipeline."""
        assert self.provenance is not None
        return self.provenance

    @property
    def quantities(self) -> list[str]:
        """The names of what was estimated, the best-known first."""
        found = [
            name.removesuffix("_two_sided") for name in self.series if name.endswith("_two_sided")
        ]
        return [*(name for name in LABELS if name in found), *(n for n in found if n not in LABELS)]

    def band(self, quantity: str, level: int) -> tuple[pd.Series, pd.Series] | None:
        """The 68 or 90 percent band of a two-sided series: percentiles where there are any."""
        low, high = (f"{quantity}_p{50 + side * level // 2:02}" for side in (-1, 1))
        if low in self.series:
            return self.series[low], self.series[high]
        if f"se_{quantity}" not in self.series:
            return None
        half = {68: Z68, 90: Z90}[level] * self.series[f"se_{quantity}"]
        return self.series[f"{quantity}_two_sided"] - half, self.series[
            f"{quantity}_two_sided"
        ] + half

    def summary(self) -> str:
        """The latest values and the parameters, as the command prints them."""
        first, last = self.series.index[[0, -1]]
        title = ", ".join(filter(None, [self.country, self.model, f"{first}-{last}"]))
        lines = [f"{title} ({len(self.series)} quarters)", "", f"In {last}, percent:"]
        latest = self.series.iloc[-1]
        for name in self.quantities:
            if name == "ystar":
                continue
            value = latest[f"{name}_two_sided"]
            lines.append(f"  {label(name):<24}{value:7.2f}")
            if band := self.band(name, 90):
                se, (low, high) = latest[f"se_{name}"], (edge.iloc[-1] for edge in band)
                lines[-1] += f"   s.e. {se:.2f}   90% band {low:.2f} to {high:.2f}"
        if self.parameters:
            heading = f"{'Parameter':<16}{'estimate':>10}{'t' if self.t_statistics else '':>8}"
            lines += ["", heading.rstrip()]
            for name, value in self.parameters.items():
                t = f"{self.t_statistics[name]:8.2f}" if name in self.t_statistics else ""
                lines.append(
                    f"  {name:<14}{value:10.{4 if abs(value) >= 0.01 or not value else 6}f}{t}"
                )
        if self.log_likelihood is not None:
            lines.append(f"Log likelihood {self.log_likelihood:.3f}")
        return "\n".join([*lines, *([""] if self.notes else []), *self.notes])

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *(f"Warning: {text}" for text in self.warnings)])
