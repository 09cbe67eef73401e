"""The table of robustness: for the terminal, in LaTeX, and as a chart of the paths."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, cycle
from math import ceil

import pandas as pd

from rstar.models.base.names import label
from rstar.models.base.plots import INK, PALETTE, Chart, Line, Plot, alert_for, quantity_plot
from rstar.models.base.result import Estimate
from rstar.report import latex
from rstar.report.sentences import upper_first

ROWS = 20  # runs or parameters in one LaTeX table, so that it fits on a page
ACROSS = 6  # runs in one table of parameters
LABEL = 48  # characters of a change, in the terminal
_OTHER_DATA = "has other observations or weights than the baseline's, and cannot be compared"


def _figures(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Return each run's figures as text, in the columns that have any."""
    forms = {
        quantity: "z.2f",
        "se": ".2f",
        "log_likelihood": ".1f",
        "log_marginal_likelihood": ".1f",
    }
    texts = {
        name: ["" if pd.isna(value) else format(value, form) for value in table[name]]
        for name, form in forms.items()
        if table[name].count()
    }
    return pd.DataFrame(texts)


def _is_incomparable(table: pd.DataFrame) -> pd.Series:
    return ~table["fit_is_comparable"] & table["log_likelihood"].notna()


def summary(table: pd.DataFrame, baseline: Estimate, settings: str) -> str:
    """Return the table as text. `settings` are the user's settings for the baseline."""
    quantity = baseline.headline_quantity
    headers = {"rstar": "r*", "se": "s.e.", "log_likelihood": "log lik."}
    headers["log_marginal_likelihood"] = "log ML"
    figures = _figures(table, quantity)
    for name in figures.filter(like="likelihood"):
        figures[name] += _is_incomparable(table).map({True: "+", False: " "})
    changes = [
        text if len(text) <= LABEL else f"{text[: LABEL - 3]}..." for text in table["change"]
    ]
    width = max(map(len, changes))
    lines = [
        f"{baseline.title}, with one change at a time:",
        f"  {'':<{width}}  {'sample':<13}"
        + "".join(f"{headers.get(name, name):>10}" for name in figures)
        + "  verdict",
    ]
    for i, row in enumerate(table.itertuples()):
        cells = "".join(f"{text:>10}" for text in figures.iloc[i])
        lines.append(f"  {changes[i]:<{width}}  {row.start}-{row.end}{cells}  {row.verdict}")
    if settings:
        lines.append(f"The baseline has {settings}.")
    if _is_incomparable(table).any():
        lines.append(f"+ This fit {_OTHER_DATA}.")
    return "\n".join([*lines, *_largest_move(table, baseline)])


def _largest_move(table: pd.DataFrame, baseline: Estimate) -> Iterator[str]:
    last = table["end"][0]
    others = table[table["end"] == last].iloc[1:].dropna(subset="difference")
    credible = others[others["verdict"] != "not credible"]
    if len(credible) and baseline.is_credible:
        row = credible.loc[credible["difference"].abs().idxmax()]
        is_shorter = row["start"] != table["start"][0] and not row["change"].startswith("start=")
        change = row["change"] + ", which also has another start" * is_shorter
        among = "Among the credible runs, the" if len(credible) < len(others) else "The"
        yield (f"{among} largest move in {last} is {row['difference']:+z.2f}, with {change}.")
    if baseline.headline_quantity == "rstar" and not table["se"].count():
        yield "This method gives no standard error, and its last values are its least reliable."


def latex_tables(
    table: pd.DataFrame, baseline: Estimate, settings: str, parameters: Mapping[str, str]
) -> str:
    """Return the tables of runs and of parameters. `parameters` maps each name to its column."""
    subject = latex.escape(", ".join(filter(None, [baseline.country, baseline.model])))
    rows = list(_run_rows(table, baseline.headline_quantity))
    name = "$r^*$" if baseline.headline_quantity == "rstar" else None
    name = name or latex.escape(upper_first(label(baseline.headline_quantity)))
    headers = {baseline.headline_quantity: name, "se": "s.e.", "log_likelihood": r"$\ln L$"}
    headers["log_marginal_likelihood"] = r"$\ln p(Y)$"
    shown = [headers[each] for each in _figures(table, baseline.headline_quantity)]
    note = (
        f"Each run changes one thing in the baseline. {name} is for its last quarter, in percent."
    )
    note += f" The baseline has {latex.escape(settings)}." * bool(settings)
    note += r" $\ln L$ is the log likelihood." * (r"$\ln L$" in shown)
    note += r" $\ln p(Y)$ is the log marginal likelihood." * (r"$\ln p(Y)$" in shown)
    note += rf" $\dagger$~This fit {_OTHER_DATA}." * bool(_is_incomparable(table).any())
    parts = [
        latex.table(
            f"Robustness: {subject}" + ", continued" * bool(first),
            r"rp{0.24\linewidth}l" + "r" * len(shown) + "l",
            ["", "Change", "Sample", *shown, "Verdict"],
            rows[first : first + ROWS],
            note,
        )
        for first in range(0, len(rows), ROWS)
    ]
    across = ceil(len(table) / ceil(len(table) / ACROSS))
    for first in range(0, len(table), across):
        parts += _parameter_tables(table.iloc[first : first + across], subject, parameters)
    return "\n\\clearpage\n".join("\n".join(parts[i : i + 10]) for i in range(0, len(parts), 10))


def _run_rows(table: pd.DataFrame, quantity: str) -> Iterator[Sequence[str]]:
    figures = _figures(table, quantity).map(latex.number)
    for name in figures.filter(like="likelihood"):
        figures[name] += _is_incomparable(table).map({True: r"\rlap{$^\dagger$}", False: ""})
    for i, row in enumerate(table.itertuples()):
        change = r"\raggedright " + latex.escape(row.change).replace("=", r"=\allowbreak{}")
        yield [f"({i + 1})", change, f"{row.start}--{row.end}", *figures.iloc[i], row.verdict]


def _parameter_tables(
    runs: pd.DataFrame, subject: str, columns: Mapping[str, str]
) -> Iterator[str]:
    numbers = [f"({i + 1})" for i in runs.index]
    which = f"runs {numbers[0]} to {numbers[-1]}" if len(runs) > 1 else f"run {numbers[0]}"
    names = [name for name, column in columns.items() if runs[column].count()]
    for first in range(0, len(names), ROWS):
        rows = (_parameter_rows(runs, name, columns[name]) for name in names[first : first + ROWS])
        yield latex.table(
            f"Parameters of {which}: {subject}" + ", continued" * bool(first),
            "l" + "r" * len(runs),
            ["", *numbers],
            chain.from_iterable(rows),
            "Standard errors, or posterior standard deviations, are in brackets.",
        )


def _parameter_rows(runs: pd.DataFrame, name: str, column: str) -> Iterator[Sequence[str]]:
    """Yield a parameter's values, and then any errors, all with the same decimals."""
    both = runs.reindex(columns=[column, f"se_{column}"])
    largest = both.abs().max().max()
    if 0.01 <= largest < 1e4 or not largest:
        form = "z.3f"
    else:
        form = "z.5f" if 1e-4 <= largest < 1 else ".2e"
    values, errors = (
        ["" if pd.isna(each) else latex.number(format(each, form)) for each in both[key]]
        for key in both
    )
    yield [latex.escape(name), *values]
    if any(errors):
        yield ["", *(f"({text})" if text else "" for text in errors)]


def chart(results: Mapping[str, Estimate]) -> Chart:
    """Return each run's two-sided path, over the band of the baseline, which comes first."""
    baseline, *_ = results.values()
    quantity = baseline.headline_quantity
    has_credible = any(each.is_credible for each in results.values())
    lines = []
    for (change, result), colour in zip(results.items(), cycle([INK, *PALETTE]), strict=False):
        if quantity in result.quantities:
            path = quantity_plot(result, quantity).lines[0].values
            name = change if result.is_credible else f"{change} (not credible)"
            width = 2.0 if result is baseline else 1.1
            sets_scale = result.is_credible or not has_credible
            lines.append(Line(name, path, colour, width, not result.is_credible, sets_scale))
    bands = quantity_plot(baseline, quantity, levels=[68]).areas if baseline.is_credible else []
    subtitle = f"{baseline.title}. Two-sided, percent."
    subtitle += " The band is the baseline's." * len(bands)
    if has_credible and not all(each.is_credible for each in results.values()):
        subtitle += " Dashed lines may leave the chart."
    plot = Plot(
        "", [*lines[1:], lines[0]], bands, alert="" if has_credible else alert_for(baseline)
    )
    return Chart(f"{label(quantity)} under other assumptions", subtitle, [plot])
