"""The history of an estimate as it was known: a row for each quarter, from its first vintage."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd

from rstar.errors import InputError, RstarError
from rstar.explain.scores import Score, score
from rstar.models.base.chart_style import USUAL_STYLE
from rstar.models.base.job import Job
from rstar.models.base.names import in_spans, label
from rstar.models.base.plots import GREY, Chart, Line, Plot, band_area
from rstar.models.base.result import Z68, Estimate
from rstar.models.base.settings import MethodSettings
from rstar.pipeline.analyses.vintage_runs import FIGURES, Known
from rstar.report import score_text, style
from rstar.report.analysis import Analysis

NAME = "history"
LAG = 90  # days from a quarter's end, by which nearly every office has published its GDP
MAX_LAG = 730
COLUMNS = [
    "economy",
    "quarter",
    "known_on",
    *FIGURES,
    "verdict",
    "reason",
    "lacks",
    "model",
    "vintage",
]

# The dates in a vintage's name: a day, a month or a quarter.
_DAY = re.compile(r"(?<!\d)(\d{4})[-_./]?(\d\d)[-_./]?(\d\d)(?!\d)")
_MONTH = re.compile(r"(?<!\d)(?:(\d{4})[-_./]?(\d\d)|(\d{4}|\d\d)[-_:]?M(\d\d?))(?!\d)", re.I)
_QUARTER = re.compile(r"(?<!\d)(\d{4}|\d\d)[-_: ]?Q([1-4])(?!\d)", re.I)


@dataclass(frozen=True)
class Plan:
    """One economy's vintages, by name, before they are estimated. Releases need no jobs."""

    economy: str | None
    model: str
    notes: Sequence[str]  # on where the data come from, and on the hindsight that remains
    jobs: Mapping[str, Job[MethodSettings] | RstarError] = field(default_factory=dict)
    is_cut: bool = False  # from today's data, so that each is named after its last quarter
    own_ends: Mapping[str, pd.Period] = field(default_factory=dict)  # before --end cut them

    def dates_of(self, name: str, quarter: pd.Period) -> tuple[pd.Period, pd.Timestamp | None]:
        """Return a vintage's own last quarter, and the day that its name gives, if any."""
        own_end = self.own_ends.get(name, quarter)
        return own_end, published_on(name, own_end)


@dataclass(frozen=True)
class Replay:
    """The estimate or the error of each vintage in a plan."""

    plan: Plan
    known: Mapping[str, Known]
    failures: Mapping[str, RstarError] = field(default_factory=dict)
    cached: int = 0  # the number of vintages that came from the cache

    @property
    def results(self) -> dict[str, Estimate]:
        return {name: each.result for name, each in self.known.items()}

    @property
    def final(self) -> Estimate:
        return max(reversed(self.results.values()), key=lambda each: each.series.index[-1])


def check_lag(lag: int) -> None:
    if not 0 <= lag <= MAX_LAG:
        raise InputError(f"--lag must be from 0 to {MAX_LAG} days, not {lag}.")


def history_table(replay: Replay, lag: int) -> pd.DataFrame:
    """Return a row for each quarter, from the first vintage that ends there.

    If the vintages are cut from today's data, a vintage that failed has a row too.
    """
    rows = [
        {
            "quarter": each.result.series.index[-1],
            **each.figures,
            "verdict": each.result.verdict,
            "reason": each.result.reason,
            "lacks": ", ".join(each.lacking),
            "vintage": name,
        }
        for name, each in replay.known.items()
    ]
    for name, error in replay.failures.items() if replay.plan.is_cut else ():
        failed = {"verdict": "failed", "reason": str(error).splitlines()[0], "vintage": name}
        rows.append({"quarter": pd.Period(name, "Q"), **failed})
    table = pd.DataFrame(rows).assign(economy=replay.plan.economy, model=replay.plan.model)
    dates = [replay.plan.dates_of(row["vintage"], row["quarter"]) for row in rows]
    # A name's date is read against the row's quarter for sorting, and against the vintage's own
    # last quarter for known_on. The two differ where --end has cut the vintage.
    table["named"] = [_named_day(row["vintage"], row["quarter"]) for row in rows]
    table["own_end"] = [own_end for own_end, _ in dates]
    table["known_on"] = [day or _last_day(own_end, lag) for own_end, day in dates]
    table = table.sort_values(["quarter", "named", "own_end"]).drop_duplicates("quarter")
    return table.reindex(columns=COLUMNS).reset_index(drop=True)


def published_on(vintage: str, quarter: pd.Period) -> pd.Timestamp | None:
    """Return the last day of the date in a vintage's name, if that is after its data end."""
    day = _named_day(vintage, quarter)
    return day if day and day > _last_day(quarter) else None


def _named_day(vintage: str, quarter: pd.Period) -> pd.Timestamp | None:
    """Return the most exact date in a name that is not before the data's last quarter."""
    days = []
    for pattern, frequency in ((_DAY, "D"), (_MONTH, "M"), (_QUARTER, "Q")):
        for match in pattern.finditer(vintage):
            year, *rest = (int(each) for each in match.groups() if each)
            if year < 100:
                year = quarter.year + (year - quarter.year + 20) % 100 - 20
            with suppress(ValueError):
                text = f"{year}{'Q' if frequency == 'Q' else '-'}" + "-".join(map(str, rest))
                day = _last_day(pd.Period(text, frequency))
                if day >= quarter.start_time and year <= quarter.year + 100:
                    days.append(day)
        if days:  # a day also reads as a month
            return max(days)
    return None


def _last_day(period: pd.Period, later: int = 0) -> pd.Timestamp:
    return (period.asfreq("D", "end") + later).to_timestamp()


def score_of(replay: Replay, table: pd.DataFrame) -> Score | None:
    results = replay.results
    first_estimates = [results[name] for name in table["vintage"] if name in results]
    if not table["rstar"].count():
        return None
    paths = [each.series.rename(columns={"rstar_two_sided": "rstar"}) for each in first_estimates]
    return score(paths, [each.is_credible for each in first_estimates])


def summary_lines(
    replay: Replay, table: pd.DataFrame, lag: int, scores: Score | None
) -> Iterator[str]:
    first, last = table["quarter"].iloc[[0, -1]]
    yield f"The history has {len(table)} quarters, {first}-{last}, each from the data up to then."
    if len(absent := pd.period_range(first, last).difference(pd.PeriodIndex(table["quarter"]))):
        yield f"No usable vintage ends in {in_spans(absent)}, so there is no row."
    if len(ragged := table["quarter"][table["lacks"].fillna("") != ""]):
        quarters = in_spans(pd.PeriodIndex(ragged))
        yield f"The vintages of {quarters} lack a series in their last quarter, as `lacks` says."
    pairs = zip(table["vintage"], table["quarter"], strict=True)
    undated = sum(replay.plan.dates_of(*pair)[1] is None for pair in pairs)
    if undated == len(table):
        yield f"known_on is {lag} days after the end of the vintage's last quarter."
    else:
        yield "known_on is the day in the vintage's name, or the end of its month or quarter."
        if undated:
            yield f"Rows with no such date: {undated}. They take a lag of {lag} days."
    if scores:
        yield from score_text.in_lines(replay.plan.model, scores)
    elif table["rstar"].count():
        yield score_text.TOO_SHORT


def history_analysis(replay: Replay, lag: int) -> Analysis:
    """Return the history as an analysis, with the provenance of the last vintage's estimate."""
    table = history_table(replay, lag)
    scores = score_of(replay, table)
    final = replay.final
    lines = list(summary_lines(replay, table, lag, scores))
    if replay.cached:
        fresh = sum(isinstance(job, Job) for job in replay.plan.jobs.values()) - replay.cached
        lines.insert(
            1, f"Vintages estimated now: {fresh}. Kept from earlier runs: {replay.cached}."
        )
    return Analysis(
        NAME,
        table.assign(known_on=table["known_on"].dt.date),
        "\n".join(lines),
        lambda: style.draw(_chart(table.set_index("quarter"), final)),
        {"lag": lag, "hindsight": list(replay.plan.notes), "score": scores and scores.model_dump()},
        provenance=final.provenance,
    )


def _chart(table: pd.DataFrame, final: Estimate) -> Chart:
    """Return the first estimates with their band. Those that were not credible are left out."""
    table = table.reindex(pd.period_range(table.index[0], table.index[-1]))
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
    if is_credible.any() and table["verdict"].eq("not credible").any():
        subtitle += " Estimates that were not credible are left out."
    plot = Plot("", lines, bands, alert="" if is_credible.any() else "Not credible")
    return Chart("The estimate as it was known", subtitle, [plot])
