"""The result of every method."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from math import copysign
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ConfigDict

from rstar.arrays import Array
from rstar.data.policy import PolicyData
from rstar.errors import InputError, nearest
from rstar.findings import (
    Finding,
    Verdict,
    fallbacks_among,
    printed,
    reason_of,
    verdict_of,
    without_fallbacks,
)
from rstar.models.base.linear import LinearFilter
from rstar.models.base.names import LABELS, in_digits, label
from rstar.models.base.residuals import diagnostics_record, fit_sentence
from rstar.provenance import Provenance
from rstar.schema import Section

Z68 = 0.994458  # half-widths of normal bands, in standard errors
Z90 = 1.644854
PERCENTILES = (5, 16, 84, 95)
CHANGES = "changes"  # among an estimate's tables


class Details(Section):
    """The base class of each method's own results. A method that has none uses it directly."""

    model_config = ConfigDict(allow_inf_nan=True)

    def view(self) -> dict[str, Any]:
        """Return the fields that were set, as they are written to run.json."""
        return self.model_dump(mode="json", exclude_unset=True)

    def ignored_growth(self, data: pd.DataFrame) -> list[str]:
        """Return the quarters whose growth is in the data, but was too extraordinary to be used."""
        return []

    def weights_of_the_likelihood(self) -> object:
        """Return any weights taken from the data. Likelihoods compare only at equal weights."""
        return None

    def marginal_likelihood(self) -> tuple[float, float] | None:
        """Return the log marginal likelihood and its sampling error, if the method gives one."""
        return None


def changes_table(rstar: pd.Series, variances: Array) -> dict[str, pd.DataFrame]:
    """Return the change in two-sided r* from each quarter to the last, with its standard error."""
    table = pd.DataFrame({"change": rstar.iloc[-1] - rstar, "se_change": variances**0.5})
    return {CHANGES: table.dropna()}


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """Dated series, parameters, diagnostics and a record of what produced them.

    `series` has a row for each quarter. `<quantity>_one_sided` uses the data up to that quarter
    and `<quantity>_two_sided` all of them, both at the full sample's parameters.
    `se_<quantity>` is the standard error of the two-sided series. A value that the data do not
    determine is NaN, and the notes or warnings say why.

    `verdict` is "sound", "weak" or "not credible". It follows from `findings`, sorted worst
    first; `warnings` holds their sentences.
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

    _: KW_ONLY
    findings: tuple[Finding, ...] = ()
    standard_errors: Mapping[str, float] = field(default_factory=dict)  # or posterior sds
    references: tuple[str, ...] = ()  # to cite for its model

    # The fields below are for rstar's own use.
    typed_details: Details | None = None  # `details` is a copy of this, as plain values
    linear_filter: LinearFilter | None = None  # the method at these parameters
    chains: Mapping[str, Array] | None = None  # (chain, draw) by name. Like the filter, never saved
    run_again: "Callable[[], Estimate] | None" = None  # restores both after loading
    provenance: Provenance | None = None  # None until the pipeline adds it
    input_name: str = ""
    input_sha256: str = ""  # of the file that it was read from, if that is known
    rstar_error: float | None = None  # used for the verdict, if `series` has no `se_rstar`
    origins: tuple[Mapping[str, Any], ...] = ()  # the raw files behind the input
    input_choices: Mapping[str, Any] = field(default_factory=dict, kw_only=True)  # as in run.json
    policy: PolicyData = field(default_factory=PolicyData)

    def __post_init__(self) -> None:
        if self.typed_details is not None:
            object.__setattr__(self, "details", self.typed_details.view())

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.findings)

    @property
    def reason(self) -> str:
        """The main reason for the verdict."""
        return reason_of(self.findings)

    @property
    def is_credible(self) -> bool:
        return self.verdict != "not credible"

    @property
    def diagnostics(self) -> pd.DataFrame:
        """The tests of `tables["residuals"]`, with a row for each equation and test."""
        rows = [
            {"equation": equation, "test": test, **outcome}
            for equation, tests in diagnostics_record(self.tables).items()
            for test, outcome in tests.items()
        ]
        return pd.DataFrame(rows, columns=["equation", "test", "statistic", "p_value", "passed"])

    @property
    def signed_t_statistics(self) -> dict[str, float]:
        """The t statistics, each with its parameter's sign. The authors report them unsigned."""
        return {name: copysign(t, self.parameters[name]) for name, t in self.t_statistics.items()}

    @property
    def known_provenance(self) -> Provenance:
        """`provenance`, which is never None once the estimate has been through the pipeline."""
        assert self.provenance is not None
        return self.provenance

    @property
    def quantities(self) -> list[str]:
        """The names of what was estimated, the best-known first."""
        counts = self.series.count()
        return [name for name in self._reported if counts[f"{name}_two_sided"]]

    @property
    def _reported(self) -> list[str]:
        """The names of all its quantities, including those that the data cannot identify."""
        columns = [name for name in self.series if name.endswith("_two_sided")]
        names = [name.removesuffix("_two_sided") for name in columns]
        return [*(name for name in LABELS if name in names), *(n for n in names if n not in LABELS)]

    @property
    def headline_quantity(self) -> str:
        """The name of r*, or else of the gap, or else of the first quantity."""
        usual = [name for name in ("rstar", "gap") if name in self.quantities]
        return (usual or self.quantities)[0]

    @property
    def title(self) -> str:
        """The economy, model and sample, in words."""
        first, last = self.series.index[[0, -1]]
        return ", ".join(filter(None, [self.country, self.model, f"{first}-{last}"]))

    def band(self, quantity: str, level: int) -> tuple[pd.Series, pd.Series] | None:
        """Return the 68 or 90 percent band of a two-sided series: percentiles, if it has any."""
        if not (np.isscalar(level) and level in (68, 90)):
            raise InputError(f"`level` is 68 or 90, not {level!r}.")
        if not isinstance(quantity, str) or quantity not in (*LABELS, *self._reported):
            raise InputError(
                f"There is no quantity {quantity!r}. {nearest(quantity, self.quantities)}"
            )
        low, high = (f"{quantity}_p{50 + side * int(level) // 2:02}" for side in (-1, 1))
        if low in self.series:
            return self.series[low], self.series[high]
        if f"se_{quantity}" not in self.series:
            return None
        centre = self.series[f"{quantity}_two_sided"]
        half_width = {68: Z68, 90: Z90}[level] * self.series[f"se_{quantity}"]
        return centre - half_width, centre + half_width

    def summary(self) -> str:
        """Return the verdict, the latest values and the parameters, as the command prints them."""
        last = self.series.index[-1]
        lines = [f"Verdict: {self.verdict}. {self.reason}"]
        lines += [f"{self.title} ({len(self.series)} quarters)"]
        lines += [f"Fallback for {text}" for text in fallbacks_among(self.findings)]
        lines += ["", f"In {last}, percent:"]
        lines += [self._latest_line(name) for name in self._reported if name != "ystar"]
        if self.parameters:
            heading = f"{'Parameter':<{2 + self._name_width}}{'estimate':>10}"
            heading += f"{'t':>8}" * bool(self.t_statistics)
            heading += f"{'s.e.':>10}" * bool(self.standard_errors)
            lines += ["", heading, *map(self._parameter_line, self.parameters)]
        if self.log_likelihood is not None:
            lines.append(f"Log likelihood {self.log_likelihood:.3f}")
        notes = [*self.notes, *filter(None, [fit_sentence(self.tables)])]
        return "\n".join([*lines, *([""] if notes else []), *notes])

    def _latest_line(self, name: str) -> str:
        latest = self.series.iloc[-1]
        if name not in self.quantities:
            return f"  {label(name):<24}   not identified by these data"
        if name == "gap" and latest.name in ignored_quarters(self):
            return f"  {label(name):<24}   not quoted, since this quarter's growth is ignored"
        if pd.isna(latest[f"{name}_two_sided"]):
            return f"  {label(name):<24}   not estimated for this quarter"
        line = f"  {label(name):<24}{latest[f'{name}_two_sided']:7.2f}"
        if band := self.band(name, 90):
            low, high = (edge.iloc[-1] for edge in band)
            line += f"   s.e. {latest[f'se_{name}']:.2f}   90% band {low:.2f} to {high:.2f}"
        return line

    @property
    def _name_width(self) -> int:
        return max(14, *map(len, self.parameters))

    def _parameter_line(self, name: str) -> str:
        value = self.parameters[name]
        line = f"  {name:<{self._name_width}} {in_digits(value):>9}"
        if name in self.t_statistics:
            line += f" {self.signed_t_statistics[name]:7.2f}"
        if name in self.standard_errors:
            line += f" {in_digits(self.standard_errors[name]):>9}"
        return line

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *printed(without_fallbacks(self.findings), "`findings`")])


def ignored_quarters(result: Estimate) -> pd.PeriodIndex:
    """Return the quarters whose growth was ignored, as in the pandemic. Their gap means little."""
    details = result.typed_details or Details()
    return pd.PeriodIndex(details.ignored_growth(result.data), freq="Q")
