"""The filter as a method: its series, their univariate counterparts, and its sensitivity."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from pydantic import Field

from rstar.arrays import Array, Arrays
from rstar.models.base import references
from rstar.models.base.interfaces import HasSensitivity
from rstar.models.base.job import Job
from rstar.models.base.linear import Column
from rstar.models.base.method import Method, halved_and_doubled
from rstar.models.base.names import label
from rstar.models.base.plots import BLUE, GREY, ORANGE, Chart, Line, Plot
from rstar.models.base.result import Details, Estimate
from rstar.models.base.settings import ABSENT, value_at
from rstar.models.gmlf.filter import MultivariateFilter
from rstar.models.gmlf.settings import Settings, variable_columns
from rstar.schema import assign, validate

PUBLISHED = (
    "Form 'published' is the paper's equation (6), which drops cross-lag terms; "
    "--form exact minimises (4)."
)


class GmlfDetails(Details):
    trends: list[str]  # the quantities' names, in the order of the variables
    cycles: list[str]
    univariate_correlations: dict[str, float | None]  # of each cycle with its univariate one
    # The largest distance of each trend from its univariate one: the paper's section IV.B.
    univariate_distances: dict[str, float] = Field(default_factory=dict)
    recession_correlation: dict[str, float] | None = None  # multivariate and univariate


class GmlfMethod(Method[Settings, GmlfDetails], HasSensitivity):
    settings = Settings
    details = GmlfDetails
    min_quarters = 12

    def columns(self, settings: Settings) -> Mapping[str, Column]:
        return variable_columns(settings) | {"recession": Column("indicator")}

    def source_in_words(self, result: Estimate) -> str:
        return "from a filter of output, prices, unemployment and rates"

    def usual_changes(self, result: Estimate) -> Mapping[str, Sequence[float]]:
        variables = self.settings_of(result).variables
        return {
            f"variables.{name}.smoothing": halved_and_doubled(each.smoothing)
            for name, each in list(variables.items())[:4]
        }

    def references(self, settings: Settings) -> Sequence[str]:
        return [references.VITEK]

    def estimate(self, job: Job[Settings]) -> Estimate:
        settings = job.settings
        linear = MultivariateFilter(settings, settings.penalties())
        univariate = _two_sided(MultivariateFilter(settings, settings.univariate()), job.data)
        series = linear.series(job.data)
        series = series.assign(**{f"{name}_univariate": path for name, path in univariate.items()})
        details = GmlfDetails(
            trends=settings.trends,
            cycles=settings.cycles,
            univariate_correlations={
                name: _correlation(series[f"{name}_two_sided"], univariate[name])
                for name in settings.cycles
            },
            univariate_distances={
                name: float(abs(series[f"{name}_two_sided"] - path).max())
                for name, path in univariate.items()
                if name not in settings.cycles
            },
        )
        notes = [PUBLISHED] if settings.form == "published" else []
        notes += _against_univariate(details)
        if with_recessions := _recession_correlation(series, job.data):
            details = details.model_copy(update={"recession_correlation": with_recessions})
            notes.append(
                "Correlation of the output gap's direction with recessions: {multivariate:.3f} "
                "(univariate filter: {univariate:.3f}).".format(**with_recessions)
            )
        scope = settings.scope()
        values = scope.tape.values()
        return Estimate(
            series,
            job.data,
            {name: float(values[scope.number(name, name)]) for name in settings.parameters},
            notes=tuple(notes),
            typed_details=details,
            linear_filter=linear,
        )

    def charts(self, result: Estimate, economy: str) -> Mapping[str, Chart]:
        """Return the paper's Figure 1 (trends) and Figure 2 (cycles)."""
        details = self.details_of(result)
        series = result.series
        recessions = result.data["recession"][series.index] if "recession" in result.data else None

        def both_filters(name: str) -> list[Line]:
            return [
                Line("Multivariate", series[f"{name}_two_sided"], BLUE, 1.6),
                Line("Univariate", series[f"{name}_univariate"], ORANGE, 1),
            ]

        trends = []
        for trend, cycle in zip(details.trends, details.cycles, strict=True):
            observed = series[f"{trend}_two_sided"] + series[f"{cycle}_two_sided"]
            lines = [Line("Observed", observed, GREY, 0.8), *both_filters(trend)]
            trends.append(Plot(label(trend), lines))
        cycles = [
            Plot(label(name), both_filters(name), shaded=recessions) for name in details.cycles
        ]
        subtitle = f"Two-sided, {self.settings_of(result).form} form. Percent; logs are times 100."
        shading = "" if recessions is None else " Recessions are shaded."
        return {
            "trends": Chart(f"{economy}: trends", subtitle, trends),
            "cycles": Chart(f"{economy}: cycles", subtitle + shading, cycles),
        }

    def sensitivity(self, job: Job[Settings]) -> tuple[dict[str, pd.DataFrame], list[str]]:
        """Return each gap's correlation with its central estimate, as one setting moves."""
        settings = job.settings
        central = _two_sided(MultivariateFilter(settings, settings.penalties()), job.data)
        current = settings.model_dump()
        tables = {}
        left_out = []
        for title, changes in settings.sensitivity.items():
            rows = []
            for key, values in (changes or {}).items():
                entry = tuple(key.split(".")[:2])  # the restriction, variable or parameter
                if len(entry) == 2 and value_at(current, entry) in (None, ABSENT):
                    left_out.append(key)
                    continue
                for value in values:
                    changed = assign(current, key, value)
                    other = validate(Settings, changed, f"sensitivity.{title}")
                    moved = _two_sided(MultivariateFilter(other, other.penalties()), job.data)
                    row = {name: _correlation(moved[name], central[name]) for name in other.cycles}
                    rows.append({"setting": key, "value": str(value), **row})
            if rows:
                tables[title] = pd.DataFrame(rows)
        lacking = f"The tables leave out what the model does not have: {', '.join(left_out)}."
        return tables, [lacking] if left_out else []


def _two_sided(linear: MultivariateFilter, data: pd.DataFrame) -> Arrays:
    paths = linear.apply(linear.observe(data)[None], data.index[0], "two_sided")
    return {name: path[0] for name, path in paths.items()}


def _against_univariate(details: GmlfDetails) -> list[str]:
    """Return a sentence on how far the restrictions move the trends, and one on the cycles."""
    distances = (f"{label(name)} {size:.2f}" for name, size in details.univariate_distances.items())
    correlations = [
        f"{label(name)} {value:.3f}"
        for name, value in details.univariate_correlations.items()
        if value is not None
    ]
    return [
        f"Largest distance from the univariate filters, in points: {', '.join(distances)}.",
        f"Correlation with their cycles: {', '.join(correlations) or 'none, as these are flat'}.",
    ]


def _recession_correlation(series: pd.DataFrame, data: pd.DataFrame) -> dict[str, float] | None:
    """Return how the sign of the gap's change goes with recessions, under both filters."""
    if "recession" not in data or "gap_univariate" not in series:
        return None
    in_recession = data["recession"][series.index[1:]]
    multivariate = _correlation(np.sign(np.diff(series["gap_two_sided"])), in_recession)
    univariate = _correlation(np.sign(np.diff(series["gap_univariate"])), in_recession)
    if multivariate is None or univariate is None:
        return None
    return {"multivariate": multivariate, "univariate": univariate}


def _correlation(a: Array, b: Array) -> float | None:
    """Return the correlation, or None if either series is constant."""
    return float(np.corrcoef(a, b)[0, 1]) if np.ptp(a) and np.ptp(b) else None


METHOD = GmlfMethod()
