"""The answer to a question about an estimate: a table, a chart and a few sentences."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from rstar.findings import Finding, printed, sentences_of, verdict_of
from rstar.provenance import Provenance

if TYPE_CHECKING:
    from rstar.report.sheet import Sheet


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """`table` is the CSV, `chart()` a matplotlib figure, and `summary` the printed answer."""

    name: str  # of its files
    table: pd.DataFrame
    summary: str
    chart: Callable[[], "Sheet"]
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    _: KW_ONLY
    latex: str | None = None  # the tables of `robustness`

    # The fields below are for rstar's own use.
    provenance: Provenance | None = None  # of the analysed estimate
    findings: tuple[Finding, ...] = ()  # on that estimate; `warnings` holds their sentences too
    further_tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # as <name>.<key>.csv

    @property
    def record(self) -> dict[str, Any]:
        """The content of its JSON file."""
        return {
            "summary": self.summary,
            **self.details,
            "warnings": list(self.warnings),
            "provenance": self.provenance and self.provenance.model_dump(mode="json"),
        }

    def printed_warnings(self, elsewhere: str) -> list[str]:
        """Return lines for the analysis's warnings and the estimate's first few findings."""
        of_estimate = sentences_of(self.findings)
        own = [f"Warning: {text}" for text in self.warnings if text not in of_estimate]
        verdict = verdict_of(self.findings)
        heading = [] if verdict == "sound" else [f"Warning: the estimate is {verdict}."]
        return [*own, *heading, *printed(self.findings, elsewhere)]

    def __repr__(self) -> str:
        return "\n".join([self.summary, *self.printed_warnings("`warnings`")])
