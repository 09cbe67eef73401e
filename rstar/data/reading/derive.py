"""Derive the model's columns from the series that were read, and note each column's origin."""

from collections.abc import Collection, Mapping

import pandas as pd

from rstar.data import standard, transforms
from rstar.data.files.names import key
from rstar.data.reading.choices import DATE
from rstar.data.reading.matching import BARE_GDP, Match, holds_logs
from rstar.data.reading.qualifiers import other_meaning, says_fiscal, says_real
from rstar.data.reading.record import Input
from rstar.errors import InputError
from rstar.rerun import Rerun

VISIBLE_COMPOUNDING = 0.25  # percentage points, which a rate of about 6 percent gains
SLOWEST_GROWTH = 1.3  # percent a year, up or down, in a typical quarter of any economy


def derive(source: Input, taken: Mapping[str, Match], adjusted: Collection[str]) -> None:
    """Fill the source's table from the series read. `adjusted` headers went through X-13."""
    columns_by_origin: dict[tuple[str, str, str | None], list[str]] = {}
    for column, match in taken.items():
        route = match.route
        as_given = source.as_read[column].values
        header = str(as_given.name)
        _check_header(source, match, header)
        if route.cumulates:
            _check_growth(source, match, as_given)
        source.table[column] = route.apply(as_given)
        is_renamed = route.is_guess or key(header) != key(route.header)
        if route.is_direct and is_renamed:
            source.notes.append(f"'{header}' is read as '{column}'.")
        if route.steps == ("rate_365",):
            name = header if is_renamed else route.header
            source.notes += _compounding_notes(name, as_given, source.table[column])
        if route.steps == ("expectations",):
            source.notes.append(
                f"Expected inflation is the mean of '{header}' over the last four quarters."
            )
        elif not route.is_direct:
            origin = header if is_renamed else route.header, route.series, route.stands_in_for
            columns_by_origin.setdefault(origin, []).append(column)

    derived = []
    for (header, series, replaced), columns in columns_by_origin.items():
        derived.append(f"{header} (for {' and '.join(columns)})")
        if replaced:
            is_adjusted = source.as_read[columns[0]].values.name in adjusted
            caveat = "" if is_adjusted else standard.STANDARD[series].caveat
            has, lacks = standard.label(series), standard.label(replaced)
            source.warn(
                "stand-in",
                f"'{header}' stands in for the {lacks}{caveat}.",
                f"Add a column '{replaced}', if you have that series.",
                subject=columns[0],
                spoken=f"the series of {has} stands in for the {lacks}" if has != lacks else "",
            )
    if derived:
        source.notes.append(f"Inputs were derived from the quarterly series {', '.join(derived)}.")


def _check_header(source: Input, match: Match, header: str) -> None:
    """Warn of an ambiguous header, or of a user's named column that seems to be another series."""
    series = match.route.series
    if says_fiscal(match.series.title) and DATE not in source.choices.columns:
        sentence = "A title speaks of fiscal years, but the dates are read as the calendar's."
        remedy = "Give calendar quarters. If they are that already, add --column date=HEADER."
        source.warn("fiscal-title", sentence, remedy, severity="weak")
    if match.is_named and (
        meaning := other_meaning(series, match.series.header, match.series.labels)
    ):
        sentence = f"'{header}' is read as {series}, but its header says that it is {meaning}."
        remedy = "Name another column."
        source.warn("other-meaning", sentence, remedy, subject=header, severity="weak")
    if match.route.header != BARE_GDP:
        return
    if holds_logs(match.series) is None:
        other = "real_gdp" if series == "gdp.log" else "gdp.log"
        sentence = (
            f"'{header}' could hold GDP or its log, and is read as "
            f"{'the log' if series == 'gdp.log' else 'the level'}."
        )
        remedy = f"Say which it is, with {series} or {other}"
        rerun = _rerun_with_column(source, series, header)
        source.warn("level-or-log", sentence, remedy, rerun, severity="weak")
    elif series == "real_gdp" and not says_real(
        " ".join([match.series.full_header, match.series.sheet])
    ):
        sentence = f"'{header}' is read as real GDP. If it is nominal, the estimate is wrong."
        source.warn(
            "bare-gdp",
            sentence,
            "If it is real, say so",
            _rerun_with_column(source, series, header),
        )


def _check_growth(source: Input, match: Match, growth: pd.Series) -> None:
    """Refuse growth that gives no level, and warn if its header does not give its unit."""
    header = str(growth.name)
    within = growth[growth.first_valid_index() : growth.last_valid_index()]
    if growth.count() and within.hasnans:
        raise InputError(
            f"{source.name}: '{header}' has no value for {within.isna().idxmax()}, so GDP's level "
            "cannot be made from it. Fill the hole, or remove the rows before it."
        )
    if growth.median() > 50:
        raise InputError(
            f"{source.name}: '{header}' is near {growth.median():.0f}, like an index with the "
            "previous period as 100. Give percent: 0.5, not 100.5."
        )
    if match.route.series != "gdp_growth":
        return
    if growth.abs().median() < SLOWEST_GROWTH:
        raise InputError(
            f"{source.name}: '{header}' is too small to be in percent a year. If it is the percent "
            f"change on the quarter before, name it with --column 'gdp_growth_qoq={header}'"
        )
    if match.is_named:
        return
    sentence = (
        f"'{header}' is read as quarterly growth at an annual rate, so GDP grows by "
        f"{growth.mean():.1f} percent a year on average."
    )
    remedy = "If it is not annualised, say so"
    source.warn(
        "growth-unit", sentence, remedy, _rerun_with_column(source, "gdp_growth_qoq", header)
    )


def _rerun_with_column(source: Input, series: str, header: str) -> Rerun:
    return Rerun(options={"columns": {**source.choices.columns, series: header}})


def _compounding_notes(header: str, quoted: pd.Series, compounded: pd.Series) -> list[str]:
    """Return a note if compounding moves the last rate visibly: it may be compounded already."""
    quoted, compounded = quoted.dropna(), compounded.dropna()
    if compounded.empty or abs(compounded.iloc[-1] - quoted.iloc[-1]) < VISIBLE_COMPOUNDING:
        return []
    return [
        f"{header} is taken as a 360-day rate and compounded, so its last value of "
        f"{quoted.iloc[-1]:.2f} becomes {compounded.iloc[-1]:.2f}. If it is compounded already, "
        "name the column 'interest'."
    ]


def allow_for_the_lw_workbook(source: Input, columns: Collection[str]) -> None:
    """Complete the Laubach-Williams workbook of 2020. Warn if another model gets any edition."""
    frame = source.table
    keys = set(map(key, source.headers))
    if "corepceinflation1" in keys and "inflation" in frame:
        frame["inflation.expectations"] = transforms.projected_expectations(frame["inflation"])
        if "covid.ind" in frame:
            frame["covid.ind"] = frame["covid.ind"].fillna(0.0)
        source.warn(
            "workbook-edition",
            "This edition of the workbook has no expected inflation, so Laubach and Williams' "
            "rolling projection supplies it. Its blank COVID cells are read as zero.",
            "Use a later edition, which has both.",
        )
    is_for_lw = "oil.price.inflation" in columns or "inflation" not in frame
    if "oilpriceinflation" in keys and not is_for_lw:
        source.warn(
            "input-of-another-model",
            f"{source.name} looks like the Laubach-Williams input, whose inflation and "
            "expectations are not those of HLW. Did you mean --model lw?",
            "Use the model that it was made for",
            Rerun(model="lw"),
        )
