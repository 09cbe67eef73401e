"""Printed summaries of a filter: its steady state, spectrum and simpler approximations."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from rstar.explain.univariate import Approximation, Cycle
from rstar.models.base.names import plain
from rstar.report.sentences import cycle_bands

SHOWN_HORIZONS = (0, 1, 4, 8, 20, 40)
STRAIGHT = 1e8  # above this HP lambda, the trend of any real sample is nearly a line


def _text_table(heading: str, rows: Sequence[Sequence[str]], *after: str) -> str:
    """Return a heading, an aligned table with names in its first column, and closing lines."""
    name_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [
        f"  {name:<{max(name_width, 24)}}"
        + "".join(f"{cell:>{width + 3}}" for cell, width in zip(cells, widths, strict=True))
        for name, *cells in rows
    ]
    return "\n".join([heading, *map(str.rstrip, lines), *filter(None, after)])


def _number(value: float) -> str:
    return "" if np.isnan(value) else f"{value:z.2f}"


def steady_weights(by_model: Mapping[str, pd.DataFrame], subject: str) -> str:
    rows = [["", "largest", "at lead", "sum", "90% within"]]
    for model, weights in by_model.items():
        for name, w in weights.items():
            words = f"{plain(name)} in {model}" if len(by_model) > 1 else plain(name)
            peak = w.abs().idxmax()
            by_distance = w.abs().groupby(np.abs(w.index)).sum().cumsum()
            within = (by_distance >= 0.9 * by_distance.iloc[-1]).idxmax()
            cells = [f"{w[peak]:+.4f}", str(peak), f"{w.sum():+z.3f}", str(within)]
            rows.append([words, *(cells if abs(w[peak]) > 1e-9 else ["none", "", "", ""])])
    heading = f"Steady-state weights behind {subject}, per point of data:"
    return _text_table(
        heading, rows, "Leads and distances are in quarters. A negative lead is the past."
    )


def series_words(name: str, in_changes: Collection[str], inverse: Collection[str]) -> str:
    """Return a series' label in a transfer function, such as "minus change in GDP"."""
    return "minus " * (name in inverse) + "change in " * (name in in_changes) + plain(name)


def transfer(table: pd.DataFrame, words: Mapping[str, str], subject: str, process: str) -> str:
    bands = cycle_bands(table["period"])
    _, business_cycles, _ = bands.values()
    rows = [["", *bands, "lead", "coherence"]]
    for name, text in words.items():
        gains = [f"{table[f'gain_{name}'][inside].mean():.3f}" for inside in bands.values()]
        lead = (table[f"phase_{name}"] / table.index)[business_cycles].mean()
        coherence = table[f"coherence_{name}"][business_cycles].mean()
        rows.append([text, *gains, _number(lead), _number(coherence)])
    return _text_table(
        f"Mean steady-state gain of {subject}, by cycle in quarters:",
        rows,
        "The estimate's lead in quarters, and the coherence, are means over business cycles.",
        f"The coherence is under {process}.",
    )


def spectrum(table: pd.DataFrame, subject: str, process: str) -> str:
    bands = cycle_bands(table["period"])
    step = table.index[0]
    names = {"estimate": "the estimate", "model": "the true quantity"}
    rows = [["", *bands, "peak at"]]
    for name, density in table.drop(columns="period").items():
        sds = [_number(np.sqrt(2 * step * density[inside].sum())) for inside in bands.values()]
        peak = density.idxmax()
        rows.append([names[name], *sds, "longest" if peak == step else f"{2 * np.pi / peak:.0f}"])
    heading = f"Standard deviation of {subject} by cycle in quarters, under {process}:"
    return _text_table(
        heading, rows, f"Cycles of over {2 * np.pi / step:.0f} quarters are not counted."
    )


def revision_variance(sd: pd.Series, subject: str, process: str) -> str:
    if sd[0] == 0:
        return f"At fixed parameters, later data never revise {subject}."
    halved = sd.index[sd <= sd[0] / 2]
    when = f"at horizon {halved[0]}" if len(halved) else f"beyond horizon {sd.index[-1]}"
    return _text_table(
        f"Revisions still to come to {subject}, under {process}:",
        [
            ["horizon, in quarters", *map(str, SHOWN_HORIZONS)],
            ["standard deviation", *(_number(sd[h]) for h in SHOWN_HORIZONS)],
        ],
        f"It halves {when}. New parameters and revised data come on top of it.",
    )


def filter_words(fit: Approximation) -> str:
    if fit.form == "band-pass cycle":
        return f"cycles of up to {fit.setting:.0f} quarters"
    return f"{fit.form}, lambda {float(f'{fit.setting:.3g}'):,.0f}"


def approximations(fits: Sequence[Approximation], subject: str) -> str:
    rows = [["", "R-squared", "rms error", "slope", "filter"]]
    for fit in fits:
        figures = map(_number, (fit.r_squared, fit.rms, fit.slope))
        rows.append([plain(fit.series), *figures, filter_words(fit)])
    caution = (
        f"A lambda above {STRAIGHT:,.0f} gives a straight line, which fits anything that drifts."
    )
    is_straight = any(fit.setting > STRAIGHT for fit in fits)
    heading = f"The closest that one filtered series comes to {subject}:"
    return _text_table(heading, rows, caution * is_straight)


def cycles(fits: Sequence[Cycle], method: str) -> str:
    rows = [["", "correlation", "follows by", "scale"]]
    for cycle in fits:
        rows.append(
            [plain(cycle.series), _number(cycle.correlation), str(cycle.lag), _number(cycle.scale)]
        )
    heading = f"Each series' {method}, against that of {plain(fits[0].series)} outside 2020-21:"
    return _text_table(heading, rows, "Each is shifted by the number of quarters that fits best.")


def shifted_words(cycle: Cycle) -> str:
    shift = f" ({cycle.lag:+}Q)" if cycle.lag else ""
    return "minus " * (cycle.scale < 0) + plain(cycle.series) + shift


def subsets(table: pd.DataFrame, subject: str, process: str | None) -> str:
    whole = table.iloc[:, 0]
    rows = [["", str(table.index[-1]), "rms distance", "correlation"]]
    for name, path in table.items():
        distance = np.sqrt(((path - whole) ** 2).mean())
        correlation = path.corr(whole) if min(path.std(), whole.std()) > 1e-9 else np.nan
        rows.append([name, *map(_number, (path.iloc[-1], distance, correlation))])
    heading = f"From some of the series alone and at the same parameters, {subject} would be:"
    stand_in = f"The other series are replaced by what these imply in {process}." if process else ""
    return _text_table(heading, rows, stand_in)
