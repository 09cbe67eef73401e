"""The history of an estimate as it was known: a row for each quarter, from its first vintage."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import pandas as pd

from rstar.errors import InputError, RstarError
from rstar.explain.scores import Score, score
from rstar.models.chart_style import USUAL_STYLE
from rstar.models.names import label
from rstar.models.plots import GREY, Chart, Line, Plot, band_area
from rstar.models.result import Z68, Estimate
from rstar.pipeline.analyses.vintage_runs import FIGURES, Known
from rstar.pipeline.run.sample import ShortSampleError
from rstar.report import score_text, style
from rstar.report.analysis import Analysis

NAME = "history"
LAG = 90  # days from a quarter's end, by which nearly every office has published its GDP
MAX_LAG = 730
COLUMNS = ["economy", "quarter", "known_on", *FIGURES, "verdict", "reason", "model", "vintage"]

# The dates in a vintage's name: a day, a month or a quarter.
_DAY = re.compile(r"(?<!\d)(\d{4})[-_./]?(\d\d)[-_./]?(\d\d)(?!\d)")
_MONTH = re.compile(r"(?<!\d)(?:(\d{4})[-_./]?(\d\d)|(\d{4}|\d\d)[-_:]?M(\d\d?))(?!\d)", re.I)
_QUARTER = re.compile(r"(?<!\d)(\d{4}|\d\d)[-_: ]?Q([1-4])(?!\d)", re.I)


@dataclass(frozen=True)
class Replay:
    """One economy's vintages, by name."""

    economy: str | None
    model: str
    known: Mapping[str, Known]
    notes: Sequence[str]  # on where the data come from, and on the hindsight that remains
    failures: Mapping[str, RstarError] = field(default_factory=dict)
    is_cut: bool = False  # from today's data, so that each is named after its last quarter
    resumed: int = 0  # the number that came from the cache

    @property
    def results(self) -> dict[str, Estimate]:
        return {name: each.result for name, each in self.known.items()}


def check_lag(lag: int) -> None:
    if not 0 <= lag <= MAX_LAG:
        raise InputError(f"--lag must be from 0 to {MAX_LAG} days, not {lag}.")


def history_table(replay: Replay, lag: int) -> pd.DataFrame:
    """Return a row for each quarter in which a vintage ends. So has a cut one that failed."""
    rows = [
        {
            "quarter": each.result.series.index[-1],
            **each.figures,
            "verdict": each.result.verdict,
            "reason": each.result.reason,
            "vintage": name,
        }
        for name, each in replay.known.items()
    ]
    for name, error in replay.failures.items() if replay.is_cut else ():
        failed = {"verdict": "failed", "reason": str(error).splitlines()[0], "vintage": name}
        rows.append({"quarter": pd.Period(name, "Q"), **failed})
    table = pd.DataFrame(rows).assign(economy=replay.economy, model=replay.model)
    table["known_on"] = [
        published_on(row["vintage"], row["quarter"]) or _last_day(row["quarter"], lag)
        for row in rows
    ]
    table = table.sort_values(["quarter", "known_on"], kind="stable").drop_duplicates("quarter")
    return table.reindex(columns=COLUMNS).reset_index(drop=True)


def published_on(vintage: str, quarter: pd.Period) -> pd.Timestamp | None:
    """Return the last day of the date in a vintage's name, if that is after its data end."""
    for pattern, frequency in ((_DAY, "D"), (_MONTH, "M"), (_QUARTER, "Q")):
        for found in pattern.finditer(vintage):
            year, *rest = (int(each) for each in found.groups() if each)
            if year < 100:
                year = quarter.year + (year - quarter.year + 50) % 100 - 50
            with suppress(ValueError):
                text = f"{year}{'Q' if frequency == 'Q' else '-'}" + "-".join(map(str, rest))
                day = _last_day(pd.Period(text, frequency))
                if _last_day(quarter) < day < _last_day(quarter + 40):
                    return day
    return None


def _last_day(period: pd.Period, later: int = 0) -> pd.Timestamp:
    return (period.asfreq("D", "end") + later).to_timestamp()


def score_of(replay: Replay, table: pd.DataFrame) -> Score | None:
    results = replay.results
    firsts = [results[name] for name in table["vintage"] if name in results]
    if not table["rstar"].count():
        return None
    paths = [each.series.rename(columns={"rstar_two_sided": "rstar"}) for each in firsts]
    return score(paths, [each.is_credible for each in firsts])


def summary_lines(
    replay: Replay, table: pd.DataFrame, lag: int, found: Score | None
) -> Iterator[str]:
    first, last = table["quarter"].iloc[[0, -1]]
    yield f"The history has {len(table)} quarters, {first}-{last}, each from the data up to then."
    dated = sum(
        bool(published_on(*pair)) for pair in zip(table["vintage"], table["quarter"], strict=True)
    )
    by_lag = f"{lag} days after the quarter's end"
    by_name = "the last day of the date in the vintage's name"
    if 0 < dated < len(table):
        yield f"known_on is {by_name}, or for {len(table) - dated} without a later date, {by_lag}."
    else:
        yield f"known_on is {by_name if dated else by_lag}."
    if found:
        yield from score_text.in_lines(replay.model, found)
    elif table["rstar"].count():
        yield score_text.TOO_SHORT


def joined(replays: Sequence[Replay], lag: int) -> tuple[pd.DataFrame, str]:
    """Return the histories as one table, and their summary.

    An economy's rows begin once its sample is long enough, since `first` serves them all.
    """
    tables, lines = [], []
    for replay in replays:
        failed = {n: e for n, e in replay.failures.items() if not isinstance(e, ShortSampleError)}
        tables.append(table := history_table(replace(replay, failures=failed), lag))
        lines += ["", f"{replay.economy or 'The economy'}, {replay.model}"]
        lines += summary_lines(replay, table, lag, score_of(replay, table))
        if short := len(replay.failures) - len(failed):
            lines.append(f"Vintages that are too short for the model, and have no row: {short}.")
        lines += [f"The vintage {n} failed: {str(e).splitlines()[0]}" for n, e in failed.items()]
    notes = dict.fromkeys(note for replay in replays for note in replay.notes)
    return pd.concat(tables, ignore_index=True), "\n".join([*notes, *lines])


def history_analysis(replay: Replay, lag: int) -> Analysis:
    """Return the history for its files. It counts as an analysis of the last vintage's estimate."""
    table = history_table(replay, lag)
    found = score_of(replay, table)
    final = max(reversed(replay.results.values()), key=lambda each: each.series.index[-1])
    lines = list(summary_lines(replay, table, lag, found))
    if replay.resumed:
        fresh = len(replay.known) + len(replay.failures) - replay.resumed
        lines.insert(
            1, f"Vintages estimated now: {fresh}. Kept from earlier runs: {replay.resumed}."
        )
    return Analysis(
        NAME,
        table.assign(known_on=table["known_on"].dt.date),
        "\n".join(lines),
        lambda: style.draw(_chart(table.set_index("quarter"), final)),
        {"lag": lag, "hindsight": list(replay.notes), "score": found and found.model_dump()},
        provenance=final.provenance,
    )


def _chart(table: pd.DataFrame, final: Estimate) -> Chart:
    """Return the first estimates with their band. Those that were not credible are left out."""
    name = "rstar" if table["rstar"].count() else "gap"
    is_credible = table["verdict"].isin(["sound", "weak"])
    path = table[name].where(is_credible) if is_credible.any() else table[name]
    colour = USUAL_STYLE.colour_of(final.model)
    lines = [Line(f"{label(name)} as it was known", path, colour, 1.8)]
    if table["real_rate"].count():
        lines.append(Line("Real rate, on expected inflation", table["real_rate"], GREY))
    half = Z68 * table["se"]
    bands = [band_area(68, path - half, path + half, colour)] if (path + half).count() else []
    subtitle = f"{', '.join(filter(None, [final.country, final.model]))}, percent."
    if is_credible.any() and not is_credible.all():
        subtitle += " Estimates that were not credible are left out."
    plot = Plot("", lines, bands, alert="" if is_credible.any() else "Not credible")
    return Chart("The estimate as it was known", subtitle, [plot])
