"""The answer to a question about an estimate: a table, a chart and a few sentences."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from rstar.provenance import Provenance

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """`table` is the CSV, `chart()` a matplotlib figure, and `summary` the printed answer."""

    name: str  # of its files
    table: pd.DataFrame
    summary: str
    chart: Callable[[], "Figure"]
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    # The fields below are for rstar's own use.
    _: KW_ONLY
    provenance: Provenance | None = None  # of the estimate that it is about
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

    def __repr__(self) -> str:
        return "\n".join([self.summary, *(f"Warning: {text}" for text in self.warnings)])
